// Strips of levels to one ProRes slice (SMPTE RDD 36).
import { copyBackwards } from '../kernel/bits';
import { BLOCK_SIZE, ZIGZAG } from '../kernel/layout';
import { Job } from '../shared/job';
import { endComponent, startCodes, writeAc, writeAlpha, writeDc } from './codes';
import { AC_LEVELS, AC_PLACES, blockAt, CODES_END, COMPACTION, DC_LEVELS, FACTORS, FACTORS_SIZE, Frame, frameOf, GROUPS, MIXING, stripsOf, SCAN_ORDER, streamAt, WEIGHT_RATIOS } from './layout';

/** At the smallest weight this covers every coefficient of 10 bits, and its codes stay within the 31 that decoders read. */
const MAX_LEVEL: f32 = 8191;
/** Adding this to a float rounds it, and leaves the integer in its low bits. */
const ROUNDER: f32 = 12582912;
/** The DC coefficient of a flat block, over its samples. */
const DC_GAIN: f32 = 32;

/** Up to eight blocks of a slice that lie in one tile. */
@unmanaged
class Group {
  /** The number of its first block in the slice. */
  first: u32;
  /** A bit for each of the eight lanes that holds one of its blocks. */
  lanes: u32;
  /** Three lists of 64 i16: the whole and the fractional part of the ratio of the steps, and the largest level. */
  factors: u32;
}

/** For each plane and ProRes scan position: the offset of its row (u32), and its ratio of weights (f32). */
let rowOffsets: u32 = 0;
let ratios: u32 = 0;

export function buildCompaction(): void {
  for (let lanes: u32 = 0; lanes < 256; lanes++) {
    for (let left: u32 = lanes, at: u32 = 32 * lanes; left; left &= left - 1, at += 2) {
      store<u16>(at, 0x0202 * ctz(left) + 0x0100, COMPACTION);
      store<u16>(at, ctz(left), COMPACTION + 16);
    }
  }
}

export function startFrame(job: Job): void {
  rowOffsets = job.allocate(3 * 4 * BLOCK_SIZE);
  ratios = job.allocate(3 * 4 * BLOCK_SIZE);
  for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
    const raster: u32 = load<u8>(job.table(SCAN_ORDER) + position);
    let row: u32 = 0;
    while (u32(load<u8>(row, ZIGZAG)) != raster) row++;
    for (let plane: u32 = 0; plane < 3; plane++) {
      const at: u32 = 4 * (BLOCK_SIZE * plane + position);
      store<u32>(rowOffsets + at, row * frameOf(job).strideOf(plane));
      store<f32>(ratios + at, load<f32>(job.table(WEIGHT_RATIOS) + 4 * (BLOCK_SIZE * plane + raster)));
    }
  }
}

/** Rounds four values, and stores them as i16. */
@inline
function storeRounded(target: u32, values: v128): void {
  const whole: v128 = i32x4.sub(f32x4.add(values, f32x4.splat(ROUNDER)), f32x4.splat(ROUNDER));
  v128.store64_lane(target, i16x8.narrow_i32x4_s(whole, whole), 0);
}

/** `gain` is the tile's part of the source's step, over the slice's scale. */
function setFactors(factors: u32, plane: u32, gain: f32): void {
  for (let position: u32 = 0; position < BLOCK_SIZE; position += 4) {
    const ratio: v128 = f32x4.pmin(f32x4.mul(v128.load(ratios + 4 * (BLOCK_SIZE * plane + position)), f32x4.splat(gain)), f32x4.splat(MAX_LEVEL));
    storeRounded(factors + 2 * position, f32x4.floor(ratio));
    storeRounded(factors + 2 * position + 128, f32x4.mul(f32x4.sub(ratio, f32x4.floor(ratio)), f32x4.splat(32768)));
    storeRounded(factors + 2 * position + 256, f32x4.floor(f32x4.pmin(f32x4.div(f32x4.splat(MAX_LEVEL), ratio), f32x4.splat(32767))));
  }
}

/** Scales eight levels, and adds those in `lanes` that are not zero to lists of `size` bytes. Returns their new size. */
@inline
function listEight(size: u32, source: u32, lanes: u32, place: v128, whole: v128, fraction: v128, most: v128): u32 {
  const level: v128 = i16x8.max_s(i16x8.min_s(v128.load(source), most), i16x8.neg(most));
  const scaled: v128 = i16x8.add(i16x8.mul(level, whole), i16x8.q15mulr_sat_s(level, fraction));
  const found: u32 = (i16x8.bitmask(i16x8.eq(scaled, i16x8.splat(0))) ^ 0xff) & lanes;
  v128.store(size, i8x16.swizzle(scaled, v128.load(32 * found, COMPACTION)), AC_LEVELS);
  v128.store(size, i16x8.add(v128.load(32 * found, COMPACTION + 16), place), AC_PLACES);
  return size + 2 * popcnt(found);
}

/**
 * Brings the AC levels of `count` blocks to ProRes's steps, and lists those that are not zero in ProRes's order. The
 * groups end at `groupsEnd`. Returns the bytes in each list.
 */
