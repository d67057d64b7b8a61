// The whole picture rule for an SDR screen, as one function that is quick enough for every pixel of a still.
import { clamp } from '../base/clamp.js';
import { BT709, ICTCP } from './code-points.js';
import { applyLut, type Lut } from './lut.js';
import { map3, mix, type Vector3 } from './matrix3.js';
import { type ResolvedColor, toDisplayNits, toneCurveOf, toNits } from './picture-rule.js';
import { convertPrimaries } from './primaries.js';
import { channelCurve, isDisplayReferred, linearToSrgb, WHITE_NITS } from './transfer.js';

const STEPS: number = 2048;
/** Beyond every curve's light. */
const MAX_NITS: number = 16384;

/** For inputs from 0 to `most`. The steps are finer near 0, where the curves bend most. */
function tabulated(curve: (value: number) => number, most: number): (value: number) => number {
  const table = Float64Array.from({ length: STEPS + 2 }, (_, i) => curve(most * Math.min(1, i / STEPS) ** 2));
  return (value) => {
    const at = STEPS * Math.sqrt(clamp(value / most));
    return mix(table[at | 0], table[(at | 0) + 1], at - (at | 0));
  };
}

/** From R′G′B′ to sRGB, both from 0 to 1. */
export function displayTransform(color: ResolvedColor, lut?: Lut): (signal: Vector3) => Vector3 {
  if (lut) return (signal) => applyLut(lut, signal);
  if (isDisplayReferred(color.transfer) && color.primaries === BT709 && color.matrix !== ICTCP)
    return (signal) => signal;
  const curve = tabulated(channelCurve(color.transfer), 1);
  const toneCurve = tabulated(toneCurveOf(color), MAX_NITS);
  const primaries = convertPrimaries(color.primaries, BT709);
  const encode = tabulated((nits) => linearToSrgb(nits / WHITE_NITS), WHITE_NITS);
  return (signal) => map3(toDisplayNits(toNits(color, signal, curve), toneCurve, primaries), encode);
}
