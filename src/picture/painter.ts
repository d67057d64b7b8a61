// A frame's planes to a scaled, upright picture, without a GPU. The work is done by a kernel on the decoder's workers.
import kernelBase64 from 'virtual:picture-kernel';
import type { Rectangle } from '../bitstream/frame-header.js';
import type { Geometry } from '../bitstream/geometry.js';
import { colorStep, type ColorStep, displaySteps, matrixStep, SRGB, type TargetColor } from '../color/display.js';
import type { Lut } from '../color/lut.js';
import { apply, diagonal, map3, multiply } from '../color/matrix3.js';
import { type ColorOverrides, resolveColor } from '../color/picture-rule.js';
import { rgbToYcbcr, signalTransform, type SignalTransform } from '../color/signal.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { kernelCode } from '../decoder/frame-kernel.js';
import type { KernelCode } from '../decoder/job.js';
import { type Axis, axisTable } from './axis.js';
import type { Planes } from './planes.js';

const SAMPLE_BYTES = { I420: 1, I420P10: 2, RGBA: 4 } as const;
const kernel: () => KernelCode = kernelCode('picture', kernelBase64);

/** A `VideoFrame` has the same names for these. */
export type PixelFormat = keyof typeof SAMPLE_BYTES;

export interface PictureSettings {
  format: PixelFormat;
  /** In 4:2:0 the sides are even. */
  width: number;
  height: number;
  /** By default sRGB. */
  color?: TargetColor;
  overrides: ColorOverrides;
  lut?: Lut;
}

export interface Placement {
  geometry: Geometry & { crop: Rectangle };
  /** Where the upright frame lies in the picture, on even pixels. By default it fills the picture. */
  place?: Rectangle;
}

/** R′G′B′ from 0 to 1 to the format's own values. */
export function outputTransform({ format, color = SRGB }: Pick<PictureSettings, 'format' | 'color'>): SignalTransform {
  if (format === 'RGBA') return { matrix: diagonal([255, 255, 255]), offset: [0, 0, 0] };
  const unit = format === 'I420' ? 1 : 4;
  return {
    matrix: multiply(diagonal([219 * unit, 224 * unit, 224 * unit]), rgbToYcbcr({ ...color, fullRange: false })),
    offset: [16 * unit, 128 * unit, 128 * unit],
  };
}

/** Keeps the last result of `make`, as neighbouring frames nearly always need the same tables. */
function lastOf<Value>(): (key: unknown, make: () => Value) => Value {
  let last: { key: string; value: Value } | undefined;
  return (key, make) => {
    const text = JSON.stringify(key);
    if (last?.key !== text) last = { key: text, value: make() };
    return last.value;
  };
}

export class Painter {
  readonly #lastSteps = lastOf<{ steps: ColorStep[]; isDirect: boolean }>();
  readonly #lastAxes = lastOf<Uint32Array[]>();

  constructor(
    private readonly decoder: TileDecoder,
    private readonly settings: PictureSettings,
  ) {}

  /** Where each plane of the result depends on only one of the source's, the picture need not pass through RGB. */
  #stepsFor({ sideData, bitDepth, planeCount }: Planes): { steps: ColorStep[]; isDirect: boolean } {
    const { format, color: target = SRGB, overrides, lut } = this.settings;
    const color = resolveColor(sideData, overrides);
    return this.#lastSteps([color, bitDepth, planeCount], () => {
      const input = signalTransform(color, bitDepth, planeCount);
      const output = outputTransform(this.settings);
      const steps = displaySteps(color, target, lut);
      const matrix = multiply(output.matrix, input.matrix);
      const isDiagonal = matrix.every((row, i) => row.every((value, k) => i === k || Math.abs(value) < 1e-9));
      if (steps.length === 0 && isDiagonal && planeCount === 3 && format !== 'RGBA') {
        const offset = map3(apply(output.matrix, input.offset), (value, i) => value + output.offset[i]);
        return { steps: [matrixStep({ matrix, offset })], isDirect: true };
      }
      const overBlack =
        planeCount === 4 && format !== 'RGBA' ? [colorStep('over black', 0, [1 / (2 ** bitDepth - 1)])] : [];
      return {
        steps: [matrixStep(input), ...steps, colorStep('clip'), ...overBlack, matrixStep(output)],
        isDirect: false,
      };
    });
  }

  #axesFor(planes: Planes, { geometry }: Placement, across: number, down: number, isDirect: boolean): Uint32Array[] {
    const { crop } = geometry;
    const axisOf = (start: number, length: number, shared: number, shift: number, count: number): Axis => {
      const step = shared * planes.scale;
      const bounds = { first: Math.floor(start / step), last: Math.ceil((start + length) / step) - 1 };
      return { start: (start + shift) / step, length: length / step, ...bounds, count };
    };
    const halved = isDirect ? 2 : 1;
    // The result's own chroma lies on its even columns too, if its columns are the source's.
    const ownShift = isDirect && geometry.rotation === 0 && !geometry.mirrored ? crop.width / across / 2 : 0;
    const axes = [
      axisOf(crop.x, crop.width, 1, 0, across),
      axisOf(crop.y, crop.height, 1, 0, down),
      axisOf(crop.x, crop.width, planes.chromaAcross, (planes.chromaAcross - 1) / 2 - ownShift, across / halved),
      axisOf(crop.y, crop.height, planes.chromaDown, 0, down / halved),
    ];
    return this.#lastAxes(axes, () => axes.map((axis, i) => axisTable(axis, i % 2 === 0)));
  }

  /** Gives the picture's planes one after the other, without padding. `planes` is used up. */
  async paint(planes: Planes, placement: Placement, signal?: AbortSignal): Promise<ArrayBuffer> {
    const { format, width, height } = this.settings;
    const { geometry, place = { x: 0, y: 0, width, height } } = placement;
    const across = geometry.rotation % 180 ? place.height : place.width;
    const down = geometry.rotation % 180 ? place.width : place.height;
    const { steps, isDirect } = this.#stepsFor(planes);
    // These are the fields of `Settings` in workers/picture/index.ts.
    const fields = Uint32Array.of(
      ...[SAMPLE_BYTES[format], width, height, place.x, place.y, across, down],
      ...[geometry.rotation, Number(geometry.mirrored)],
      ...[planes.planeCount, 2 ** planes.bitDepth - 1, steps.length, Number(isDirect)],
    );
    const tables = [fields, ...this.#axesFor(planes, placement, across, down, isDirect), ...steps];
    return (await this.decoder.runKernel({ kernel: kernel(), tables }, { bands: planes.bands }, signal)).output;
  }
}
