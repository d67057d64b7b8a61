// A file's own index as the table of its frames, where it names every one: Matroska's cues, or a fragment for each.
// It is checked in some places before it is used, and at each frame that is read.
import { withinLimit } from '../../limits.js';
import { covers, type Span } from '../../spans.js';
import { type Container, emptyCopy, type ScanPoint, type Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { type ByteReader, MAX_GAP, readingBy } from '../../source/byte-source.js';

/** With more places to check than this, the scan is the better way. */
const MAX_DOUBTS: number = 48;
/** A step in time, or in bytes, that is so many times the usual one may hide a frame. */
const LONG_STEP: number = 1.5;
const WIDE_STEP: number = 1.75;
/** A reader looks so many bytes past the start of a frame's data. */
const PEEK: number = 48;
const SLACK: number = 256;
/** Some frames have one packet of coded sound more than those that were seen, and a miss costs a round trip. */
const PACKET: number = 1024;
const HEADER_AHEAD: number = 4096;
/** The sound between so many frames is asked for together. */
const SOUND_LOOKAHEAD: number = 8;

/** The cues after which the index may have left a frame out. Undefined if they are not in order. */
function doubtfulCues(points: readonly Required<ScanPoint>[]): number[] | undefined {
  const steps = (field: keyof ScanPoint): number[] =>
    points.slice(1).map((point, i) => point[field] - points[i][field]);
  const [times, sizes] = [steps('time'), steps('offset')];
  if (![times, sizes].every((all) => all.every((step) => step > 0))) return undefined;
  const usual = Float64Array.from(times).sort()[times.length >> 1];
  const isWide = (i: number): boolean => sizes[i] > WIDE_STEP * Math.max(sizes[i - 1] ?? 0, sizes[i + 1] ?? 0);
  return times.flatMap((step, i) => (step > LONG_STEP * usual || isWide(i) ? i : []));
}

export class CueTable {
  /** A row reaches from one cue to the next, so its size includes the headers and the sound. */
  readonly samples: SampleTable;
  /** A frame was not where its cue says, or was not alone there. */
  refuted: boolean = false;
  /** The most bytes seen between a frame's end and the next cue, and between a cue and its frame's data. */
  readonly #margins: { before: number; after: number } = { before: 0, after: 0 };

  /** Undefined unless the points name every frame, as far as a few looks can tell. */
  static async checked(
    source: ByteReader,
    container: Container,
    points: readonly Required<ScanPoint>[],
  ): Promise<CueTable | undefined> {
    const doubts = points.length > 2 ? doubtfulCues(points) : undefined;
    const last = points.length - 1;
    if (!doubts || doubts.length > MAX_DOUBTS || points[last].offset >= (source.size ?? 0)) return undefined;
    const table = new CueTable(source, container, points);
    const [first, final, ...others] = await Promise.all(
      [0, last, last >> 1, ...doubts].map((index) => table.#locate(index, table.#reader())),
    );
    if (first?.offset(0) !== container.video.samples.offset(0) || !final || others.includes(undefined))
      return undefined;
    // Where nothing states the last frame's duration, the scan takes it from the frame before.
    const duration =
      container.format === 'matroska' && !container.video.video!.statedRate ? undefined : final.duration(0);
    points.forEach(({ offset, time }, i) =>
      table.samples.add(
        offset,
        (points[i + 1]?.offset ?? final.endOffset(0)) - offset,
        time,
        duration ?? time - points[last - 1].time,
      ),
    );
    return table;
  }

  private constructor(
    private readonly source: ByteReader,
    private readonly container: Container,
    private readonly points: readonly Required<ScanPoint>[],
  ) {
    this.samples = new SampleTable(container.video.samples.timescale);
  }

  /** The bytes that reading a frame takes, with the next one's header. */
  spanOf(index: number): Span {
    return [this.samples.offset(index), this.samples.endOffset(index) + this.#margins.after];
  }

  /** Where the sound between a frame and the next is likely to be. */
  soundAfter(index: number): Span {
    const [end, { before, after }] = [this.samples.endOffset(index), this.#margins];
    return [Math.max(this.samples.offset(index), end - before), end + after];
  }

  /** The frame's sample. Undefined if the cues turn out wrong. */
  async read(index: number, signal: AbortSignal | undefined): Promise<Uint8Array | undefined> {
    const [start, end] = this.spanOf(index);
    if (withinLimit('bytes in an access unit', end - start)) {
      const bytes = await this.source.read(start, end - start, { signal });
      const found = await this.#locate(index, this.#reader(signal, start, bytes));
      if (found && found.endOffset(0) <= start + bytes.length)
        return bytes.subarray(found.offset(0) - start, found.endOffset(0) - start);
    }
    this.refuted = true;
    return undefined;
  }

  /** Indexes the sound from a frame on, without fetching the frames. `tracks` are as in `scanFrom`. */
  async *scanSound(from: number, tracks: Track[], signal: AbortSignal): AsyncGenerator<void> {
    const scan = this.container.sections!.scanFrom(this.#reader(signal), this.points[from], tracks, () => {});
    const { samples } = tracks[0];
    for (let asked = Math.max(0, from - 1); ; yield) {
      for (; asked < Math.min(this.points.length, from + samples.count + SOUND_LOOKAHEAD); asked++) {
        const [start, end] = this.soundAfter(asked);
        this.source.read(start, end - start, { signal }).catch(() => {});
      }
      if ((await scan.next()).done) return;
      if (from + samples.count <= this.points.length) this.#learn(from + samples.count - 1, samples, samples.count - 1);
    }
  }

  /** `bytes` are at hand already, from `start` on. */
  #reader(signal?: AbortSignal, start: number = 0, bytes: Uint8Array = new Uint8Array(0)): ByteReader {
    return readingBy(this.source, async (offset, length) =>
      covers([[start, start + bytes.length]], [offset, offset + length])
        ? bytes.slice(offset - start, offset - start + length)
        : this.source.read(offset, length, { signal, ahead: HEADER_AHEAD }),
    );
  }

  /** Scans from a cue to the next. The frame is the first row, if the file agrees with both cues. */
  async #locate(index: number, reader: ByteReader): Promise<SampleTable | undefined> {
    const [point, next] = [this.points[index], this.points.at(index + 1)];
    const { video, sections } = this.container;
    const track = emptyCopy(video);
    const found = track.samples;
    let damaged = false;
    const start = await sections!.findStart(reader, point.offset, point.offset + 8);
    if (start === undefined) return undefined;
    const scan = sections!.scanFrom(reader, point, [track], () => (damaged = true));
    while (found.count < 2 && !(await scan.next()).done);
    const isAt = (row: number, { offset, time }: Required<ScanPoint>): boolean =>
      row < found.count && found.offset(row) >= offset && Math.abs(found.time(row) - time) <= 1;
    const alone = next ? found.offset(0) < next.offset && isAt(1, next) : found.count === 1;
    if (damaged || !isAt(0, point) || !alone) return undefined;
    this.#learn(index, found, 0);
    return found;
  }

  #learn(index: number, found: SampleTable, row: number): void {
    const margins = this.#margins;
    const before = (this.points[index + 1]?.offset ?? 0) - found.endOffset(row);
    const after = found.offset(row) - this.points[index].offset + PEEK;
    if (before > margins.before && before < MAX_GAP) margins.before = before + Math.min(before, PACKET) + SLACK;
    if (after > margins.after && after < MAX_GAP) margins.after = after + SLACK;
  }
}
