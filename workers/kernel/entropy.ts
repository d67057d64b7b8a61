// Codes to levels (RFC 9924, 5.3.15 and 5.3.16).
//
// Each lookup waits for the one before it, which leaves most of the processor idle. So two streams are read in one
// loop, a step of each in turn. Whichever reaches the end of a block becomes stream A, so that one piece of code serves both.
import { codeLength, codeValue, peek, peekLong, signAfter } from './bits';
import {
  ADVANCE,
  DC_BASE,
  DC_LENGTH,
  DC_MASK,
  END_LENGTHS,
  levelKOf,
  LONG_LEVEL,
  NEXT_STATE,
  PATTERN,
  PATTERN_SIZE,
  ROTATION,
  RUN_MASK,
  stateAfterLevel,
  STATE_SHIFT,
} from './code-tables';
import {
  AC_ENTRY_SHIFT,
  BLOCK_SIZE,
  BLOCK_STRIDE,
  DC,
  DC_ENTRY_SHIFT,
  DC_INDEX_BITS,
  FIRST_STATE,
  INDEX_BITS,
} from './layout';
import { MAX_SMALL_LEVEL, storeLarge } from './scaling';
import { laneOf, Stream, streamOf } from './stream';

const INDEX_MASK: u32 = ((1 << INDEX_BITS) - 1) << AC_ENTRY_SHIFT;
/** The scan position in the address of a level, and the bits that show it to be past the block's end. */
const POSITION: u32 = BLOCK_STRIDE - 1;
const PAST_END: u32 = BLOCK_STRIDE - BLOCK_SIZE;

@inline
function indexAfter(bits: u32, length: u32): u32 {
  return rotl<u32>(bits, length + STATE_SHIFT) & INDEX_MASK;
}

/** Reads a block's DC difference. Returns the new cursor in the high half, and the first AC entry in the low half. */
@inline
function startBlock(stream: Stream, block: u32, cursor: u32): u64 {
  const bits: u32 = peek(cursor);
  const entry: u32 = ((stream.dcK << DC_INDEX_BITS) + (bits >> (32 - DC_INDEX_BITS))) << DC_ENTRY_SHIFT;
  let length: u32 = load<u8>(entry, DC_LENGTH);
  const code: u32 = rotl<u32>(bits, length);
  let difference: u32 = u32(load<u16>(entry, DC_BASE)) + ((code >> 1) & u32(load<u16>(entry, DC_MASK)));
  let sign: i32 = -(code & 1);
  let index: u32 = indexAfter(bits, length);
  if (length == 0) {
    const long: u64 = peekLong(cursor);
    length = codeLength(long, stream.dcK) + 1;
    difference = codeValue(long, stream.dcK);
    sign = signAfter(long, length - 1);
    index = indexAfter(peek(cursor - length), 0);
  }
  store<i32>(block, (stream.dc += (difference ^ sign) - sign), DC);
  stream.dcK = min<u32>(5, difference >> 1);
  return (u64(cursor - length) << 32) | (stream.firstState + index);
}

export function startBatch(lane: u32): void {
  const stream: Stream = streamOf(lane);
  const start: u64 = startBlock(stream, lane, stream.cursor);
  stream.cursor = u32(start >> 32);
  stream.entry = u32(start);
  stream.level = lane + 1;
  stream.firstLevels = 0;
}

/** The bits that the entry has used, with the next index in place. The `peek` is off the chain of lookups. */
@inline
function rotated(cursor: u32, entry: u32): u32 {
  return rotl<u32>(peek(cursor), u32(load<u8>(entry, ROTATION)));
}

@inline
function storePattern(level: u32, entry: u32, firstLevels: u64): u64 {
  const pattern: u64 = load<u64>(entry * 2, PATTERN);
  store<u64>(level, pattern);
  return select<u64>(firstLevels, pattern, firstLevels != 0);
}

@inline
function advance(entry: u32, bits: u32): u32 {
  return u32(load<u8>(entry, ADVANCE)) + ((bits >> STATE_SHIFT) & u32(load<u8>(entry, RUN_MASK)));
}

@inline
function lengthOf(entry: u32): u32 {
  return u32(load<u8>(entry, ROTATION)) - STATE_SHIFT;
}

@inline
function nextEntry(entry: u32, bits: u32): u32 {
  return (u32(load<u8>(entry, NEXT_STATE)) << STATE_SHIFT) + (bits & INDEX_MASK);
}

