// Runs a container's scan in the background. On a sequential source it stays near whoever reads the frames.
import { abortError, Changes, delay, giveWay } from '../../base/abort.js';
import { isAbort, toApvError } from '../../base/error.js';
import { MIB } from '../../base/limits.js';
import type { Container, FrameIndex, Warn } from '../container.js';
import type { SampleTable } from '../sample-table.js';
import { type ByteReader, type ByteSource, readingBy, WINDOW_BYTES } from '../../source/byte-source.js';
import { RangeCache } from '../../source/range-cache.js';
import { ScanAhead } from './scan-ahead.js';

/** How far the scan of a sequential source runs ahead of the reader. */
const LEAD_BYTES: number = WINDOW_BYTES * 0.75;
/** With no reader for this many milliseconds, one who waits for the whole index gets it, at the cost of old frames. */
const READER_TIMEOUT: number = 1000;
/** Bytes in memory never make the scan wait, so it gives way after this many milliseconds. */
const TIME_SLICE: number = 12;
/** A scan that rests looks again after this many milliseconds. */
const RECHECK_INTERVAL: number = 20;

/** A smaller file is scanned in a few requests. */
const WORTH_AN_INDEX: number = 2 * MIB;
/** A scan that finds at least this many frames with each hop keeps ahead of playback at little cost. */
const CHEAP_HOP: number = 4;

export class Indexer {
  /** Changes when a frame is added, when the cues take over, and when the scan ends. */
  readonly progress: Changes = new Changes();
  /** The scan has ended. */
  done: boolean = false;
  /** Why the scan ended early. */
  failure?: Error;
  /** The file's own index. It stands in for the scan, which then goes on only if it is cheap or somebody waits for it. */
  cues?: FrameIndex;
  readonly #samples: SampleTable;
  readonly #finished: Promise<void>;
  readonly #demand: Changes;
  readonly #stop: AbortController = new AbortController();
  readonly #ahead?: ScanAhead;
  /** The callers that wait, each with the frame that it expects to need. */
  readonly #waiting: Set<{ goal: number }> = new Set();
  #readAt?: number;
  #readTime: number = -Infinity;
  #wholeWanted: boolean = false;
  #playing: boolean = false;
  #wantsSizes: boolean = false;
  #fileIndex?: 'reading' | 'read';

  constructor(
    private readonly source: ByteSource,
    private readonly container: Container,
    private readonly warn: Warn,
  ) {
    const cache = source instanceof RangeCache ? source : undefined;
    this.#samples = container.video.samples;
    this.#demand = cache?.changes ?? new Changes();
    if (cache && container.sections) this.#ahead = new ScanAhead(cache, container.video, container.sections);
    this.#finished = this.#run(container.scan?.(cache ? this.#readerOf(cache) : source));
    this.#finished.catch(() => {});
  }

  /** Whether it stays ahead of playback without the frames' bytes, so that playback can leave frames out. */
  get leadsPlayback(): boolean {
    return this.done || !!this.cues || (this.container.sections?.hop.frames ?? 0) >= CHEAP_HOP;
  }

  /** The frames so far, with those further on whose numbers are not known yet. */
  get found(): number {
    return this.#samples.count + (this.#ahead?.found ?? 0);
  }

  /** While playback fetches every byte, a costly scan takes its headers from those and asks for none itself. */
  setPlaying(playing: boolean): void {
    if (playing === this.#playing) return;
    this.#playing = playing;
    this.#onDemand();
  }

  /** Cues do not tell a frame's exact size, so for that the scan goes on behind them. */
  setWantsSizes(wanted: boolean): void {
    this.#wantsSizes = wanted;
    this.#demand.notify();
  }

  get #isAwaited(): boolean {
    return this.#waiting.size > 0 || (this.#wholeWanted && !this.cues) || !!this.cues?.refuted;
  }

