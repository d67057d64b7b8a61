// Fetching, on a thread of its own. The browser copies a response in long tasks on the thread that asked for it,
// which would hold up the drawing.
import type { RangesAddress } from '../../src/container/source/byte-source.js';
import type { RangeReader } from '../../src/container/source/cached-source.js';
import { rangesAt } from '../../src/container/source/http.js';

/** While it has reads, the fetcher is heard from at this interval, in milliseconds. */
export const BEAT_INTERVAL: number = 1000;

export interface Read {
  id: number;
  offset: number;
  target: Uint8Array<ArrayBuffer>;
}

/** Reads that are asked for together go in one message, so that they can share a request. */
export type ToFetcher = { type: 'fetch'; address: RangesAddress; reads: Read[] } | { type: 'abort'; id: number };
/** Without `bytes`, the read failed. Without `id`, it is a sign of life. */
export type FromFetcher = { id?: number; bytes?: Uint8Array };

let ranges: RangeReader | undefined;
const controllers: Map<number, AbortController> = new Map();

function post(message: FromFetcher, transfer: ArrayBuffer[] = []): void {
  self.postMessage(message, { transfer });
}

export function serveFetch(message: ToFetcher): void {
  if (message.type === 'abort') return controllers.get(message.id)?.abort();
  if (!ranges) setInterval(() => controllers.size > 0 && post({}), BEAT_INTERVAL);
  ranges ??= rangesAt(message.address);
  for (const { id, offset, target } of message.reads) {
    const controller = new AbortController();
    const { length } = target;
    controllers.set(id, controller);
    // A failed try takes its buffer with it.
    void ranges
      .fetch(offset, length, controller.signal, () => (target.length > 0 ? target : new Uint8Array(length)))
      .then(
        (bytes) => post({ id, bytes }, [bytes.buffer as ArrayBuffer]),
        () => post({ id }),
      )
      .finally(() => controllers.delete(id));
  }
}
