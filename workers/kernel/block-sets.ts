// Sets of a batch's blocks, with a bit for each, found by where their levels lie.
import { BATCH, BATCH_BLOCKS, BLOCK_STRIDE, SCAN, TARGET, ZEROS_HIGH, ZEROS_LOW } from './layout';
import { slotOf } from './stream';

/** A bit for each scan position: all, those in the right four columns, and those in the lower four rows. */
export const ANYWHERE: u64 = 0xffffffffffffffff;
export const RIGHT: u64 = 0xfffc7f80fe01c000;
export const LOWER: u64 = 0xffdfe0ff00f80400;

/** Before a batch is read, so that a block without AC levels need not be noted. */
export function clearZeros(lane: u32): void {
  const slots: u32 = slotOf(lane + BATCH);
  for (let slot: u32 = slots; slot < slots + 4 * BATCH_BLOCKS; slot += 16) {
    v128.store(slot, i32x4.splat(-1), ZEROS_LOW);
    v128.store(slot, i32x4.splat(-1), ZEROS_HIGH);
  }
}

/** A bit for each of 16 scan positions that has no level. */
@inline
function zerosAt(levels: u32): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(levels, SCAN), i8x16.splat(0)));
}

@inline
export function noteZeros(block: u32): void {
  const slot: u32 = slotOf(block);
  store<u16>(slot, zerosAt(block), ZEROS_LOW);
  store<u16>(slot, zerosAt(block + 16), ZEROS_LOW + 2);
  store<u16>(slot, zerosAt(block + 32), ZEROS_HIGH);
  store<u16>(slot, zerosAt(block + 48), ZEROS_HIGH + 2);
}

/** Of four blocks, all ones for those with no level at these scan positions. */
@inline
function clearOfFour(slot: u32, low: v128, high: v128): v128 {
  const levels: v128 = v128.or(v128.andnot(low, v128.load(slot, ZEROS_LOW)), v128.andnot(high, v128.load(slot, ZEROS_HIGH)));
  return i32x4.eq(levels, i32x4.splat(0));
}

@inline
function clearOfSixteen(slot: u32, low: v128, high: v128): u32 {
  const first: v128 = i16x8.narrow_i32x4_s(clearOfFour(slot, low, high), clearOfFour(slot + 16, low, high));
  const second: v128 = i16x8.narrow_i32x4_s(clearOfFour(slot + 32, low, high), clearOfFour(slot + 48, low, high));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
}

/** The blocks with a level at any of these scan positions. */
export function withLevels(lane: u32, positions: u64): u32 {
  const low: v128 = i32x4.splat(u32(positions));
  const high: v128 = i32x4.splat(u32(positions >> 32));
  const slots: u32 = slotOf(lane + BATCH);
  return ~(clearOfSixteen(slots, low, high) | (clearOfSixteen(slots + 64, low, high) << 16));
}

/** The address of a set's first block. */
@inline
export function firstOf(lane: u32, blocks: u32): u32 {
  return lane + BATCH + ctz(blocks) * BLOCK_STRIDE;
}

/** Where the samples of a set's first block go. */
@inline
export function targetOf(lane: u32, blocks: u32, place: u32): u32 {
  return place + load<u32>(slotOf(lane + BATCH) + 4 * ctz(blocks), TARGET);
}

/** With `low`, only the first 32 scan positions have any. */
@inline
export function clearLevels(block: u32, low: bool): void {
  const zero: v128 = i32x4.splat(0);
  v128.store(block, zero, SCAN);
  v128.store(block, zero, SCAN + 16);
  if (low) return;
  v128.store(block, zero, SCAN + 32);
  v128.store(block, zero, SCAN + 48);
}
