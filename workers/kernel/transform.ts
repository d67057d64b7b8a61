// One block's levels to samples (RFC 9924, 6.3.2). The column pass works on four columns at a time and leaves
// each row as four pairs; the row pass broadcasts those pairs against the matrix, so nothing is transposed.
import { COLUMN_MATRIX, COLUMN_ROUNDING, DC, ROW_MATRIX, ROW_ROUNDING, TARGET } from './layout';
import { ROWS_02, ROWS_04, ROWS_13, ROWS_26, ROWS_57 } from './matrices';
import { clipSamples, coefficients, dot, lowCoefficients, narrowColumns, withDc } from './operands';
import { gather, gatherLow } from './order';

@inline
function pairAt(row: v128, pair: u32): v128 {
  if (pair == 0) return i32x4.shuffle(row, row, 0, 0, 0, 0);
  if (pair == 1) return i32x4.shuffle(row, row, 1, 1, 1, 1);
  if (pair == 2) return i32x4.shuffle(row, row, 2, 2, 2, 2);
  return i32x4.shuffle(row, row, 3, 3, 3, 3);
}

@inline
function storeRow(target: u32, even: v128, odd: v128): void {
  const rounded: v128 = i32x4.add(even, v128.load(ROW_ROUNDING));
  const mirrored: v128 = i32x4.sub(rounded, odd);
  v128.store(target, clipSamples(i32x4.add(rounded, odd), i32x4.shuffle(mirrored, mirrored, 3, 2, 1, 0)));
}

@inline
function fullRow(target: u32, row: v128): void {
  const even: v128 = i32x4.add(dot(pairAt(row, 0), ROW_MATRIX, 0), dot(pairAt(row, 2), ROW_MATRIX, 2));
  storeRow(target, even, i32x4.add(dot(pairAt(row, 1), ROW_MATRIX, 1), dot(pairAt(row, 3), ROW_MATRIX, 3)));
}

@inline
function oddColumns(rows13: v128, rows57: v128, y: u32): v128 {
  return i32x4.add(dot(rows13, COLUMN_MATRIX, ROWS_13 + y), dot(rows57, COLUMN_MATRIX, ROWS_57 + y));
}

/** Rows `y` and `7 - y`, from the even part of their left and right columns and the odd coefficients. */
@inline
function fullRows(
  target: u32,
  stride: u32,
  y: u32,
  left: v128,
  right: v128,
  left13: v128,
  left57: v128,
  right13: v128,
  right57: v128,
): void {
  const leftOdd: v128 = oddColumns(left13, left57, y);
  const rightOdd: v128 = oddColumns(right13, right57, y);
  fullRow(target + y * stride, narrowColumns(i32x4.add(left, leftOdd), i32x4.add(right, rightOdd)));
  fullRow(target + (7 - y) * stride, narrowColumns(i32x4.sub(left, leftOdd), i32x4.sub(right, rightOdd)));
}

/** Rows `y`, `3 - y` and their mirrors. */
@inline
function fullHalf(
  target: u32,
  stride: u32,
  y: u32,
  left04: v128,
  left26: v128,
  left13: v128,
  left57: v128,
  right04: v128,
  right26: v128,
  right13: v128,
  right57: v128,
): void {
  const left: v128 = i32x4.add(dot(left04, COLUMN_MATRIX, ROWS_04 + y), v128.load(COLUMN_ROUNDING));
  const right: v128 = i32x4.add(dot(right04, COLUMN_MATRIX, ROWS_04 + y), v128.load(COLUMN_ROUNDING));
  const leftTurn: v128 = dot(left26, COLUMN_MATRIX, ROWS_26 + y);
  const rightTurn: v128 = dot(right26, COLUMN_MATRIX, ROWS_26 + y);
  fullRows(target, stride, y, i32x4.add(left, leftTurn), i32x4.add(right, rightTurn), left13, left57, right13, right57);
  fullRows(
    target,
    stride,
    3 - y,
    i32x4.sub(left, leftTurn),
    i32x4.sub(right, rightTurn),
    left13,
    left57,
    right13,
    right57,
  );
}

