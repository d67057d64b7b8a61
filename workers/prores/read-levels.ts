// APV's streams to strips of levels. The decoder's lanes read them, and each batch is transposed in place of a transform.
import { CORRUPT, endStream, hasEnded, laneAt, nextBatch, readBatch, startStream } from '../kernel/lanes';
import { BATCH, BLOCK_SIZE, BLOCK_STRIDE, DC, LANE_COUNT, LARGE, READ_SLACK, SCAN, TRANSFORM_PLACE } from '../kernel/layout';
import { setScalingDepth, setSteps } from '../kernel/scaling';
import { slotOf, Stream, streamOf } from '../kernel/stream';
import { Job } from '../shared/job';
import { blockAt, CODED, Frame, frameOf, stripsOf, SPARE_ROWS, streamAt, TileStream } from './layout';

/** With streams of this size, three lanes would pass the 512 MiB that the reader can address by the bit. */
const MAX_SHARED_SIZE: u32 = 1 << 25;

/** With a step of exactly 1, the large levels that the reader stores scaled are the levels themselves. */
export function initializeReader(): void {
  memory.fill(SPARE_ROWS, 4, BLOCK_SIZE);
  setScalingDepth(10);
  for (let lane: u32 = 0; lane < LANE_COUNT; lane++) setSteps(laneAt(lane), SPARE_ROWS, 4);
}

@inline
function take(address: u32): v128 {
  const levels: v128 = v128.load(address, SCAN);
  v128.store(address, i32x4.splat(0), SCAN);
  return levels;
}

@inline
function lowBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

@inline
function highBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** `left` and `right` have four positions of four blocks each. */
@inline
function storeFourRows(left: v128, right: v128, target: u32, stride: u32): void {
  const first: v128 = i32x4.shuffle(left, right, 0, 4, 1, 5);
  const second: v128 = i32x4.shuffle(left, right, 2, 6, 3, 7);
  v128.store(target, i16x8.extend_low_i8x16_s(first));
  v128.store(target + stride, i16x8.extend_high_i8x16_s(first));
  v128.store(target + 2 * stride, i16x8.extend_low_i8x16_s(second));
  v128.store(target + 3 * stride, i16x8.extend_high_i8x16_s(second));
}

/** Each argument has eight positions of two blocks. */
@inline
function storeEightRows(a: v128, b: v128, c: v128, d: v128, target: u32, stride: u32): void {
  storeFourRows(i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11), i16x8.shuffle(c, d, 0, 8, 1, 9, 2, 10, 3, 11), target, stride);
  storeFourRows(i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15), i16x8.shuffle(c, d, 4, 12, 5, 13, 6, 14, 7, 15), target + 4 * stride, stride);
}

/** Moves the small levels of eight blocks into 64 rows. `second` is the offset of a macroblock's second block. */
function transposeEight(blocks: u32, second: u32, target: u32, stride: u32): void {
  const third: u32 = 3 * BLOCK_STRIDE - second;
  for (let at: u32 = blocks; at < blocks + BLOCK_SIZE; at += 16, target += 16 * stride) {
    const a: v128 = take(at);
    const b: v128 = take(at + second);
    const c: v128 = take(at + third);
    const d: v128 = take(at + 3 * BLOCK_STRIDE);
    const e: v128 = take(at + 4 * BLOCK_STRIDE);
    const f: v128 = take(at + second + 4 * BLOCK_STRIDE);
    const g: v128 = take(at + third + 4 * BLOCK_STRIDE);
    const h: v128 = take(at + 7 * BLOCK_STRIDE);
    storeEightRows(lowBytes(a, b), lowBytes(c, d), lowBytes(e, f), lowBytes(g, h), target, stride);
    storeEightRows(highBytes(a, b), highBytes(c, d), highBytes(e, f), highBytes(g, h), target + 8 * stride, stride);
  }
}

/** In 4:4:4 chroma, ProRes goes down first where APV goes across, which swaps the second and the third block. */
@inline
function placeOf(block: u32, swaps: bool): u32 {
  return swaps ? (block & ~3) | ((block & 1) << 1) | ((block >> 1) & 1) : block;
}

