// Coded samples to R′G′B′: the range, then the matrix.
import type { ColorDescription } from '../bitstream/frame-header.js';
import { GBR, HLG, ICTCP, YCGCO } from './code-points.js';
import { apply, diagonal, map3, multiply, type Matrix3, type Vector3 } from './matrix3.js';
import { rgbToXyz } from './primaries.js';

/** Kr and Kb. */
const LUMA_WEIGHTS: Readonly<Record<number, number[]>> = {
  1: [0.2126, 0.0722],
  4: [0.3, 0.11],
  5: [0.299, 0.114],
  6: [0.299, 0.114],
  7: [0.212, 0.087],
  9: [0.2627, 0.0593],
};

/** ICtCp gives L′M′S′, which is RGB only after it is made linear. */
export const LMS_TO_BT2020: Matrix3 = [
  [3.436607, -2.506452, 0.069845],
  [-0.79133, 1.9836, -0.192271],
  [-0.02595, -0.098914, 1.124864],
];

/** signal = matrix * samples + offset. */
export interface SignalTransform {
  matrix: Matrix3;
  offset: Vector3;
}

export function lumaWeights({ matrix, primaries }: ColorDescription): Vector3 {
  const weights = LUMA_WEIGHTS[matrix];
  return weights ? [weights[0], 1 - weights[0] - weights[1], weights[1]] : rgbToXyz(primaries)[1];
}

/** R′G′B′ to luma from 0 to 1, and colour differences from -0.5 to 0.5. */
export function rgbToYcbcr(color: ColorDescription): Matrix3 {
  const luma = lumaWeights(color);
  const difference = (channel: number): Vector3 =>
    map3(luma, (weight, i) => (Number(i === channel) - weight) / (2 * (1 - luma[channel])));
  return [luma, difference(2), difference(0)];
}

function mixing(color: ColorDescription): Matrix3 {
  if (color.matrix === GBR)
    return [
      [0, 0, 1],
      [1, 0, 0],
      [0, 1, 0],
    ];
  if (color.matrix === YCGCO)
    return [
      [1, -1, 1],
      [1, 1, 0],
      [1, -1, -1],
    ];
  if (color.matrix === ICTCP) {
    const [a, b, c, d] =
      color.transfer === HLG ? [0.015719, 0.209581, 1.021271, 0.605274] : [0.008609, 0.11103, 0.560031, 0.320627];
    return [
      [1, a, b],
      [1, -a, -b],
      [1, c, -d],
    ];
  }
  const [kr, kg, kb] = lumaWeights(color);
  const p = 2 * (1 - kr);
  const s = 2 * (1 - kb);
  return [
    [1, 0, p],
    [1, (-s * kb) / kg, (-p * kr) / kg],
    [1, s, 0],
  ];
}

/** Each plane to its nominal span: 0 to 1, or -0.5 to 0.5 for a colour difference. */
export function rangeTransform({ matrix, fullRange }: ColorDescription, bitDepth: number): SignalTransform {
  const k = 2 ** (bitDepth - 8);
  const difference = (plane: number): boolean => plane > 0 && matrix !== GBR;
  const span = map3([0, 0, 0], (_, plane) =>
    fullRange ? 2 ** bitDepth - 1 : (difference(plane) && matrix !== YCGCO ? 224 : 219) * k,
  );
  const zero = map3(span, (_, plane) => (difference(plane) ? 128 * k : fullRange ? 0 : 16 * k));
  return {
    matrix: diagonal(map3(span, (value) => 1 / value)),
    offset: map3(zero, (value, plane) => -value / span[plane]),
  };
}

export function signalTransform(color: ColorDescription, bitDepth: number, planeCount: number): SignalTransform {
  const range = rangeTransform(color, bitDepth);
  const matrix: Matrix3 =
    planeCount === 1
      ? [
          [1, 0, 0],
          [1, 0, 0],
          [1, 0, 0],
        ]
      : mixing(color);
  return { matrix: multiply(matrix, range.matrix), offset: apply(matrix, range.offset) };
}

export function toSignal({ matrix, offset }: SignalTransform, samples: Vector3): Vector3 {
  return map3(apply(matrix, samples), (value, i) => value + offset[i]);
}
