// Tone curves, from the source's nits to the display's.
import { clamp } from '../base/clamp.js';
import { mix } from './matrix3.js';
import { nitsToPq, pqToNits } from './transfer.js';

export type ToneCurve = (nits: number) => number;

export interface BezierCurve {
  kneeX: number;
  kneeY: number;
  anchors: number[];
  /** The peak of the display that it was made for; 0 if unknown. */
  targetLuminance: number;
}

/** The EETF of BT.2390, with both blacks at 0. */
export function bt2390(sourcePeak: number, displayPeak: number): ToneCurve {
  const black = nitsToPq(0);
  const span = nitsToPq(sourcePeak) - black;
  const top = (nitsToPq(displayPeak) - black) / span;
  const knee = 1.5 * top - 0.5;
  return (nits: number): number => {
    const level = clamp((nitsToPq(nits) - black) / span);
    if (top >= 1 || level < knee) return Math.min(nits, sourcePeak);
    const t = (level - knee) / (1 - knee);
    const mapped =
      (2 * t ** 3 - 3 * t ** 2 + 1) * knee + (t ** 3 - 2 * t ** 2 + t) * (1 - knee) + (3 * t ** 2 - 2 * t ** 3) * top;
    return Math.min(displayPeak, pqToNits(mapped * span + black));
  };
}

/** Moves a curve from the display it was made for to ours, as libplacebo does. */
function adapt(
  { kneeX, kneeY, anchors }: BezierCurve,
  scene: number,
  target: number,
  display: number,
): { x: number; y: number; points: number[] } {
  const order = anchors.length + 1;
  if (display === target) return { x: kneeX, y: kneeY, points: [0, ...anchors, 1] };
  const dimmer = display < target;
  const share = dimmer ? display / target : (1 - (display - target) / (scene - target)) ** 1.4;
  const x = dimmer ? kneeX * share : kneeX;
  const slope = (order * x) / (1 - x);
  const y = dimmer
    ? mix(Math.min((x * scene) / display, slope / (slope + 1)), kneeY * share, share)
    : mix((x * display) / scene, (kneeY * target) / display, share);
  const smooth = x === 0 || y >= 1 ? 1 / order : Math.min(1, (y * (1 - x)) / (order * x * (1 - y)));
  return {
    x,
    y,
    points: [0, ...anchors.map((anchor, i) => mix(i === 0 ? smooth : dimmer ? 1 : (i + 1) / order, anchor, share)), 1],
  };
}

/** The curve of HDR10+ (ST 2094-40): straight up to a knee, then a Bézier curve. */
export function hdr10PlusCurve(curve: BezierCurve, scenePeak: number, displayPeak: number): ToneCurve {
  const display = Math.min(displayPeak, scenePeak);
  const {
    x: kneeX,
    y: kneeY,
    points,
  } = adapt(curve, scenePeak, Math.min(curve.targetLuminance || display, scenePeak), display);
  const work = new Float64Array(points.length);
  return (nits: number): number => {
    const x = clamp(nits / scenePeak);
    if (x <= kneeX) return kneeX > 0 ? (display * x * kneeY) / kneeX : 0;
    const t = (x - kneeX) / (1 - kneeX);
    work.set(points);
    for (let count = work.length - 1; count > 0; count--)
      for (let i = 0; i < count; i++) work[i] = mix(work[i], work[i + 1], t);
    return display * mix(kneeY, 1, work[0]);
  };
}
