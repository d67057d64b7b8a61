// Codes to levels (RFC 9924, 5.3.15 and 5.3.16).
//
// Each lookup waits for the one before it, which leaves most of the processor idle. So two streams are read in one
// loop, a step of each in turn. Whichever reaches the end of a block becomes stream A, so that one piece of code serves both.
import { longLength, longValue, peek, peekLong, prefixZeros, signAfter } from './bits';
import { ADVANCE, DC_BASE, DC_LENGTH, DC_MASK, END_LENGTHS, LENGTH, LONG_K, LONG_LEVEL, NEXT_STATE, PATTERN, PATTERN_SIZE, RUN_MASK, STATE_SHIFT } from './code-tables';
import { AC_ENTRY_SHIFT, BLOCK_SIZE, BLOCK_STRIDE, DC, DC_ENTRY_SHIFT, DC_INDEX_BITS, FIRST_STATE, INDEX_BITS, SCAN, ZEROS_HIGH, ZEROS_LOW } from './layout';
import { MAX_SMALL_LEVEL, storeLarge } from './scaling';
import { laneOf, slotOf, Stream, streamOf } from './stream';

const INDEX_MASK: u32 = ((1 << INDEX_BITS) - 1) << AC_ENTRY_SHIFT;
/** The scan position in the address of a level, and the bits that show it to be past the block's end. */
const POSITION: u32 = BLOCK_STRIDE - 1;
const PAST_END: u32 = BLOCK_STRIDE - BLOCK_SIZE;

/** The code for a run of 63, which is all that a block without AC levels has. */
const EMPTY_CODE: u32 = 0b0100000111110;
const EMPTY_LENGTH: u32 = 13;

/** From the top of the bits. */
@inline
function indexOf(bits: u32): u32 {
  return (bits >> (32 - STATE_SHIFT)) & INDEX_MASK;
}

/** Reads a block's DC difference. Returns the new cursor in the high half, and the first AC entry in the low half. */
@inline
function startBlock(stream: Stream, slot: u32, cursor: u32): u64 {
  const bits: u32 = peek(cursor);
  const entry: u32 = ((stream.dcK << DC_INDEX_BITS) + (bits >> (32 - DC_INDEX_BITS))) << DC_ENTRY_SHIFT;
  let length: u32 = load<u8>(entry, DC_LENGTH);
  const code: u32 = rotl<u32>(bits, length);
  let difference: u32 = u32(load<u16>(entry, DC_BASE)) + ((code >> 1) & u32(load<u16>(entry, DC_MASK)));
  let sign: i32 = -(code & 1);
  let index: u32 = indexOf(code);
  if (length == 0) {
    const long: u64 = peekLong(cursor);
    const zeros: u32 = prefixZeros(long);
    length = longLength(zeros, stream.dcK) + 1;
    difference = longValue(long, zeros, stream.dcK);
    sign = signAfter(long, length - 1);
    index = indexOf(u32((long << length) >> 32));
  }
  store<i32>(slot, (stream.dc += (difference ^ sign) - sign), DC);
  stream.dcK = min<u32>(5, difference >> 1);
  return (u64(cursor - length) << 32) | (stream.firstState + index);
}

export function startBatch(lane: u32): void {
  const stream: Stream = streamOf(lane);
  const start: u64 = startBlock(stream, lane, stream.cursor);
  stream.cursor = u32(start >> 32);
  stream.entry = u32(start);
  stream.level = lane + 1;
}

/** The bits that the entry has used at the bottom, and the next ones at the top. The `peek` is off the chain of lookups. */
@inline
function rotated(cursor: u32, length: u32): u32 {
  return rotl<u32>(peek(cursor), length);
}

/** Stores the entry's levels, and returns the address behind them. */
@inline
function storeLevels(level: u32, entry: u32, bits: u32): u32 {
  store<u64>(level, load<u64>(entry * 2, PATTERN));
  return level + u32(load<u8>(entry, ADVANCE)) + (bits & u32(load<u8>(entry, RUN_MASK)));
}

@inline
function nextEntry(entry: u32, bits: u32): u32 {
  return (u32(load<u8>(entry, NEXT_STATE)) << STATE_SHIFT) + indexOf(bits);
}

/** A large level leaves the largest small one as a mark, so that the block's bytes tell where its levels are. */
@inline
function storeLongLevel(level: u32, magnitude: u32, sign: i32): void {
  const value: i32 = (magnitude ^ sign) - sign;
  if (magnitude <= MAX_SMALL_LEVEL) store<i8>(level, value);
  else {
    store<i8>(level, (MAX_SMALL_LEVEL ^ sign) - sign);
    storeLarge(level & ~POSITION, level & POSITION, value);
    if (value != i32(i16(value))) streamOf(laneOf(level)).corrupt = true;
  }
}

