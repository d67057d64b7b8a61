// The picture rule as a list of steps with tables, for the kernel that applies it without a GPU.
import type { ColorDescription } from '../bitstream/frame-header.js';
import { BT2020, BT709, HLG, ICTCP, PQ, SAMSUNG_LOG } from './code-points.js';
import { domainOf, type Lut } from './lut.js';
import { diagonal, map3, type Matrix3, multiply, type Vector3 } from './matrix3.js';
import { mapsTones, type ResolvedColor, toneCurveOf } from './picture-rule.js';
import { convertPrimaries } from './primaries.js';
import { LMS_TO_BT2020, type SignalTransform } from './signal.js';
import {
  channelCurve,
  HLG_LUMINANCE,
  HLG_PEAK,
  isDisplayReferred,
  linearToSrgb,
  nitsToPq,
  sceneToHlg,
  SYSTEM_GAMMA,
  WHITE_NITS,
} from './transfer.js';

/** In the order of their numbers in workers/picture/color.ts. */
const KINDS = [
  'matrix',
  'curve',
  'root curve',
  'gain by brightest',
  'gain by luminance',
  'shaper',
  'cube',
  'clip',
  'over black',
] as const;
/** The conversion of primaries subtracts one channel's light from another's, so their curve needs the finest table. */
const SIGNAL_ENTRIES: number = 16384;
const LIGHT_ENTRIES: number = 4096;
/** Tables take inputs from 0 to 1, so light is counted in this unit, which is beyond every curve's. */
const MAX_NITS: number = 16384;
const PQ_PEAK: number = 10000;
const SRGB_TRANSFER: number = 13;

/** The step's kind, its size, and its values. */
export type ColorStep = Float32Array<ArrayBuffer>;

/** The colour of a finished picture. */
export type TargetColor = Omit<ColorDescription, 'fullRange'>;

export const SRGB: TargetColor = { primaries: BT709, transfer: SRGB_TRANSFER, matrix: BT709 };

export function colorStep(kind: (typeof KINDS)[number], size: number = 0, values: ArrayLike<number> = []): ColorStep {
  const step = new Float32Array(2 + values.length);
  step.set([KINDS.indexOf(kind), size]);
  step.set(values, 2);
  return step;
}

export function matrixStep({
  matrix,
  offset = [0, 0, 0],
}: Pick<SignalTransform, 'matrix'> & Partial<SignalTransform>): ColorStep {
  return colorStep(
    'matrix',
    0,
    matrix.flatMap((row, i) => [...row, offset[i]]),
  );
}

/** The entries of a table of light lie closer together near 0, where the curves bend most. */
function lightStep(kind: (typeof KINDS)[number], curve: (light: number) => number): ColorStep {
  // A gain is a quotient, which has no value at 0.
  const first = kind === 'root curve' ? 0 : 0.25;
  const entries = Array.from({ length: LIGHT_ENTRIES }, (_, i) => curve(((i || first) / (LIGHT_ENTRIES - 1)) ** 2));
  return colorStep(kind, LIGHT_ENTRIES, kind === 'gain by luminance' ? [...entries, ...HLG_LUMINANCE] : entries);
}

const signalCurves: Map<number, ColorStep> = new Map();

function signalCurveOf(transfer: number): ColorStep {
  if (!signalCurves.has(transfer)) {
    const curve = channelCurve(transfer);
    const unit = transfer === HLG ? 1 : MAX_NITS;
    const entries = Float32Array.from({ length: SIGNAL_ENTRIES }, (_, i) => curve(i / (SIGNAL_ENTRIES - 1)) / unit);
    signalCurves.set(transfer, colorStep('curve', SIGNAL_ENTRIES, entries));
  }
  return signalCurves.get(transfer)!;
}

function lutSteps(lut: Lut): ColorStep[] {
  const toUnit = ({ min, max }: { min: Vector3; max: Vector3 }): ColorStep => {
    const gains = map3(min, (least, i) => 1 / (max[i] - least));
    return matrixStep({ matrix: diagonal(gains), offset: map3(min, (least, i) => -least * gains[i]) });
  };
  const { shaper, cube } = lut;
  const byChannel = ({ size, values }: NonNullable<Lut['shaper']>): Float32Array =>
    values.map((_, i) => values[3 * (i % size) + Math.floor(i / size)]);
  return [
    toUnit(domainOf(lut)),
    ...(shaper ? [colorStep('shaper', shaper.size, byChannel(shaper)), toUnit(cube)] : []),
    colorStep('cube', cube.size, cube.values),
  ];
}

/** What a clip's picture becomes in HDR. PQ and HLG stay as they are, Log becomes HLG, and SDR stays SDR. */
export function hdrColorOf({ primaries, transfer }: ResolvedColor): TargetColor {
  if (transfer === SAMSUNG_LOG) return { primaries: BT2020, transfer: HLG, matrix: BT2020 };
  if (transfer !== PQ && transfer !== HLG) return SRGB;
  return { primaries, transfer, matrix: primaries === BT709 ? BT709 : BT2020 };
}

/** The steps from a frame's R′G′B′ to the target's. There are none where the signal stays as it is. */
export function displaySteps(color: ResolvedColor, target: TargetColor, lut?: Lut): ColorStep[] {
  if (lut) return lutSteps(lut);
  const isSdr = target.transfer === SRGB_TRANSFER;
  const hasSameCurve = isSdr ? isDisplayReferred(color.transfer) : color.transfer === target.transfer;
  if (hasSameCurve && color.primaries === target.primaries && color.matrix !== ICTCP) return [];

  const peak = isSdr ? WHITE_NITS : target.transfer === HLG ? HLG_PEAK : PQ_PEAK;
  const toneCurve = toneCurveOf(color, peak);
  const toPeak: Matrix3 = diagonal(map3([0, 0, 0], () => MAX_NITS / peak));
  const encode = isSdr
    ? linearToSrgb
    : target.transfer === HLG
      ? sceneToHlg
      : (light: number): number => nitsToPq(light * peak);
  return [
    signalCurveOf(color.transfer),
    color.matrix === ICTCP && matrixStep({ matrix: LMS_TO_BT2020 }),
    color.matrix === ICTCP && colorStep('clip'),
    color.transfer === HLG &&
      lightStep('gain by luminance', (light) => (HLG_PEAK * light ** (SYSTEM_GAMMA - 1)) / MAX_NITS),
    mapsTones(color) &&
      !hasSameCurve &&
      lightStep('gain by brightest', (light) => toneCurve(light * MAX_NITS) / (light * MAX_NITS)),
    matrixStep({ matrix: multiply(toPeak, convertPrimaries(color.primaries, target.primaries)) }),
    target.transfer === HLG && lightStep('gain by luminance', (light) => light ** (1 / SYSTEM_GAMMA - 1)),
    lightStep('root curve', encode),
  ].filter((step) => step !== false);
}
