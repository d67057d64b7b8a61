// A batch of blocks to samples. The blocks are first sorted by the transform that they need, so that each kind runs
// in a loop of its own, with no branch for the processor to guess. A set of blocks has a bit for each.
import { BATCH_BLOCKS, BLOCK_STRIDE, DC, LARGE, SCAN, TARGET, ZEROS_HIGH, ZEROS_LOW } from './layout';
import { reduceFlat, reduceFull, reduceLow } from './reduced-transform';
import { moveUnsafeLevels, scaleSafeDc, storeLarge } from './scaling';
import { Stream, streamOf } from './stream';
import { flatSamples, transformFlat, transformFull, transformLeft, transformLow } from './transform';

/** A bit for each scan position: all, those in the right four columns, and those in the lower four rows. */
const ANYWHERE: u64 = 0xffffffffffffffff;
const RIGHT: u64 = 0xfffc7f80fe01c000;
const LOWER: u64 = 0xffdfe0ff00f80400;

let scale: u32 = 1;

export function setScale(value: u32): void {
  scale = value;
}

/** Blocks run in raster order within a macroblock, which is two high, and one or two wide. */
export function placeBlocks(lane: u32, stride: u32, blocksWide: u32): void {
  const wide: u32 = blocksWide - 1;
  const side: u32 = 8 / scale;
  for (let number: u32 = 0; number < BATCH_BLOCKS; number++) {
    const x: u32 = ((number >> 1) & ~wide) | (number & wide);
    store<u32>(lane + 4 * number, side * (2 * x + ((number >> wide) & 1) * stride), TARGET);
  }
}

