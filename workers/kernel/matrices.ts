// The transform's matrices (RFC 9924, 6.3.2), laid out as operands of `i32x4.dot_i16x8_s`.
import {
  COLUMN_MATRIX, COLUMN_ROUNDING, MAX_SAMPLE, REDUCED_COLUMN_MATRIX, REDUCED_ROW_MATRIX, ROW_MATRIX, ROW_ROUNDING,
} from './layout';

export const COLUMN_SHIFT: i32 = 7;
/**
 * The row pass shifts by 20 - depth. Its matrix is multiplied by 2^(depth - 10) instead, because a shift by a
 * constant is one instruction. The largest sum is 32768 * 479 * 64 + 2^25, which fits 31 bits.
 */
export const ROW_SHIFT: i32 = 10;

/** The first four weights of a frequency, a signed byte each. The other four mirror them. */
function weights(frequency: u32): u32 {
  switch (frequency) {
    case 0: return pack(64, 64, 64, 64);
    case 1: return pack(89, 75, 50, 18);
    case 2: return pack(84, 35, -35, -84);
    case 3: return pack(75, -18, -89, -50);
    case 4: return pack(64, -64, -64, 64);
    case 5: return pack(50, -89, 18, 75);
    case 6: return pack(35, -84, 84, -35);
    default: return pack(18, -50, 75, -89);
  }
}

@inline
function pack(a: i32, b: i32, c: i32, d: i32): u32 {
  return (a & 0xff) | ((b & 0xff) << 8) | ((c & 0xff) << 16) | (d << 24);
}

function weight(frequency: u32, sample: u32): i32 {
  if (sample > 3) return (frequency & 1 ? -1 : 1) * weight(frequency, 7 - sample);
  return i8(weights(frequency) >> (sample * 8));
}

/** The mean weight over the samples that one reduced sample stands for. */
function reducedWeight(frequency: u32, sample: u32, scale: u32): i32 {
  let sum: i32 = 0;
  for (let i: u32 = 0; i < scale; i++) sum += weight(frequency, (sample * scale + i) & 7);
  return sum / i32(scale);
}

@inline
function pair(first: i32, second: i32): i32 {
  return (first & 0xffff) | (second << 16);
}

function storeColumnWeights(slot: u32, first: u32, second: u32, sample: u32): void {
  v128.store(COLUMN_MATRIX + slot * 16, i32x4.splat(pair(weight(first, sample), weight(second, sample))));
}

export function setMatrices(bitDepth: u32, scale: u32): void {
  const gain: i32 = 1 << (bitDepth - 10);
  for (let sample: u32 = 0; sample < 4; sample++) {
    if (sample < 2) storeColumnWeights(sample, 0, 4, sample);
    if (sample < 2) storeColumnWeights(2 + sample, 2, 6, sample);
    storeColumnWeights(4 + sample, 1, 3, sample);
    storeColumnWeights(8 + sample, 5, 7, sample);
    storeColumnWeights(12 + sample, 0, 2, sample);

    // Frequency pairs (0,2) (1,3) (4,6) (5,7), as the column pass leaves them.
    for (let slot: u32 = 0; slot < 4; slot++) {
      const first: u32 = (slot & 1) + (slot >> 1) * 4;
      const lane: u32 = slot * 16 + sample * 4;
      store<i32>(lane, pair(weight(first, sample) * gain, weight(first + 2, sample) * gain), ROW_MATRIX);
      if (slot > 1) continue;
      const low: i32 = reducedWeight(first, sample, scale);
      const high: i32 = reducedWeight(first + 2, sample, scale);
      store<i32>(lane, pair(low * gain, high * gain), REDUCED_ROW_MATRIX);
      v128.store(REDUCED_COLUMN_MATRIX + (sample * 2 + slot) * 16, i32x4.splat(pair(low, high)));
    }
  }
  v128.store(COLUMN_ROUNDING, i32x4.splat(1 << (COLUMN_SHIFT - 1)));
  v128.store(ROW_ROUNDING, i32x4.splat((1 << (ROW_SHIFT - 1)) + (1 << (bitDepth - 1 + ROW_SHIFT))));
  v128.store(MAX_SAMPLE, i16x8.splat(i16((i32(1) << bitDepth) - 1)));
}
