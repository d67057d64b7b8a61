// A block at 1/2 or 1/4 of its size. The weights are means of the full transform's, so each sample is the mean of
// those that it stands for. Leaving the high frequencies out instead would turn fine stripes into a ripple.
import { COLUMN_ROUNDING, REDUCED_COLUMN_MATRIX, REDUCED_ROW_MATRIX, ROW_ROUNDING, TARGET } from './layout';
import { ROWS_02, ROWS_04, ROWS_13, ROWS_26, ROWS_57 } from './matrices';
import { clipSamples, coefficients, dot, lowCoefficients, narrowColumns, pairAt, withDc } from './operands';
import { gather, gatherLow } from './order';

@inline
function column(pairs: v128, rows: u32, y: u32): v128 {
  return dot(pairs, REDUCED_COLUMN_MATRIX, rows + y);
}

/** The share in a row's samples of two of its pairs, from `pair` on, which are those of the matrix from `slot` on. */
@inline
function halfRow(row: v128, pair: u32, slot: u32): v128 {
  return i32x4.add(
    dot(pairAt(row, pair), REDUCED_ROW_MATRIX, slot),
    dot(pairAt(row, pair + 1), REDUCED_ROW_MATRIX, slot + 1),
  );
}

/** Two rows of four samples, or at scale 4 of two. */
@inline
function storeRows(target: u32, stride: u32, scale: u32, first: v128, second: v128): void {
  const samples: v128 = clipSamples(
    i32x4.add(first, v128.load(ROW_ROUNDING)),
    i32x4.add(second, v128.load(ROW_ROUNDING)),
  );
  if (scale == 2) {
    v128.store64_lane(target, samples, 0);
    v128.store64_lane(target + stride, samples, 1);
  } else {
    v128.store32_lane(target, samples, 0);
    v128.store32_lane(target + stride, samples, 2);
  }
}

/** Row `y`, and the row that mirrors it. */
@inline
function lowRows(target: u32, stride: u32, scale: u32, y: u32, rows02: v128, rows13: v128): void {
  const even: v128 = i32x4.add(column(rows02, ROWS_02, y), v128.load(COLUMN_ROUNDING));
  const odd: v128 = column(rows13, ROWS_13, y);
  const both: v128 = narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd));
  storeRows(target + y * stride, mirrorDistance(stride, scale, y), scale, halfRow(both, 0, 0), halfRow(both, 2, 0));
}

@inline
function mirrorDistance(stride: u32, scale: u32, y: u32): u32 {
  return scale == 2 && y == 0 ? 3 * stride : stride;
}

/** A block whose levels are small and lie within the 4x4 lowest frequencies. */
@inline
export function reduceLow(lane: u32, block: u32, stride: u32, scale: u32, fractional: bool): void {
  const target: u32 = load<u32>(block, TARGET);
  const bytes: v128 = gatherLow(block);
  const rows02: v128 = withDc(lowCoefficients(lane, bytes, 0, fractional), block);
  const rows13: v128 = lowCoefficients(lane, bytes, 1, fractional);
  lowRows(target, stride, scale, 0, rows02, rows13);
  if (scale == 2) lowRows(target, stride, scale, 1, rows02, rows13);
}

/** Four columns of row `y` in the low half, and of the row that mirrors it in the high half. */
@inline
function fullColumns(y: u32, rows04: v128, rows26: v128, rows13: v128, rows57: v128): v128 {
  const even: v128 = i32x4.add(
    i32x4.add(column(rows04, ROWS_04, 0), v128.load(COLUMN_ROUNDING)),
    column(rows26, ROWS_26, y),
  );
  const odd: v128 = i32x4.add(column(rows13, ROWS_13, y), column(rows57, ROWS_57, y));
  return narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd));
}

@inline
function fullRows(target: u32, stride: u32, scale: u32, y: u32, left: v128, right: v128): void {
  const upper: v128 = i32x4.add(halfRow(left, 0, 0), halfRow(right, 0, 2));
  storeRows(
    target + y * stride,
    mirrorDistance(stride, scale, y),
    scale,
    upper,
    i32x4.add(halfRow(left, 2, 0), halfRow(right, 2, 2)),
  );
}

/** The columns of one half of the block, `first` being its first vector, for row `y`. */
@inline
function halfColumns(
  lane: u32,
  block: u32,
  first: u32,
  y: u32,
  even: v128,
  odd: v128,
  fractional: bool,
  large: bool,
): v128 {
  const rows04: v128 = coefficients(lane, block, even, first, fractional, large);
  return fullColumns(
    y,
    first == 0 ? withDc(rows04, block) : rows04,
    coefficients(lane, block, even, first + 1, fractional, large),
    coefficients(lane, block, odd, first + 2, fractional, large),
    coefficients(lane, block, odd, first + 3, fractional, large),
  );
}

/** Any block. */
@inline
export function reduceFull(lane: u32, block: u32, stride: u32, scale: u32, fractional: bool, large: bool): void {
  const target: u32 = load<u32>(block, TARGET);
  const leftEven: v128 = gather(block, 0);
  const leftOdd: v128 = gather(block, 1);
  const rightEven: v128 = gather(block, 2);
  const rightOdd: v128 = gather(block, 3);
  // All four come before any store, so that the compiler scales the levels once.
  const left0: v128 = halfColumns(lane, block, 0, 0, leftEven, leftOdd, fractional, large);
  const left1: v128 = halfColumns(lane, block, 0, 1, leftEven, leftOdd, fractional, large);
  const right0: v128 = halfColumns(lane, block, 4, 0, rightEven, rightOdd, fractional, large);
  const right1: v128 = halfColumns(lane, block, 4, 1, rightEven, rightOdd, fractional, large);
  fullRows(target, stride, scale, 0, left0, right0);
  if (scale == 2) fullRows(target, stride, scale, 1, left1, right1);
}
