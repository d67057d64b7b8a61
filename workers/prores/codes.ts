// ProRes's codes for levels and alpha (SMPTE RDD 36). Wasm has no byte swap, so the bits are written downwards from
// CODES_END, where a little-endian store puts them in order, and the slice is reversed once at its end.
import { AC_ENTRIES, AC_LEVELS, AC_PLACES, CODEBOOKS, CODES_END, DC_LEVELS, PAIR_CODES, TABLE_SIDE } from './layout';

// A codebook is three hexadecimal digits: the last quotient with a Rice code, the Rice order, and the Golomb order.
const FIRST_DC_BOOK: u32 = 0x056;
const FIRST_RUN: u32 = 4;
const FIRST_LEVEL: i32 = 2;

function dcBook(previous: u32): u32 {
  return previous == 0 ? 0x001 : previous == 1 ? 0x012 : previous == 2 ? 0x123 : 0x034;
}

function runBook(number: u32): u32 {
  return number == 0 ? 0x201 : number == 1 ? 0x101 : number == 2 ? 0x001 : number == 3 ? 0x112 : number == 4 ? 0x012 : 0x023;
}

function levelBook(number: u32): u32 {
  return number == 0 ? 0x202 : number == 1 ? 0x101 : number == 2 ? 0x201 : number == 3 ? 0x001 : number == 4 ? 0x012 : 0x023;
}

function runBookAfter(run: u32): u32 {
  return run < 5 ? run / 2 : run < 9 ? 3 : run < 15 ? 4 : 5;
}

function levelBookAfter(size: u32): u32 {
  return size < 5 ? size - 1 : size < 9 ? 4 : 5;
}

/** A code above 8 bits of its length. Its leading zeros need no room. */
function codeOf(book: u32, value: u32): u32 {
  const quotients: u32 = (book >> 8) + 1;
  const rice: u32 = (book >> 4) & 15;
  const golomb: u32 = book & 15;
  if (value < quotients << rice) return (((1 << rice) | (value & ((1 << rice) - 1))) << 8) | ((value >> rice) + 1 + rice);
  const shifted: u32 = value - (quotients << rice) + (1 << golomb);
  return (shifted << 8) | (2 * (31 - clz(shifted)) + 1 + quotients - golomb);
}

/** With its sign bit. */
function levelCodeOf(book: u32, level: i32): u32 {
  const code: u32 = codeOf(book, abs(level) - 1);
  return ((code & ~0xff) << 1) | (u32(level < 0) << 8) | ((code & 0xff) + 1);
}

/** The entries for a level of zero stay 0, which stands for a pair that is not in the table. */
export function buildCodes(): void {
  for (let entry: u32 = 0; entry < CODEBOOKS * CODEBOOKS * TABLE_SIDE * TABLE_SIDE; entry++) {
    const books: u32 = entry / (TABLE_SIDE * TABLE_SIDE);
    const level: i32 = i32((entry + TABLE_SIDE / 2) % TABLE_SIDE) - TABLE_SIDE / 2;
    if (level == 0) continue;
    const first: u32 = codeOf(runBook(books / CODEBOOKS), (entry / TABLE_SIDE) % TABLE_SIDE);
    const second: u32 = levelCodeOf(levelBook(books % CODEBOOKS), level);
    store<u32>(4 * entry, ((first & ~0xff) << second) + second + (first & 0xff), PAIR_CODES);
  }
}

/** Where the next 8 bytes are stored. Its top byte is the one being filled. */
let cursor: u32 = 0;
/** The latest bits, of which the lowest `pending` are in that byte. */
let bits: u64 = 0;
let pending: u32 = 0;

export function startCodes(): void {
  cursor = CODES_END - 8;
  pending = 0;
}

function put(code: u32): void {
  bits = (bits << u64(code)) | u64(code >> 8);
  pending += code & 0xff;
  store<u64>(cursor, bits << u64(-pending));
  cursor -= pending >> 3;
  pending &= 7;
}

/** Pads the codes to a whole byte, and returns how many bytes there are since `startCodes`. */
export function endComponent(): u32 {
  cursor -= u32(pending > 0);
  pending = 0;
  return CODES_END - 8 - cursor;
}

@inline
function signed(value: i32): u32 {
  return (value << 1) ^ (value >> 31);
}

export function writeDc(count: u32): void {
  let level: i32 = load<i16>(DC_LEVELS);
  let previous: i32 = 3;
  put(codeOf(FIRST_DC_BOOK, signed(level)));
  for (let block: u32 = 1; block < count; block++) {
    const difference: i32 = i32(load<i16>(2 * block, DC_LEVELS)) - level;
    const sign: i32 = previous >> 31;
    put(codeOf(dcBook(abs(previous)), signed((difference ^ sign) - sign)));
    level += difference;
    previous = difference;
  }
}