  #readerOf(cache: RangeCache): ByteReader {
    const follows = (): boolean => this.#playing && !this.#isAwaited && !this.leadsPlayback;
    return readingBy(cache, async (offset, length, options) => {
      const known = this.#ahead?.recall(offset, length);
      if (known) return known;
      while (follows() && cache.missing([offset, offset + length]).length > 0)
        await this.#demand.next(this.#stop.signal);
      return cache.read(offset, length, follows() ? {} : options);
    });
  }

  async #run(scan: AsyncGenerator<void> | undefined): Promise<void> {
    try {
      for (let sliceStart = performance.now(); scan && !(await scan.next()).done;) {
        this.progress.notify();
        if (this.#ahead && !this.#fileIndex) void this.#readFileIndex(this.#ahead);
        this.#aim();
        this.cues?.confirm(this.#samples, false);
        while (this.cues?.wantsScan === false && !this.#isAwaited && !this.#wantsSizes)
          await this.#demand.next(this.#stop.signal);
        if (this.source.kind === 'sequential') await this.#stayNearReader();
        if (performance.now() - sliceStart > TIME_SLICE) {
          await giveWay(this.#stop.signal);
          sliceStart = performance.now();
        }
      }
      this.#stop.signal.throwIfAborted();
      this.cues?.confirm(this.#samples, true);
      this.cues = undefined;
    } catch (error) {
      throw (this.failure = isAbort(error)
        ? (error as Error)
        : toApvError(error, 'corrupt', 'The file cannot be indexed'));
    } finally {
      this.done = true;
      this.#ahead?.close();
      this.progress.notify();
    }
  }

  async #readFileIndex(ahead: ScanAhead): Promise<void> {
    const { source, container, warn } = this;
    this.#fileIndex = 'reading';
    try {
      const points = (source.size ?? 0) > WORTH_AN_INDEX ? await container.sections!.readIndex?.(source) : undefined;
      if (points?.inOrder) ahead.points = points;
      // An index does not tell which sample entry a frame has.
      const cues =
        points?.inOrder && !container.video.entries
          ? await container.sections!.checkIndex!({ source, container, warn }, points)
          : undefined;
      if (!this.done) this.cues = cues;
    } catch {
      // The scan needs no index, and it reports whatever is wrong with the file or the network.
    }
    this.#fileIndex = 'read';
    this.progress.notify();
    this.#aim();
  }

  #aim(): void {
    const ahead = this.#ahead;
    if (!ahead || this.done || this.#fileIndex !== 'read') return;
    const goals = [...this.#waiting].map(({ goal }) => goal);
    const cheap = !this.#playing && !this.cues && ahead.points.count > 0 && this.leadsPlayback;
    const wantsAll = goals.length === 0 ? cheap || this.#isAwaited : this.#wholeWanted && !this.cues;
    ahead.aimAt(wantsAll ? Infinity : goals.length > 0 ? Math.max(...goals) : undefined);
  }

  #onDemand(): void {
    this.#demand.notify();
    this.#aim();
  }

  async #stayNearReader(): Promise<void> {
    const last = this.#samples.count - 1;
    if (last < 0) return;
    const readAt = (): number => this.#readAt ?? this.#samples.offset(0);
    while (this.#samples.offset(last) - readAt() > LEAD_BYTES) {
      const timeout = this.#readTime + READER_TIMEOUT - performance.now();
      if (this.#waiting.size > 0 || (this.#wholeWanted && timeout <= 0)) {
        this.source.keepFrom = this.#samples.offset(last);
        return;
      }
      await (this.#wholeWanted
        ? delay(Math.min(timeout, RECHECK_INTERVAL), this.#stop.signal)
        : this.#demand.next(this.#stop.signal));
    }
    this.source.keepFrom = readAt();
  }

  /** Resolves when the number of frames is known. */
  async whole(): Promise<void> {
    this.#wholeWanted = true;
    this.#onDemand();
    while (!this.cues && !this.done) await this.progress.next();
    if (!this.cues) return this.#finished;
  }

  /** Waits until `reached` holds or the scan has ended. `goal` is about the frame at which it will. */
  async until(reached: () => boolean, signal?: AbortSignal, goal: number = 0): Promise<void> {
    if (reached()) return;
    const waiter = { goal };
    this.#waiting.add(waiter);
    this.#onDemand();
    try {
      while (!reached() && !this.done) await this.progress.next(signal);
    } finally {
      this.#waiting.delete(waiter);
      this.#aim();
    }
    if (!reached() && this.failure) throw this.failure;
  }

  noteRead(offset: number): void {
    this.source.keepFrom = this.#readAt = offset;
    this.#readTime = performance.now();
    if (this.source.kind === 'sequential') this.#demand.notify();
  }

  stop(): void {
    this.#stop.abort(abortError('The media was closed.'));
  }
}
