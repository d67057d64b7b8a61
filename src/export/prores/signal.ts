// ProRes holds only Y′CbCr in video range. This finds how a frame's planes become that.
import type { ColorDescription } from '../../bitstream/frame-header.js';
import { BT2020, BT709, GBR, YCGCO } from '../../color/code-points.js';
import { apply, diagonal, type Matrix3, multiply, type Vector3 } from '../../color/matrix3.js';
import { rangeTransform, rgbToYcbcr, signalTransform, type SignalTransform } from '../../color/signal.js';

/** The spans of video range in 10 bits, and its black and neutral, less the 512 that ProRes takes off. */
const SPANS: Matrix3 = diagonal([876, 896, 896]);
const ZEROS: Vector3 = [64 - 512, 0, 0];

export function needsMatrix({ matrix }: Pick<ColorDescription, 'matrix'>): boolean {
  return matrix === GBR || matrix === YCGCO;
}

/** The H.273 matrix of the ProRes picture. */
export function matrixFor({ matrix, primaries }: Partial<ColorDescription>): number | undefined {
  return matrix !== undefined && needsMatrix({ matrix }) ? (primaries === BT2020 ? BT2020 : BT709) : matrix;
}

/** From the source's samples to those of ProRes, in units of 10 bits around zero. */
export function toProResSamples(color: ColorDescription, bitDepth: number, planeCount: number): SignalTransform {
  const isMixed = needsMatrix(color) && planeCount > 1;
  const { matrix, offset } = isMixed ? signalTransform(color, bitDepth, planeCount) : rangeTransform(color, bitDepth);
  const mixing = isMixed ? multiply(SPANS, rgbToYcbcr({ ...color, matrix: matrixFor(color)! })) : SPANS;
  return {
    matrix: multiply(mixing, matrix),
    offset: apply(mixing, offset).map((value, plane) => value + ZEROS[plane]) as Vector3,
  };
}
