// The kernel's entry: components of tiles, from coded bytes to samples (RFC 9924, 5.3.14). It has two lanes, 0 and 1.
// The caller starts a stream in each, and calls `run` until none is left, starting the next as each one ends.
import { placeBlocks, reconstructBatch, setScale } from './batch';
import { peek, reverse } from './bits';
import { buildCodeTables } from './code-tables';
import { readBoth, readOne, startBatch } from './entropy';
import { BATCH_BLOCKS, BLOCK_STRIDE, FREE, LANE_SIZE, LANES, READ_SLACK } from './layout';
import { setMatrices } from './matrices';
import { buildOrder } from './order';
import { setScalingDepth, setSteps } from './scaling';
import { Stream, streamOf } from './stream';

export { FREE, READ_SLACK };

/** Added to the number of the lane that `run` returns. */
const CORRUPT: u32 = 2;

export function initialize(): void {
  buildCodeTables();
  buildOrder();
}

/** For both lanes, while neither is at work. */
export function setFormat(bitDepth: u32, scale: u32): void {
  setMatrices(bitDepth, scale);
  setScalingDepth(bitDepth);
  setScale(scale);
}

export function setQuantizer(laneNumber: u32, matrix: u32, qp: u32): void {
  setSteps(LANES + laneNumber * LANE_SIZE, matrix, qp);
}

function nextBatch(lane: u32, stream: Stream): void {
  const count: u32 = min<u32>(BATCH_BLOCKS, stream.rowBlocks - stream.block);
  stream.blocksLeft -= count;
  stream.batchEnd = lane + count * BLOCK_STRIDE;
  startBatch(lane);
}

/**
 * Takes `size` bytes at `source`, which become `columns` by `rows` macroblocks at `target`. A macroblock is
 * `blocksWide` blocks wide. `scratch` has room for READ_SLACK + `size` bytes, and ends below 512 MiB, so that a
 * bit's address fits 32 bits.
 */
export function start(
  laneNumber: u32,
  source: u32,
  size: u32,
  scratch: u32,
  target: u32,
  stride: u32,
  columns: u32,
  rows: u32,
  blocksWide: u32,
): void {
  const lane: u32 = LANES + laneNumber * LANE_SIZE;
  const stream: Stream = streamOf(lane);
  stream.cursor = reverse(source, size, scratch);
  stream.end = stream.cursor - (size << 3);
  stream.dc = 0;
  stream.dcK = 5;
  stream.firstState = 0;
  stream.row = target;
  stream.block = 0;
  stream.rowBlocks = columns * blocksWide * 2;
  stream.blocksLeft = stream.rowBlocks * rows;
  stream.stride = stride;
  stream.blocksWide = blocksWide;
  stream.active = true;
  stream.corrupt = false;
  placeBlocks(lane, stride, blocksWide);
  nextBatch(lane, stream);
}

/** Damage often decodes as valid codes, and shows only as data that no block used. */
function hasLeftover(stream: Stream): bool {
  for (let cursor: u32 = stream.cursor; cursor > stream.end; cursor -= 32) if (peek(cursor)) return true;
  return false;
}

/** Decodes until a stream ends, and returns its lane's number. At least one lane must be at work. */
export function run(): u32 {
  const second: u32 = LANES + LANE_SIZE;
  const both: bool = streamOf(LANES).active && streamOf(second).active;
  while (true) {
    const lane: u32 = both ? readBoth(LANES, second) : readOne(streamOf(LANES).active ? LANES : second);
    const stream: Stream = streamOf(lane);
    reconstructBatch(lane);
    if (stream.cursor < stream.end) stream.corrupt = true;
    if (stream.corrupt || stream.blocksLeft == 0) {
      stream.active = false;
      return u32(lane == second) + (stream.corrupt || hasLeftover(stream) ? CORRUPT : 0);
    }
    nextBatch(lane, stream);
  }
}
