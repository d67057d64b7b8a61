// The frames of a long fragmented file, from its sidx or mfra and the one duration that they all have.
// A frame's place within its fragment is an estimate until that fragment's header has been read.
import { untilAborted } from '../../base/abort.js';
import { withinLimit } from '../../base/limits.js';
import { type ByteReader, readingBy } from '../../source/byte-source.js';
import type { Span } from '../../base/spans.js';
import { emptyCopy, type FrameIndex, type IndexedFile, type Track } from '../container.js';
import { SampleBudget } from '../sample-budget.js';
import { SampleTable } from '../sample-table.js';
import { FileIndex, mostDoubtful } from './file-index.js';

/** Fewer are counted, which takes six scans about twenty round trips. */
const MIN_FRAGMENTS: number = 48;
const FRAGMENTS_CHECKED: number = 32;
const FRAGMENTS_KEPT: number = 512;
/** The last fragment may be this many times as long as the one before. More means that the index stops early. */
const LONGEST_END: number = 4;

export class FragmentTable extends FileIndex implements FrameIndex {
  readonly wantsScan: boolean = true;
  readonly samples: SampleTable;
  /** A frame's, in ticks. */
  readonly #duration: number;
  /** The video and then the sound of each fragment that was read. */
  readonly #read: Map<number, Track[]> = new Map();
  readonly #reading: Map<number, Promise<Track[] | undefined>> = new Map();

  /** Undefined unless all frames last alike, as far as a sample of the fragments can tell. */
  static async checked(file: IndexedFile, points: SampleTable): Promise<FragmentTable | undefined> {
    const table = new FragmentTable(file, points);
    const last = points.count - 1;
    if (last < MIN_FRAGMENTS || !withinLimit('samples in a track', table.#firstOf(last))) return undefined;
    for (let k = 0; k < last; k++) if (!Number.isInteger(table.#countIn(k)) || table.#countIn(k) < 1) return undefined;
    new SampleBudget(file.source).claim(table.#firstOf(last));
    // A fragment that has lost a frame is smaller than its neighbours.
    const density = (k: number): number => (points.offset(k + 1) - points.offset(k)) / table.#countIn(k);
    const shortfall = (k: number): number =>
      (density(Math.max(0, k - 1)) + density(Math.min(last - 1, k + 1))) / density(k);
    const sample = [0, last, ...mostDoubtful(last, FRAGMENTS_CHECKED, shortfall)];
    const [first, final, ...others] = await Promise.all(sample.map((k) => table.#scan(k)));
    if (first?.[0].samples.offset(0) !== file.container.video.samples.offset(0) || !final || others.includes(undefined))
      return undefined;
    for (let k = 0; k <= last; k++) {
      const count = k < last ? table.#countIn(k) : final[0].samples.count;
      const size = Math.floor(
        ((k < last ? points.offset(k + 1) : final[0].samples.endOffset(count - 1)) - points.offset(k)) / count,
      );
      for (let i = 0; i < count; i++)
        table.samples.add(points.offset(k) + i * size, size, points.time(k) + i * table.#duration, table.#duration);
    }
    return table;
  }

  private constructor(
    file: IndexedFile,
    private readonly points: SampleTable,
  ) {
    super(file);
    this.samples = new SampleTable(points.timescale);
    this.#duration = file.container.video.samples.duration(0);
  }

  /** This also requests the fragment's header, because the caller is about to fetch the frame. */
  spanOf(index: number): Span {
    const k = this.#fragmentOf(index);
    if (!this.#read.has(k) && !this.#reading.has(k) && !this.refuted) this.#load(k).catch(() => {});
    return [this.samples.offset(index), this.samples.endOffset(index)];
  }

  soundOf({ id }: Track, index: number): Span[] {
    const { samples } = this;
    const sound = this.#read.get(this.#fragmentOf(index))?.find((track) => track.id === id);
    const times: Span = [samples.time(index) / samples.timescale, samples.time(index + 1) / samples.timescale];
    return sound?.samples.spansBetween(times) ?? [];
  }

  async read(index: number, signal: AbortSignal | undefined): Promise<Uint8Array | undefined> {
    const k = this.#fragmentOf(index);
    if (!this.#read.has(k) && !(await untilAborted(this.#load(k), signal))) return undefined;
    const size = this.samples.size(index);
    if (!withinLimit('bytes in an access unit', size)) return this.refute(index);
    return this.file.source.read(this.samples.offset(index), size, { signal });
  }

  scanSound(from: number, tracks: Track[], signal: AbortSignal): AsyncGenerator<void> {
    const { source, container } = this.file;
    const reader: ByteReader = readingBy(source, (at, length, options) =>
      source.read(at, length, { ...options, signal }),
    );
    return container.sections!.scanFrom(
      reader,
      { offset: this.points.offset(this.#fragmentOf(from)) },
      tracks,
      () => {},
    );
  }

  #firstOf(k: number): number {
    return (this.points.time(k) - this.points.time(0)) / this.#duration;
  }

  #countIn(k: number): number {
    return this.points.duration(k) / this.#duration;
  }

  #fragmentOf(index: number): number {
    return this.points.indexAt(this.samples.time(index));
  }

  #load(k: number): Promise<Track[] | undefined> {
    const load = async (): Promise<Track[] | undefined> => {
      const tracks = await this.#scan(k).finally(() => this.#reading.delete(k));
      if (!tracks) return this.refute(this.#firstOf(k));
      const [{ samples }] = tracks;
      for (let i = 0; i < samples.count; i++)
        this.samples.move(this.#firstOf(k) + i, samples.offset(i), samples.size(i));
      if (this.#read.size >= FRAGMENTS_KEPT) this.#read.delete(this.#read.keys().next().value!);
      this.#read.set(k, tracks);
      return tracks;
    };
    if (!this.#reading.has(k)) this.#reading.set(k, load());
    return this.#reading.get(k)!;
  }

  /** Undefined if the fragment's frames are not those that the index implies. */
  async #scan(k: number): Promise<Track[] | undefined> {
    const { points } = this;
    const { source, container } = this.file;
    const tracks: Track[] = [container.video, ...container.sound].map(emptyCopy);
    const [{ samples }] = tracks;
    const isLast = k === points.count - 1;
    const count = isLast ? LONGEST_END * this.#countIn(k - 1) : this.#countIn(k);
    let right = true;
    const scan = container.sections!.scanFrom(source, { offset: points.offset(k) }, tracks, () => (right = false));
    while (right && samples.count < count && !(await scan.next()).done)
      right &&= samples.time(samples.count - 1) === points.time(k) + (samples.count - 1) * this.#duration;
    const whole = isLast ? samples.count > 0 && samples.count < count : samples.end === points.time(k + 1);
    return right && whole ? tracks : undefined;
  }
}
