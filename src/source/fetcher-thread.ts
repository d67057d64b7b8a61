// The page's end of a fetcher. Whatever that fails at, the page tries again by itself.
import { HttpRanges } from './http-ranges.js';
import type { FetchRange, RangeListener } from './range-request.js';
import { type Script, startThread, type Thread } from '../thread.js';
import { Watchdog } from '../watchdog.js';
import { ApvError } from '../error.js';
import { BEAT_INTERVAL, type FromFetcher, type ToFetcher } from './fetcher.js';

/** After so many missed beats, the fetcher counts as dead. */
const SILENT_BEATS: number = 5;

export class FetcherThread {
  readonly #thread: Thread<ToFetcher>;
  readonly #requests: Map<number, RangeListener & { onEnd(found?: boolean): void }> = new Map();
  readonly #watchdog: Watchdog = new Watchdog(
    () => SILENT_BEATS * BEAT_INTERVAL,
    () => this.close(),
  );
  #lastId: number = 0;

  constructor(
    script: Omit<Script, 'name'>,
    private readonly ranges: HttpRanges,
  ) {
    this.#thread = startThread(
      { ...script, name: 'apv-fetcher' },
      { onMessage: (message: FromFetcher) => this.#receive(message), onError: () => this.close() },
    );
    ranges.delegate = this.#fetch;
  }

  close(): void {
    if (this.ranges.delegate === this.#fetch) this.ranges.delegate = undefined;
    this.#thread.terminate();
    for (const request of this.#requests.values()) request.onEnd();
  }

  readonly #fetch: FetchRange = (request, listener, signal) =>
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
        this.#watchdog.expect(this.#requests.size > 0);
        if (found === undefined) reject(new ApvError('network', 'The fetch failed.'));
        else resolve(found);
      };
      signal.addEventListener('abort', abort);
      this.#requests.set(id, { ...listener, onEnd });
      this.#watchdog.expect(true);
      const spares = request.spares.splice(0);
      this.#thread.post({ type: 'fetch', id, request: { ...request, spares } }, spares);
    });

  #receive(message: FromFetcher): void {
    this.#watchdog.heard();
    if (message.type === 'beat') return;
    const request = this.#requests.get(message.id);
    if (message.type === 'response') request?.onResponse(message.elapsed);
    else if (message.type === 'piece') request?.onPiece(message.bytes, message.elapsed);
    else request?.onEnd(message.found);
  }
}
