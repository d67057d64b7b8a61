// The steps that the full and the reduced transforms share.
import { DC, LARGE, LOW_STEP_FRACTION, LOW_STEP_WHOLE, MAX_SAMPLE, STEP_FRACTION, STEP_WHOLE } from './layout';
import { COLUMN_SHIFT, ROW_SHIFT } from './matrices';
import { scaleSmall } from './scaling';
import { slotOf } from './stream';

@inline
export function dot(pairs: v128, matrix: u32, slot: u32): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load(matrix + slot * 16));
}

/** The first vector takes the DC level of the block's slot. */
@inline
function widen(slot: u32, bytes: v128, vector: u32): v128 {
  const levels: v128 = vector & 1 ? i16x8.extend_high_i8x16_s(bytes) : i16x8.extend_low_i8x16_s(bytes);
  return vector == 0 ? v128.load16_lane(slot, levels, 0, DC) : levels;
}

/** One of the eight vectors of scaled coefficients. A large level wins over the mark that it has left among the small. */
@inline
export function coefficients(lane: u32, block: u32, bytes: v128, vector: u32, fractional: bool, large: bool): v128 {
  const offset: u32 = vector * 16;
  const small: v128 = scaleSmall(widen(slotOf(block), bytes, vector), lane + STEP_WHOLE + offset, lane + STEP_FRACTION + offset, fractional);
  if (!large) return small;
  const scaled: v128 = v128.load(block + offset, LARGE);
  return v128.or(scaled, v128.and(small, i16x8.eq(scaled, i16x8.splat(0))));
}

/** One of the two vectors of the lowest frequencies. */
@inline
export function lowCoefficients(lane: u32, block: u32, bytes: v128, vector: u32, fractional: bool): v128 {
  return scaleSmall(widen(slotOf(block), bytes, vector), lane + LOW_STEP_WHOLE + vector * 16, lane + LOW_STEP_FRACTION + vector * 16, fractional);
}

/** Saturates, where crafted coefficients pass 16 bits. */
@inline
export function narrowColumns(first: v128, second: v128): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(first, COLUMN_SHIFT), i32x4.shr_s(second, COLUMN_SHIFT));
}

@inline
export function clipSamples(first: v128, second: v128): v128 {
  const samples: v128 = i16x8.narrow_i32x4_u(i32x4.shr_s(first, ROW_SHIFT), i32x4.shr_s(second, ROW_SHIFT));
  return i16x8.min_u(samples, v128.load(MAX_SAMPLE));
}
