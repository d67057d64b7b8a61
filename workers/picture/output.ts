// Rows of f32 to samples, and planes of samples to their place in the upright picture. The functions for rows write
// whole vectors, so they pass a row's end, which the next row then overwrites.
import { rounded } from './color';
import { addPairs } from './resample';

const MAX_10_BITS: i16 = 1023;
/** A turned plane is copied in strips of this many rows, which stay in the cache while their columns are read. */
const STRIP: u32 = 32;

/** Samples have `bytes` bytes, 1 or 2. */
export function storeSamples(row: u32, count: u32, gain: f32, offset: f32, target: u32, bytes: u32): void {
  const gains: v128 = f32x4.splat(gain);
  const offsets: v128 = f32x4.splat(offset);
  for (let x: u32 = 0; x < count; x += 8) {
    const low: v128 = rounded(f32x4.add(f32x4.mul(v128.load(row + 4 * x), gains), offsets));
    const high: v128 = rounded(f32x4.add(f32x4.mul(v128.load(row + 4 * x, 16), gains), offsets));
    const samples: v128 = i16x8.min_u(i16x8.narrow_i32x4_u(low, high), i16x8.splat(MAX_10_BITS));
    if (bytes == 2) v128.store(target + 2 * x, samples);
    else v128.store64_lane(target + x, i8x16.narrow_i16x8_u(samples, samples), 0);
  }
}

/** Adds up each square of four values from two rows, into the first half of `upper`. */
export function sumSquares(upper: u32, lower: u32, count: u32): void {
  for (let x: u32 = 0; x < count; x += 8) {
    const left: v128 = f32x4.add(v128.load(upper + 4 * x), v128.load(lower + 4 * x));
    v128.store(upper + 2 * x, addPairs(left, f32x4.add(v128.load(upper + 4 * x, 16), v128.load(lower + 4 * x, 16))));
  }
}

/** The four channels lie `gap` bytes apart. */
export function storeRgba(row: u32, count: u32, gap: u32, alphaGain: f32, alphaOffset: f32, target: u32): void {
  for (let at: u32 = 0; at < 4 * count; at += 16) {
    const alpha: v128 = f32x4.add(f32x4.mul(v128.load(row + at + 3 * gap), f32x4.splat(alphaGain)), f32x4.splat(alphaOffset));
    const redGreen: v128 = i16x8.narrow_i32x4_s(rounded(v128.load(row + at)), rounded(v128.load(row + at + gap)));
    const bytes: v128 = i8x16.narrow_i16x8_u(redGreen, i16x8.narrow_i32x4_s(rounded(v128.load(row + at + 2 * gap)), rounded(alpha)));
    v128.store(target + at, i8x16.shuffle(bytes, bytes, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
  }
}

export function fill(target: u32, count: u32, value: u32, bytes: u32): void {
  if (bytes == 1) memory.fill(target, u8(value), count);
  else for (let i: u32 = 0; i < count; i++) store<u16>(target + 2 * i, value);
}

@inline
function copyStrips<Sample>(source: u32, across: u32, down: u32, target: u32, columnStep: i32, rowStep: i32): void {
  for (let top: u32 = 0; top < down; top += STRIP) {
    const rows: u32 = min(STRIP, down - top);
    for (let x: u32 = 0; x < across; x++) {
      let from: u32 = source + (top * across + x) * sizeof<Sample>();
      let to: u32 = target + x * columnStep + top * rowStep;
      for (let y: u32 = 0; y < rows; y++, from += across * sizeof<Sample>(), to += rowStep) store<Sample>(to, load<Sample>(from));
    }
  }
}

/** Mirrors a plane from left to right, turns it clockwise, and puts its top left corner at `target`. */
export function place(source: u32, across: u32, down: u32, bytes: i32, rotation: u32, mirrored: bool, target: u32, stride: i32): void {
  let columnStep: i32 = rotation == 0 ? bytes : rotation == 90 ? stride : rotation == 180 ? -bytes : -stride;
  const rowStep: i32 = rotation == 0 ? stride : rotation == 90 ? -bytes : rotation == 180 ? -stride : bytes;
  if (mirrored) columnStep = -columnStep;
  if (columnStep < 0) target -= (across - 1) * columnStep;
  if (rowStep < 0) target -= (down - 1) * rowStep;
  if (columnStep == bytes) for (let y: u32 = 0; y < down; y++) memory.copy(target + y * rowStep, source + y * across * bytes, across * bytes);
  else if (bytes == 1) copyStrips<u8>(source, across, down, target, columnStep, rowStep);
  else if (bytes == 2) copyStrips<u16>(source, across, down, target, columnStep, rowStep);
  else copyStrips<u32>(source, across, down, target, columnStep, rowStep);
}
