// The kernel's entry: components of tiles, from coded bytes to samples (RFC 9924, 5.3.14). It has three lanes, 0 to 2.
// The caller starts a stream in each, and calls `run` until none is left, starting the next as each one ends.
import { placeBlocks, reconstructBatch, setScale } from './batch';
import { peek, reverse } from './bits';
import { clearZeros } from './block-sets';
import { buildCodeTables } from './code-tables';
import { readUntilFull, startBatch } from './entropy';
import { BATCH, BATCH_BLOCKS, BLOCK_STRIDE, FREE, LANE_COUNT, LANE_SIZE, LANES, READ_SLACK } from './layout';
import { setMatrices } from './matrices';
import { buildOrder } from './order';
import { setScalingDepth, setSteps } from './scaling';
import { Stream, streamOf } from './stream';

export { FREE, READ_SLACK };

/** Added to the number of the lane that `run` returns. */
const CORRUPT: u32 = LANE_COUNT;

/** A bit for each lane that has a stream. */
let busy: u32 = 0;

@inline
function laneAt(number: u32): u32 {
  return LANES + number * LANE_SIZE;
}

export function initialize(): void {
  buildCodeTables();
  buildOrder();
}

/** For all lanes, while none is at work. */
export function setFormat(bitDepth: u32, scale: u32): void {
  setMatrices(bitDepth, scale);
  setScalingDepth(bitDepth);
  setScale(scale);
}

export function setQuantizer(laneNumber: u32, matrix: u32, qp: u32): void {
  setSteps(laneAt(laneNumber), matrix, qp);
}

function nextBatch(lane: u32, stream: Stream): void {
  const count: u32 = min<u32>(BATCH_BLOCKS, stream.rowBlocks - stream.block);
  stream.blocksLeft -= count;
  stream.lastBlock = lane + BATCH + (count - 1) * BLOCK_STRIDE;
  stream.firstLevel = lane + offsetof<Stream>('keptLevel');
  clearZeros(lane);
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
  const lane: u32 = laneAt(laneNumber);
  const stream: Stream = streamOf(lane);
  stream.cursor = reverse(source, size, scratch);
  stream.end = stream.cursor - (size << 3);
  stream.dc = 0;
  stream.dcK = 5;
  stream.keptLevel = 0;
  stream.row = target;
  stream.block = 0;
  stream.rowBlocks = columns * blocksWide * 2;
  stream.blocksLeft = stream.rowBlocks * rows;
  stream.stride = stride;
  stream.corrupt = false;
  busy |= 1 << laneNumber;
  placeBlocks(lane, stride, blocksWide);
  nextBatch(lane, stream);
}

/** Damage often decodes as valid codes, and shows only as data that no block used. */
function hasLeftover(stream: Stream): bool {
  for (let cursor: u32 = stream.cursor; cursor > stream.end; cursor -= 32) if (peek(cursor)) return true;
  return false;
}

/**
 * Each count of busy lanes gets a loop of its own from the compiler. It is exported only to stay a function apart:
 * merged with the transforms, its loops lose registers.
 */
export function readBatch(): u32 {
  const first: u32 = laneAt(ctz(busy));
  const last: u32 = laneAt(31 - clz(busy));
  if (popcnt(busy) == 3) return readUntilFull(3, laneAt(0), laneAt(1), laneAt(2));
  return first == last ? readUntilFull(1, first, first, first) : readUntilFull(2, first, last, last);
}

/** Decodes until a stream ends, and returns its lane's number. At least one lane must be at work. */
export function run(): u32 {
  while (true) {
    const lane: u32 = readBatch();
    const stream: Stream = streamOf(lane);
    stream.keptLevel = load<u8>(stream.firstLevel);
    reconstructBatch(lane);
    if (stream.cursor < stream.end) stream.corrupt = true;
    if (stream.corrupt || stream.blocksLeft == 0) {
      const number: u32 = (lane - LANES) / LANE_SIZE;
      busy &= ~(1 << number);
      return number + (stream.corrupt || hasLeftover(stream) ? CORRUPT : 0);
    }
    nextBatch(lane, stream);
  }
}
