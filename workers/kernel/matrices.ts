// The transform's matrices (RFC 9924, 6.3.2), laid out as operands of `i32x4.dot_i16x8_s`.
import {
  COLUMN_MATRIX,
  COLUMN_ROUNDING,
  MAX_SAMPLE,
  REDUCED_COLUMN_MATRIX,
  REDUCED_ROW_MATRIX,
  ROW_MATRIX,
  ROW_ROUNDING,
} from './layout';

export const COLUMN_SHIFT: i32 = 7;
/**
 * The row pass shifts by 20 - depth. Its matrix is multiplied by 2^(depth - 10) instead, because a shift by a
 * constant is one instruction. The largest sum is 32768 * 479 * 64 + 2^25, which fits 31 bits.
 */
export const ROW_SHIFT: i32 = 10;

/** Where each pair of rows starts in a column matrix, in vectors. */
export const ROWS_04: u32 = 0;
export const ROWS_26: u32 = 4;
export const ROWS_13: u32 = 8;
export const ROWS_57: u32 = 12;
export const ROWS_02: u32 = 16;

/** The first four weights of a frequency, a signed byte each. The other four mirror them. */
function weights(frequency: u32): u32 {
  switch (frequency) {
    case 0:
      return pack(64, 64, 64, 64);
    case 1:
      return pack(89, 75, 50, 18);
    case 2:
      return pack(84, 35, -35, -84);
    case 3:
      return pack(75, -18, -89, -50);
    case 4:
      return pack(64, -64, -64, 64);
    case 5:
      return pack(50, -89, 18, 75);
    case 6:
      return pack(35, -84, 84, -35);
    default:
      return pack(18, -50, 75, -89);
  }
}

@inline
function pack(a: i32, b: i32, c: i32, d: i32): u32 {
  return (a & 0xff) | ((b & 0xff) << 8) | ((c & 0xff) << 16) | (d << 24);
}

function weight(frequency: u32, sample: u32): i32 {
  if (sample > 3) return (frequency & 1 ? -1 : 1) * weight(frequency, 7 - sample);
  return i8(weights(frequency) >> (sample * 8));
}

/** The mean weight over the samples that one reduced sample stands for. */
function meanWeight(frequency: u32, sample: u32, scale: u32): i32 {
  let sum: i32 = 0;
  for (let i: u32 = 0; i < scale; i++) sum += weight(frequency, (sample * scale + i) & 7);
  return sum / i32(scale);
}

/** At scale 1 these are the transform's own weights. */
function weightPair(first: u32, second: u32, sample: u32, scale: u32, gain: i32): i32 {
  return ((meanWeight(first, sample, scale) * gain) & 0xffff) | ((meanWeight(second, sample, scale) * gain) << 16);
}

/** Vector `4 * pair + sample` has the weights of the pairs of rows (0,4) (2,6) (1,3) (5,7) (0,2) in every lane. */
function setColumnMatrix(matrix: u32, scale: u32): void {
  for (let sample: u32 = 0; sample < 4; sample++) {
    const at: u32 = matrix + sample * 16;
    v128.store(at, i32x4.splat(weightPair(0, 4, sample, scale, 1)), ROWS_04 * 16);
    v128.store(at, i32x4.splat(weightPair(2, 6, sample, scale, 1)), ROWS_26 * 16);
    v128.store(at, i32x4.splat(weightPair(1, 3, sample, scale, 1)), ROWS_13 * 16);
    v128.store(at, i32x4.splat(weightPair(5, 7, sample, scale, 1)), ROWS_57 * 16);
    v128.store(at, i32x4.splat(weightPair(0, 2, sample, scale, 1)), ROWS_02 * 16);
  }
}

/** A vector for each of the pairs of columns (0,2) (1,3) (4,6) (5,7), with a sample's weights in each lane.
 * A reduced matrix has the first two samples twice, for two rows. */
function setRowMatrix(matrix: u32, scale: u32, gain: i32): void {
  for (let slot: u32 = 0; slot < 4; slot++) {
    const first: u32 = (slot & 1) + (slot >> 1) * 4;
    for (let sample: u32 = 0; sample < 4; sample++)
      store<i32>(
        matrix + slot * 16 + sample * 4,
        weightPair(first, first + 2, scale == 1 ? sample : sample & 1, scale, gain),
      );
  }
}

export function setMatrices(bitDepth: u32, scale: u32): void {
  const gain: i32 = 1 << (bitDepth - 10);
  setColumnMatrix(COLUMN_MATRIX, 1);
  setRowMatrix(ROW_MATRIX, 1, gain);
  setColumnMatrix(REDUCED_COLUMN_MATRIX, scale);
  setRowMatrix(REDUCED_ROW_MATRIX, scale, gain);
  v128.store(COLUMN_ROUNDING, i32x4.splat(1 << (COLUMN_SHIFT - 1)));
  v128.store(ROW_ROUNDING, i32x4.splat((1 << (ROW_SHIFT - 1)) + (1 << (bitDepth - 1 + ROW_SHIFT))));
  v128.store(MAX_SAMPLE, i16x8.splat(i16((i32(1) << bitDepth) - 1)));
}
