// Adds a block's noise to its samples, each by the strength at its level. The steps are loops of their own, as one long
// chain for each sample would leave most of the processor idle. A row is 16, 32 or 64 bytes wide.
import { BLOCK_STRENGTHS, LEVELS, NOISE_STRIDE, Plane, planeAt, settings, STRENGTHS, STRENGTHS_SIZE } from './layout';

/** Wasm has no gather, so each level is looked up alone. */
@inline
function lookUpEight(levels: u32, target: u32): void {
  store<u8>(target, load<u8>(load<u16>(levels, 0), STRENGTHS), 0);
  store<u8>(target, load<u8>(load<u16>(levels, 2), STRENGTHS), 1);
  store<u8>(target, load<u8>(load<u16>(levels, 4), STRENGTHS), 2);
  store<u8>(target, load<u8>(load<u16>(levels, 6), STRENGTHS), 3);
  store<u8>(target, load<u8>(load<u16>(levels, 8), STRENGTHS), 4);
  store<u8>(target, load<u8>(load<u16>(levels, 10), STRENGTHS), 5);
  store<u8>(target, load<u8>(load<u16>(levels, 12), STRENGTHS), 6);
  store<u8>(target, load<u8>(load<u16>(levels, 14), STRENGTHS), 7);
}

/** Fills BLOCK_STRENGTHS. */
export function lookUpStrengths(levels: u32, stride: u32, width: u32, height: u32): void {
  for (let target: u32 = BLOCK_STRENGTHS; height; height--, target += 32, levels += stride) {
    lookUpEight(levels, target);
    if (width == 16) continue;
    lookUpEight(levels + 16, target + 8);
    if (width == 32) continue;
    lookUpEight(levels + 32, target + 16);
    lookUpEight(levels + 48, target + 24);
  }
}

/** `gain` is 2^(15 - strength shift), so that the rounding multiply of 15 bits does the shift. */
@inline
function addEight(at: u32, noise: u32, strengths: v128, gain: v128, lowest: v128, highest: v128): void {
  const grain: v128 = i16x8.q15mulr_sat_s(v128.load(noise), i16x8.mul(strengths, gain));
  v128.store(at, i16x8.max_s(lowest, i16x8.min_s(highest, i16x8.add(v128.load(at), grain))));
}

export function addNoise(plane: Plane, row: u32, stride: u32, width: u32, height: u32, noise: u32): void {
  const gain: v128 = i16x8.splat(i16(i32(1) << (15 - i32(settings().strengthShift))));
  const lowest: v128 = i16x8.splat(plane.lowest);
  const highest: v128 = i16x8.splat(plane.highest);
  for (let strengths: u32 = BLOCK_STRENGTHS; height; height--, strengths += 32, row += stride, noise += NOISE_STRIDE) {
    addEight(row, noise, v128.load8x8_u(strengths), gain, lowest, highest);
    if (width == 16) continue;
    addEight(row + 16, noise + 16, v128.load8x8_u(strengths, 8), gain, lowest, highest);
    if (width == 32) continue;
    addEight(row + 32, noise + 32, v128.load8x8_u(strengths, 16), gain, lowest, highest);
    addEight(row + 48, noise + 48, v128.load8x8_u(strengths, 24), gain, lowest, highest);
  }
}

/** The mean of each two neighbours among sixteen samples. */
@inline
function halve(luma: u32, ones: v128): v128 {
  const sums: v128 = i16x8.narrow_i32x4_s(i32x4.dot_i16x8_s(v128.load(luma), ones), i32x4.dot_i16x8_s(v128.load(luma, 16), ones));
  return i16x8.avgr_u(sums, i16x8.splat(0));
}

@inline
function mixEight(levels: u32, own: v128, luma: v128, gains: v128, offset: v128, first: v128, last: v128): void {
  const low: v128 = i32x4.dot_i16x8_s(i16x8.shuffle(own, luma, 0, 8, 1, 9, 2, 10, 3, 11), gains);
  const high: v128 = i32x4.dot_i16x8_s(i16x8.shuffle(own, luma, 4, 12, 5, 13, 6, 14, 7, 15), gains);
  const mixed: v128 = i16x8.add(i16x8.narrow_i32x4_s(i32x4.shr_s(low, 6), i32x4.shr_s(high, 6)), offset);
  v128.store(levels, i16x8.max_s(first, i16x8.min_s(last, mixed)));
}

/** Fills LEVELS with places in the chroma plane's table of strengths. `luma` has no grain yet. */
export function mixLevels(index: u32, row: u32, stride: u32, width: u32, height: u32, luma: u32): void {
  const plane: Plane = planeAt(index);
  const narrow: u32 = settings().narrow;
  const gains: v128 = i32x4.splat((i32(plane.ownGain) & 0xffff) | (i32(plane.lumaGain) << 16));
  const first: v128 = i16x8.splat(i16(index * STRENGTHS_SIZE));
  const last: v128 = i16x8.add(first, i16x8.splat(i16((i32(1) << i32(settings().bitDepth)) - 1)));
  const offset: v128 = i16x8.add(first, i16x8.splat(plane.offset));
  // Where it is used, `narrow` is 1. A constant would be built anew in each row.
  const ones: v128 = i16x8.splat(i16(narrow));
  const lumaStride: u32 = stride << narrow;
  for (let levels: u32 = LEVELS; height; height--, levels += NOISE_STRIDE, row += stride, luma += lumaStride) {
    if (narrow) {
      mixEight(levels, v128.load(row), halve(luma, ones), gains, offset, first, last);
      if (width > 16) mixEight(levels + 16, v128.load(row, 16), halve(luma + 32, ones), gains, offset, first, last);
    } else for (let x: u32 = 0; x < width; x += 16) mixEight(levels + x, v128.load(row + x), v128.load(luma + x), gains, offset, first, last);
  }
}
