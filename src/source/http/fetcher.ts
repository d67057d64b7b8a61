// Fetching, on a thread of its own. The browser copies a response in long tasks on the thread that asked for it.
import { fetchRange, type RangeListener, type RangeRequest } from './range-request.js';
import { PIECE_BYTES, PIECE_DELAY_MS } from '../tuning.js';

/** While it has requests, the fetcher sends a heartbeat at this interval, in milliseconds. */
export const BEAT_INTERVAL: number = 1000;

/** A message costs the page more than its size does, so on a fast link up to this many pieces share one. */
const MAX_PIECES: number = 16;

interface Piece {
  bytes: Uint8Array;
  elapsed: number;
}

export type ToFetcher =
  { type: 'fetch'; id: number; request: RangeRequest } | { type: 'abort'; id: number } | { type: 'ping' };
export type FromFetcher =
  | { type: 'response'; id: number; elapsed: number }
  | { type: 'pieces'; id: number; pieces: Piece[] }
  /** Without `found`, the request failed. */
  | { type: 'end'; id: number; found?: boolean }
  | { type: 'beat' };

/** Returns the handler for the page's messages. */
export function serveFetches(
  post: (message: FromFetcher, transfer?: Transferable[]) => void,
): (message: ToFetcher) => void {
  const controllers = new Map<number, AbortController>();
  const serve = async (id: number, request: RangeRequest): Promise<void> => {
    const controller = new AbortController();
    controllers.set(id, controller);
    const waiting: Piece[] = [];
    let timer: ReturnType<typeof setTimeout> | undefined;
    const flush = (): void => {
      clearTimeout(timer);
      const pieces = waiting.splice(0);
      if (pieces.length > 0)
        post(
          { type: 'pieces', id, pieces },
          pieces.map(({ bytes }) => bytes.buffer),
        );
    };
    const listener: RangeListener = {
      onResponse: (elapsed) => post({ type: 'response', id, elapsed }),
      onPiece: (bytes, elapsed) => {
        // A short piece has waited already.
        if (waiting.push({ bytes, elapsed }) === MAX_PIECES || bytes.length < PIECE_BYTES) flush();
        else if (waiting.length === 1) timer = setTimeout(flush, PIECE_DELAY_MS);
      },
    };
    const found = await fetchRange(request, listener, controller.signal).catch(() => undefined);
    controllers.delete(id);
    flush();
    post({ type: 'end', id, found });
  };
  return (message): void => {
    if (message.type === 'fetch') void serve(message.id, message.request);
    else if (message.type === 'abort') controllers.get(message.id)?.abort();
    else if (message.type === 'ping') {
      post({ type: 'beat' });
      setInterval(() => controllers.size > 0 && post({ type: 'beat' }), BEAT_INTERVAL);
    }
  };
}