/** The bits of the entry that belong to this block, or 0 if a run passes the block's end. */
@inline
function lastLength(entry: u32, position: u32, reached: u32): u32 {
  const remaining: u32 = BLOCK_SIZE - position;
  const inPattern: u32 = (load<u32>(entry, END_LENGTHS) >> ((remaining - 1) * 4)) & 15;
  return select<u32>(inPattern, select<u32>(lengthOf(entry), 0, reached == BLOCK_SIZE), remaining <= PATTERN_SIZE);
}

/** Stores a level that is too long for the table, and returns its magnitude. */
@inline
function storeLongLevel(level: u32, bits: u64, k: u32): u32 {
  const magnitude: u32 = codeValue(bits, k) + 1;
  const sign: i32 = signAfter(bits, codeLength(bits, k));
  const value: i32 = (magnitude ^ sign) - sign;
  if (magnitude <= MAX_SMALL_LEVEL) store<i8>(level, value);
  else {
    storeLarge(level & ~POSITION, level & POSITION, value);
    if (value != i32(i16(value))) streamOf(laneOf(level)).corrupt = true;
  }
  return magnitude;
}

@inline
function noteFirstLevel(stream: Stream, firstLevels: u64): void {
  const state: u32 = load<u8>(u32(firstLevels >> (ctz(firstLevels) & 56)) & 0xff, FIRST_STATE);
  stream.firstState = select<u32>(state << STATE_SHIFT, stream.firstState, firstLevels != 0);
}

/** Reads until a lane's batch is full, and returns that lane. Without `both`, only `laneA` is read. */
@inline
function readUntilFull(laneA: u32, laneB: u32, both: bool): u32 {
  let cursorA: u32 = streamOf(laneA).cursor;
  let entryA: u32 = streamOf(laneA).entry;
  let levelA: u32 = streamOf(laneA).level;
  let firstA: u64 = streamOf(laneA).firstLevels;
  let cursorB: u32 = streamOf(laneB).cursor;
  let entryB: u32 = streamOf(laneB).entry;
  let levelB: u32 = streamOf(laneB).level;
  let firstB: u64 = streamOf(laneB).firstLevels;
  while (true) {
    let next: u32;
    while (true) {
      let bits: u32 = rotated(cursorA, entryA);
      firstA = storePattern(levelA, entryA, firstA);
      next = levelA + advance(entryA, bits);
      if (next & PAST_END) break;
      cursorA -= lengthOf(entryA);
      entryA = nextEntry(entryA, bits);
      levelA = next;
      if (!both) continue;

      bits = rotated(cursorB, entryB);
      firstB = storePattern(levelB, entryB, firstB);
      next = levelB + advance(entryB, bits);
      if (next & PAST_END) {
        const cursor: u32 = cursorA;
        const entry: u32 = entryA;
        const level: u32 = levelA;
        const first: u64 = firstA;
        cursorA = cursorB;
        entryA = entryB;
        levelA = levelB;
        firstA = firstB;
        cursorB = cursor;
        entryB = entry;
        levelB = level;
        firstB = first;
        break;
      }
      cursorB -= lengthOf(entryB);
      entryB = nextEntry(entryB, bits);
      levelB = next;
    }

    const stream: Stream = streamOf(laneOf(levelA));
    if ((next & POSITION) < LONG_LEVEL) {
      const length: u32 = lastLength(entryA, levelA & POSITION, next & POSITION);
      if (length == 0) stream.corrupt = true;
      cursorA -= length;
    } else {
      const bits: u64 = peekLong(cursorA);
      const k: u32 = levelKOf(entryA >> STATE_SHIFT);
      const magnitude: u32 = storeLongLevel(levelA, bits, k);
      cursorA -= codeLength(bits, k) + 1;
      entryA = (stateAfterLevel(entryA >> STATE_SHIFT, magnitude) << STATE_SHIFT) + indexAfter(peek(cursorA), 0);
      firstA = select<u64>(firstA, min<u32>(magnitude, MAX_SMALL_LEVEL), firstA != 0);
      if (!(++levelA & PAST_END)) continue;
    }

    noteFirstLevel(stream, firstA);
    const block: u32 = (levelA | POSITION) + 1;
    if (block == stream.batchEnd) break;
    const start: u64 = startBlock(stream, block, cursorA);
    cursorA = u32(start >> 32);
    entryA = u32(start);
    levelA = block + 1;
    firstA = 0;
  }
  streamOf(laneOf(levelA)).cursor = cursorA;
  if (both) {
    const other: Stream = streamOf(laneOf(levelB));
    other.cursor = cursorB;
    other.entry = entryB;
    other.level = levelB;
    other.firstLevels = firstB;
  }
  return laneOf(levelA);
}

export function readBoth(first: u32, second: u32): u32 {
  return readUntilFull(first, second, true);
}

export function readOne(lane: u32): u32 {
  return readUntilFull(lane, lane, false);
}