/** The batch's place in the picture. No batch passes the end of a row of macroblocks. */
@inline
function takePlace(stream: Stream, count: u32): u32 {
  const side: u32 = 8 / scale;
  const place: u32 = stream.row + stream.block * side;
  if ((stream.block += count) == stream.rowBlocks) {
    stream.block = 0;
    stream.row += 2 * side * stream.stride;
  }
  return place;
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
function withLevels(lane: u32, positions: u64): u32 {
  const low: v128 = i32x4.splat(u32(positions));
  const high: v128 = i32x4.splat(u32(positions >> 32));
  return ~(clearOfSixteen(lane, low, high) | (clearOfSixteen(lane + 64, low, high) << 16));
}

/** A DC level that would pass 16 bits when it is scaled goes among the large levels. */
function moveUnsafeDc(lane: u32, stream: Stream, count: u32): void {
  let largest: v128 = i32x4.splat(0);
  for (let slot: u32 = lane; slot < lane + 4 * BATCH_BLOCKS; slot += 16) largest = i32x4.max_u(largest, i32x4.abs(v128.load(slot, DC)));
  if (!v128.any_true(i32x4.gt_u(largest, i32x4.splat(stream.safeDc)))) return;
  for (let number: u32 = 0; number < count; number++) {
    const dc: i32 = load<i32>(lane + 4 * number, DC);
    if (u32(abs(dc)) <= stream.safeDc) continue;
    if (dc != i32(i16(dc))) stream.corrupt = true;
    storeLarge(lane + number * BLOCK_STRIDE, 0, dc);
    store<i32>(lane + 4 * number, 0, DC);
  }
}

@inline
function firstOf(lane: u32, blocks: u32): u32 {
  return lane + ctz(blocks) * BLOCK_STRIDE;
}

@inline
function targetOf(lane: u32, blocks: u32, place: u32): u32 {
  return place + load<u32>(lane + 4 * ctz(blocks), TARGET);
}

@inline
function dcOf(lane: u32, blocks: u32): i32 {
  return scaleSafeDc(lane, load<i32>(lane + 4 * ctz(blocks), DC));
}

/** With `low`, only the first 32 scan positions have any. */
@inline
function clearLevels(block: u32, low: bool): void {
  const zero: v128 = i32x4.splat(0);
  v128.store(block, zero, SCAN);
  v128.store(block, zero, SCAN + 16);
  if (low) return;
  v128.store(block, zero, SCAN + 32);
  v128.store(block, zero, SCAN + 48);
}

/** The sets: levels only in the 4x4 lowest frequencies, only in the left columns, and anywhere. */
@inline
function transformSets(lane: u32, place: u32, stride: u32, low: u32, left: u32, full: u32, fractional: bool): void {
  for (; low; low &= low - 1) {
    transformLow(lane, firstOf(lane, low), targetOf(lane, low, place), stride, fractional);
    clearLevels(firstOf(lane, low), true);
  }
  for (; left; left &= left - 1) {
    transformLeft(lane, firstOf(lane, left), targetOf(lane, left, place), stride, fractional);
    clearLevels(firstOf(lane, left), false);
  }
  for (; full; full &= full - 1) {
    transformFull(lane, firstOf(lane, full), targetOf(lane, full, place), stride, fractional, false);
    clearLevels(firstOf(lane, full), false);
  }
}

@inline
function reduceSets(lane: u32, place: u32, stride: u32, low: u32, full: u32, half: bool, fractional: bool): void {
  for (; low; low &= low - 1) {
    reduceLow(lane, firstOf(lane, low), targetOf(lane, low, place), stride, half, fractional);
    clearLevels(firstOf(lane, low), true);
  }
  for (; full; full &= full - 1) {
    reduceFull(lane, firstOf(lane, full), targetOf(lane, full, place), stride, half, fractional, false);
    clearLevels(firstOf(lane, full), false);
  }
}

function reconstructLarge(lane: u32, block: u32, target: u32, stride: u32): void {
  if (scale == 1) transformFull(lane, block, target, stride, true, true);
  else if (scale < 8) reduceFull(lane, block, target, stride, scale == 2, true, true);
  else if (load<i16>(block, LARGE)) v128.store16_lane(target, flatSamples(load<i16>(block, LARGE)), 0);
  clearLevels(block, false);
  for (let offset: u32 = 0; offset < 128; offset += 16) v128.store(block + offset, i32x4.splat(0), LARGE);
}

/** Leaves every block of the batch cleared for the next. */
export function reconstructBatch(lane: u32): void {
  const stream: Stream = streamOf(lane);
  const stride: u32 = stream.stride;
  const count: u32 = (stream.batchEnd - lane) / BLOCK_STRIDE;
  const all: u32 = u32(0xffffffff) >> (BATCH_BLOCKS - count);
  const place: u32 = takePlace(stream, count);
  moveUnsafeDc(lane, stream, count);
  const withAc: u32 = withLevels(lane, ANYWHERE) & all;

  if (scale == 8) {
    for (let set: u32 = all; set; set &= set - 1) v128.store16_lane(targetOf(lane, set, place), flatSamples(dcOf(lane, set)), 0);
    for (let set: u32 = withAc; set; set &= set - 1) clearLevels(firstOf(lane, set), false);
  } else {
    if (stream.coarse) for (let set: u32 = withAc; set; set &= set - 1) moveUnsafeLevels(lane, firstOf(lane, set));
    const small: u32 = withAc & ~stream.large;
    const full: u32 = withLevels(lane, RIGHT) & small;
    const left: u32 = withLevels(lane, LOWER) & small & ~full;
    const low: u32 = small & ~(full | left);
    const flat: u32 = all & ~withAc;
    if (scale == 1) for (let set: u32 = flat; set; set &= set - 1) transformFlat(dcOf(lane, set), targetOf(lane, set, place), stride);
    else for (let set: u32 = flat; set; set &= set - 1) reduceFlat(dcOf(lane, set), targetOf(lane, set, place), stride, scale == 2);
    // The usual case, whole steps, gets code without a branch.
    const fractional: bool = stream.fractional;
    if (scale == 1 && !fractional) transformSets(lane, place, stride, low, left, full, false);
    else if (scale == 2 && !fractional) reduceSets(lane, place, stride, low, left | full, true, false);
    else if (scale == 1) transformSets(lane, place, stride, low, left, full, true);
    else reduceSets(lane, place, stride, low, left | full, scale == 2, fractional);
  }
  for (let set: u32 = stream.large; set; set &= set - 1) reconstructLarge(lane, firstOf(lane, set), targetOf(lane, set, place), stride);
  stream.large = 0;
}
