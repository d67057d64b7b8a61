// The kernel's entry: components of tiles, from coded bytes to samples (RFC 9924, 5.3.14). It has three lanes, 0 to 2.
// The caller starts a stream in each, and calls `run` until none is left, starting the next as each one ends.
import { placeBlocks, reconstructBatch, scale, setScale } from './batch';
import { buildCodeTables } from './code-tables';
import { endStream, hasEnded, laneAt, nextBatch, readBatch, skimBatch, startStream } from './lanes';
import { FREE, READ_SLACK } from './layout';
import { setMatrices } from './matrices';
import { buildOrder } from './order';
import { setScalingDepth, setSteps } from './scaling';
import { Stream, streamOf } from './stream';

export { FREE, READ_SLACK, readBatch, skimBatch };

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

/**
 * Takes `size` bytes at `source`, which become `columns` by `rows` macroblocks at `target`. A macroblock is
 * `blocksWide` blocks wide. See `startStream` for `scratch`.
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
  const stream: Stream = startStream(laneNumber, source, size, scratch, columns * blocksWide * 2, rows);
  stream.row = target;
  stream.stride = stride;
  placeBlocks(laneAt(laneNumber), stride, blocksWide);
}

/** Decodes until a stream ends, and returns what `endStream` does. At least one lane must be at work. */
export function run(): u32 {
  while (true) {
    const lane: u32 = scale == 8 ? skimBatch() : readBatch();
    reconstructBatch(lane);
    if (hasEnded(streamOf(lane))) return endStream(lane);
    nextBatch(lane, streamOf(lane));
  }
}
