// The weights that bring one direction of a plane to another size. The filter is a triangle as wide as the reduction,
// so that fine detail does not alias.
import { clamp } from '../base/clamp.js';

/** The kernel makes this many samples at a time, from this many weights at a time. */
const LANES: number = 4;

/** Places are in the plane's own samples, whose first one spans 0 to 1. */
export interface Axis {
  start: number;
  length: number;
  /** The samples that may be read, from `first` to `last`. */
  first: number;
  last: number;
  /** How many samples to make. */
  count: number;
}

const toLanes = (count: number): number => LANES * Math.ceil(count / LANES);

/** The table that workers/picture/resample.ts reads. */
export function axisTable({ start, length, first, last, count }: Axis, isAcross: boolean): Uint32Array {
  const radius = Math.max(1, length / count);
  const isUnchanged = length === count && Number.isInteger(start) && start >= first && start + count <= last + 1;
  const reach = isUnchanged ? 1 : Math.ceil(2 * radius);
  const taps = isAcross && !isUnchanged ? toLanes(reach) : reach;
  const table = new Uint32Array(2 + toLanes(count) * (1 + taps));
  const weights = new Float32Array(table.buffer, 4 * (2 + toLanes(count)));
  table.set([toLanes(count), taps]);
  for (let i = 0; i < count; i++) {
    const middle = start + ((i + 0.5) * length) / count - 0.5;
    const lowest = isUnchanged ? start + i : Math.floor(middle - radius) + 1;
    const place = (table[2 + i] = clamp(lowest, first, last));
    const weightOf = (tap: number): number => Math.max(0, radius - Math.abs(lowest + tap - middle));
    let sum = 0;
    for (let tap = 0; tap < reach; tap++) sum += weightOf(tap);
    // Past an edge, the edge's own sample takes the weight.
    for (let tap = 0; tap < reach; tap++)
      weights[i * taps + clamp(lowest + tap, first, last) - place] += weightOf(tap) / sum;
  }
  return table;
}
