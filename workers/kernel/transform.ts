// Levels to samples (RFC 9924, 6.3.2). The column pass works on four columns at a time and leaves each row as four
// pairs; the row pass broadcasts those pairs against the matrix, so nothing is transposed. Each pass goes through a
// whole set of blocks, so that its matrix stays in registers, and no row waits for the columns just before it.
import { clearLevels, firstOf, targetOf } from './block-sets';
import { BETWEEN, BETWEEN_STRIDE, COLUMN_MATRIX, COLUMN_ROUNDING, MAX_SAMPLE, ROW_MATRIX, ROW_ROUNDING } from './layout';
import { ROW_SHIFT, ROWS_02, ROWS_04, ROWS_13, ROWS_26, ROWS_57 } from './matrices';
import { clipSamples, coefficients, dot, lowCoefficients, narrowColumns } from './operands';
import { gather, gatherLow } from './order';

/** Row `y` of four columns, and then the row that mirrors it. `rows` is their place in BETWEEN. */
@inline
function storeColumns(rows: u32, y: u32, even: v128, odd: v128): void {
  v128.store(rows + 16 * y, narrowColumns(i32x4.add(even, odd), i32x4.sub(even, odd)), BETWEEN);
}

@inline
function oddColumns(rows13: v128, rows57: v128, y: u32): v128 {
  return i32x4.add(dot(rows13, COLUMN_MATRIX, ROWS_13 + y), dot(rows57, COLUMN_MATRIX, ROWS_57 + y));
}

/** Rows `y`, `3 - y` and their mirrors. */
@inline
function fourRows(rows: u32, y: u32, rows04: v128, rows26: v128, rows13: v128, rows57: v128): void {
  const mean: v128 = i32x4.add(dot(rows04, COLUMN_MATRIX, ROWS_04 + y), v128.load(COLUMN_ROUNDING));
  const turn: v128 = dot(rows26, COLUMN_MATRIX, ROWS_26 + y);
  storeColumns(rows, y, i32x4.add(mean, turn), oddColumns(rows13, rows57, y));
  storeColumns(rows, 3 - y, i32x4.sub(mean, turn), oddColumns(rows13, rows57, 3 - y));
}

/** `half` is 0 for the left four columns, and 1 for the right. */
@inline
function fourColumns(lane: u32, block: u32, rows: u32, half: u32, fractional: bool, large: bool): void {
  const even: v128 = gather(block, 2 * half);
  const odd: v128 = gather(block, 2 * half + 1);
  const rows04: v128 = coefficients(lane, block, even, 4 * half, fractional, large);
  const rows26: v128 = coefficients(lane, block, even, 4 * half + 1, fractional, large);
  const rows13: v128 = coefficients(lane, block, odd, 4 * half + 2, fractional, large);
  const rows57: v128 = coefficients(lane, block, odd, 4 * half + 3, fractional, large);
  fourRows(rows + 64 * half, 0, rows04, rows26, rows13, rows57);
  fourRows(rows + 64 * half, 1, rows04, rows26, rows13, rows57);
}

/** Clears the blocks' small levels. Without `wide`, the right columns have none. */
@inline
export function columnPass(lane: u32, set: u32, wide: bool, fractional: bool, large: bool): void {
  for (; set; set &= set - 1) {
    const block: u32 = firstOf(lane, set);
    fourColumns(lane, block, ctz(set) * BETWEEN_STRIDE, 0, fractional, large);
    if (wide) fourColumns(lane, block, ctz(set) * BETWEEN_STRIDE, 1, fractional, large);
    clearLevels(block, false);
  }
}

@inline
function columnWeights(vector: u32): v128 {
  return v128.load(COLUMN_MATRIX + 16 * vector);
}

@inline
function lowRow(rows: u32, y: u32, rows02: v128, rows13: v128, even: v128, odd: v128, rounding: v128): void {
  storeColumns(rows, y, i32x4.add(i32x4.dot_i16x8_s(rows02, even), rounding), i32x4.dot_i16x8_s(rows13, odd));
}

