// The three lanes, each of which reads one stream in batches of blocks. What becomes of a batch is up to the caller.
import { peek, reverse } from './bits';
import { clearZeros } from './block-sets';
import { readUntilFull, startBatch } from './entropy';
import { BATCH, BATCH_BLOCKS, BLOCK_STRIDE, LANE_COUNT, LANE_SIZE, LANES } from './layout';
import { Stream, streamOf } from './stream';

/** Added to the number of a lane whose stream has ended. */
export const CORRUPT: u32 = LANE_COUNT;

/** A bit for each lane that has a stream. */
let busy: u32 = 0;

@inline
export function laneAt(number: u32): u32 {
  return LANES + number * LANE_SIZE;
}

export function nextBatch(lane: u32, stream: Stream): void {
  const count: u32 = min<u32>(BATCH_BLOCKS, stream.rowBlocks - stream.block);
  stream.blocksLeft -= count;
  stream.lastBlock = lane + BATCH + (count - 1) * BLOCK_STRIDE;
  clearZeros(lane);
  startBatch(lane);
}

/**
 * Starts a lane on `size` bytes at `source`, which hold `rows` rows of macroblocks with `rowBlocks` blocks each.
 * `scratch` has room for READ_SLACK + `size` bytes, and ends below 512 MiB, so that a bit's address fits 32 bits.
 */
export function startStream(laneNumber: u32, source: u32, size: u32, scratch: u32, rowBlocks: u32, rows: u32): Stream {
  const lane: u32 = laneAt(laneNumber);
  const stream: Stream = streamOf(lane);
  stream.cursor = reverse(source, size, scratch);
  stream.end = stream.cursor - (size << 3);
  stream.dc = 0;
  stream.dcK = 5;
  stream.firstState = 0;
  stream.block = 0;
  stream.rowBlocks = rowBlocks;
  stream.blocksLeft = rowBlocks * rows;
  stream.corrupt = false;
  busy |= 1 << laneNumber;
  nextBatch(lane, stream);
  return stream;
}

/** Each count of busy lanes gets a loop of its own from the compiler. */
@inline
function readBusyLanes(keep: bool): u32 {
  if (popcnt(busy) == 3) return readUntilFull(3, laneAt(0), laneAt(1), laneAt(2), keep);
  const first: u32 = laneAt(ctz(busy));
  const last: u32 = laneAt(31 - clz(busy));
  return first == last ? readUntilFull(1, first, first, first, keep) : readUntilFull(2, first, last, last, keep);
}

/**
 * Reads until a lane has a full batch, and returns that lane. A kernel exports this and `skimBatch` only to keep each a
 * function apart: merged with other work, their loops lose registers.
 */
export function readBatch(): u32 {
  return readBusyLanes(true);
}

/** As `readBatch`, but the batch gets only its DC levels. */
export function skimBatch(): u32 {
  return readBusyLanes(false);
}

@inline
export function hasEnded(stream: Stream): bool {
  if (stream.cursor < stream.end) stream.corrupt = true;
  return stream.corrupt || stream.blocksLeft == 0;
}

/** Damage often decodes as valid codes, and shows only as data that no block used. */
function hasLeftover(stream: Stream): bool {
  for (let cursor: u32 = stream.cursor; cursor > stream.end; cursor -= 32) if (peek(cursor)) return true;
  return false;
}

/** Frees a lane whose stream has ended. Returns its number, plus CORRUPT for a damaged stream. */
export function endStream(lane: u32): u32 {
  const number: u32 = (lane - LANES) / LANE_SIZE;
  busy &= ~(1 << number);
  return number + (streamOf(lane).corrupt || hasLeftover(streamOf(lane)) ? CORRUPT : 0);
}
