// One block's levels to samples (RFC 9924, 6.3.2). The column pass works on four columns at a time and leaves
// each row as four pairs; the row pass broadcasts those pairs against the matrix, so nothing is transposed.
import {
  COLUMN_MATRIX, COLUMN_ROUNDING, DC, LARGE, LOW_STEP_FRACTION, LOW_STEP_WHOLE, MAX_SAMPLE, REDUCED_COLUMN_MATRIX,
  REDUCED_ROW_MATRIX, ROW_MATRIX, ROW_ROUNDING, STEP_FRACTION, STEP_WHOLE, TARGET,
} from './layout';
import { COLUMN_SHIFT, ROW_SHIFT } from './matrices';
import { gather, gatherLow } from './order';
import { scaleSmall } from './scaling';

@inline
function dot(pairs: v128, matrix: u32, slot: u32): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load(matrix + slot * 16));
}

@inline
function widen(bytes: v128, vector: u32): v128 {
  return vector & 1 ? i16x8.extend_high_i8x16_s(bytes) : i16x8.extend_low_i8x16_s(bytes);
}

/** One of the eight vectors of scaled coefficients. */
@inline
function coefficients(lane: u32, block: u32, bytes: v128, vector: u32, fractional: bool, large: bool): v128 {
  const offset: u32 = vector * 16;
  const small: v128 = scaleSmall(widen(bytes, vector), lane + STEP_WHOLE + offset, lane + STEP_FRACTION + offset, fractional);
  return large ? v128.or(small, v128.load(block + offset, LARGE)) : small;
}

/** One of the two vectors of the lowest frequencies. */
@inline
function lowCoefficients(lane: u32, bytes: v128, vector: u32, fractional: bool): v128 {
  return scaleSmall(widen(bytes, vector), lane + LOW_STEP_WHOLE + vector * 16, lane + LOW_STEP_FRACTION + vector * 16, fractional);
}

@inline
function withDc(first: v128, block: u32): v128 {
  return v128.load16_lane(block, first, 0, DC);
}

/** Saturates, where crafted coefficients pass 16 bits. */
@inline
function narrowColumns(first: v128, second: v128): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(first, COLUMN_SHIFT), i32x4.shr_s(second, COLUMN_SHIFT));
}

@inline
function pairAt(row: v128, pair: u32): v128 {
  if (pair == 0) return i32x4.shuffle(row, row, 0, 0, 0, 0);
  if (pair == 1) return i32x4.shuffle(row, row, 1, 1, 1, 1);
  if (pair == 2) return i32x4.shuffle(row, row, 2, 2, 2, 2);
  return i32x4.shuffle(row, row, 3, 3, 3, 3);
}

@inline
function clipSamples(first: v128, second: v128): v128 {
  const samples: v128 = i16x8.narrow_i32x4_u(i32x4.shr_s(first, ROW_SHIFT), i32x4.shr_s(second, ROW_SHIFT));
  return i16x8.min_u(samples, v128.load(MAX_SAMPLE));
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
  return i32x4.add(dot(rows13, COLUMN_MATRIX, 4 + y), dot(rows57, COLUMN_MATRIX, 8 + y));
}

/** Rows `y` and `7 - y`, from the even part of their left and right columns and the odd coefficients. */
@inline
function fullRows(
  target: u32, stride: u32, y: u32, left: v128, right: v128, left13: v128, left57: v128, right13: v128, right57: v128,
): void {
  const leftOdd: v128 = oddColumns(left13, left57, y);
  const rightOdd: v128 = oddColumns(right13, right57, y);
  fullRow(target + y * stride, narrowColumns(i32x4.add(left, leftOdd), i32x4.add(right, rightOdd)));
  fullRow(target + (7 - y) * stride, narrowColumns(i32x4.sub(left, leftOdd), i32x4.sub(right, rightOdd)));
}