/** The column pass for blocks whose levels are small and lie within the 4x4 lowest frequencies. */
@inline
export function lowColumnPass(lane: u32, set: u32, fractional: bool): void {
  const rounding: v128 = v128.load(COLUMN_ROUNDING);
  const even0: v128 = columnWeights(ROWS_02), odd0: v128 = columnWeights(ROWS_13);
  const even1: v128 = columnWeights(ROWS_02 + 1), odd1: v128 = columnWeights(ROWS_13 + 1);
  const even2: v128 = columnWeights(ROWS_02 + 2), odd2: v128 = columnWeights(ROWS_13 + 2);
  const even3: v128 = columnWeights(ROWS_02 + 3), odd3: v128 = columnWeights(ROWS_13 + 3);
  for (; set; set &= set - 1) {
    const block: u32 = firstOf(lane, set);
    const rows: u32 = ctz(set) * BETWEEN_STRIDE;
    const bytes: v128 = gatherLow(block);
    clearLevels(block, true);
    const rows02: v128 = lowCoefficients(lane, block, bytes, 0, fractional);
    const rows13: v128 = lowCoefficients(lane, block, bytes, 1, fractional);
    lowRow(rows, 0, rows02, rows13, even0, odd0, rounding);
    lowRow(rows, 1, rows02, rows13, even1, odd1, rounding);
    lowRow(rows, 2, rows02, rows13, even2, odd2, rounding);
    lowRow(rows, 3, rows02, rows13, even3, odd3, rounding);
  }
}

@inline
function pairDot(rows: u32, y: u32, pair: u32, weights: v128): v128 {
  const row: u32 = y < 4 ? 16 * y : 16 * (7 - y) + 8;
  return i32x4.dot_i16x8_s(v128.load32_splat(rows + (row + 64 * (pair >> 1) + 4 * (pair & 1)), BETWEEN), weights);
}

/** One row of samples. Without `wide`, the right columns have no levels. */
@inline
function row(rows: u32, target: u32, y: u32, wide: bool, columns02: v128, columns13: v128, columns46: v128, columns57: v128, rounding: v128, most: v128): void {
  let even: v128 = i32x4.add(pairDot(rows, y, 0, columns02), rounding);
  let odd: v128 = pairDot(rows, y, 1, columns13);
  if (wide) {
    even = i32x4.add(even, pairDot(rows, y, 2, columns46));
    odd = i32x4.add(odd, pairDot(rows, y, 3, columns57));
  }
  const mirrored: v128 = i32x4.shr_s(i32x4.sub(even, odd), ROW_SHIFT);
  const samples: v128 = i16x8.narrow_i32x4_u(i32x4.shr_s(i32x4.add(even, odd), ROW_SHIFT), i32x4.shuffle(mirrored, mirrored, 3, 2, 1, 0));
  v128.store(target, i16x8.min_u(samples, most));
}

@inline
export function rowPass(lane: u32, set: u32, place: u32, stride: u32, wide: bool): void {
  const a: v128 = v128.load(ROW_MATRIX);
  const b: v128 = v128.load(ROW_MATRIX + 16);
  const c: v128 = wide ? v128.load(ROW_MATRIX + 32) : a;
  const d: v128 = wide ? v128.load(ROW_MATRIX + 48) : a;
  const rounding: v128 = v128.load(ROW_ROUNDING);
  const most: v128 = v128.load(MAX_SAMPLE);
  for (; set; set &= set - 1) {
    const rows: u32 = ctz(set) * BETWEEN_STRIDE;
    let target: u32 = targetOf(lane, set, place);
    row(rows, target, 0, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 1, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 2, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 3, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 4, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 5, wide, a, b, c, d, rounding, most);
    row(rows, (target += stride), 6, wide, a, b, c, d, rounding, most);
    row(rows, target + stride, 7, wide, a, b, c, d, rounding, most);
  }
}

/** The one sample value of a block with no AC level, in every lane. `dc` is scaled. */
@inline
export function flatSamples(dc: i32): v128 {
  const sum: v128 = i32x4.splat(((dc + 1) >> 1) * i32(load<i16>(ROW_MATRIX)) + load<i32>(ROW_ROUNDING));
  return clipSamples(sum, sum);
}

@inline
function storeFourRows(target: u32, stride: u32, samples: v128): void {
  v128.store(target, samples);
  v128.store(target + stride, samples);
  v128.store(target + 2 * stride, samples);
  v128.store(target + 3 * stride, samples);
}

@inline
export function transformFlat(dc: i32, target: u32, stride: u32): void {
  const samples: v128 = flatSamples(dc);
  storeFourRows(target, stride, samples);
  storeFourRows(target + 4 * stride, stride, samples);
}
