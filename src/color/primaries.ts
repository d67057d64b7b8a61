import { apply, diagonal, IDENTITY, invert, map3, multiply, transpose, type Matrix3, type Vector3 } from './matrix3.js';

const D65: number[] = [0.3127, 0.329];
const C: number[] = [0.31, 0.316];
const P3: number[] = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06];
const SMPTE_C: number[] = [0.63, 0.34, 0.31, 0.595, 0.155, 0.07, ...D65];

/** x and y of red, green, blue and white, by H.273 code point. */
const CHROMATICITIES: Readonly<Record<number, number[]>> = {
  1: [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, ...D65],
  4: [0.67, 0.33, 0.21, 0.71, 0.14, 0.08, ...C],
  5: [0.64, 0.33, 0.29, 0.6, 0.15, 0.06, ...D65],
  6: SMPTE_C,
  7: SMPTE_C,
  8: [0.681, 0.319, 0.243, 0.692, 0.145, 0.049, ...C],
  9: [0.708, 0.292, 0.17, 0.797, 0.131, 0.046, ...D65],
  10: [1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3],
  11: [...P3, 0.314, 0.351],
  12: [...P3, ...D65],
  22: [0.63, 0.34, 0.295, 0.605, 0.155, 0.077, ...D65],
};

const BRADFORD: Matrix3 = [
  [0.8951, 0.2664, -0.1614],
  [-0.7502, 1.7135, 0.0367],
  [0.0389, -0.0685, 1.0296],
];

function pointOf(primaries: number, index: number): Vector3 {
  const [x, y] = CHROMATICITIES[primaries].slice(index * 2);
  return [x, y, 1 - x - y];
}

function whiteOf(primaries: number): Vector3 {
  const white = pointOf(primaries, 3);
  return map3(white, (value) => value / white[1]);
}

export function rgbToXyz(primaries: number): Matrix3 {
  const columns = transpose([pointOf(primaries, 0), pointOf(primaries, 1), pointOf(primaries, 2)]);
  return multiply(columns, diagonal(apply(invert(columns), whiteOf(primaries))));
}

/** For linear light. Differing whites are adapted by Bradford's transform. */
export function convertPrimaries(from: number, to: number): Matrix3 {
  if (from === to) return IDENTITY;
  const source = apply(BRADFORD, whiteOf(from));
  const target = apply(BRADFORD, whiteOf(to));
  const adapt = multiply(invert(BRADFORD), diagonal(map3(target, (value, i) => value / source[i])), BRADFORD);
  return multiply(invert(rgbToXyz(to)), adapt, rgbToXyz(from));
}
