// The page's end of the fetcher's thread. If a request fails there, the page makes it again by itself.
import { ApvError } from '../../base/error.js';
import { linger, type Script, startThread, type Thread } from '../../base/thread.js';
import { Watchdog } from '../../base/watchdog.js';
import { BEAT_INTERVAL, type FromFetcher, type ToFetcher } from './fetcher.js';
import type { FetchRange, RangeListener } from './range-request.js';

/** After this many missed heartbeats, the fetcher counts as dead. */
const MISSED_BEATS: number = 5;

export class FetcherThread {
  /** Whether the worker's script has started. */
  ready: boolean = false;
  closed: boolean = false;
  readonly #thread: Thread<ToFetcher>;
  readonly #requests: Map<number, RangeListener & { onEnd(found?: boolean): void }> = new Map();
  readonly #watchdog: Watchdog = new Watchdog(
    () => MISSED_BEATS * BEAT_INTERVAL,
    () => this.#close(),
  );
  #lastId: number = 0;
  #stopLingering?: () => void;

  constructor(script: Omit<Script, 'name'>) {
    this.#thread = startThread(
      { ...script, name: 'apv-fetcher' },
      { onMessage: (message: FromFetcher) => this.#receive(message), onError: () => this.#close() },
    );
    this.#thread.post({ type: 'ping' }, []);
  }

  readonly fetch: FetchRange = (request, listener, signal) =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const id = ++this.#lastId;
      const abort = (): void => {
        this.#thread.post({ type: 'abort', id }, []);
        onEnd();
      };
      const onEnd = (found?: boolean): void => {
        signal.removeEventListener('abort', abort);
        this.#requests.delete(id);
        this.#onLoadChanged();
        if (found === undefined) reject(new ApvError('network', 'The fetch failed.'));
        else resolve(found);
      };
      signal.addEventListener('abort', abort);
      this.#requests.set(id, { ...listener, onEnd });
      this.#onLoadChanged();
      const spares = request.spares.splice(0);
      this.#thread.post({ type: 'fetch', id, request: { ...request, spares } }, spares);
    });

  #onLoadChanged(): void {
    const busy = this.#requests.size > 0;
    this.#watchdog.expect(busy);
    this.#stopLingering?.();
    if (!busy) this.#stopLingering = linger(() => this.#close());
  }

  #close(): void {
    this.closed = true;
    this.#thread.terminate();
    for (const request of this.#requests.values()) request.onEnd();
  }

  #receive(message: FromFetcher): void {
    this.#watchdog.heard();
    if (!this.ready) this.#onLoadChanged();
    this.ready = true;
    if (message.type === 'beat') return;
    const request = this.#requests.get(message.id);
    if (message.type === 'response') request?.onResponse(message.elapsed);
    else if (message.type === 'pieces')
      for (const { bytes, elapsed } of message.pieces) request?.onPiece(bytes, elapsed);
    else request?.onEnd(message.found);
  }
}
