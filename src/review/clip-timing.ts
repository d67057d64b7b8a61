// Editors count time, in frame periods, and not frames. The two differ after a dropped frame.
import { nearestStandardRate } from '../container/frame-rate.js';
import type { OpenMedia } from '../container/media.js';
import { countInDay, formatAtRate, formatTimecode, parseTimecode, type TimecodeFormat } from '../container/timecode.js';
import { partitionPoint } from '../base/partition-point.js';

/** A timecode track whose clock is this near to the picture's counts the same periods. */
const SAME_CLOCK: number = 2e-4;
/** The rate of an uneven clip is an estimate, which may confuse 29.97 with 30. */
const SAME_CLOCK_IF_UNEVEN: number = 2e-3;
/** Covers the error of floating point in a count of labels. */
const EPSILON: number = 1e-6;

/** The part of a clip's description that places its frames in time. */
export interface ClipTiming {
  /** The number of frames. */
  frameCount: number;
  /** For a variable rate, the usual one. */
  frameRate: number;
  /** The first frame's. Drop-frame has a semicolon before the frames. */
  timecode: string;
  /** The timecode's labels in a second. Above 30 frames a second, some cameras count fewer labels than frames. */
  timecodeRate: number;
  /**
   * The frames that do not follow the one before by one frame period, as after a dropped frame, each with the number of
   * periods since the first frame. The clip's end counts as a frame. Absent where the frames are evenly spaced.
   */
  gaps?: [frame: number, period: number][];
  /** The frames at which the timecode does not count on, each with its timecode. Absent where there is no jump. */
  timecodeJumps?: [frame: number, timecode: string][];
}

/** A stretch of a clip in which the timecode counts on. */
interface Run {
  frame: number;
  label: number;
  format: TimecodeFormat;
}

function labelsPerPeriod(frameRate: number, { rate }: TimecodeFormat): number {
  return rate / (Math.round(frameRate) || rate);
}

export function timingOf(media: OpenMedia): ClipTiming {
  const { frameCount, frameRate, labels } = media;
  const first = labels.labelOf(0);
  const ratio = labelsPerPeriod(frameRate, first.format);
  const timecodeClock = first.format.exactRate / ratio;
  const { slack } = labels;
  const isEven = Math.abs(media.duration - frameCount / frameRate) <= slack;
  const deviation = Math.abs(timecodeClock / nearestStandardRate(frameRate) - 1);
  const clock = deviation < (isEven ? SAME_CLOCK : SAME_CLOCK_IF_UNEVEN) ? timecodeClock : frameRate;
  const hasTrack = Array.isArray(media.container.timecode);
  const gaps: NonNullable<ClipTiming['gaps']> = [];
  const jumps: NonNullable<ClipTiming['timecodeJumps']> = [];
  let run = { ...first, period: 0 };
  let period = 0;
  for (let frame = 1; frame < frameCount; frame++) {
    const previous = period;
    const label = hasTrack ? labels.labelOf(frame) : undefined;
    // A stretch of timecode may start inside a period. Its labels then say where the periods start.
    const countsOn = label?.since !== undefined && label.since === run.since && ratio === 1 && clock === timecodeClock;
    period = countsOn ? run.period + label.count - run.count : Math.floor((media.timeOf(frame) + slack) * clock);
    period = Math.max(period, previous);
    if (period !== previous + 1) gaps.push([frame, period]);
    if (!label || countsOn) continue;
    const expected = run.count + Math.floor((period - run.period) * ratio + EPSILON);
    // At midnight a new sample may start from zero, which is no jump.
    const isJump = formatTimecode(label.format, label.count) !== formatTimecode(run.format, expected);
    if (isJump) jumps.push([frame, media.timecodeOf(frame)]);
    if (isJump || ratio === 1) run = { ...label, period };
  }
  const lastLength = Math.round((media.duration - media.timeOf(frameCount - 1)) * clock);
  if (lastLength > 1) gaps.push([frameCount, period + lastLength]);
  return {
    frameCount,
    frameRate,
    timecode: media.timecodeOf(0),
    timecodeRate: first.format.exactRate,
    ...(gaps.length > 0 && { gaps }),
    ...(jumps.length > 0 && { timecodeJumps: jumps }),
  };
}

/** Converts between a clip's frames, its periods and its timecode. */
export class SourceTime {
  /** The rate as an editor knows it. */
  readonly rate: number;
  readonly #gaps: readonly [frame: number, period: number][];
  readonly #runs: readonly Run[];
  readonly #labelsPerPeriod: number;

  constructor(timing: Pick<ClipTiming, 'frameRate'> & Partial<ClipTiming>) {
    const { frameRate, timecode = '', timecodeRate = frameRate, gaps = [], timecodeJumps = [] } = timing;
    this.rate = nearestStandardRate(frameRate);
    this.#gaps = [[0, 0], ...gaps];
    this.#runs = [[0, timecode] as const, ...timecodeJumps].map(([frame, text]) => {
      const format = formatAtRate(timecodeRate, /[;.]\d+$/.test(text), true);
      return { frame, format, label: parseTimecode(format, text) ?? 0 };
    });
    this.#labelsPerPeriod = labelsPerPeriod(frameRate, this.#runs[0].format);
  }

  /** The frames at which the timecode jumps. */
  get jumps(): number[] {
    return this.#runs.slice(1).map(({ frame }) => frame);
  }

  get periodsInDay(): number {
    return Math.round(countInDay(this.formatAt(0)) / this.#labelsPerPeriod);
  }

  periodOf(frame: number): number {
    const gaps = this.#gaps;
    const [start, period] = gaps[Math.max(0, partitionPoint(gaps.length, (i) => gaps[i][0] <= frame) - 1)];
    return period + frame - start;
  }

  /** The first frame that starts in this period, or else the one that is still on screen. It may lie outside the clip. */
  frameAt(period: number): number {
    const gaps = this.#gaps;
    const next = partitionPoint(gaps.length, (i) => gaps[i][1] < period);
    const [start, first] = gaps[Math.max(0, next - 1)];
    const [nextFrame, nextPeriod] = gaps[next] ?? [Infinity, Infinity];
    const frame = start + period - first;
    return frame < nextFrame ? frame : nextPeriod === period ? nextFrame : nextFrame - 1;
  }

  #runAt(frame: number): Run {
    const runs = this.#runs;
    return runs[Math.max(0, partitionPoint(runs.length, (i) => runs[i].frame <= frame) - 1)];
  }

  formatAt(frame: number): TimecodeFormat {
    return this.#runAt(frame).format;
  }

  /** The clip's start in periods since midnight, counted back from the timecode of this frame. */
  originAt(frame: number): number {
    const run = this.#runAt(frame);
    return Math.round(run.label / this.#labelsPerPeriod) - this.periodOf(run.frame);
  }

  /** The timecode of a frame, or with `period` that of a later time, counted on from the frame. */
  timecodeOf(frame: number, period: number = this.periodOf(frame)): string {
    const { format, label, frame: start } = this.#runAt(frame);
    return formatTimecode(
      format,
      label + Math.floor((period - this.periodOf(start)) * this.#labelsPerPeriod + EPSILON),
    );
  }
}