/** Rows `y`, `3 - y` and their mirrors. */
@inline
function fullHalf(
  target: u32, stride: u32, y: u32, left04: v128, left26: v128, left13: v128, left57: v128,
  right04: v128, right26: v128, right13: v128, right57: v128,
): void {
  const left: v128 = i32x4.add(dot(left04, COLUMN_MATRIX, y), v128.load(COLUMN_ROUNDING));
  const right: v128 = i32x4.add(dot(right04, COLUMN_MATRIX, y), v128.load(COLUMN_ROUNDING));
  const leftTurn: v128 = dot(left26, COLUMN_MATRIX, 2 + y);
  const rightTurn: v128 = dot(right26, COLUMN_MATRIX, 2 + y);
  fullRows(target, stride, y, i32x4.add(left, leftTurn), i32x4.add(right, rightTurn), left13, left57, right13, right57);
  fullRows(target, stride, 3 - y, i32x4.sub(left, leftTurn), i32x4.sub(right, rightTurn), left13, left57, right13, right57);
}

/** Any block. `fractional` and `large` are constants where it is inlined, so what is not needed costs nothing. */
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
  const even: v128 = i32x4.add(dot(rows02, COLUMN_MATRIX, 12 + y), v128.load(COLUMN_ROUNDING));
  const odd: v128 = dot(rows13, COLUMN_MATRIX, 4 + y);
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

@inline
function reducedColumns(rows02: v128, rows13: v128, y: u32): v128 {
  const sum: v128 = i32x4.add(dot(rows02, REDUCED_COLUMN_MATRIX, y * 2), dot(rows13, REDUCED_COLUMN_MATRIX, y * 2 + 1));
  return i32x4.add(sum, v128.load(COLUMN_ROUNDING));
}

@inline
function reducedRow(both: v128, pair: u32): v128 {
  const even: v128 = i32x4.add(dot(pairAt(both, pair), REDUCED_ROW_MATRIX, 0), v128.load(ROW_ROUNDING));
  return i32x4.add(even, dot(pairAt(both, pair + 1), REDUCED_ROW_MATRIX, 1));
}

/** Rows `y` and `y + 1` of a reduced block, four lanes each. */
@inline
function reducedRows(rows02: v128, rows13: v128, y: u32): v128 {
  const both: v128 = narrowColumns(reducedColumns(rows02, rows13, y), reducedColumns(rows02, rows13, y + 1));
  return clipSamples(reducedRow(both, 0), reducedRow(both, 2));
}

/** 4x4 samples at scale 2, or 2x2 at scale 4, from the 4x4 lowest frequencies. */
@inline
export function transformReduced(lane: u32, block: u32, stride: u32, scale: u32, fractional: bool, large: bool): void {
  const target: u32 = load<u32>(block, TARGET);
  const bytes: v128 = gatherLow(block);
  let rows02: v128 = lowCoefficients(lane, bytes, 0, fractional);
  let rows13: v128 = lowCoefficients(lane, bytes, 1, fractional);
  if (large) {
    // Rows 0 and 2 are the first of each pair in the vectors of rows (0,4) and (2,6).
    const row0: v128 = i32x4.shr_u(i32x4.shl(v128.load(block, LARGE), 16), 16);
    rows02 = v128.or(rows02, v128.or(row0, i32x4.shl(v128.load(block, LARGE + 16), 16)));
    rows13 = v128.or(rows13, v128.load(block, LARGE + 32));
  }
  rows02 = withDc(rows02, block);
  const upper: v128 = reducedRows(rows02, rows13, 0);
  if (scale == 4) {
    v128.store32_lane(target, upper, 0);
    v128.store32_lane(target + stride, upper, 2);
    return;
  }
  const lower: v128 = reducedRows(rows02, rows13, 2);
  v128.store64_lane(target, upper, 0);
  v128.store64_lane(target + stride, upper, 1);
  v128.store64_lane(target + 2 * stride, lower, 0);
  v128.store64_lane(target + 3 * stride, lower, 1);
}
