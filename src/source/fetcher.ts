// Fetching, on a thread of its own. The browser copies a response in long tasks on the thread that asked for it.
import { fetchRange, type RangeListener, type RangeRequest } from './range-request.js';

/** While it has requests, the fetcher is heard from at this interval, in milliseconds. */
export const BEAT_INTERVAL: number = 1000;

export type ToFetcher = { type: 'fetch'; id: number; request: RangeRequest } | { type: 'abort'; id: number };
export type FromFetcher =
  | { type: 'response'; id: number; elapsed: number }
  | { type: 'piece'; id: number; elapsed: number; bytes: Uint8Array }
  /** Without `found`, the request failed. */
  | { type: 'end'; id: number; found?: boolean }
  | { type: 'beat' };

const controllers: Map<number, AbortController> = new Map();
let beat: ReturnType<typeof setInterval> | undefined;

function post(message: FromFetcher): void {
  self.postMessage(message, { transfer: message.type === 'piece' ? [message.bytes.buffer] : [] });
}

export function serveFetch(message: ToFetcher): void {
  const { id } = message;
  if (message.type === 'abort') return controllers.get(id)?.abort();
  beat ??= setInterval(() => controllers.size > 0 && post({ type: 'beat' }), BEAT_INTERVAL);
  const controller = new AbortController();
  controllers.set(id, controller);
  const listener: RangeListener = {
    onResponse: (elapsed) => post({ type: 'response', id, elapsed }),
    onPiece: (bytes, elapsed) => post({ type: 'piece', id, elapsed, bytes }),
  };
  void fetchRange(message.request, listener, controller.signal)
    .catch(() => undefined)
    .then((found) => {
      controllers.delete(id);
      post({ type: 'end', id, found });
    });
}
