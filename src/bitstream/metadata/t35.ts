// The registry of ITU-T T.35 messages.
import { startsWith } from '../bytes.js';
import { BUILT_IN_MESSAGES, type T35Message } from './t35-messages.js';

const messages: T35Message[] = [...BUILT_IN_MESSAGES];

/**
 * Makes a kind of T.35 message known in `frame.sideData` and the inspector. The longest matching prefix wins,
 * then the latest. Returns a function that removes it again.
 */
export function registerT35(message: T35Message): () => void {
  if (typeof message?.name !== 'string') throw new TypeError('`name` must be a string.');
  const prefix = Array.from(message.prefix ?? []);
  if (prefix.length === 0 || prefix.some((byte) => byte !== (byte & 0xff)))
    throw new TypeError('`prefix` must be one byte or more.');
  const entry: T35Message = { ...message, prefix };
  messages.unshift(entry);
  return () => {
    if (messages.includes(entry)) messages.splice(messages.indexOf(entry), 1);
  };
}

export function findT35(data: Uint8Array): T35Message | undefined {
  return messages.filter(({ prefix }) => startsWith(data, prefix)).sort((a, b) => b.prefix.length - a.prefix.length)[0];
}
