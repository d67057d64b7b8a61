// A file's own index, standing in for the scan. It is checked in some places before it is used, and at each frame that is read.
import { ApvError } from '../../error.js';
import type { ByteReader } from '../../source/byte-source.js';
import type { Span } from '../../spans.js';
import type { Container, Track, Warn } from '../container.js';
import type { SampleTable } from '../sample-table.js';

export interface IndexedFile {
  source: ByteReader;
  container: Container;
  warn: Warn;
}

export abstract class FileIndex {
  /** A frame was not where the index says. */
  refuted: boolean = false;
  abstract readonly samples: SampleTable;
  /** The scan is cheap, and goes on behind it to confirm it. */
  abstract readonly wantsScan: boolean;

  constructor(protected readonly file: IndexedFile) {}

  /** The bytes that reading a frame takes. */
  abstract spanOf(index: number): Span;
  /** Where the sound that goes with a frame is likely to be. */
  abstract soundOf(track: Track, index: number): Span[];
  /** The frame's sample. Undefined if the index turns out wrong. */
  abstract read(index: number, signal: AbortSignal | undefined): Promise<Uint8Array | undefined>;
  /** Indexes the sound from a frame on, without fetching the frames. `tracks` are as in `scanFrom`. */
  abstract scanSound(from: number, tracks: Track[], signal: AbortSignal): AsyncGenerator<void>;

  /** Compares the scan's latest frame, or with `done` its count. */
  confirm(scanned: SampleTable, done: boolean): void {
    const { samples } = this;
    const last = scanned.count - 1;
    const counts = done ? scanned.count === samples.count : last < samples.count;
    if (!counts || Math.abs(scanned.time(last) - samples.time(last)) > 1) this.refute(last);
  }

  protected refute(index: number): undefined {
    const message = `The file's index is wrong near frame ${index}, so the frames are counted. The numbers of later ones may change.`;
    if (!this.refuted) this.file.warn(new ApvError('corrupt', message));
    this.refuted = true;
  }
}

/** Of the numbers below `count`, at most `most` with the highest scores. Those that score 0 are left out. */
export function mostDoubtful(count: number, most: number, scoreOf: (index: number) => number): number[] {
  const scores = Float64Array.from({ length: count }, (_, i) => scoreOf(i));
  const least = scores.slice().sort()[count - most] ?? 0;
  const [above, level]: number[][] = [[], []];
  scores.forEach((score, i) => score > 0 && score >= least && (score > least ? above : level).push(i));
  const spread = Math.max(1, level.length / (most - above.length));
  return [...above, ...level.filter((_, i) => i % spread < 1)];
}

/** The bytes of the packets that sound between two times, in seconds of the file. */
export function soundBetween(samples: SampleTable, [start, end]: Span): Span[] {
  const [from, to] = [start * samples.timescale, end * samples.timescale];
  const spans: Span[] = [];
  for (let i = samples.indexAt(from); from < samples.end && i < samples.count && samples.time(i) < to; i++)
    spans.push([samples.offset(i), samples.endOffset(i)]);
  return spans;
}
