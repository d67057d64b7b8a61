// A batch of blocks to samples. The blocks are first sorted by the transform that they need, so that each kind runs
// in a loop of its own, with no branch for the processor to guess.
import { ANYWHERE, clearLevels, firstOf, LOWER, RIGHT, targetOf, withLevels } from './block-sets';
import { BATCH, BATCH_BLOCKS, BLOCK_STRIDE, DC, LARGE, TARGET } from './layout';
import { reduceFlat, reduceFull, reduceLow } from './reduced-transform';
import { moveUnsafeLevels, scaleSafeDc, storeLarge } from './scaling';
import { slotOf, Stream, streamOf } from './stream';
import { columnPass, flatSamples, lowColumnPass, rowPass, transformFlat } from './transform';

export let scale: u32 = 1;
/** Of a block, in samples. */
let side: u32 = 8;

export function setScale(value: u32): void {
  scale = value;
  side = 8 / value;
}

/** Blocks run in raster order within a macroblock, which is two high, and one or two wide. */
export function placeBlocks(lane: u32, stride: u32, blocksWide: u32): void {
  const wide: u32 = blocksWide - 1;
  for (let number: u32 = 0; number < BATCH_BLOCKS; number++) {
    const x: u32 = ((number >> 1) & ~wide) | (number & wide);
    store<u32>(slotOf(lane + BATCH) + 4 * number, side * (2 * x + ((number >> wide) & 1) * stride), TARGET);
  }
}

/** The batch's place in the picture. No batch passes the end of a row of macroblocks. */
@inline
function takePlace(stream: Stream, count: u32): u32 {
  const place: u32 = stream.row + stream.block * side;
  if ((stream.block += count) == stream.rowBlocks) {
    stream.block = 0;
    stream.row += 2 * side * stream.stride;
  }
  return place;
}

/** Adds up the coded DC differences. A level that would pass 16 bits when it is scaled goes among the large levels. */
function sumDc(lane: u32, stream: Stream, count: u32): void {
  const slots: u32 = slotOf(lane + BATCH);
  const zero: v128 = i32x4.splat(0);
  let sums: v128 = i32x4.splat(stream.dc);
  let largest: v128 = zero;
  for (let slot: u32 = slots; slot < slots + 4 * count; slot += 16) {
    const coded: v128 = v128.load(slot, DC);
    const sign: v128 = i32x4.shr_s(i32x4.shl(coded, 31), 31);
    let four: v128 = i32x4.sub(v128.xor(i32x4.shr_u(coded, 1), sign), sign);
    // Each lane gets the one before it in its pair, then the upper pair gets the lower one, then all get the sum so far.
    four = i32x4.add(four, i64x2.shl(four, 32));
    four = i32x4.add(four, i64x2.shuffle(zero, i32x4.shuffle(four, four, 1, 1, 1, 1), 0, 2));
    sums = i32x4.add(four, i32x4.shuffle(sums, sums, 3, 3, 3, 3));
    v128.store(slot, sums, DC);
    largest = i32x4.max_u(largest, i32x4.abs(sums));
  }
  stream.dc = load<i32>(slots + 4 * (count - 1), DC);
  if (!v128.any_true(i32x4.gt_u(largest, i32x4.splat(stream.safeDc)))) return;
  for (let number: u32 = 0; number < count; number++) {
    const dc: i32 = load<i32>(slots + 4 * number, DC);
    if (u32(abs(dc)) <= stream.safeDc) continue;
    if (dc != i32(i16(dc))) stream.corrupt = true;
    storeLarge(lane + BATCH + number * BLOCK_STRIDE, 0, dc);
    store<i32>(slots + 4 * number, 0, DC);
  }
}

@inline
function dcOf(lane: u32, blocks: u32): i32 {
  return scaleSafeDc(lane, load<i32>(slotOf(firstOf(lane, blocks)), DC));
}

/** The sets: levels only in the 4x4 lowest frequencies, only in the left columns, and anywhere. */
@inline
function columnPasses(lane: u32, low: u32, left: u32, full: u32, fractional: bool): void {
  lowColumnPass(lane, low, fractional);
  columnPass(lane, left, false, fractional, false);
  columnPass(lane, full, true, fractional, false);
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

/** `withAc` and `all` are sets. The usual case, whole steps, gets code without a branch. */
function transform(lane: u32, stream: Stream, place: u32, withAc: u32, all: u32): void {
  const stride: u32 = stream.stride;
  const small: u32 = withAc & ~stream.large;
  const full: u32 = withLevels(lane, RIGHT) & small;
  const left: u32 = withLevels(lane, LOWER) & small & ~full;
  const low: u32 = small & ~(full | left);
  const flat: u32 = all & ~withAc;
  if (scale == 1) {
    for (let set: u32 = flat; set; set &= set - 1) transformFlat(dcOf(lane, set), targetOf(lane, set, place), stride);
    if (stream.fractional) columnPasses(lane, low, left, full, true);
    else columnPasses(lane, low, left, full, false);
    columnPass(lane, stream.large, true, true, true);
    rowPass(lane, low | left, place, stride, false);
    rowPass(lane, full | stream.large, place, stride, true);
    return;
  }
  for (let set: u32 = flat; set; set &= set - 1) reduceFlat(dcOf(lane, set), targetOf(lane, set, place), stride, scale == 2);
  if (scale == 2 && !stream.fractional) reduceSets(lane, place, stride, low, left | full, true, false);
  else reduceSets(lane, place, stride, low, left | full, scale == 2, stream.fractional);
  for (let set: u32 = stream.large; set; set &= set - 1) {
    reduceFull(lane, firstOf(lane, set), targetOf(lane, set, place), stride, scale == 2, true, true);
    clearLevels(firstOf(lane, set), false);
  }
}

/** At scale 8, a block is one sample, which its DC level gives. */
function keepDc(lane: u32, stream: Stream, place: u32, all: u32): void {
  for (let set: u32 = all; set; set &= set - 1) v128.store16_lane(targetOf(lane, set, place), flatSamples(dcOf(lane, set)), 0);
  for (let set: u32 = stream.large; set; set &= set - 1) {
    const dc: i32 = load<i16>(firstOf(lane, set), LARGE);
    if (dc) v128.store16_lane(targetOf(lane, set, place), flatSamples(dc), 0);
  }
}

/** Leaves every block of the batch cleared for the next. */
export function reconstructBatch(lane: u32): void {
  const stream: Stream = streamOf(lane);
  const count: u32 = (stream.lastBlock - lane - BATCH) / BLOCK_STRIDE + 1;
  const all: u32 = u32(0xffffffff) >> (BATCH_BLOCKS - count);
  const place: u32 = takePlace(stream, count);
  sumDc(lane, stream, count);
  if (scale == 8) keepDc(lane, stream, place, all);
  else {
    const withAc: u32 = withLevels(lane, ANYWHERE);
    if (stream.coarse) for (let set: u32 = withAc; set; set &= set - 1) moveUnsafeLevels(lane, firstOf(lane, set));
    transform(lane, stream, place, withAc, all);
  }
  for (; stream.large; stream.large &= stream.large - 1) {
    for (let offset: u32 = 0; offset < 128; offset += 16) v128.store(firstOf(lane, stream.large) + offset, i32x4.splat(0), LARGE);
  }
}
