// A metadata payload as plain data, for people and for JSON.
import { ApvError, messageOf } from '../../base/error.js';
import { copyOf, hex, utf8 } from '../bytes.js';
import { hasBoxUnits, readContentLight, readMasteringDisplay } from './mastering.js';
import { CLL_PAYLOAD, FILLER_PAYLOAD, MDCV_PAYLOAD, T35_PAYLOAD, USER_PAYLOAD, type Payload } from './metadata.js';
import { findT35 } from './t35.js';

const UUID_SIZE: number = 16;
const FRAME_HASH_UUID: string = 'f8721b3e-cdee-4721-980d-9b9e39202849';

/** One metadata payload of a frame. */
export interface MetadataEntry {
  /** The payload type of RFC 9924. */
  type: number;
  /** The kind of payload, in words. */
  name: string;
  /** The payload's bytes in hexadecimal, after the UUID if it has one. */
  hex: string;
  /** The UUID of a user-defined payload. */
  uuid?: string;
  /** The payload read as UTF-8, where its meaning is unknown. */
  text?: string;
  /** The parsed values, where the kind of payload is known. */
  fields?: object;
  /** Why the payload cannot be read. */
  malformed?: string;
}

function uuidOf(data: Uint8Array): string {
  return hex(data.subarray(0, UUID_SIZE)).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function isFrameHash({ type, data }: Payload): boolean {
  return type === USER_PAYLOAD && uuidOf(data) === FRAME_HASH_UUID;
}

/** One MD5 for each plane. */
export function frameHashDigests({ data }: Payload): string[] {
  return hex(data.subarray(UUID_SIZE)).match(/.{1,32}/g) ?? [];
}

function identify(payload: Payload): { name: string; read?: () => object | undefined } {
  const { type, data } = payload;
  if (type === MDCV_PAYLOAD) {
    const note = hasBoxUnits(data) ? { note: 'Written in the units of the mdcv box, and read as such.' } : {};
    return { name: 'Mastering display (MDCV)', read: () => ({ ...readMasteringDisplay(data, 'payload'), ...note }) };
  }
  if (type === CLL_PAYLOAD) return { name: 'Content light level (CLL)', read: () => readContentLight(data) };
  if (type === FILLER_PAYLOAD) return { name: 'Filler', read: () => ({ size: data.length }) };
  if (isFrameHash(payload)) return { name: 'Frame hash (MD5)', read: () => ({ planes: frameHashDigests(payload) }) };
  if (type === USER_PAYLOAD) return { name: 'User-defined' };
  if (type !== T35_PAYLOAD) return { name: `Unknown payload type ${type}` };
  const message = findT35(data);
  if (!message)
    return { name: `Unknown T.35 message (country ${hex(data.subarray(0, data[0] === 0xff ? 2 : 1)) || 'missing'})` };
  return { name: message.name, read: () => message.parse?.(copyOf(data.subarray(message.prefix.length))) };
}

export function describePayload(payload: Payload): MetadataEntry {
  const { type, data } = payload;
  const { name, read } = identify(payload);
  const hasUuid = type === USER_PAYLOAD && data.length >= UUID_SIZE;
  const content = hasUuid ? data.subarray(UUID_SIZE) : data;
  const entry: MetadataEntry = { type, name, ...(hasUuid && { uuid: uuidOf(data) }), hex: hex(content) };
  try {
    if (payload.truncated) throw new ApvError('corrupt', 'The payload claims more bytes than its unit holds.');
    if (type === USER_PAYLOAD && !hasUuid) throw new ApvError('corrupt', 'The payload is shorter than a UUID.');
    if (read) entry.fields = read();
    else entry.text = utf8(content);
  } catch (error) {
    entry.malformed = messageOf(error);
  }
  return entry;
}
