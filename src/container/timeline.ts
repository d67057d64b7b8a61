// Frames and seconds. Time 0 is the first frame, whatever its timestamp in the file.
import { partitionPoint } from '../base/partition-point.js';
import { DEFAULT_RATE, measureRate } from './frame-rate.js';
import type { SampleTable } from './sample-table.js';

/** Covers the error of floating point, and a time that was rounded to microseconds. */
const EPSILON: number = 1e-6;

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
      this.#measured = { samples, count, rate: measureRate(samples, this.statedRate, this.#rounding) };
    return this.#measured.rate;
  }

  /** By how much a container may have rounded a time, in seconds. */
  get #rounding(): number {
    return Math.max(1 / this.samples.timescale, 0.001) + EPSILON;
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
