// A set's parameters as the film grain kernel takes them. See workers/grain/layout.ts.
import { type FrameHeader, subsampling } from '../../bitstream/frame-header.js';
import type { AppliedSet } from '../../bitstream/grain/choose-set.js';
import type { GrainMix, GrainPoint } from '../../bitstream/grain/parameters.js';
import { GAUSSIAN } from './gaussian.js';

const SETTINGS_LENGTH: number = 8;
const WEIGHTS: number = 8;
const CURVE: number = WEIGHTS + 32;
const PLANE_LENGTH: number = CURVE + 256;
const ONLY_LUMA: GrainMix = { ownGain: 0, lumaGain: 64, offset: 0 };
const BLANK: Int16Array = new Int16Array(SETTINGS_LENGTH + 3 * PLANE_LENGTH + GAUSSIAN.length);
BLANK.set(GAUSSIAN, SETTINGS_LENGTH + 3 * PLANE_LENGTH);

/** The slopes are rounded as the standard has it, which an exact division would not match. */
function fillCurve(curve: Int16Array, points: readonly GrainPoint[]): void {
  curve.fill(points[0]?.[1] ?? 0);
  points.forEach(([level, strength], i) => {
    if (i + 1 === points.length) return void curve.fill(strength, level);
    const run = points[i + 1][0] - level;
    const rise = points[i + 1][1] - strength;
    const slope = rise * Math.floor((65536 + (run >> 1)) / run);
    for (let step = 0; step < run; step++) curve[level + step] = strength + ((step * slope + 32768) >> 16);
  });
}

export function packGrain({ seed, parameters }: AppliedSet, header: FrameHeader, isRgb: boolean): Int16Array {
  const { planes, lag, chromaFromLuma, restricted } = parameters;
  const { bitDepth } = header;
  const narrow = subsampling(header, 1) - 1;
  const packed = BLANK.slice();
  const step = 2 ** (bitDepth - 8);
  const taps = 2 * lag * (lag + 1);
  const { noiseShift, weightShift, strengthShift, overlap } = parameters;
  packed.set([seed, bitDepth, noiseShift, weightShift, strengthShift, Number(overlap), narrow]);
  planes.forEach((plane, index) => {
    if (!plane) return;
    const part = packed.subarray(SETTINGS_LENGTH + index * PLANE_LENGTH).subarray(0, PLANE_LENGTH);
    const range = restricted ? [16 * step, (index === 0 || isRgb ? 235 : 240) * step] : [0, 2 ** bitDepth - 1];
    const { ownGain, lumaGain, offset } = plane.mix ?? ONLY_LUMA;
    part.set([1, ...range, ownGain, lumaGain, offset * step, plane.weights[taps] ?? 0]);
    // Every lag is laid out as the largest.
    for (let tap = 0; tap < taps; tap++) {
      const row = Math.floor(tap / (2 * lag + 1));
      const column = tap % (2 * lag + 1);
      part[WEIGHTS + 8 * (3 - lag + row) + 3 - lag + column] = plane.weights[tap];
    }
    fillCurve(part.subarray(CURVE), (chromaFromLuma ? planes[0] : plane)?.points ?? []);
  });
  return packed;
}
