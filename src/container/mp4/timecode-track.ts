// QuickTime's timecode track. Each sample holds the count at its start.

import { uint16, uint32, utf8 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import type { Container, Warn } from '../container.js';
import { type ByteReader, WINDOW_BYTES } from '../../source/byte-source.js';
import { countAt, formatAtRate, type TimecodeRun } from '../timecode.js';
import { findBox, parseBoxes } from './boxes.js';
import type { MovieTrack } from './movie.js';

export const DROP_FRAME: number = 1;
export const WRAPS_AT_24_HOURS: number = 2;
const NAME_AT: number = 26;

/** A track may have a sample for each frame. So many are read, and more only where those do not count on. */
const SPOT_CHECKS: number = 24;
const MAX_READS: number = 2048;

export function findTimecodeTrack(tracks: MovieTrack[], video: MovieTrack): MovieTrack | undefined {
  const reference = findBox(video.trak.children, 'tref', 'tmcd');
  const candidates = tracks.filter((track) => track.codec === 'tmcd');
  return candidates.find((track) => reference && track.id === uint32(reference.body, 0)) ?? candidates[0];
}

export function reelOf({ entryBoxes: [{ body }] }: MovieTrack): string {
  const name = findBox(parseBoxes(body.subarray(NAME_AT)), 'name')?.body;
  return name ? utf8(name.subarray(4, 4 + uint16(name, 0))) : '';
}

function countsOn(before: TimecodeRun, next: TimecodeRun): boolean {
  const alike = JSON.stringify(before.format) === JSON.stringify(next.format);
  return alike && Math.floor(countAt(before, next.time) + 0.05) === next.count;
}

class TimecodeReader {
  /** On the movie's timeline. */
  runs: TimecodeRun[] = [];
  /** Some samples were not read, so a jump may be missing. */
  incomplete: boolean = false;
  /** On the track's own timeline. */
  #last?: TimecodeRun;
  #done: number = 0;
  /** A later sample takes the place of an earlier one at an edit's start. */
  readonly #byTime: Map<number, TimecodeRun> = new Map();

  constructor(private readonly track: MovieTrack) {}

  /** Takes in the samples that the track has gained. */
  async update(source: ByteReader): Promise<void> {
    const from = this.#done;
    const to = this.track.samples.count - 1;
    if (to < from) return;
    this.#done = to + 1;
    const step = Math.max(1, (to - from) / SPOT_CHECKS);
    const spots = Array.from({ length: Math.min(to - from, SPOT_CHECKS) + 1 }, (_, i) => from + Math.round(i * step));
    const read = new Map<number, TimecodeRun | undefined>();
    for (let wanted = spots; wanted.length > 0;) {
      await Promise.all(wanted.map(async (index) => read.set(index, await this.#read(source, index))));
      const known = [...read].sort(([a], [b]) => a - b);
      wanted = known.slice(1).flatMap(([index, run], i) => {
        const [earlier, before] = known[i];
        return index - earlier > 1 && before && run && !countsOn(before, run) ? (index + earlier) >> 1 : [];
      });
      if (read.size + wanted.length > MAX_READS) {
        wanted = [];
        this.incomplete = true;
      }
    }
    for (const [, run] of [...read].sort(([a], [b]) => a - b))
      if (run && !(this.#last && countsOn(this.#last, run))) this.#add(run);
    this.runs = [...this.#byTime.values()].sort((a, b) => a.time - b.time);
  }

  async #read(source: ByteReader, index: number): Promise<TimecodeRun | undefined> {
    const { samples, entryBoxes } = this.track;
    const offset = samples.offset(index);
    const held = source.heldFrom ?? 0;
    const far = source.kind === 'sequential' && (offset < held ? !source.restartable : offset > held + WINDOW_BYTES);
    this.incomplete ||= far;
    const sample = far ? undefined : await source.read(offset, 4);
    const { body } = entryBoxes[samples.part(index)] ?? entryBoxes[0];
    const flags = uint32(body, 12);
    const exactRate = uint32(body, 16) / uint32(body, 20);
    if (sample?.length !== 4 || !(exactRate >= 0.5 && exactRate <= 1000)) return undefined;
    const format = formatAtRate(exactRate, !!(flags & DROP_FRAME), !!(flags & WRAPS_AT_24_HOURS));
    // Some writers count at half the rate, and some round 29.97 down.
    const countedAt = !body[24] || body[24] === Math.floor(exactRate) ? format.rate : body[24];
    const count = Math.round(((uint32(sample, 0) | 0) * format.rate) / countedAt);
    return { format, time: samples.time(index) / samples.timescale, count, speed: 1 };
  }

  /** A run lasts until the next, so it shows in every edit that ends after its start. */
  #add(run: TimecodeRun): void {
    const { edits, samples } = this.track;
    const { timescale } = samples;
    const first = !this.#last;
    this.#last = run;
    if (edits.length === 0) this.#byTime.set(run.time, run);
    for (const { start, mediaTime, duration, rate } of edits) {
      const into = first ? 0 : Math.max(0, run.time * timescale - mediaTime);
      if (into > 0 && !(into < duration * rate)) continue;
      const time = (start + (into && into / rate)) / timescale;
      this.#byTime.set(time, { ...run, time, count: countAt(run, (mediaTime + into) / timescale), speed: rate });
    }
    checkLimit('jumps in the timecode', this.#byTime.size);
  }
}

/** Returns a function that brings the container's timecode up to the track's samples. */
export function followTimecode(
  container: Container,
  track: MovieTrack,
  warn: Warn,
): (source: ByteReader) => Promise<void> {
  const reader = new TimecodeReader(track);
  return async (source): Promise<void> => {
    const warned = reader.incomplete;
    await reader.update(source);
    if (reader.runs.length > 0) container.timecode = reader.runs;
    if (reader.incomplete && !warned)
      warn(new ApvError('limit', 'Not all of the timecode track could be read, so the timecode may miss a jump.'));
  };
}