/** Finds the table entry of each level, eight at a time. The swizzles give `runBookAfter` times 6, and `levelBookAfter`. */
function findEntries(size: u32): void {
  const one: v128 = i16x8.splat(1);
  const last: v128 = i16x8.splat(15);
  for (let at: u32 = 0; at < size; at += 16) {
    const before: v128 = v128.load(at, AC_PLACES - 2);
    const run: v128 = i16x8.sub(i16x8.sub(v128.load(at, AC_PLACES), before), one);
    const level: v128 = v128.load(at, AC_LEVELS);
    const lastRun: v128 = i16x8.min_u(i16x8.sub(i16x8.sub(before, v128.load(at, AC_PLACES - 4)), one), last);
    const lastSize: v128 = i16x8.min_u(i16x8.abs(v128.load(at, AC_LEVELS - 2)), last);
    const books: v128 = i16x8.add(
      i8x16.swizzle(i8x16(0, 0, 6, 6, 12, 18, 18, 18, 18, 24, 24, 24, 24, 24, 24, 30), lastRun),
      i8x16.swizzle(i8x16(0, 0, 1, 2, 3, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5), lastSize),
    );
    const entry: v128 = v128.or(v128.or(i16x8.shl(books, 10), i16x8.shl(run, 5)), v128.and(level, i16x8.splat(i16(TABLE_SIDE - 1))));
    const excess: v128 = i16x8.shr_u(v128.or(run, i16x8.add(level, i16x8.splat(i16(TABLE_SIDE / 2)))), 5);
    v128.store(at, v128.and(entry, i16x8.eq(excess, i16x8.splat(0))), AC_ENTRIES);
  }
  store<u32>(size, 0, AC_ENTRIES);
}

/**
 * Codes levels two at a time, and returns where it came to one that is not in the table. This loop is most of the work,
 * so it calls nothing, and the writer's state stays in registers. Two entries have at most 44 bits.
 */
export function writeFromTable(at: u32): u32 {
  let target: u32 = cursor;
  let latest: u64 = bits;
  let length: u32 = pending;
  for (; ; at += 4) {
    const first: u64 = load<u32>(4 * u32(load<u16>(at, AC_ENTRIES)), PAIR_CODES);
    const second: u64 = load<u32>(4 * u32(load<u16>(at, AC_ENTRIES + 2)), PAIR_CODES);
    if (first * second == 0) break;
    // A shift uses only the low 6 bits of its count, which are the length.
    latest = (latest << (first + second)) | ((first >> 8) << second) | (second >> 8);
    length += u32(first + second) & 0xff;
    store<u64>(target, latest << u64(-length));
    target -= length >> 3;
    length &= 7;
  }
  cursor = target;
  bits = latest;
  pending = length;
  return at;
}

/** Codes the AC levels of `count` blocks. Their lists have `size` bytes, and the place of the first level is `count`. */
export function writeAc(count: u32, size: u32): void {
  store<i16>(AC_LEVELS - 2, FIRST_LEVEL);
  store<i16>(AC_PLACES - 2, count - 1);
  store<i16>(AC_PLACES - 4, count - 2 - FIRST_RUN);
  findEntries(size);
  for (let at: u32 = writeFromTable(0); at < size; at = writeFromTable(at + 2)) {
    const entry: u32 = load<u16>(at, AC_ENTRIES);
    if (entry) put(load<u32>(4 * entry, PAIR_CODES));
    else {
      const before: i32 = load<i16>(at, AC_PLACES - 2);
      put(codeOf(runBook(runBookAfter(before - load<i16>(at, AC_PLACES - 4) - 1)), i32(load<i16>(at, AC_PLACES)) - before - 1));
      put(levelCodeOf(levelBook(levelBookAfter(abs<i32>(load<i16>(at, AC_LEVELS - 2)))), load<i16>(at, AC_LEVELS)));
    }
  }
}

function putAlpha(difference: i32, run: u32): void {
  const size: u32 = abs(difference);
  put(size >= 1 && size <= 64 ? ((2 * (size - 1) + u32(difference < 0)) << 8) | 8 : ((0x10000 | (difference & 0xffff)) << 8) | 17);
  put(run == 1 ? 0x101 : ((run - 1) << 8) | (run <= 16 ? 5 : 16));
}

/** Codes 16 rows of `width` samples without loss. Their bits are repeated to fill 16, so that opaque stays opaque. */
export function writeAlpha(source: u32, stride: u32, width: u32, depth: u32): void {
  let previous: u32 = 0xffff;
  let value: u32 = 0;
  let run: u32 = 0;
  for (let y: u32 = 0; y < 16; y++) {
    for (let x: u32 = 0; x < width; x++) {
      const sample: u32 = load<u16>(source + y * stride + 2 * x);
      const widened: u32 = (sample << (16 - depth)) | (sample >> (2 * depth - 16));
      if (run > 0 && widened != value) {
        putAlpha(i16(value - previous), run);
        previous = value;
        run = 0;
      }
      value = widened;
      run++;
    }
  }
  putAlpha(i16(value - previous), run);
}
