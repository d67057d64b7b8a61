// Scaling of levels (RFC 9924, 6.3.1). Small levels are scaled in 16-bit lanes, the others exactly in 64 bits.
import {
  BLOCK_SIZE, FACTOR, LARGE, LOW_STEP_FRACTION, LOW_STEP_WHOLE, SAFE_LEVEL, SCAN, STEP_FRACTION, STEP_WHOLE,
  TRANSFORM_PLACE, ZIGZAG,
} from './layout';
import { LOW_POSITIONS, lowPlace } from './order';

export const MAX_SMALL_LEVEL: u32 = 127;

let shift: u32 = 0;
let rounding: i64 = 0;
/** Whether any step has a fractional part. From QP 24 up, flat 10-bit steps have none. */
export let fractional: bool = false;
/** Whether a small level can pass 16 bits when it is scaled. */
export let coarse: bool = false;

/** 40, 45, 51, 57, 64, 71. */
const LEVEL_SCALES: u64 = 0x474039332d28;

/** `matrix` points at 64 bytes in raster order. A factor is at most 255 * 71 << 16, which fits 31 bits. */
export function setQuantizer(matrix: u32, qp: u32, bitDepth: u32): void {
  shift = bitDepth - 2;
  rounding = i64(1) << (shift - 1);
  fractional = false;
  coarse = false;
  const levelScale: u32 = (u32(LEVEL_SCALES >> ((qp % 6) * 8)) & 0xff) << (qp / 6);
  for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
    const raster: u32 = load<u8>(position, ZIGZAG);
    const factor: u32 = u32(load<u8>(matrix + raster)) * levelScale;
    const whole: u32 = factor >> shift;
    const fraction: u32 = (factor << (15 - shift)) & 0x7fff;
    const safe: u32 = min<u32>(MAX_SMALL_LEVEL, 32767 / (whole + 1));
    const place: u32 = load<u8>(position, TRANSFORM_PLACE);
    store<u32>(position * 4, factor, FACTOR);
    store<u8>(position, safe, SAFE_LEVEL);
    store<u16>(place * 2, whole, STEP_WHOLE);
    store<u16>(place * 2, fraction, STEP_FRACTION);
    if (position < LOW_POSITIONS) {
      store<u16>(lowPlace(raster) * 2, whole, LOW_STEP_WHOLE);
      store<u16>(lowPlace(raster) * 2, fraction, LOW_STEP_FRACTION);
    }
    if (fraction) fractional = true;
    if (safe < MAX_SMALL_LEVEL) coarse = true;
  }
}

@inline
export function scaleLevel(level: i32, position: u32): i32 {
  const scaled: i64 = (i64(level) * i64(load<u32>(position * 4, FACTOR)) + rounding) >> shift;
  return i32(max<i64>(-32768, min<i64>(32767, scaled)));
}

@inline
export function storeLarge(level: i32, position: u32): void {
  store<i16>(u32(load<u8>(position, TRANSFORM_PLACE)) * 2, scaleLevel(level, position), LARGE);
}

@inline
function excess(offset: u32): v128 {
  return i8x16.sub_sat_u(i8x16.abs(v128.load(SCAN + offset)), v128.load(SAFE_LEVEL + offset));
}

@inline
export function hasUnsafeLevel(): bool {
  return v128.any_true(v128.or(v128.or(excess(0), excess(16)), v128.or(excess(32), excess(48))));
}

/** Moves each small level that would overflow its lane to the large ones, where it is clipped. */
export function moveUnsafeLevels(): void {
  for (let position: u32 = 1; position < BLOCK_SIZE; position++) {
    const level: i32 = load<i8>(position, SCAN);
    if (u32(abs(level)) <= u32(load<u8>(position, SAFE_LEVEL))) continue;
    storeLarge(level, position);
    store<u8>(position, 0, SCAN);
  }
}

/** The whole part is a multiple of the divisor, so rounding the fractional part alone is exact. */
@inline
export function scaleSmall(levels: v128, whole: u32, fraction: u32, withFraction: bool): v128 {
  const scaled: v128 = i16x8.mul(levels, v128.load(whole));
  return withFraction ? i16x8.add(scaled, i16x8.q15mulr_sat_s(levels, v128.load(fraction))) : scaled;
}
