// A block at 1/2 or 1/4 of its size. The weights are means of the full transform's, so each sample is the mean of
// those that it stands for. Leaving the high frequencies out instead would turn fine stripes into a ripple.
// Rows go in twos throughout: row `y` in the low half of a vector, and the row that mirrors it in the high half.
import { COLUMN_ROUNDING, REDUCED_COLUMN_MATRIX, REDUCED_ROW_MATRIX, ROW_ROUNDING } from './layout';
import { ROWS_02, ROWS_04, ROWS_13, ROWS_26, ROWS_57 } from './matrices';
import { clipSamples, coefficients, dot, lowCoefficients, narrowColumns } from './operands';
import { gather, gatherLow } from './order';
import { flatSamples } from './transform';

@inline
function column(pairs: v128, rows: u32, y: u32): v128 {
  return dot(pairs, REDUCED_COLUMN_MATRIX, rows + y);
}

/** The share of the even columns in the first two samples of both rows. */
@inline
function evenShare(rows: v128, slot: u32): v128 {
  return dot(i32x4.shuffle(rows, rows, 0, 0, 2, 2), REDUCED_ROW_MATRIX, slot);
}

@inline
function oddShare(rows: v128, slot: u32): v128 {
  return dot(i32x4.shuffle(rows, rows, 1, 1, 3, 3), REDUCED_ROW_MATRIX, slot);
}

/** The other two samples of a row mirror the first two. At scale 4, a row has only those. */
@inline
function storeRows(first: u32, second: u32, half: bool, even: v128, odd: v128): void {
  const rounded: v128 = i32x4.add(even, v128.load(ROW_ROUNDING));
  const mirrored: v128 = i32x4.sub(rounded, odd);
  const pairs: v128 = clipSamples(i32x4.add(rounded, odd), i32x4.shuffle(mirrored, mirrored, 1, 0, 3, 2));
  if (half) {
    const samples: v128 = i32x4.shuffle(pairs, pairs, 0, 2, 1, 3);
    v128.store64_lane(first, samples, 0);
    v128.store64_lane(second, samples, 1);
  } else {
    v128.store32_lane(first, pairs, 0);
    v128.store32_lane(second, pairs, 1);
  }
}

@inline
export function reduceFlat(dc: i32, target: u32, stride: u32, half: bool): void {
  const samples: u64 = i64x2.extract_lane(flatSamples(dc), 0);
  if (half) {
    store<u64>(target, samples);
    store<u64>(target + stride, samples);
    store<u64>(target + 2 * stride, samples);
    store<u64>(target + 3 * stride, samples);
  } else {
    store<u32>(target, u32(samples));
    store<u32>(target + stride, u32(samples));
  }
}

@inline
function lowRows(first: u32, second: u32, half: bool, y: u32, rows02: v128, rows13: v128): void {
  const even: v128 = i32x4.add(column(rows02, ROWS_02, y), v128.load(COLUMN_ROUNDING));
  const odd: v128 = column(rows13, ROWS_13, y);
  const rows: v128 = narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd));
  storeRows(first, second, half, evenShare(rows, 0), oddShare(rows, 1));
}

/** A block whose levels are small and lie within the 4x4 lowest frequencies. `half` is scale 2. */
@inline
export function reduceLow(lane: u32, block: u32, target: u32, stride: u32, half: bool, fractional: bool): void {
  const bytes: v128 = gatherLow(block);
  const rows02: v128 = lowCoefficients(lane, block, bytes, 0, fractional);
  const rows13: v128 = lowCoefficients(lane, block, bytes, 1, fractional);
  if (half) {
    lowRows(target, target + 3 * stride, true, 0, rows02, rows13);
    lowRows(target + stride, target + 2 * stride, true, 1, rows02, rows13);
  } else lowRows(target, target + stride, false, 0, rows02, rows13);
}

/** Four columns. `mean` is the share of rows 0 and 4, which is the same in every row, as row 4 averages to nothing. */
@inline
function fullColumns(y: u32, mean: v128, rows26: v128, rows13: v128, rows57: v128): v128 {
  const even: v128 = i32x4.add(mean, column(rows26, ROWS_26, y));
  const odd: v128 = i32x4.add(column(rows13, ROWS_13, y), column(rows57, ROWS_57, y));
  return narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd));
}

@inline
function fullRows(first: u32, second: u32, half: bool, left: v128, right: v128): void {
  const even: v128 = i32x4.add(evenShare(left, 0), evenShare(right, 2));
  storeRows(first, second, half, even, i32x4.add(oddShare(left, 1), oddShare(right, 3)));
}

@inline
function meanOf(rows04: v128): v128 {
  return i32x4.add(column(rows04, ROWS_04, 0), v128.load(COLUMN_ROUNDING));
}

/** Any block. */
@inline
export function reduceFull(lane: u32, block: u32, target: u32, stride: u32, half: bool, fractional: bool, large: bool): void {
  let bytes: v128 = gather(block, 0);
  const left: v128 = meanOf(coefficients(lane, block, bytes, 0, fractional, large));
  const left26: v128 = coefficients(lane, block, bytes, 1, fractional, large);
  bytes = gather(block, 1);
  const left13: v128 = coefficients(lane, block, bytes, 2, fractional, large);
  const left57: v128 = coefficients(lane, block, bytes, 3, fractional, large);
  const outerLeft: v128 = fullColumns(0, left, left26, left13, left57);
  const innerLeft: v128 = fullColumns(1, left, left26, left13, left57);
  bytes = gather(block, 2);
  const right: v128 = meanOf(coefficients(lane, block, bytes, 4, fractional, large));
  const right26: v128 = coefficients(lane, block, bytes, 5, fractional, large);
  bytes = gather(block, 3);
  const right13: v128 = coefficients(lane, block, bytes, 6, fractional, large);
  const right57: v128 = coefficients(lane, block, bytes, 7, fractional, large);
  const outerRight: v128 = fullColumns(0, right, right26, right13, right57);
  if (half) {
    fullRows(target, target + 3 * stride, true, outerLeft, outerRight);
    fullRows(target + stride, target + 2 * stride, true, innerLeft, fullColumns(1, right, right26, right13, right57));
  } else fullRows(target, target + stride, false, outerLeft, outerRight);
}
