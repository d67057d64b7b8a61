// The counts behind a scope, and the frame's light.
import type { Geometry } from '../../bitstream/geometry.js';
import { HLG, ICTCP } from '../../color/code-points.js';
import { toNits, type ResolvedColor } from '../../color/picture-rule.js';
import { rgbToXyz } from '../../color/primaries.js';
import { lumaWeights, rangeTransform } from '../../color/signal.js';
import { channelCurve, HLG_LUMINANCE, HLG_PEAK, isHdr, nitsToPq, SYSTEM_GAMMA } from '../../color/transfer.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { signalRows } from './signal-rows.js';

export type ScopeKind = 'histogram' | 'waveform' | 'parade' | 'vectorscope';
export type ScopeUnit = 'code' | 'nits';

/** Cells along each side of a scope. */
export const CELLS: number = 256;
/** A vectorscope's edge, as a colour difference. */
export const VECTOR_REACH: number = 0.6;
const TABLE_SIZE: number = 4096;

export interface ScopeSettings {
  kind: ScopeKind;
  unit: ScopeUnit;
  /** Enlarges a vectorscope's trace, but not its targets. */
  gain: number;
}

export interface ScopeData extends ScopeSettings {
  color: ResolvedColor;
  bitDepth: number;
  /** CELLS rows of `columns`, from the bottom. The columns of a histogram are red, green, blue and luma. */
  counts: Uint32Array;
  columns: number;
  pixels: number;
  /** Of max(R, G, B) in nits, as MaxCLL and MaxFALL are. */
  peak: number;
  average: number;
  /** Every pixel of the full frame was counted. */
  exact: boolean;
  /** All tiles were decoded, and not only those in view. */
  whole: boolean;
}

/** Where light lies on the scale, from 0 to 1. It follows PQ, so that each stop gets about the same room. */
export function nitsPosition(nits: number, transfer: number): number {
  return nitsToPq(nits) / nitsToPq(isHdr(transfer) ? 10000 : 250);
}

const tables: Map<string, Float32Array> = new Map();

function tabulate(key: string, curve: (position: number) => number): (position: number) => number {
  const table =
    tables.get(key) ?? Float32Array.from({ length: TABLE_SIZE + 2 }, (_, i) => curve(Math.min(1, i / TABLE_SIZE)));
  tables.set(key, table);
  return (position: number): number => {
    const at = position <= 0 ? 0 : position >= 1 ? TABLE_SIZE : position * TABLE_SIZE;
    const low = at | 0;
    return table[low] + (table[low + 1] - table[low]) * (at - low);
  };
}

/** Turns a row of R′G′B′ into nits, as `toNits` does, but without an array for each pixel. */
function lightRow(
  color: ResolvedColor,
  curve: (signal: number) => number,
  rgb: Float32Array,
  light: Float32Array,
  count: number,
): void {
  for (let at = 0; at < 3 * count; at += 3) {
    if (color.matrix === ICTCP) {
      light.set(toNits(color, [rgb[at], rgb[at + 1], rgb[at + 2]], curve), at);
      continue;
    }
    const r = curve(rgb[at]);
    const g = curve(rgb[at + 1]);
    const b = curve(rgb[at + 2]);
    const gain =
      color.transfer === HLG
        ? HLG_PEAK * (HLG_LUMINANCE[0] * r + HLG_LUMINANCE[1] * g + HLG_LUMINANCE[2] * b) ** (SYSTEM_GAMMA - 1)
        : 1;
    light[at] = r * gain;
    light[at + 1] = g * gain;
    light[at + 2] = b * gain;
  }
}

function cell(position: number): number {
  return position <= 0 ? 0 : position >= 1 ? CELLS - 1 : (position * CELLS) | 0;
}

export function* measureFrame(
  frame: DecodedFrame,
  color: ResolvedColor,
  { kind, unit, gain }: ScopeSettings,
  step: number,
  { rotation, mirrored, crop }: Pick<Geometry, 'rotation' | 'mirrored' | 'crop'>,
): Generator<void, ScopeData> {
  const area = crop ?? { x: 0, y: 0, width: frame.width, height: frame.height };
  // The columns are those of the upright picture.
  const sideways = rotation % 180 !== 0;
  const reversed = sideways ? rotation === 90 : mirrored !== (rotation === 180);
  const places = Math.ceil((sideways ? area.height : area.width) / step);
  const across = Math.min(kind === 'parade' ? 160 : 480, places);
  const columns = { histogram: 4, waveform: across, parade: 3 * across, vectorscope: CELLS }[kind];
  const counts = new Uint32Array(columns * CELLS);
  const curve = tabulate(`light ${color.transfer}`, channelCurve(color.transfer));
  const nitsAxis = tabulate(`axis ${isHdr(color.transfer)}`, (root) => nitsPosition(10000 * root ** 4, color.transfer));
  const range = rangeTransform(color, frame.bitDepth);
  const [perSignal, atZero] = [1, -range.offset[0]].map((value) => value / range.matrix[0][0] / 2 ** frame.bitDepth);
  const inNits = unit === 'nits' && kind !== 'vectorscope';
  const level = inNits
    ? (nits: number): number => cell(nitsAxis(Math.sqrt(Math.sqrt(nits / 10000))))
    : (signal: number): number => cell(signal * perSignal + atZero + 1e-6);
  const [kr, kg, kb] = inNits ? rgbToXyz(color.primaries)[1] : lumaWeights(color);
  const light = new Float32Array(3 * frame.width);
  let pixels = 0;
  let peak = 0;
  let sum = 0;

  for (const { x, y, count, rgb } of signalRows(frame, color, step, area)) {
    lightRow(color, curve, rgb, light, count);
    const values = inNits ? light : rgb;
    for (let i = 0, at = 0; i < count; i++, at += 3) {
      const brightest = Math.max(light[at], light[at + 1], light[at + 2]);
      if (brightest > peak) peak = brightest;
      sum += brightest;
      const luma = kr * values[at] + kg * values[at + 1] + kb * values[at + 2];
      const place = sideways ? (y - area.y) / step : (x - area.x) / step + i;
      const column = (((reversed ? places - 1 - place : place) * across) / places) | 0;
      if (kind === 'waveform') counts[level(luma) * columns + column]++;
      else if (kind === 'vectorscope') {
        const cb = (values[at + 2] - luma) / (2 - 2 * kb);
        const cr = (values[at] - luma) / (2 - 2 * kr);
        counts[cell(0.5 + (gain * cr) / (2 * VECTOR_REACH)) * columns + cell(0.5 + (gain * cb) / (2 * VECTOR_REACH))]++;
      } else {
        for (let c = 0; c < 3; c++)
          counts[level(values[at + c]) * columns + (kind === 'parade' ? c * across + column : c)]++;
        if (kind === 'histogram') counts[level(luma) * columns + 3]++;
      }
    }
    pixels += count;
    yield;
  }
  const exact = frame.picture.scale === 1 && pixels === area.width * area.height;
  return {
    kind,
    unit,
    gain,
    color,
    bitDepth: frame.bitDepth,
    counts,
    columns,
    pixels,
    peak,
    average: sum / Math.max(1, pixels),
    exact,
    whole: frame.covers(undefined),
  };
}
