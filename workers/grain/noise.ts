// A block's noise: a window of its plane's template, blended with those of the blocks to the left and above.
import { NOISE, NOISE_ABOVE, NOISE_STRIDE, settings, TEMPLATE_STRIDE, templateOf } from './layout';

/** Stands for the draw of a block that there is not, or that is not blended. */
export const NO_BLOCK: u32 = 0x100;

/** `draw` has the window's column in its high four bits, and its row in the low four. */
@inline
function windowOf(plane: u32, draw: u32, narrow: bool): u32 {
  const column: u32 = narrow ? 6 + (draw >> 4) : 9 + 2 * (draw >> 4);
  return templateOf(plane) + (9 + 2 * (draw & 15)) * TEMPLATE_STRIDE + 2 * column;
}

/** Four pairs of an earlier and a later cell, by their weights in 32nds. */
@inline
function blend(pairs: v128, weights: v128, half: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(pairs, weights), half), 5);
}

@inline
function lowPairs(earlier: v128, later: v128): v128 {
  return i16x8.shuffle(earlier, later, 0, 8, 1, 9, 2, 10, 3, 11);
}

@inline
function limit(cells: v128, least: v128, most: v128): v128 {
  return i16x8.max_s(least, i16x8.min_s(most, cells));
}

@inline
function mostNoise(): v128 {
  return i16x8.splat(i16((i32(1) << i32(settings().bitDepth - 1)) - 1));
}

/** Copies `count` rows of a window from row `first` on, blended with the window of the block to the left. */
@inline
function copyRows(target: u32, plane: u32, draw: u32, left: u32, first: u32, count: u32, narrow: bool): void {
  const most: v128 = mostNoise();
  const least: v128 = v128.not(most);
  const half: v128 = i32x4.splat(16);
  const weights: v128 = narrow ? i16x8(23, 22, 0, 0, 0, 0, 0, 0) : i16x8(27, 17, 17, 27, 0, 0, 0, 0);
  let window: u32 = windowOf(plane, draw, narrow) + first * TEMPLATE_STRIDE;
  const toLeft: u32 = windowOf(plane, left, narrow) + (narrow ? 32 : 64) - windowOf(plane, draw, narrow);
  for (const end: u32 = target + count * NOISE_STRIDE; target < end; target += NOISE_STRIDE, window += TEMPLATE_STRIDE) {
    let cells: v128 = v128.load(window);
    if (left != NO_BLOCK) {
      const sums: v128 = blend(lowPairs(v128.load(window + toLeft), cells), weights, half);
      const seam: v128 = limit(i16x8.narrow_i32x4_s(sums, sums), least, most);
      cells = narrow ? i16x8.shuffle(seam, cells, 0, 9, 10, 11, 12, 13, 14, 15) : i16x8.shuffle(seam, cells, 0, 1, 10, 11, 12, 13, 14, 15);
    }
    v128.store(target, cells);
    v128.store(target, v128.load(window, 16), 16);
    if (narrow) continue;
    v128.store(target, v128.load(window, 32), 32);
    v128.store(target, v128.load(window, 48), 48);
  }
}

function blendRow(row: u32, earlierWeight: i32, laterWeight: i32): void {
  const most: v128 = mostNoise();
  const weights: v128 = i32x4.splat(earlierWeight | (laterWeight << 16));
  const half: v128 = i32x4.splat(16);
  for (let at: u32 = row * NOISE_STRIDE; at < (row + 1) * NOISE_STRIDE; at += 16) {
    const earlier: v128 = v128.load(at, NOISE_ABOVE);
    const later: v128 = v128.load(at, NOISE);
    const high: v128 = blend(i16x8.shuffle(earlier, later, 4, 12, 5, 13, 6, 14, 7, 15), weights, half);
    v128.store(at, limit(i16x8.narrow_i32x4_s(blend(lowPairs(earlier, later), weights, half), high), v128.not(most), most), NOISE);
  }
}

function copyWindow(target: u32, plane: u32, draw: u32, left: u32, first: u32, count: u32): void {
  if (plane > 0 && settings().narrow) copyRows(target, plane, draw, left, first, count, true);
  else copyRows(target, plane, draw, left, first, count, false);
}

/** Fills NOISE, given the draws of the block and of its three neighbours. */
export function makeNoise(plane: u32, draw: u32, left: u32, above: u32, aboveLeft: u32): void {
  copyWindow(NOISE, plane, draw, left, 0, 32);
  if (above == NO_BLOCK) return;
  copyWindow(NOISE_ABOVE, plane, above, aboveLeft, 32, 2);
  blendRow(0, 27, 17);
  blendRow(1, 17, 27);
}
