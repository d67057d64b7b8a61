// The steps of a colour transform, each over one row of three channels (f32). src/color/display.ts chooses the steps and
// fills their tables, so nothing here knows a transfer function or a tone curve.
//
// A step's table starts with its kind and a size, and its values follow. The channels lie `gap` bytes apart.
const MATRIX: u32 = 0;
const CURVE: u32 = 1;
const ROOT_CURVE: u32 = 2;
const GAIN_BY_BRIGHTEST: u32 = 3;
const GAIN_BY_LUMINANCE: u32 = 4;
const SHAPER: u32 = 5;
const CUBE: u32 = 6;
const CLIP: u32 = 7;
const OVER_BLACK: u32 = 8;

/** Adding this to a float rounds it, and leaves the integer in its low bits. */
export const ROUNDER: f32 = 12582912;

/** NaN becomes 0, so that no index leaves its table. */
@inline
function clipped(values: v128): v128 {
  return f32x4.pmin(f32x4.pmax(f32x4.splat(0), values), f32x4.splat(1));
}

@inline
export function rounded(values: v128): v128 {
  return i32x4.sub(f32x4.add(values, f32x4.splat(ROUNDER)), f32x4.splat(ROUNDER));
}

@inline
function gather(table: u32, indices: v128): v128 {
  const addresses: v128 = i32x4.add(i32x4.shl(indices, 2), i32x4.splat(table));
  const first: v128 = v128.load32_lane(i32x4.extract_lane(addresses, 1), v128.load32_zero(i32x4.extract_lane(addresses, 0)), 1);
  return v128.load32_lane(i32x4.extract_lane(addresses, 3), v128.load32_lane(i32x4.extract_lane(addresses, 2), first, 2), 3);
}

/** With `byRoot`, the table's entries are spaced by the square root of the value, and so lie closer near 0. */
@inline
function lookUp(table: u32, last: v128, values: v128, byRoot: bool): v128 {
  return gather(table, rounded(f32x4.mul(byRoot ? f32x4.sqrt(clipped(values)) : clipped(values), last)));
}

@inline
function weighted(weights: u32, a: v128, b: v128, c: v128): v128 {
  const ab: v128 = f32x4.add(f32x4.mul(a, v128.load32_splat(weights)), f32x4.mul(b, v128.load32_splat(weights, 4)));
  return f32x4.add(ab, f32x4.mul(c, v128.load32_splat(weights, 8)));
}

/** Three rows of three factors and an offset. */
export function applyMatrix(matrix: u32, row: u32, end: u32, gap: u32): void {
  for (; row < end; row += 16) {
    const a: v128 = v128.load(row);
    const b: v128 = v128.load(row + gap);
    const c: v128 = v128.load(row + 2 * gap);
    v128.store(row, f32x4.add(weighted(matrix, a, b, c), v128.load32_splat(matrix, 12)));
    v128.store(row + gap, f32x4.add(weighted(matrix + 16, a, b, c), v128.load32_splat(matrix, 28)));
    v128.store(row + 2 * gap, f32x4.add(weighted(matrix + 32, a, b, c), v128.load32_splat(matrix, 44)));
  }
}

export function applyCurve(table: u32, size: u32, row: u32, end: u32, byRoot: bool): void {
  const last: v128 = f32x4.splat(f32(size - 1));
  if (byRoot) for (; row < end; row += 16) v128.store(row, lookUp(table, last, v128.load(row), true));
  else for (; row < end; row += 16) v128.store(row, lookUp(table, last, v128.load(row), false));
}

/** With `byLuminance`, the table has the three channels' weights behind its entries. */
export function applyGain(table: u32, size: u32, row: u32, end: u32, gap: u32, byLuminance: bool): void {
  const last: v128 = f32x4.splat(f32(size - 1));
  for (; row < end; row += 16) {
    const a: v128 = v128.load(row);
    const b: v128 = v128.load(row + gap);
    const c: v128 = v128.load(row + 2 * gap);
    const gain: v128 = lookUp(table, last, byLuminance ? weighted(table + 4 * size, a, b, c) : f32x4.pmax(f32x4.pmax(a, b), c), true);
    v128.store(row, f32x4.mul(a, gain));
    v128.store(row + gap, f32x4.mul(b, gain));
    v128.store(row + 2 * gap, f32x4.mul(c, gain));
  }
}

/** The entry at or below a position from 0 to `size` - 1, as a float. The last entry counts as the end of the one before. */
@inline
function cellOf(positions: v128, size: u32): v128 {
  return f32x4.pmin(f32x4.floor(positions), f32x4.splat(f32(size - 2)));
}

/** A curve whose entries are interpolated, as a LUT may have few. */
export function applyShaper(table: u32, size: u32, row: u32, end: u32): void {
  for (; row < end; row += 16) {
    const positions: v128 = f32x4.mul(clipped(v128.load(row)), f32x4.splat(f32(size - 1)));
    const cells: v128 = cellOf(positions, size);
    const low: v128 = gather(table, rounded(cells));
    v128.store(row, f32x4.add(low, f32x4.mul(f32x4.sub(gather(table + 4, rounded(cells)), low), f32x4.sub(positions, cells))));
  }
}

