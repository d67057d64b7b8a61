// The playback worker's end of its fetcher.
import type { Passed, RangesAddress } from '../../container/source/byte-source.js';
import type { Allocate, RangeReader } from '../../container/source/cached-source.js';
import { startThread, type Thread } from '../../decoder/thread.js';
import { Watchdog } from '../../decoder/watchdog.js';
import { ApvError } from '../../error.js';
import { BEAT_INTERVAL, type FromFetcher, type Read, type ToFetcher } from './fetcher.js';

/** After so many missed beats, the fetcher counts as dead. */
const SILENT_BEATS: number = 5;

export class RemoteRanges implements RangeReader {
  readonly kind: RangeReader['kind'] = 'ranges';
  readonly size: number;
  readonly #thread: Thread<ToFetcher>;
  readonly #waiting: Map<number, (bytes?: Uint8Array) => void> = new Map();
  #batch: Read[] = [];
  #lastId: number = 0;
  readonly #watchdog: Watchdog = new Watchdog(
    () => SILENT_BEATS * BEAT_INTERVAL,
    () => this.#failAll(),
  );

  constructor(
    readonly address: RangesAddress,
    private readonly onPassed: Passed,
  ) {
    this.size = address.size;
    // It runs the same script as this worker, from a blob or from the page's own file.
    this.#thread = startThread(
      { name: 'apv-fetcher', source: '', url: location.href },
      { onMessage: (message: FromFetcher) => this.#receive(message), onError: () => this.#failAll() },
    );
  }

  fetch(offset: number, length: number, signal: AbortSignal, allocate: Allocate): Promise<Uint8Array> {
    const id = ++this.#lastId;
    if (this.#batch.push({ id, offset, target: allocate(length) }) === 1) queueMicrotask(() => this.#send());
    signal.addEventListener('abort', () => {
      this.#send();
      this.#thread.post({ type: 'abort', id }, []);
    });
    this.#watchdog.expect(true);
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, (bytes) => (bytes ? resolve(bytes) : reject(new ApvError('network', 'The fetch failed.'))));
    });
  }

  #send(): void {
    const reads = this.#batch.splice(0);
    if (reads.length > 0)
      this.#thread.post(
        { type: 'fetch', address: this.address, reads },
        reads.map(({ target }) => target.buffer),
      );
  }

  #receive(message: FromFetcher): void {
    this.#watchdog.heard();
    if (message.type === 'passed') this.onPassed(message.offset, message.bytes);
    if (message.type !== 'read') return;
    this.#waiting.get(message.id)?.(message.bytes);
    this.#waiting.delete(message.id);
    this.#watchdog.expect(this.#waiting.size > 0);
  }

  #failAll(): void {
    for (const id of [...this.#waiting.keys()]) this.#receive({ type: 'read', id });
  }
}