/** `left` is the first block of the stream's tile. Leaves every block of the batch cleared for the next. */
function storeBatch(lane: u32, stream: Stream, left: u32, swaps: bool, rowSize: u32): void {
  const count: u32 = (stream.lastBlock - lane - BATCH) / BLOCK_STRIDE + 1;
  const stride: u32 = stream.stride;
  const strips: u32 = stream.row;
  const start: u32 = left + stream.block;
  const second: u32 = swaps ? 2 * BLOCK_STRIDE : BLOCK_STRIDE;
  for (let first: u32 = 0; first < count; first += 8) {
    const isWhole: bool = first + 8 <= count && start % 8 == 0;
    transposeEight(lane + BATCH + first * BLOCK_STRIDE, second, isWhole ? blockAt(strips, stride, start + first) : SPARE_ROWS, isWhole ? stride : 16);
    // Two neighbouring blocks always share a strip.
    for (let block: u32 = first; !isWhole && block < min(count, first + 8); block += 2) {
      const target: u32 = blockAt(strips, stride, start + block);
      for (let row: u32 = 0; row < BLOCK_SIZE; row++) store<u32>(target + row * stride, load<u32>(16 * row + 2 * (block - first), SPARE_ROWS));
    }
  }
  for (; stream.large; stream.large &= stream.large - 1) {
    const block: u32 = ctz(stream.large);
    const large: u32 = lane + BATCH + block * BLOCK_STRIDE + LARGE;
    for (let position: u32 = 1; position < BLOCK_SIZE; position++) {
      const level: i32 = load<i16>(large + 2 * u32(load<u8>(position, TRANSFORM_PLACE)));
      if (level) store<i16>(blockAt(strips, stride, start + placeOf(block, swaps)) + position * stride, level);
    }
    for (let offset: u32 = 0; offset < 128; offset += 16) v128.store(large + offset, i32x4.splat(0));
  }
  let dc: i32 = stream.dc;
  for (let block: u32 = 0; block < count; block++) {
    const coded: u32 = load<u32>(slotOf(lane + BATCH) + 4 * block, DC);
    dc += ((coded >> 1) ^ -(coded & 1)) + (coded & 1);
    if (dc != i32(i16(dc))) stream.corrupt = true;
    store<i16>(blockAt(strips, stride, start + placeOf(block, swaps)), dc);
  }
  stream.dc = dc;
  if ((stream.block += count) < stream.rowBlocks) return;
  stream.block = 0;
  stream.row += rowSize;
}

/** The first block of a stream, which is numbered within its row of tiles. */
function leftOf(frame: Frame, number: u32): u32 {
  return (number / frame.planes) * frame.tileColumns * frame.blocksOf(number % frame.planes);
}

/** In blocks. */
function widthOf(frame: Frame, number: u32): u32 {
  const columns: u32 = min(frame.tileColumns, frame.columns - (number / frame.planes) * frame.tileColumns);
  return columns * frame.blocksOf(number % frame.planes);
}

/** A damaged stream becomes mid-grey, as in the decoder. */
function conceal(frame: Frame, levels: u32, number: u32, rows: u32): void {
  const stride: u32 = frame.strideOf(number % frame.planes);
  for (let row: u32 = 0; row < rows; row++) {
    for (let block: u32 = 0; block < widthOf(frame, number); block++) {
      const target: u32 = blockAt(stripsOf(frame, levels, row, number % frame.planes), stride, leftOf(frame, number) + block);
      for (let position: u32 = 0; position < BLOCK_SIZE; position++) store<i16>(target + position * stride, 0);
    }
  }
}

function laneCountOf(frame: Frame): u32 {
  return frame.largest < MAX_SHARED_SIZE ? LANE_COUNT : 1;
}

export function scratchSizeOf(frame: Frame): u32 {
  return laneCountOf(frame) * (READ_SLACK + frame.largest + 64);
}

/** Reads a row of tiles that is `rows` macroblocks high, and counts its damaged streams in the job's status. */
export function readTileRow(job: Job, tileRow: u32, rows: u32, levels: u32, scratch: u32): void {
  const frame: Frame = frameOf(job);
  const tiles: u32 = (frame.columns + frame.tileColumns - 1) / frame.tileColumns;
  const count: u32 = tiles * frame.planes;
  const rowSize: u32 = stripsOf(frame, 0, 1, 0);
  // A bit for each lane without a stream, and 16 bits for the number of each lane's stream.
  let idle: u32 = (1 << laneCountOf(frame)) - 1;
  let numbers: u64 = 0;
  for (let next: u32 = 0, ended: u32 = 0; ended < count; ) {
    for (; idle && next < count; idle &= idle - 1, next++) {
      const lane: u32 = ctz(idle);
      const coded: TileStream = streamAt(job, tileRow * tiles + next / frame.planes, next % frame.planes);
      const room: u32 = scratch + lane * (READ_SLACK + frame.largest + 64);
      const stream: Stream = startStream(lane, job.table(CODED) + coded.offset, coded.size, room, widthOf(frame, next), rows);
      stream.row = stripsOf(frame, levels, 0, next % frame.planes);
      stream.stride = frame.strideOf(next % frame.planes);
      numbers = (numbers & ~(u64(0xffff) << (16 * lane))) | (u64(next) << (16 * lane));
    }
    const lane: u32 = readBatch();
    const number: u32 = u32(numbers >> (16 * ((lane - laneAt(0)) / (laneAt(1) - laneAt(0))))) & 0xffff;
    storeBatch(lane, streamOf(lane), leftOf(frame, number), frame.chromaBlocks == 4 && number % frame.planes > 0, rowSize);
    if (!hasEnded(streamOf(lane))) {
      nextBatch(lane, streamOf(lane));
      continue;
    }
    const outcome: u32 = endStream(lane);
    idle |= 1 << outcome % CORRUPT;
    ended++;
    if (outcome < CORRUPT) continue;
    conceal(frame, levels, number, rows);
    job.status++;
  }
}
