// ProRes's codes for levels and alpha (SMPTE RDD 36). Wasm has no byte swap, so the bits are written downwards from
// CODES_END, where a little-endian store puts them in order, and the slice is reversed once at its end.
import { CODEBOOKS, CODES_END, LEVEL_BOOKS, LEVEL_CODES, RUN_BOOKS, RUN_CODES, SLICE_LEVELS, TABLE_LENGTH } from './layout';

// A codebook is three hexadecimal digits: the last quotient with a Rice code, the Rice order, and the Golomb order.
const FIRST_DC_BOOK: u32 = 0x056;
const BOOK_BYTES: u32 = 4 * TABLE_LENGTH;
const LEVEL_BIAS: u32 = TABLE_LENGTH / 2;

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

export function buildCodes(): void {
  for (let value: u32 = 0; value < TABLE_LENGTH; value++) {
    const level: i32 = value == LEVEL_BIAS ? 1 : value - LEVEL_BIAS;
    store<u32>(4 * value, BOOK_BYTES * runBookAfter(value), RUN_BOOKS);
    store<u32>(4 * value, BOOK_BYTES * levelBookAfter(abs(level)), LEVEL_BOOKS);
    for (let book: u32 = 0; book < CODEBOOKS; book++) {
      store<u32>(BOOK_BYTES * book + 4 * value, codeOf(runBook(book), value), RUN_CODES);
      store<u32>(BOOK_BYTES * book + 4 * value, levelCodeOf(levelBook(book), level), LEVEL_CODES);
    }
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

/** Codes the first `count` levels of the slice, and clears them. */
export function writeDc(count: u32): void {
  let level: i32 = load<i16>(SLICE_LEVELS);
  let previous: i32 = 3;
  put(codeOf(FIRST_DC_BOOK, signed(level)));
  for (let block: u32 = 1; block < count; block++) {
    const difference: i32 = i32(load<i16>(2 * block, SLICE_LEVELS)) - level;
    const sign: i32 = previous >> 31;
    put(codeOf(dcBook(abs(previous)), signed((difference ^ sign) - sign)));
    level += difference;
    previous = difference;
  }
  for (let block: u32 = 0; block < count; block += 2) store<u32>(2 * block, 0, SLICE_LEVELS);
}

/** A bit for each of 16 levels that is zero. Narrowing saturates, so no other level becomes zero. */
@inline
function zerosAt(index: u32): u64 {
  const levels: v128 = i8x16.narrow_i16x8_s(v128.load(2 * index, SLICE_LEVELS), v128.load(2 * index, SLICE_LEVELS + 16));
  return u64(i8x16.bitmask(i8x16.eq(levels, i8x16.splat(0))));
}

/** Codes the other levels of `count` blocks. The writer's state stays in registers, as this loop is most of the work. */
export function writeAc(count: u32): void {
  let at: u32 = cursor;
  let latest: u64 = bits;
  let length: u32 = pending;
  let runCodes: u32 = BOOK_BYTES * runBookAfter(4);
  let levelCodes: u32 = BOOK_BYTES * levelBookAfter(2);
  let next: u32 = count;
  for (let first: u32 = 0; first < 64 * count; first += 64) {
    let found: u64 = ~(zerosAt(first) | (zerosAt(first + 16) << 16) | (zerosAt(first + 32) << 32) | (zerosAt(first + 48) << 48));
    for (; found; found &= found - 1) {
      const index: u32 = first + u32(ctz(found));
      const run: u32 = index - next;
      const biased: u32 = i32(load<i16>(2 * index, SLICE_LEVELS)) + LEVEL_BIAS;
      next = index + 1;
      if ((run | biased) >= TABLE_LENGTH) {
        cursor = at;
        bits = latest;
        pending = length;
        put(codeOf(runBook(runCodes / BOOK_BYTES), run));
        put(levelCodeOf(levelBook(levelCodes / BOOK_BYTES), biased - LEVEL_BIAS));
        at = cursor;
        latest = bits;
        length = pending;
        runCodes = BOOK_BYTES * runBookAfter(run);
        levelCodes = BOOK_BYTES * levelBookAfter(abs<i32>(biased - LEVEL_BIAS));
        continue;
      }
      // Two codes from the tables have at most 37 bits. A shift uses only the low 6 bits of its count.
      const runCode: u64 = load<u32>(runCodes + 4 * run, RUN_CODES);
      const levelCode: u64 = load<u32>(levelCodes + 4 * biased, LEVEL_CODES);
      runCodes = load<u32>(4 * run, RUN_BOOKS);
      levelCodes = load<u32>(4 * biased, LEVEL_BOOKS);
      latest = (((latest << runCode) | (runCode >> 8)) << levelCode) | (levelCode >> 8);
      length += u32(runCode + levelCode) & 0xff;
      store<u64>(at, latest << u64(-length));
      at -= length >> 3;
      length &= 7;
    }
  }
  cursor = at;
  bits = latest;
  pending = length;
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
