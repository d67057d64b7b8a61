// A strip of the rows of levels to one ProRes slice (SMPTE RDD 36).
import { copyBackwards } from '../kernel/bits';
import { BLOCK_SIZE, ZIGZAG } from '../kernel/layout';
import { Job } from '../shared/job';
import { endComponent, startCodes, writeAc, writeAlpha, writeDc } from './codes';
import { BLOCK_FACTORS, CODES_END, Frame, frameOf, MIXING, rowsOf, SCAN_ORDER, SLICE_LEVELS, streamAt, WEIGHT_RATIOS } from './layout';

/** At the smallest weight this covers every coefficient of 10 bits, and its codes stay within the 31 that decoders read. */
const MAX_LEVEL: i16 = 8191;
/** Adding this to a float rounds it, and leaves the integer in its low bits. */
const ROUNDER: f32 = 12582912;
/** The DC coefficient of a flat block, over its samples. */
const DC_GAIN: f32 = 32;

/** For each plane and ProRes scan position: the offset of its row (u32), and its ratio of weights (f32). */
let positions: u32 = 0;

export function startFrame(job: Job): void {
  positions = job.allocate(3 * 8 * BLOCK_SIZE);
  for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
    const raster: u32 = load<u8>(job.table(SCAN_ORDER) + position);
    let row: u32 = 0;
    while (u32(load<u8>(row, ZIGZAG)) != raster) row++;
    for (let plane: u32 = 0; plane < 3; plane++) {
      const entry: u32 = positions + 8 * (BLOCK_SIZE * plane + position);
      store<u32>(entry, row * frameOf(job).strideOf(plane));
      store<f32>(entry, load<f32>(job.table(WEIGHT_RATIOS) + 4 * (BLOCK_SIZE * plane + raster)), 4);
    }
  }
}

@inline
function scaled(levels: v128, factors: v128, rounder: v128): v128 {
  return i32x4.sub(f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(levels), factors), rounder), rounder);
}

/**
 * Brings the levels of `count` blocks to ProRes's steps and order. A vector holds eight blocks, and with fewer the next
 * position overwrites the rest.
 */
export function requantize(rows: u32, count: u32, plane: u32): void {
  const rounder: v128 = f32x4.splat(ROUNDER);
  const most: v128 = i16x8.splat(MAX_LEVEL);
  const least: v128 = i16x8.splat(-MAX_LEVEL);
  const first: u32 = positions + 8 * BLOCK_SIZE * plane;
  for (let block: u32 = 0; block < count; block += 8) {
    const lowFactors: v128 = v128.load(4 * block, BLOCK_FACTORS);
    const highFactors: v128 = v128.load(4 * block, BLOCK_FACTORS + 16);
    const source: u32 = rows + 2 * block;
    for (let entry: u32 = first, target: u32 = 2 * block; entry < first + 8 * BLOCK_SIZE; entry += 8, target += 2 * count) {
      const levels: u32 = source + load<u32>(entry);
      const ratio: v128 = v128.load32_splat(entry, 4);
      const low: v128 = scaled(v128.load16x4_s(levels), f32x4.mul(lowFactors, ratio), rounder);
      const high: v128 = scaled(v128.load16x4_s(levels, 8), f32x4.mul(highFactors, ratio), rounder);
      v128.store(target, i16x8.max_s(i16x8.min_s(i16x8.narrow_i32x4_s(low, high), most), least), SLICE_LEVELS);
    }
  }
}

/** A change of range moves the DC level. `offset` is in levels. */
function shiftDc(rows: u32, count: u32, plane: u32, offset: f32): void {
  const ratio: f32 = load<f32>(positions + 8 * BLOCK_SIZE * plane, 4);
  for (let block: u32 = 0; block < count; block++) {
    const level: f32 = f32(load<i16>(rows + 2 * block)) * ratio * load<f32>(4 * block, BLOCK_FACTORS) + offset;
    store<i16>(2 * block, i32(max<f32>(-MAX_LEVEL, min<f32>(MAX_LEVEL, nearest<f32>(level)))), SLICE_LEVELS);
  }
}

@inline
export function storeBigEndian(address: u32, value: u32): void {
  store<u16>(address, ((value >> 8) & 0xff) | (value << 8));
}

/** Writes `width` macroblocks from `column` of `row`, whose rows of levels start at `levels`. Returns the slice's size. */
export function writeSlice(job: Job, levels: u32, row: u32, column: u32, width: u32, scale: u32, target: u32): u32 {
  const frame: Frame = frameOf(job);
  const headerSize: u32 = frame.alphaDepth ? 8 : 6;
  const firstTile: u32 = (row / frame.tileRows) * ((frame.columns + frame.tileColumns - 1) / frame.tileColumns);
  store<u8>(target, headerSize << 3);
  store<u8>(target, scale > 128 ? scale / 4 + 96 : scale, 1);
  startCodes();
  let size: u32 = 0;
  for (let plane: u32 = 0; plane < 3; plane++) {
    const blocks: u32 = frame.blocksOf(plane);
    const rows: u32 = rowsOf(frame, levels, 0, plane) + 2 * column * blocks;
    for (let i: u32 = 0; i < width; i++) {
      const step: f32 = streamAt(job, firstTile + (column + i) / frame.tileColumns, plane).step;
      v128.store(4 * blocks * i, f32x4.splat(step / f32(scale)), BLOCK_FACTORS);
    }
    requantize(rows, width * blocks, plane);
    const offset: f32 = frame.fromSamples ? 0 : load<f32>(job.table(MIXING) + 16 * plane, 12);
    if (offset != 0) shiftDc(rows, width * blocks, plane, (DC_GAIN * offset) / f32(scale * frame.dcWeight));
    writeDc(width * blocks);
    writeAc(width * blocks);
    const end: u32 = endComponent();
    if (plane < 2 || frame.alphaDepth > 0) storeBigEndian(target + 2 + 2 * plane, end - size);
    size = end;
  }
  if (frame.alphaDepth) {
    writeAlpha(job.plane(3) + 16 * row * job.stride(3) + 32 * column, job.stride(3), 16 * width, frame.alphaDepth);
    size = endComponent();
  }
  copyBackwards(CODES_END - size, size, target + headerSize);
  return headerSize + size;
}