/** Any block. */
@inline
export function transformFull(lane: u32, block: u32, stride: u32, fractional: bool, large: bool): void {
  const target: u32 = load<u32>(block, TARGET);
  const leftEven: v128 = gather(block, 0);
  const leftOdd: v128 = gather(block, 1);
  const rightEven: v128 = gather(block, 2);
  const rightOdd: v128 = gather(block, 3);
  const left04: v128 = withDc(coefficients(lane, block, leftEven, 0, fractional, large), block);
  const left26: v128 = coefficients(lane, block, leftEven, 1, fractional, large);
  const left13: v128 = coefficients(lane, block, leftOdd, 2, fractional, large);
  const left57: v128 = coefficients(lane, block, leftOdd, 3, fractional, large);
  const right04: v128 = coefficients(lane, block, rightEven, 4, fractional, large);
  const right26: v128 = coefficients(lane, block, rightEven, 5, fractional, large);
  const right13: v128 = coefficients(lane, block, rightOdd, 6, fractional, large);
  const right57: v128 = coefficients(lane, block, rightOdd, 7, fractional, large);
  fullHalf(target, stride, 0, left04, left26, left13, left57, right04, right26, right13, right57);
  fullHalf(target, stride, 1, left04, left26, left13, left57, right04, right26, right13, right57);
}

@inline
function lowRows(target: u32, stride: u32, y: u32, rows02: v128, rows13: v128): void {
  const even: v128 = i32x4.add(dot(rows02, COLUMN_MATRIX, ROWS_02 + y), v128.load(COLUMN_ROUNDING));
  const odd: v128 = dot(rows13, COLUMN_MATRIX, ROWS_13 + y);
  const both: v128 = narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd));
  storeRow(target + y * stride, dot(pairAt(both, 0), ROW_MATRIX, 0), dot(pairAt(both, 1), ROW_MATRIX, 1));
  storeRow(target + (7 - y) * stride, dot(pairAt(both, 2), ROW_MATRIX, 0), dot(pairAt(both, 3), ROW_MATRIX, 1));
}

/** A block whose levels are small and lie within the 4x4 lowest frequencies. */
@inline
export function transformLow(lane: u32, block: u32, stride: u32, fractional: bool): void {
  const target: u32 = load<u32>(block, TARGET);
  const bytes: v128 = gatherLow(block);
  const rows02: v128 = withDc(lowCoefficients(lane, bytes, 0, fractional), block);
  const rows13: v128 = lowCoefficients(lane, bytes, 1, fractional);
  lowRows(target, stride, 0, rows02, rows13);
  lowRows(target, stride, 1, rows02, rows13);
  lowRows(target, stride, 2, rows02, rows13);
  lowRows(target, stride, 3, rows02, rows13);
}

/** The one sample value of a block with no AC level, in every lane. */
@inline
export function flatSamples(block: u32): v128 {
  const sum: i32 = ((load<i32>(block, DC) + 1) >> 1) * i32(load<i16>(ROW_MATRIX)) + load<i32>(ROW_ROUNDING);
  return clipSamples(i32x4.splat(sum), i32x4.splat(sum));
}

@inline
function storeFourRows(target: u32, stride: u32, samples: v128): void {
  v128.store(target, samples);
  v128.store(target + stride, samples);
  v128.store(target + 2 * stride, samples);
  v128.store(target + 3 * stride, samples);
}

@inline
export function transformFlat(block: u32, stride: u32): void {
  const target: u32 = load<u32>(block, TARGET);
  const samples: v128 = flatSamples(block);
  storeFourRows(target, stride, samples);
  storeFourRows(target + 4 * stride, stride, samples);
}
