// Wasm has no byte swap, so a stream is reversed once. A little-endian load then reads it in coded order,
// and the cursor is a bit address that counts down.
import { READ_SLACK } from './layout';

export function copyBackwards(source: u32, size: u32, target: u32): void {
  const end: u32 = target + size;
  let done: u32 = 0;
  for (; done + 16 <= size; done += 16) {
    const bytes: v128 = v128.load(source + done);
    v128.store(end - done - 16, i8x16.swizzle(bytes, i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)));
  }
  for (; done < size; done++) store<u8>(end - done - 1, load<u8>(source + done));
}

/** Copies a stream backwards to `scratch`, with zeros after its last bit, and returns the cursor of its first bit. */
export function reverse(source: u32, size: u32, scratch: u32): u32 {
  store<u64>(scratch + READ_SLACK - 8, 0);
  copyBackwards(source, size, scratch + READ_SLACK);
  return ((scratch + READ_SLACK + size) << 3) - 32;
}

/** The next 32 bits in the low half, and at least 25 of those before them in the high half. */
@inline
export function peekAround(cursor: u32): u64 {
  return load<u64>(cursor >> 3) >> (cursor & 7);
}

@inline
export function peek(cursor: u32): u32 {
  return u32(peekAround(cursor));
}

/** At least the next 57 bits, at the top. */
@inline
export function peekLong(cursor: u32): u64 {
  const top: u32 = cursor + 31;
  return load<u64>((top >> 3) - 7) << (~top & 7);
}

/** No valid value needs more zeros in its prefix; the cap keeps a code within one `peekLong`. */
export const MAX_ZEROS: u32 = 16;

@inline
export function prefixZeros(bits: u64): u32 {
  return min<u32>(u32(clz(bits << 2)), MAX_ZEROS);
}

/** The bits before the suffix in the code at the top of `bits` (RFC 9924, 7.1.4). */
export function prefixLength(bits: u64): u32 {
  if (bits >> 63) return 1;
  return bits >> 62 ? 3 + prefixZeros(bits) : 2;
}

@inline
export function suffixLength(bits: u64, k: u32): u32 {
  return bits >> 62 == 1 ? k + prefixZeros(bits) : k;
}

/** The code's value when its suffix is zero. */
@inline
export function baseValue(bits: u64, k: u32): u32 {
  if (bits >> 63) return 0;
  return (bits >> 62 ? (1 << prefixZeros(bits)) + 1 : 1) << k;
}

@inline
export function codeLength(bits: u64, k: u32): u32 {
  return prefixLength(bits) + suffixLength(bits, k);
}

@inline
export function codeValue(bits: u64, k: u32): u32 {
  return baseValue(bits, k) + (u32(rotl<u64>(bits, codeLength(bits, k))) & ((1 << suffixLength(bits, k)) - 1));
}

/** As `codeLength`, for a code that starts with 01 and this many zeros, as all do that are too long for a table. */
@inline
export function longLength(zeros: u32, k: u32): u32 {
  return 3 + 2 * zeros + k;
}

@inline
export function longValue(bits: u64, zeros: u32, k: u32): u32 {
  // The prefix's closing 1 stands just before the suffix, and is worth 1 << (zeros + k).
  return u32((bits << 2) >> (66 - longLength(zeros, k))) + (1 << k);
}

/** The sign bit that follows `length` bits, as 0 or -1. */
@inline
export function signAfter(bits: u64, length: u32): i32 {
  return i32(i64(bits << length) >> 63);
}
