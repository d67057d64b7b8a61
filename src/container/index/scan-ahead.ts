// A scan takes a round trip for each hop, and only it can count the frames. So more scans start further on, and
// remember what they read. The true one then passes over their sections from memory, and a wrong start costs only time.
import { abortError } from '../../base/abort.js';
import { partitionPoint } from '../../base/partition-point.js';
import { emptyCopy, type SectionScanner, type Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { type ByteReader, readingBy } from '../../source/byte-source.js';
import { CONNECTIONS } from '../../source/tuning.js';

/** Searching for a start costs a few round trips, which a shorter section would not win back. */
const MIN_HOPS: number = 8;
const SEARCH_TRIPS: number = 3;
const MAX_HOPS: number = 512;
/** Enough to find a frame that is expected here. */
const EARLY: number = 64;
const MAX_REMEMBERED: number = 2 ** 18;

interface Section {
  start: number;
  end: number;
  /** The file's index says that a scan can start there. */
  stated: boolean;
  track: Track;
}

export class ScanAhead {
  /** From the file's own index. */
  points: SampleTable = new SampleTable(1);
  readonly #remembered: Map<number, Uint8Array> = new Map();
  readonly #samples: SampleTable;
  #round?: { goal: number; sections: Section[]; controller: AbortController };

  constructor(
    private readonly source: ByteReader,
    private readonly video: Track,
    private readonly scanner: SectionScanner,
  ) {
    this.#samples = video.samples;
  }

  get #position(): number {
    return this.#samples.offset(this.#samples.count - 1);
  }

  /** How many frames were found that the true scan has not reached. */
  get found(): number {
    const ahead = this.#round?.sections.filter(({ start }) => start > this.#position) ?? [];
    return ahead.reduce((sum, { track }) => sum + track.samples.count, 0);
  }

  recall(offset: number, length: number): Uint8Array | undefined {
    const bytes = this.#remembered.get(offset);
    return bytes && bytes.length >= length ? bytes.slice(0, length) : undefined;
  }

  /** Works towards this frame, or rests. */
  aimAt(goal: number | undefined): void {
    const passed = this.#round && this.#position >= this.#round.sections.at(-1)!.end;
    // A round for the whole file would leave the way to a near goal to the true scan alone.
    const tooWide = goal !== undefined && goal > this.#samples.count + 1 && goal < (this.#round?.goal ?? 0);
    if (goal === undefined || passed || tooWide) this.#stop();
    if (goal === undefined || this.#round || this.#samples.count < 2) return;
    const sections = this.#divide(goal);
    if (sections.length === 0) return;
    for (const offset of this.#remembered.keys()) if (offset < this.#position) this.#remembered.delete(offset);
    const { signal } = (this.#round = { goal, sections, controller: new AbortController() }).controller;
    // Whatever goes wrong here, the true scan meets and reports.
    for (const section of sections) this.#scan(section, signal).catch(() => {});
  }

  close(): void {
    this.#stop();
    this.#remembered.clear();
  }

  #stop(): void {
    this.#round?.controller.abort();
    this.#round = undefined;
  }

  /** The way to the goal in equal parts, without the first, which is the true scan's. */
  #divide(goal: number): Section[] {
    const samples = this.#samples;
    const position = this.#position;
    const { hop } = this.scanner;
    const last = samples.count - 1;
    const stride = (position - samples.offset(0)) / last;
    const perHop = Math.max(hop.frames, hop.ahead / stride);
    const inFile = ((this.source.size ?? position) - position) / stride;
    const frames = Math.min(goal - last, inFile, CONNECTIONS * MAX_HOPS * perHop);
    if (!(frames > 2 * perHop)) return [];
    const until = samples.time(0) + ((samples.time(last) - samples.time(0)) * (last + frames)) / last;
    const { points } = this;
    const first = partitionPoint(points.count, (i) => points.offset(i) <= position);
    const count = partitionPoint(points.count, (i) => points.time(i) <= until) - first;
    const offsetOf = (point: number): number => (point < points.count ? points.offset(point) : this.source.size!);
    const stated = count >= Math.min(CONNECTIONS, frames / perHop - 1);
    const parts = Math.min(CONNECTIONS, Math.floor(stated ? count : frames / perHop / MIN_HOPS));
    // The true scan goes on while the others search for their starts, which lie half a hop's frames on, on average.
    const headStart = Math.min(frames / parts, (SEARCH_TRIPS + hop.frames / 2) * perHop);
    const startOf = (part: number): number =>
      stated
        ? offsetOf(first + Math.round((part * count) / parts))
        : Math.round(position + Math.round(headStart + (part * (frames - headStart)) / parts) * stride) - EARLY;
    return Array.from({ length: Math.max(0, parts - 1) }, (_, i) => ({
      start: startOf(i + 1),
      end: startOf(i + 2),
      stated,
      track: emptyCopy(this.video),
    }));
  }

  async #scan({ start, end, stated, track }: Section, signal: AbortSignal): Promise<void> {
    const { source, scanner } = this;
    const { hop } = scanner;
    const searcher = readingBy(source, (offset, length, { ahead = 0 } = {}) =>
      source.read(offset, length, { signal, ahead: Math.max(ahead, hop.ahead) }),
    );
    const halfFrame = Math.ceil(hop.bytes / hop.frames / 2);
    // Among the headers of fragments, a guess never hits a start, so a first small read would be lost.
    if (!stated && hop.frames > 1) await searcher.read(start, 1, { ahead: halfFrame });
    const offset = await scanner.findStart(searcher, start, end, halfFrame);
    if (offset === undefined) return;
    const reader = readingBy(source, async (at, length, options) => {
      if (at >= end) throw abortError('The section ends here.');
      const bytes = this.recall(at, length) ?? (await source.read(at, length, { ...options, signal }));
      if (bytes.length <= MAX_REMEMBERED && !this.recall(at, length)) this.#remembered.set(at, bytes.slice());
      return bytes;
    });
    const scan = scanner.scanFrom(reader, { offset }, [track], () => {});
    while (!signal.aborted && !(await scan.next()).done);
  }
}
