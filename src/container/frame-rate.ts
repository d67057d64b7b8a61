// A clip's usual rate. Containers round their times, phones drop frames, and a stated rate may be rounded or a field's.
import type { SampleTable } from './sample-table.js';

const STANDARD_RATES: readonly number[] = [12, 15, 24, 25, 30, 48, 50, 60, 90, 100, 120, 240].flatMap((rate) =>
  rate % 6 === 0 ? [rate, (rate * 1000) / 1001] : [rate],
);
export const DEFAULT_RATE: number = 30;
/** A step within this share of the median is an ordinary one, and a longer one has lost a frame. */
const ORDINARY: number = 0.25;
/** The relative error of a rate that a clip with uneven steps is given. */
const UNEVEN: number = 0.005;
/** The longest clips are measured by their start. */
const MAX_STEPS: number = 2 ** 16;

/** The standard rate that is nearest to `rate`, if it is within the relative `tolerance`. */
function snap(rate: number, tolerance: number): number {
  const [nearest] = [...STANDARD_RATES].sort((a, b) => Math.abs(a - rate) - Math.abs(b - rate));
  return Math.abs(nearest / rate - 1) <= tolerance ? nearest : rate;
}

/** Editors know only the standard rates, and take a phone's 30.013 frames a second as 30. */
export function nearestStandardRate(rate: number): number {
  return snap(rate, UNEVEN);
}

/** A duration in whole milliseconds may be up to half of one off. */
function snapStated(rate: number): number {
  const isRounded = Math.abs(1000 / rate - Math.round(1000 / rate)) < 1e-6;
  return snap(rate, isRounded ? rate / 2000 : 1e-4);
}

/** `rounding` is by how much the container may have rounded a time, in seconds. */
export function measureRate(samples: SampleTable, statedRate: number | undefined, rounding: number): number {
  const { timescale } = samples;
  const stated = statedRate && snapStated(statedRate);
  if (stated && samples.count < 2) return stated;
  const length = Math.max(1, Math.min(MAX_STEPS, samples.count - 1));
  const steps = Float64Array.from({ length }, (_, i) => samples.duration(i) / timescale);
  const median = steps.slice().sort()[length >> 1];
  if (median <= 0) return stated ?? DEFAULT_RATE;
  let count = 0;
  let span = 0;
  let runs = 0;
  let shortest = median;
  let longest = median;
  const isOrdinary = (step: number): boolean =>
    Math.abs(step - median) <= Math.max(ORDINARY * median, Math.min(rounding, median / 2));
  steps.forEach((step, i) => {
    if (!isOrdinary(step)) return;
    count++;
    span += step;
    runs += Number(!isOrdinary(steps[i - 1]));
    shortest = Math.min(shortest, step);
    longest = Math.max(longest, step);
  });
  const rate = count / span;
  // Only the two ends of each run of ordinary steps add to the error.
  const error = (Math.max(rounding, longest - shortest) * Math.sqrt(runs)) / span;
  const uneven = longest - shortest > rounding;
  if (stated && Math.abs(stated / rate - 1) <= (uneven ? ORDINARY : error)) return stated;
  if (shortest === longest) return timescale / samples.duration(steps.indexOf(median));
  return snap(rate, uneven ? Math.max(UNEVEN, error) : error);
}
