// From a frame's side data to the colour on screen. The shaders do the same, and docs/colour.md states the rule.
import type { ColorDescription } from '../bitstream/frame-header.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import { clamp } from '../base/clamp.js';
import { BT2020, BT709, CODE_POINTS, HLG, ICTCP, SAMSUNG_LOG, type CodedField } from './code-points.js';
import { apply, dot, map3, type Matrix3, type Vector3 } from './matrix3.js';
import { LMS_TO_BT2020 } from './signal.js';
import { bt2390, hdr10PlusCurve, type BezierCurve, type ToneCurve } from './tone-curves.js';
import { channelCurve, HLG_LUMINANCE, HLG_PEAK, isHdr, linearToSrgb, SYSTEM_GAMMA, WHITE_NITS } from './transfer.js';

const DEFAULT_PEAK: number = 1000;
const MAX_PEAK: number = 10000;

export type ToneMap = 'bt2390' | 'clip';

export interface ColorOverrides extends Partial<ColorDescription> {
  peak?: number;
  toneMap?: ToneMap;
}

export interface ResolvedColor extends ColorDescription {
  /** The source's peak, in nits. */
  peak: number;
  toneMap: ToneMap | 'hdr10plus' | 'none';
  curve?: BezierCurve;
  /** Where each value came from. */
  origins: Record<keyof ColorDescription | 'peak', string>;
  /** Fields whose code point cannot be shown, so that another stands in. */
  unsupported: string[];
}

function choosePeak(sideData: SideData, overrides: ColorOverrides, transfer: number): [string, number] {
  const candidates: [string, number | undefined][] = [
    ['override', overrides.peak],
    ['log curve', transfer === SAMSUNG_LOG ? channelCurve(SAMSUNG_LOG)(1) : undefined],
    ['HDR10+', sideData.hdr10Plus && Math.max(...sideData.hdr10Plus.windows[0].maxscl)],
    ['MaxCLL', sideData.contentLight?.maxCLL],
    ['mastering display', sideData.masteringDisplay?.maxLuminance],
  ];
  const [origin, nits] = candidates.find(([, value]) => value !== undefined && value > 0) ?? ['default', DEFAULT_PEAK];
  return [origin, Math.min(nits!, MAX_PEAK)];
}

export function resolveColor(sideData: SideData, overrides: ColorOverrides): ResolvedColor {
  const origins = {} as ResolvedColor['origins'];
  const unsupported: string[] = [];
  const choose = (field: CodedField, fallback: number, origin: string): number => {
    const code = overrides[field] ?? sideData.color[field];
    if (code !== undefined && code in CODE_POINTS[field]) {
      origins[field] = overrides[field] === undefined ? sideData.origins[field]! : 'override';
      return code;
    }
    if (code !== undefined) unsupported.push(`${field} ${code}`);
    origins[field] = origin;
    // The constant-luminance matrix is nearest to its twin.
    return field === 'matrix' && code === 10 ? BT2020 : fallback;
  };
  const transfer = sideData.logCurve
    ? choose('transfer', SAMSUNG_LOG, 'container')
    : choose('transfer', BT709, 'default');
  const [fallback, origin] = transfer === SAMSUNG_LOG ? [BT2020, 'log curve'] : [BT709, 'default'];
  const primaries = choose('primaries', fallback, origin);
  const matrix = choose('matrix', fallback, origin);
  origins.fullRange = overrides.fullRange === undefined ? (sideData.origins.fullRange ?? 'default') : 'override';
  const [peakOrigin, peak] = choosePeak(sideData, overrides, transfer);
  origins.peak = peakOrigin;
  const dynamic = transfer === SAMSUNG_LOG ? undefined : sideData.hdr10Plus;
  // With no anchors and its knee at 0, a curve says nothing. As a straight line it would be far too dark.
  const bezier = [dynamic?.windows[0].curve].find((curve) => curve && (curve.kneeX > 0 || curve.anchors.length > 0));
  const toneMap = !isHdr(transfer) ? 'none' : overrides.toneMap === 'clip' ? 'clip' : bezier ? 'hdr10plus' : 'bt2390';
  const curve = toneMap === 'hdr10plus' ? { ...bezier!, targetLuminance: dynamic!.targetLuminance } : undefined;
  return {
    primaries,
    transfer,
    matrix,
    fullRange: overrides.fullRange ?? sideData.color.fullRange ?? false,
    peak,
    toneMap,
    curve,
    origins,
    unsupported,
  };
}

export function mapsTones({ toneMap }: ResolvedColor): boolean {
  return toneMap === 'bt2390' || toneMap === 'hdr10plus';
}

/** Clipping is left to the last step, where it works on each channel. */
export function toneCurveOf(color: ResolvedColor, displayPeak: number = WHITE_NITS): ToneCurve {
  if (!mapsTones(color)) return (nits) => nits;
  return color.curve ? hdr10PlusCurve(color.curve, color.peak, displayPeak) : bt2390(color.peak, displayPeak);
}

/** R′G′B′ to nits, in the source's primaries. */
export function toNits(
  color: ColorDescription,
  signal: Vector3,
  curve: (signal: number) => number = channelCurve(color.transfer),
): Vector3 {
  let light = map3(signal, (value) => curve(clamp(value)));
  if (color.matrix === ICTCP) light = map3(apply(LMS_TO_BT2020, light), (value) => Math.max(0, value));
  if (color.transfer !== HLG) return light;
  const gain = HLG_PEAK * dot(HLG_LUMINANCE, light) ** (SYSTEM_GAMMA - 1);
  return map3(light, (value) => value * gain);
}

/** The source's nits to the display's. */
export function toDisplayNits(
  nits: Vector3,
  toneCurve: ToneCurve,
  toDisplayPrimaries: Matrix3,
  displayPeak: number = WHITE_NITS,
): Vector3 {
  const brightest = Math.max(...nits);
  const gain = brightest > 0 ? toneCurve(brightest) / brightest : 0;
  return map3(apply(toDisplayPrimaries, nits), (value) => clamp(value * gain, 0, displayPeak));
}

/** Nits to the canvas's signal, where 1 is 203 nits. On an HDR display the curve of sRGB goes on past that. */
export function toDisplay(
  nits: Vector3,
  toneCurve: ToneCurve,
  toDisplayPrimaries: Matrix3,
  displayPeak?: number,
): Vector3 {
  return map3(toDisplayNits(nits, toneCurve, toDisplayPrimaries, displayPeak), (value) =>
    linearToSrgb(value / WHITE_NITS),
  );
}
