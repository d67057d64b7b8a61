// A batch of blocks to samples. The blocks are first sorted by the transform that they need, so that each kind runs
// in a loop of its own, with no branch for the processor to guess.
import { BATCH_BLOCKS, BLOCK_LISTS, BLOCK_STRIDE, DC, LARGE, LARGE_FLAG, NOT_LOW, SCAN, TARGET } from './layout';
import { reduceFlat, reduceFull, reduceLow } from './reduced-transform';
import { moveUnsafeLevels, scaleLevel } from './scaling';
import { Stream, streamOf } from './stream';
import { flatSamples, transformFlat, transformFull, transformLow } from './transform';

const LIST_SIZE: u32 = (BATCH_BLOCKS + 1) * 4;
/** No AC level; small levels in the 4x4 lowest frequencies; small levels anywhere; large levels. */
const FLAT: u32 = BLOCK_LISTS;
const LOW: u32 = FLAT + LIST_SIZE;
const FULL: u32 = LOW + LIST_SIZE;
const WITH_LARGE: u32 = FULL + LIST_SIZE;

let scale: u32 = 1;

export function setScale(value: u32): void {
  scale = value;
}

@inline
function clearLevels(block: u32): void {
  const zero: v128 = i32x4.splat(0);
  v128.store(block, zero, SCAN);
  v128.store(block, zero, SCAN + 16);
  v128.store(block, zero, SCAN + 32);
  v128.store(block, zero, SCAN + 48);
}

function clearLarge(block: u32): void {
  for (let offset: u32 = 0; offset < 128; offset += 16) v128.store(block + offset, i32x4.splat(0), LARGE);
  store<u32>(block, 0, LARGE_FLAG);
}

/** Gives each block its place in the picture and its scaled DC. */
function place(lane: u32, stream: Stream): void {
  const blockBytes: u32 = 16 / scale;
  const blockRow: u32 = stream.stride * (8 / scale);
  const wide: u32 = stream.blocksWide - 1;
  let row: u32 = stream.row;
  let number: u32 = stream.block;
  let outOfRange: u32 = 0;
  for (let block: u32 = lane; block < stream.batchEnd; block += BLOCK_STRIDE) {
    // Blocks run in raster order within a macroblock, which is two high, and one or two wide.
    const x: u32 = ((number >> 1) & ~wide) | (number & wide);
    store<u32>(block, row + x * blockBytes + ((number >> wide) & 1) * blockRow, TARGET);
    const dc: i32 = load<i32>(block, DC);
    outOfRange |= u32(dc + 32768);
    store<i32>(block, scaleLevel(lane, 0, dc), DC);
    if (++number == stream.rowBlocks) {
      number = 0;
      row += 2 * blockRow;
    }
  }
  stream.row = row;
  stream.block = number;
  if (outOfRange > 0xffff) stream.corrupt = true;
}

/** Each block is written to every list, and only its own list moves on. A list ends with 0. */
function sort(lane: u32, end: u32): void {
  let flat: u32 = FLAT;
  let low: u32 = LOW;
  let full: u32 = FULL;
  let withLarge: u32 = WITH_LARGE;
  for (let block: u32 = lane; block < end; block += BLOCK_STRIDE) {
    if (load<u32>(block, LARGE_FLAG)) {
      store<u32>(withLarge, block);
      withLarge += 4;
    } else {
      const first: v128 = v128.load(block, SCAN);
      const second: v128 = v128.load(block, SCAN + 16);
      const rest: v128 = v128.or(v128.load(block, SCAN + 32), v128.load(block, SCAN + 48));
      const high: v128 = v128.or(
        rest,
        v128.or(v128.and(first, v128.load(NOT_LOW)), v128.and(second, v128.load(NOT_LOW + 16))),
      );
      const hasHigh: u32 = u32(v128.any_true(high));
      const hasAny: u32 = u32(v128.any_true(v128.or(rest, v128.or(first, second))));
      store<u32>(flat, block);
      store<u32>(low, block);
      store<u32>(full, block);
      flat += 4 - hasAny * 4;
      low += (hasAny - hasHigh) * 4;
      full += hasHigh * 4;
    }
  }
  store<u32>(flat, 0);
  store<u32>(low, 0);
  store<u32>(full, 0);
  store<u32>(withLarge, 0);
}

@inline
function transformLists(lane: u32, stride: u32, fractional: bool): void {
  let block: u32;
  for (let at: u32 = FLAT; (block = load<u32>(at)); at += 4) transformFlat(block, stride);
  for (let at: u32 = LOW; (block = load<u32>(at)); at += 4) {
    transformLow(lane, block, stride, fractional);
    clearLevels(block);
  }
  for (let at: u32 = FULL; (block = load<u32>(at)); at += 4) {
    transformFull(lane, block, stride, fractional, false);
    clearLevels(block);
  }
}

@inline
function reduceLists(lane: u32, stride: u32, half: bool, fractional: bool): void {
  let block: u32;
  for (let at: u32 = FLAT; (block = load<u32>(at)); at += 4) reduceFlat(block, stride, half);
  for (let at: u32 = LOW; (block = load<u32>(at)); at += 4) {
    reduceLow(lane, block, stride, half, fractional);
    clearLevels(block);
  }
  for (let at: u32 = FULL; (block = load<u32>(at)); at += 4) {
    reduceFull(lane, block, stride, half, fractional, false);
    clearLevels(block);
  }
}

/** Leaves every block of the batch cleared for the next. */
export function reconstructBatch(lane: u32): void {
  const stream: Stream = streamOf(lane);
  const stride: u32 = stream.stride;
  const end: u32 = stream.batchEnd;
  place(lane, stream);
  if (scale == 8) {
    for (let block: u32 = lane; block < end; block += BLOCK_STRIDE) {
      v128.store16_lane(load<u32>(block, TARGET), flatSamples(block), 0);
      clearLevels(block);
      if (load<u32>(block, LARGE_FLAG)) clearLarge(block);
    }
    return;
  }
  if (stream.coarse) for (let block: u32 = lane; block < end; block += BLOCK_STRIDE) moveUnsafeLevels(lane, block);
  sort(lane, end);

  // The usual case, whole steps, gets code without a branch.
  const fractional: bool = stream.fractional;
  if (scale == 1 && !fractional) transformLists(lane, stride, false);
  else if (scale == 2 && !fractional) reduceLists(lane, stride, true, false);
  else if (scale == 1) transformLists(lane, stride, true);
  else reduceLists(lane, stride, scale == 2, fractional);
  for (let at: u32 = WITH_LARGE, block: u32; (block = load<u32>(at)); at += 4) {
    if (scale == 1) transformFull(lane, block, stride, true, true);
    else reduceFull(lane, block, stride, scale == 2, true, true);
    clearLevels(block);
    clearLarge(block);
  }
}
