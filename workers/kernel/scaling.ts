// Scaling of levels (RFC 9924, 6.3.1). Small levels are scaled in 16-bit lanes, the others exactly in 64 bits.
import {
  BLOCK_SIZE,
  FACTOR,
  LARGE,
  LOW_STEP_FRACTION,
  LOW_STEP_WHOLE,
  SAFE_LEVEL,
  SCAN,
  STEP_FRACTION,
  STEP_WHOLE,
  TRANSFORM_PLACE,
  ZIGZAG,
} from './layout';
import { isLow, lowPlace } from './order';
import { blockNumberOf, laneOf, Stream, streamOf } from './stream';

export const MAX_SMALL_LEVEL: u32 = 127;
/** 40, 45, 51, 57, 64, 71. */
const LEVEL_SCALES: u64 = 0x474039332d28;

let shift: u32 = 0;
let rounding: i64 = 0;

export function setScalingDepth(bitDepth: u32): void {
  shift = bitDepth - 2;
  rounding = i64(1) << (shift - 1);
}

/** `matrix` points at 64 bytes in raster order. A factor is at most 255 * 71 << 16, which fits 31 bits. */
export function setSteps(lane: u32, matrix: u32, qp: u32): void {
  const stream: Stream = streamOf(lane);
  stream.fractional = stream.coarse = false;
  const levelScale: u32 = (u32(LEVEL_SCALES >> ((qp % 6) * 8)) & 0xff) << (qp / 6);
  for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
    const raster: u32 = load<u8>(position, ZIGZAG);
    const factor: u32 = u32(load<u8>(matrix + raster)) * levelScale;
    const whole: u32 = factor >> shift;
    const fraction: u32 = (factor << (15 - shift)) & 0x7fff;
    const safe: u32 = min<u32>(MAX_SMALL_LEVEL, 32767 / (whole + 1));
    const place: u32 = load<u8>(position, TRANSFORM_PLACE);
    store<u32>(lane + position * 4, factor, FACTOR);
    store<u8>(lane + position, safe, SAFE_LEVEL);
    store<u16>(lane + place * 2, whole, STEP_WHOLE);
    store<u16>(lane + place * 2, fraction, STEP_FRACTION);
    if (isLow(raster)) {
      store<u16>(lane + lowPlace(raster) * 2, whole, LOW_STEP_WHOLE);
      store<u16>(lane + lowPlace(raster) * 2, fraction, LOW_STEP_FRACTION);
    }
    if (position == 0) stream.safeDc = 32767 / (whole + 1);
    if (fraction) stream.fractional = true;
    if (safe < MAX_SMALL_LEVEL) stream.coarse = true;
  }
}

@inline
export function scaleLevel(lane: u32, position: u32, level: i32): i32 {
  const scaled: i64 = (i64(level) * i64(load<u32>(lane + position * 4, FACTOR)) + rounding) >> shift;
  return i32(max<i64>(-32768, min<i64>(32767, scaled)));
}

@inline
function largePlace(block: u32, position: u32): u32 {
 return block + u32(load<u8>(position, TRANSFORM_PLACE)) * 2;
}

/** A DC level of at most `safeDc`. Its product with the factor is below 2^(15 + shift), so it fits 31 bits. */
@inline
export function scaleSafeDc(lane: u32, level: i32): i32 {
 return (level * load<i32>(lane, FACTOR) + i32(rounding)) >> shift;
}

@inline
export function storeLarge(block: u32, position: u32, level: i32): void {
  store<i16>(largePlace(block, position), scaleLevel(laneOf(block), position, level), LARGE);
  streamOf(laneOf(block)).large |= 1 << blockNumberOf(block);
}

@inline
function excess(lane: u32, block: u32, offset: u32): v128 {
  return i8x16.sub_sat_u(i8x16.abs(v128.load(block + offset, SCAN)), v128.load(lane + offset, SAFE_LEVEL));
}

/** Moves each small level that would overflow its lane of 16 bits to the large ones, where it is clipped. */
@inline
export function moveUnsafeLevels(lane: u32, block: u32): void {
  const any: v128 = v128.or(
    v128.or(excess(lane, block, 0), excess(lane, block, 16)),
    v128.or(excess(lane, block, 32), excess(lane, block, 48)),
  );
  if (!v128.any_true(any)) return;
  for (let position: u32 = 1; position < BLOCK_SIZE; position++) {
    const level: i32 = load<i8>(block + position, SCAN);
    if (u32(abs(level)) <= u32(load<u8>(lane + position, SAFE_LEVEL))) continue;
    // A large level has left a mark here.
    if (!load<i16>(largePlace(block, position), LARGE)) storeLarge(block, position, level);
    store<u8>(block + position, 0, SCAN);
  }
}

/** The whole part is a multiple of the divisor, so rounding the fractional part alone is exact. */
@inline
export function scaleSmall(levels: v128, whole: u32, fraction: u32, withFraction: bool): v128 {
  const scaled: v128 = i16x8.mul(levels, v128.load(whole));
  return withFraction ? i16x8.add(scaled, i16x8.q15mulr_sat_s(levels, v128.load(fraction))) : scaled;
}