export function listGroups(rows: u32, offsets: u32, count: u32, groupsEnd: u32): u32 {
  let size: u32 = 0;
  for (let position: u32 = 1; position < BLOCK_SIZE; position++) {
    for (let at: u32 = GROUPS; at < groupsEnd; at += offsetof<Group>()) {
      const group: Group = changetype<Group>(at);
      const factors: u32 = group.factors + 2 * position;
      const source: u32 = rows + load<u32>(offsets + 4 * position) + 2 * group.first;
      const place: v128 = i16x8.splat(i16(position * count + group.first));
      size = listEight(size, source, group.lanes, place, v128.load16_splat(factors), v128.load16_splat(factors + 128), v128.load16_splat(factors + 256));
    }
  }
  return size;
}

/** Does the same in half the time for the usual slice, which has 16 or 32 blocks in one tile. */
export function listWhole(rows: u32, offsets: u32, count: u32): u32 {
  const eight: v128 = i16x8.splat(8);
  let size: u32 = 0;
  let place: v128 = i16x8.splat(i16(count));
  for (let position: u32 = 1; position < BLOCK_SIZE; position++) {
    const source: u32 = rows + load<u32>(offsets + 4 * position);
    const whole: v128 = v128.load16_splat(FACTORS + 2 * position);
    const fraction: v128 = v128.load16_splat(FACTORS + 128 + 2 * position);
    const most: v128 = v128.load16_splat(FACTORS + 256 + 2 * position);
    size = listEight(size, source, 0xff, place, whole, fraction, most);
    size = listEight(size, source + 16, 0xff, (place = i16x8.add(place, eight)), whole, fraction, most);
    place = i16x8.add(place, eight);
    if (count == 16) continue;
    size = listEight(size, source + 32, 0xff, place, whole, fraction, most);
    size = listEight(size, source + 48, 0xff, (place = i16x8.add(place, eight)), whole, fraction, most);
    place = i16x8.add(place, eight);
  }
  return size;
}

/** Codes one plane of `width` macroblocks from `column`. `firstTile` is the first in their row of tiles. */
function writePlane(job: Job, levels: u32, plane: u32, firstTile: u32, column: u32, width: u32, scale: u32): void {
  const frame: Frame = frameOf(job);
  const blocks: u32 = frame.blocksOf(plane);
  const rows: u32 = blockAt(stripsOf(frame, levels, 0, plane), frame.strideOf(plane), column * blocks);
  // A change of range moves the DC level.
  const shift: f32 = frame.fromSamples ? 0 : (DC_GAIN * load<f32>(job.table(MIXING) + 16 * plane, 12)) / f32(scale * frame.dcWeight);
  let groupsEnd: u32 = GROUPS;
  for (let tile: u32 = column / frame.tileColumns, first: u32 = 0, factors: u32 = FACTORS; first < width * blocks; tile++, factors += FACTORS_SIZE) {
    const end: u32 = min(width, (tile + 1) * frame.tileColumns - column) * blocks;
    const gain: f32 = streamAt(job, firstTile + tile, plane).step / f32(scale);
    const dcRatio: f32 = gain * load<f32>(ratios + 4 * BLOCK_SIZE * plane);
    setFactors(factors, plane, gain);
    for (let block: u32 = first; block < end; block += 4) {
      const dc: v128 = f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(rows + 2 * block)), f32x4.splat(dcRatio)), f32x4.splat(shift));
      storeRounded(DC_LEVELS + 2 * block, f32x4.pmax(f32x4.pmin(dc, f32x4.splat(MAX_LEVEL)), f32x4.splat(-MAX_LEVEL)));
    }
    for (; first < end; first = min(end, first + 8), groupsEnd += offsetof<Group>()) {
      const group: Group = changetype<Group>(groupsEnd);
      group.first = first;
      group.lanes = (1 << min<u32>(8, end - first)) - 1;
      group.factors = factors;
    }
  }
  const count: u32 = width * blocks;
  const offsets: u32 = rowOffsets + 4 * BLOCK_SIZE * plane;
  const isUsual: bool = count >= 16 && changetype<Group>(groupsEnd - offsetof<Group>()).factors == FACTORS;
  writeDc(count);
  writeAc(count, isUsual ? listWhole(rows, offsets, count) : listGroups(rows, offsets, count, groupsEnd));
}

@inline
export function storeBigEndian(address: u32, value: u32): void {
  store<u16>(address, ((value >> 8) & 0xff) | (value << 8));
}

/** Writes `width` macroblocks from `column` of `row`, whose strips start at `levels`. Returns the slice's size. */
export function writeSlice(job: Job, levels: u32, row: u32, column: u32, width: u32, scale: u32, target: u32): u32 {
  const frame: Frame = frameOf(job);
  const headerSize: u32 = frame.alphaDepth ? 8 : 6;
  const firstTile: u32 = (row / frame.tileRows) * ((frame.columns + frame.tileColumns - 1) / frame.tileColumns);
  store<u8>(target, headerSize << 3);
  store<u8>(target, scale > 128 ? scale / 4 + 96 : scale, 1);
  startCodes();
  let size: u32 = 0;
  for (let plane: u32 = 0; plane < 3; plane++) {
    writePlane(job, levels, plane, firstTile, column, width, scale);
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