/** A bit for each of 32 scan positions that has no level. */
@inline
function zerosAt(levels: u32): u32 {
  const zero: v128 = i8x16.splat(0);
  return i8x16.bitmask(i8x16.eq(v128.load(levels, SCAN), zero)) | (i8x16.bitmask(i8x16.eq(v128.load(levels, SCAN + 16), zero)) << 16);
}

/** Notes where the block has levels, and the state that its first one gives the next block. */
@inline
function endBlock(stream: Stream, block: u32, slot: u32): void {
  const low: u32 = zerosAt(block);
  const high: u32 = zerosAt(block + 32);
  store<u32>(slot, low, ZEROS_LOW);
  store<u32>(slot, high, ZEROS_HIGH);
  const levels: u64 = ~((u64(high) << 32) | low);
  const state: u32 = load<u8>(load<u8>(block + u32(ctz(levels)), SCAN), FIRST_STATE);
  stream.firstState = select<u32>(state << STATE_SHIFT, stream.firstState, levels != 0);
}

/** Reads until a lane's batch is full, and returns that lane. Without `both`, only `laneA` is read. */
@inline
function readUntilFull(laneA: u32, laneB: u32, both: bool): u32 {
  let cursorA: u32 = streamOf(laneA).cursor;
  let entryA: u32 = streamOf(laneA).entry;
  let levelA: u32 = streamOf(laneA).level;
  let cursorB: u32 = streamOf(laneB).cursor;
  let entryB: u32 = streamOf(laneB).entry;
  let levelB: u32 = streamOf(laneB).level;
  while (true) {
    let next: u32;
    while (true) {
      let length: u32 = load<u8>(entryA, LENGTH);
      let bits: u32 = rotated(cursorA, length);
      cursorA -= length;
      next = storeLevels(levelA, entryA, bits);
      if (next & PAST_END) break;
      entryA = nextEntry(entryA, bits);
      levelA = next;
      if (!both) continue;

      length = load<u8>(entryB, LENGTH);
      bits = rotated(cursorB, length);
      cursorB -= length;
      next = storeLevels(levelB, entryB, bits);
      if (next & PAST_END) {
        const cursor: u32 = cursorA;
        const entry: u32 = entryA;
        const level: u32 = levelA;
        cursorA = cursorB;
        entryA = entryB;
        levelA = levelB;
        cursorB = cursor;
        entryB = entry;
        levelB = level;
        break;
      }
      entryB = nextEntry(entryB, bits);
      levelB = next;
    }

    const lane: u32 = laneOf(levelA);
    const stream: Stream = streamOf(lane);
    if ((next & POSITION) < LONG_LEVEL) {
      const remaining: u32 = BLOCK_SIZE - (levelA & POSITION);
      if (remaining <= PATTERN_SIZE) {
        // The block may end inside the entry, whose other bits are the next block's.
        const length: u32 = (load<u32>(entryA, END_LENGTHS) >> ((remaining - 1) * 4)) & 15;
        if (length == 0) stream.corrupt = true;
        cursorA += u32(load<u8>(entryA, LENGTH)) - length;
      } else if ((next & POSITION) != BLOCK_SIZE || !load<u8>(entryA, LENGTH)) stream.corrupt = true;
    } else {
      const bits: u64 = peekLong(cursorA);
      const zeros: u32 = prefixZeros(bits);
      const k: u32 = load<u8>(entryA, LONG_K);
      const length: u32 = longLength(zeros, k);
      const magnitude: u32 = longValue(bits, zeros, k) + 1;
      storeLongLevel(levelA, magnitude, signAfter(bits, length));
      cursorA -= length + 1;
      entryA = nextEntry(entryA, u32((bits << length) >> 31)) + (min<u32>(4, magnitude >> 2) << STATE_SHIFT);
      if (!(++levelA & PAST_END)) continue;
    }

    let block: u32 = levelA & ~POSITION;
    let slot: u32 = slotOf(lane, block);
    endBlock(stream, block, slot);
    // Blocks without AC levels tend to follow each other, and need no lookup.
    let start: u64 = 0;
    while ((block += BLOCK_STRIDE) != stream.batchEnd) {
      start = startBlock(stream, (slot += 4), cursorA);
      cursorA = u32(start >> 32);
      if (peek(cursorA) >> (32 - EMPTY_LENGTH) != EMPTY_CODE) break;
      cursorA -= EMPTY_LENGTH;
      store<i32>(slot, -1, ZEROS_LOW);
      store<i32>(slot, -1, ZEROS_HIGH);
    }
    if (block == stream.batchEnd) break;
    entryA = u32(start);
    levelA = block + 1;
  }
  streamOf(laneOf(levelA)).cursor = cursorA;
  if (both) {
    const other: Stream = streamOf(laneOf(levelB));
    other.cursor = cursorB;
    other.entry = entryB;
    other.level = levelB;
  }
  return laneOf(levelA);
}

export function readBoth(first: u32, second: u32): u32 {
  return readUntilFull(first, second, true);
}

export function readOne(lane: u32): u32 {
  return readUntilFull(lane, lane, false);
}
