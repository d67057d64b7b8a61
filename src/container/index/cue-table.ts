// A file's own index as the table of its frames, where it names every one: Matroska's cues, or a fragment for each.
import { withinLimit } from '../../base/limits.js';
import { type ByteReader, MAX_GAP, readingBy } from '../../source/byte-source.js';
import { covers, type Span } from '../../base/spans.js';
import { emptyCopy, type FrameIndex, type IndexedFile, type ScanPoint, type Track } from '../container.js';
import type { SampleTable } from '../sample-table.js';
import { FileIndex, mostDoubtful } from './file-index.js';

/** Each takes a request, so these take six connections about eleven round trips. */
const DOUBTS_CHECKED: number = 64;
/** A step in time, or in bytes, that is this many times the usual one may hide a frame. */
const LONG_STEP: number = 1.5;
const WIDE_STEP: number = 1.75;
/** A cue's bytes are compared with the mean of this many on either side. */
const NEIGHBORS: number = 4;
/** A gap of less than this share of the frame before it holds sound, and no frame. */
const SMALLEST_FRAME: number = 1 / 16;
/** A reader looks this many bytes past the start of a frame's data. */
const PEEK: number = 48;
const SLACK: number = 256;
/** Some frames have one packet of coded sound more than those that were seen, and a miss costs a round trip. */
const PACKET: number = 1024;
const HEADER_AHEAD: number = 4096;
/** The sound between this many frames is asked for together. */
const SOUND_LOOKAHEAD: number = 8;

/**
 * The cues after which the index most likely left a frame out. Undefined if they are not in order.
 * A dropped frame makes a long step in time, and a large frame one in bytes, but a frame without a cue makes both.
 */
function doubtfulCues(cues: SampleTable): number[] | undefined {
  const last = cues.count - 1;
  const times = Float64Array.from({ length: last }, (_, i) => cues.duration(i)).sort();
  const sizeOf = (i: number): number => (i < 0 || i >= last ? 0 : cues.offset(i + 1) - cues.offset(i));
  for (let i = 0; i < last; i++) if (sizeOf(i) <= 0 || times[i] <= 0) return undefined;
  return mostDoubtful(last, DOUBTS_CHECKED, (i) => {
    const from = Math.max(0, i - NEIGHBORS);
    const to = Math.min(last, i + 1 + NEIGHBORS);
    // The score stays below 1, so that each long step ranks above all steps that are only wide.
    const share = sizeOf(i) / (sizeOf(i) + (cues.offset(to) - cues.offset(from)) / (to - from));
    if (cues.duration(i) > LONG_STEP * times[last >> 1]) return 1 + share;
    return sizeOf(i) > WIDE_STEP * Math.max(sizeOf(i - 1), sizeOf(i + 1)) ? share : 0;
  });
}

export class CueTable extends FileIndex implements FrameIndex {
  readonly wantsScan: boolean = false;
  /** A row reaches from one cue to the next, so its size includes the headers and the sound. */
  readonly samples: SampleTable;
  /** The most bytes seen between a frame's end and the next cue, and between a cue and its frame's data. */
  readonly #margins: { before: number; after: number } = { before: 0, after: 0 };

