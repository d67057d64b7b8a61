// Fetching, on a thread of its own. The browser copies a response in long tasks on the thread that asked for it,
// which would hold up the drawing.
import type { RangesAddress } from '../../container/source/byte-source.js';
import type { RangeReader } from '../../container/source/cached-source.js';
import { rangesAt } from '../../container/source/http.js';

/** While it has reads, the fetcher is heard from at this interval, in milliseconds. */
export const BEAT_INTERVAL: number = 1000;

export interface Read {
  id: number;
  offset: number;
  target: Uint8Array<ArrayBuffer>;
}

/** Reads that are asked for together go in one message, so that they can share a request. */
export type ToFetcher = { type: 'fetch'; address: RangesAddress; reads: Read[] } | { type: 'abort'; id: number };
export type FromFetcher =
  /** Without `bytes`, the read failed. */
  | { type: 'read'; id: number; bytes?: Uint8Array }
  | { type: 'passed'; offset: number; bytes: Uint8Array }
  | { type: 'beat' };

let ranges: RangeReader | undefined;
const controllers: Map<number, AbortController> = new Map();

function post(message: FromFetcher): void {
  const bytes = 'bytes' in message ? message.bytes : undefined;
  self.postMessage(message, { transfer: bytes ? [bytes.buffer] : [] });
}

export function serveFetch(message: ToFetcher): void {
  if (message.type === 'abort') return controllers.get(message.id)?.abort();
  if (!ranges) setInterval(() => controllers.size > 0 && post({ type: 'beat' }), BEAT_INTERVAL);
  ranges ??= rangesAt(message.address, (offset, bytes) => post({ type: 'passed', offset, bytes }));
  for (const { id, offset, target } of message.reads) {
    const controller = new AbortController();
    controllers.set(id, controller);
    void ranges
      .fetch(offset, target.length, controller.signal, () => target)
      .then(
        (bytes) => post({ type: 'read', id, bytes }),
        () => post({ type: 'read', id }),
      )
      .finally(() => controllers.delete(id));
  }
}
