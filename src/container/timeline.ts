// Frames and seconds. Time 0 is the first frame, whatever its timestamp in the file.
import { partitionPoint } from '../partition-point.js';
import type { SampleTable } from './sample-table.js';

const STANDARD_RATES: readonly number[] = [12, 15, 24, 25, 30, 48, 50, 60, 90, 100, 120, 240].flatMap((rate) =>
  rate % 6 === 0 ? [rate, (rate * 1000) / 1001] : [rate],
);
const DEFAULT_RATE: number = 30;
/** Covers the error of floating point, and a time that was rounded to microseconds. */
const EPSILON: number = 1e-6;

/** The standard rate that is nearest to `rate`, if it is within the relative `tolerance`. */
function snap(rate: number, tolerance: number): number {
  const [nearest] = [...STANDARD_RATES].sort((a, b) => Math.abs(a - rate) - Math.abs(b - rate));
  return Math.abs(nearest / rate - 1) <= tolerance ? nearest : rate;
}

export class Timeline {
  /** Replaces the file's times by an even rate. */
  forcedRate?: number;
  #measured: { samples?: SampleTable; count: number; rate: number } = { count: 0, rate: DEFAULT_RATE };

  constructor(
    private readonly index: { readonly samples: SampleTable; readonly isIndexed: boolean },
    private readonly statedRate: number | undefined,
  ) {}

  private get samples(): SampleTable {
    return this.index.samples;
  }

  /** The first frame's time in the file, in seconds. */
  get origin(): number {
    return this.samples.time(0) / this.samples.timescale;
  }

  get frameRate(): number {
    if (this.forcedRate) return this.forcedRate;
    const { samples, isIndexed } = this.index;
    const { count } = samples;
    // While the index grows, measuring at each doubling keeps the work linear.
    if (samples !== this.#measured.samples || count >= this.#measured.count * (isIndexed ? 1 : 2) + Number(isIndexed))
      this.#measured = { samples, count, rate: this.#measure() };
    return this.#measured.rate;
  }

  /** By how much a container may have rounded a time, in seconds. */
  get #rounding(): number {
    return Math.max(1 / this.samples.timescale, 0.001) + EPSILON;
  }

  #measure(): number {
    const { samples } = this;
    if (this.statedRate) return snap(this.statedRate, 1e-4);
    const gaps = Float64Array.from({ length: Math.max(1, samples.count - 1) }, (_, i) => samples.duration(i)).sort();
    const [shortest, longest, median] = [gaps[0], gaps[gaps.length - 1], gaps[gaps.length >> 1]];
    if (median <= 0) return DEFAULT_RATE;
    if (shortest === longest) return samples.timescale / median;
    if ((longest - shortest) / samples.timescale > this.#rounding) return snap(samples.timescale / median, 0.005);
    const span = this.timeOf(gaps.length);
    return snap(gaps.length / span, this.#rounding / span);
  }

  /** When a frame starts. The frame count as the index gives the end. */
  timeOf(index: number): number {
    if (this.forcedRate) return index / this.forcedRate;
    return (this.samples.time(index) - this.samples.time(0)) / this.samples.timescale;
  }

  /** The frame on screen at `time`, among those that are indexed. */
  frameAt(time: number): number {
    const { count } = this.samples;
    const index = Math.max(0, partitionPoint(count, (i) => this.timeOf(i) <= time + EPSILON) - 1);
    // n / frameRate names frame n, also where the container rounded that time up.
    const nominal = (index + 1) / this.frameRate;
    const roundedUp =
      index + 1 < count && nominal <= time + EPSILON && this.timeOf(index + 1) - nominal <= this.#rounding;
    return roundedUp && this.timeOf(index) < nominal - EPSILON ? index + 1 : index;
  }
}
