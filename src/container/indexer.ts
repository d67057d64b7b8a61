// Runs a container's scan in the background. On a sequential source it stays near whoever reads the frames.
import { abortError, Changes, delay } from '../abort.js';
import { isAbort, toApvError } from '../error.js';
import type { Container } from './container.js';
import type { SampleTable } from './sample-table.js';
import type { ByteSource } from './source/byte-source.js';
import { WINDOW_BYTES } from './source/sequential-source.js';

/** How far the scan of a sequential source runs ahead of the reader. */
const LEAD_BYTES: number = WINDOW_BYTES * 0.75;
/** With no reader for this many milliseconds, one who waits for the whole index gets it, at the cost of old frames. */
const READER_PATIENCE: number = 1000;
/** Bytes in memory never make the scan wait, so it gives way after this many milliseconds. */
const TIME_SLICE: number = 12;
/** A scan that rests looks again after this many milliseconds. */
const RECHECK_INTERVAL: number = 20;

export class Indexer {
  /** Changes when a frame is added, and when the scan ends. */
  readonly progress: Changes = new Changes();
  done: boolean = false;
  /** Why the scan ended early. */
  failure?: unknown;
  /** The most frames that a scan by ranges finds in a second, unless someone waits for it. */
  speedLimit: number = Infinity;
  readonly #samples: SampleTable;
  readonly #finished: Promise<void>;
  readonly #demand: Changes = new Changes();
  readonly #stop: AbortController = new AbortController();
  #readAt?: number;
  #readTime: number = -Infinity;
  #waiting: number = 0;
  #wholeWanted: boolean = false;
  #lastStep: { at: number; count: number } = { at: 0, count: 0 };

  constructor(
    private readonly source: ByteSource,
    container: Container,
    onDone: () => void,
  ) {
    this.#samples = container.video.samples;
    this.#finished = this.#run(container.scan, onDone);
    this.#finished.catch(() => {});
  }

  async #run(scan: AsyncGenerator<void> | undefined, onDone: () => void): Promise<void> {
    try {
      for (let sliceStart = performance.now(); scan && !(await scan.next()).done;) {
        this.progress.notify();
        if (this.source.kind === 'ranges') await this.#keepToLimit();
        else if (this.source.kind === 'sequential') await this.#stayNearReader();
        if (performance.now() - sliceStart > TIME_SLICE) {
          await delay(0, this.#stop.signal);
          sliceStart = performance.now();
        }
      }
      this.#stop.signal.throwIfAborted();
    } catch (error) {
      throw (this.failure = isAbort(error) ? error : toApvError(error, 'corrupt', 'The file cannot be indexed'));
    } finally {
      this.done = true;
      onDone();
      this.progress.notify();
    }
  }

  async #keepToLimit(): Promise<void> {
    const { count } = this.#samples;
    const wait = (): number =>
      this.#lastStep.at + (1000 * (count - this.#lastStep.count)) / this.speedLimit - performance.now();
    while (wait() > 0 && this.#waiting === 0 && !this.#wholeWanted)
      await delay(Math.min(wait(), RECHECK_INTERVAL), this.#stop.signal);
    this.#lastStep = { at: performance.now(), count };
  }

  async #stayNearReader(): Promise<void> {
    const last = this.#samples.count - 1;
    if (last < 0) return;
    const readAt = (): number => this.#readAt ?? this.#samples.offset(0);
    while (this.#samples.offset(last) - readAt() > LEAD_BYTES) {
      const patience = this.#readTime + READER_PATIENCE - performance.now();
      if (this.#waiting > 0 || (this.#wholeWanted && patience <= 0)) {
        this.source.keepFrom = this.#samples.offset(last);
        return;
      }
      await (this.#wholeWanted
        ? delay(Math.min(patience, RECHECK_INTERVAL), this.#stop.signal)
        : this.#demand.next(this.#stop.signal));
    }
    this.source.keepFrom = readAt();
  }

  whole(): Promise<void> {
    this.#wholeWanted = true;
    this.#demand.notify();
    return this.#finished;
  }

  /** Waits until `reached` holds or the scan has ended. */
  async until(reached: () => boolean, signal?: AbortSignal): Promise<void> {
    if (reached()) return;
    this.#waiting++;
    this.#demand.notify();
    try {
      while (!reached() && !this.done) await this.progress.next(signal);
    } finally {
      this.#waiting--;
    }
    if (!reached() && this.failure) throw this.failure;
  }

  noteRead(offset: number): void {
    this.source.keepFrom = this.#readAt = offset;
    this.#readTime = performance.now();
    this.#demand.notify();
  }

  stop(): void {
    this.#stop.abort(abortError('The media was closed.'));
  }
}