  /** Undefined unless the cues name every frame, as far as a sample of them can tell. */
  static async checked(file: IndexedFile, cues: SampleTable): Promise<CueTable | undefined> {
    const { source, container } = file;
    const doubts = cues.count > 2 ? doubtfulCues(cues) : undefined;
    const last = cues.count - 1;
    if (!doubts || cues.offset(last) >= (source.size ?? 0)) return undefined;
    const table = new CueTable(file, cues);
    // The first three also show how the sound lies, for which they read on to the next frame.
    const [first, final, ...others] = await Promise.all(
      [0, last, last >> 1, ...doubts].map((index, i) => table.#locate(index, table.#reader(), i >= 3)),
    );
    if (first?.offset(0) !== container.video.samples.offset(0) || !final || others.includes(undefined))
      return undefined;
    for (let i = 0; i <= last; i++)
      cues.resize(i, (i < last ? cues.offset(i + 1) : final.endOffset(0)) - cues.offset(i));
    // Where nothing states the last frame's duration, the scan takes it from the frame before.
    const unstated = container.format === 'matroska' && !container.video.video!.statedRate;
    cues.end = cues.time(last) + (unstated ? cues.duration(last - 1) : final.duration(0));
    return table;
  }

  private constructor(file: IndexedFile, cues: SampleTable) {
    super(file);
    this.samples = cues;
  }

  /** The bytes that reading a frame takes, with the next one's header. */
  spanOf(index: number): Span {
    return [this.samples.offset(index), this.samples.endOffset(index) + this.#margins.after];
  }

  soundOf(_track: Track, index: number): Span[] {
    return [this.#soundAfter(index)];
  }

  #soundAfter(index: number): Span {
    const end = this.samples.endOffset(index);
    const { before, after } = this.#margins;
    return [Math.max(this.samples.offset(index), end - before), end + after];
  }

  async read(index: number, signal: AbortSignal | undefined): Promise<Uint8Array | undefined> {
    const [start, end] = this.spanOf(index);
    if (withinLimit('bytes in an access unit', end - start)) {
      const bytes = await this.file.source.read(start, end - start, { signal });
      const found = await this.#locate(index, this.#reader(signal, start, bytes));
      if (found && found.endOffset(0) <= start + bytes.length)
        return bytes.subarray(found.offset(0) - start, found.endOffset(0) - start);
    }
    return this.refute(index);
  }

  async *scanSound(from: number, tracks: Track[], signal: AbortSignal): AsyncGenerator<void> {
    const { source, container } = this.file;
    const scan = container.sections!.scanFrom(this.#reader(signal), this.#cue(from), tracks, () => {});
    const [{ samples }] = tracks;
    const { count } = this.samples;
    for (let asked = Math.max(0, from - 1); ; yield) {
      for (; asked < Math.min(count, from + samples.count + SOUND_LOOKAHEAD); asked++) {
        const [start, end] = this.#soundAfter(asked);
        source.read(start, end - start, { signal }).catch(() => {});
      }
      if ((await scan.next()).done) return;
      if (from + samples.count <= count) this.#learn(from + samples.count - 1, samples, samples.count - 1);
    }
  }

  #cue(index: number): Required<ScanPoint> {
    return { offset: this.samples.offset(index), time: this.samples.time(index) };
  }

  /** `bytes` are at hand already, from `start` on. */
  #reader(signal?: AbortSignal, start: number = 0, bytes: Uint8Array = new Uint8Array(0)): ByteReader {
    const { source } = this.file;
    return readingBy(source, async (offset, length) =>
      covers([[start, start + bytes.length]], [offset, offset + length])
        ? bytes.slice(offset - start, offset - start + length)
        : source.read(offset, length, { signal, ahead: HEADER_AHEAD }),
    );
  }

  /** Scans from a cue to the next. The frame is the first row, if the file agrees with both cues. */
  async #locate(index: number, reader: ByteReader, briefly: boolean = false): Promise<SampleTable | undefined> {
    const point = this.#cue(index);
    const next = index + 1 < this.samples.count ? this.#cue(index + 1) : undefined;
    const { video, sections } = this.file.container;
    const track = emptyCopy(video);
    const found = track.samples;
    let damaged = false;
    const start = await sections!.findStart(reader, point.offset, point.offset + 8);
    if (start === undefined) return undefined;
    const scan = sections!.scanFrom(reader, point, [track], () => (damaged = true));
    const fillsRow = (): boolean =>
      briefly && found.count === 1 && Math.abs(next!.offset - found.endOffset(0)) < SMALLEST_FRAME * found.size(0);
    while (found.count < 2 && !fillsRow() && !(await scan.next()).done);
    const isAt = (row: number, { offset, time }: Required<ScanPoint>): boolean =>
      row < found.count && found.offset(row) >= offset && Math.abs(found.time(row) - time) <= 1;
    const alone = next ? found.offset(0) < next.offset && (fillsRow() || isAt(1, next)) : found.count === 1;
    if (damaged || !isAt(0, point) || !alone) return undefined;
    this.#learn(index, found, 0);
    return found;
  }

  #learn(index: number, found: SampleTable, row: number): void {
    const margins = this.#margins;
    const before = (index + 1 < this.samples.count ? this.samples.offset(index + 1) : 0) - found.endOffset(row);
    const after = found.offset(row) - this.samples.offset(index) + PEEK;
    if (before > margins.before && before < MAX_GAP) margins.before = before + Math.min(before, PACKET) + SLACK;
    if (after > margins.after && after < MAX_GAP) margins.after = after + SLACK;
  }
}