/** One pixel's red, green and blue. `at` has a vector for each of four corners' offsets, and then for their weights. */
@inline
function blendCorners(cube: u32, at: u32): v128 {
  const a: v128 = f32x4.mul(v128.load(cube + load<u32>(at)), v128.load32_splat(at, 64));
  const b: v128 = f32x4.mul(v128.load(cube + load<u32>(at, 16)), v128.load32_splat(at, 80));
  const c: v128 = f32x4.mul(v128.load(cube + load<u32>(at, 32)), v128.load32_splat(at, 96));
  const d: v128 = f32x4.mul(v128.load(cube + load<u32>(at, 48)), v128.load32_splat(at, 112));
  return f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
}

/** Tetrahedral interpolation: from a cell's first corner to its last, along the axes in order of their share. */
export function applyCube(cube: u32, size: u32, row: u32, end: u32, gap: u32, scratch: u32): void {
  const last: v128 = f32x4.splat(f32(size - 1));
  const redStep: v128 = i32x4.splat(12);
  const greenStep: v128 = i32x4.splat(12 * size);
  const blueStep: v128 = i32x4.splat(12 * size * size);
  for (; row < end; row += 16) {
    let red: v128 = f32x4.mul(clipped(v128.load(row)), last);
    let green: v128 = f32x4.mul(clipped(v128.load(row + gap)), last);
    let blue: v128 = f32x4.mul(clipped(v128.load(row + 2 * gap)), last);
    const first: v128 = i32x4.add(
      i32x4.add(i32x4.mul(rounded(cellOf(red, size)), redStep), i32x4.mul(rounded(cellOf(green, size)), greenStep)),
      i32x4.mul(rounded(cellOf(blue, size)), blueStep),
    );
    const opposite: v128 = i32x4.add(i32x4.add(first, redStep), i32x4.add(greenStep, blueStep));
    red = f32x4.sub(red, cellOf(red, size));
    green = f32x4.sub(green, cellOf(green, size));
    blue = f32x4.sub(blue, cellOf(blue, size));
    const most: v128 = f32x4.pmax(f32x4.pmax(red, green), blue);
    const least: v128 = f32x4.pmin(f32x4.pmin(red, green), blue);
    const middle: v128 = f32x4.pmax(f32x4.pmin(red, green), f32x4.pmin(f32x4.pmax(red, green), blue));
    // Where shares are equal, the corner between them has no weight.
    const along: v128 = v128.bitselect(redStep, v128.bitselect(greenStep, blueStep, f32x4.eq(green, most)), f32x4.eq(red, most));
    const back: v128 = v128.bitselect(redStep, v128.bitselect(greenStep, blueStep, f32x4.eq(green, least)), f32x4.eq(red, least));
    v128.store(scratch, first);
    v128.store(scratch, i32x4.add(first, along), 16);
    v128.store(scratch, i32x4.sub(opposite, back), 32);
    v128.store(scratch, opposite, 48);
    v128.store(scratch, f32x4.sub(f32x4.splat(1), most), 64);
    v128.store(scratch, f32x4.sub(most, middle), 80);
    v128.store(scratch, f32x4.sub(middle, least), 96);
    v128.store(scratch, least, 112);
    const a: v128 = blendCorners(cube, scratch);
    const b: v128 = blendCorners(cube, scratch + 4);
    const c: v128 = blendCorners(cube, scratch + 8);
    const d: v128 = blendCorners(cube, scratch + 12);
    const ab: v128 = f32x4.shuffle(a, b, 0, 4, 1, 5);
    const cd: v128 = f32x4.shuffle(c, d, 0, 4, 1, 5);
    v128.store(row, f32x4.shuffle(ab, cd, 0, 1, 4, 5));
    v128.store(row + gap, f32x4.shuffle(ab, cd, 2, 3, 6, 7));
    v128.store(row + 2 * gap, f32x4.shuffle(f32x4.shuffle(a, b, 2, 6, 2, 6), f32x4.shuffle(c, d, 2, 6, 2, 6), 0, 1, 4, 5));
  }
}

/** The row has `count` pixels, and alpha as its fourth channel. `scratch` has 128 bytes. */
export function applyStep(step: u32, row: u32, count: u32, gap: u32, scratch: u32): void {
  const kind: u32 = u32(load<f32>(step));
  const size: u32 = u32(load<f32>(step, 4));
  const values: u32 = step + 8;
  if (kind == MATRIX) return applyMatrix(values, row, row + 4 * count, gap);
  if (kind == CUBE) return applyCube(values, size, row, row + 4 * count, gap, scratch);
  if (kind == GAIN_BY_BRIGHTEST || kind == GAIN_BY_LUMINANCE) return applyGain(values, size, row, row + 4 * count, gap, kind == GAIN_BY_LUMINANCE);
  for (let channel: u32 = 0; channel < 3; channel++) {
    const start: u32 = row + channel * gap;
    const end: u32 = start + 4 * count;
    if (kind == CURVE || kind == ROOT_CURVE) applyCurve(values, size, start, end, kind == ROOT_CURVE);
    else if (kind == SHAPER) applyShaper(values + 4 * size * channel, size, start, end);
    else if (kind == CLIP) for (let at: u32 = start; at < end; at += 16) v128.store(at, clipped(v128.load(at)));
    else if (kind == OVER_BLACK) for (let at: u32 = start; at < end; at += 16) v128.store(at, f32x4.mul(v128.load(at), f32x4.mul(v128.load(at + (3 - channel) * gap), v128.load32_splat(values))));
  }
}
