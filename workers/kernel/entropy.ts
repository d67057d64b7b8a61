// Codes to levels (RFC 9924, 5.3.15 and 5.3.16).
//
// Each lookup waits for the one before it, which leaves most of the processor idle. So three streams are read in one
// loop, a step of each in turn. Whichever leaves the loop becomes stream A, so that one piece of code serves all.
// Without `keep`, the AC codes are only checked and passed over, which is all that scale 8 needs of them.
import { longLength, longValue, MAX_ZEROS, peek, peekAround, peekLong, prefixZeros, signAfter } from './bits';
import { noteZeros } from './block-sets';
import { ADVANCE, END_LENGTHS, LONG_K, LONG_LEVEL, NEXT_STATE, PATTERN, PATTERN_SIZE, RUN_MASK, SHIFT, SKIP_ENTRY, STATE_SHIFT, STOP, UNSHIFTED } from './code-tables';
import { AC_ENTRY_SHIFT, BATCH, BLOCK_SIZE, BLOCK_STRIDE, DC, DC_INDEX_BITS, DC_LENGTHS, DC_OFFSETS, FIRST_INDEX_BITS, FIRST_RUN_LENGTH, FIRST_STATE, INDEX_BITS } from './layout';
import { MAX_SMALL_LEVEL, storeLarge } from './scaling';
import { laneOf, slotOf, Stream, streamOf } from './stream';

const INDEX_MASK: u32 = ((1 << INDEX_BITS) - 1) << AC_ENTRY_SHIFT;
/** The scan position in the address of a level, and the bits that show it to be past the block's end. */
const POSITION: u32 = BLOCK_STRIDE - 1;
const PAST_END: u32 = BLOCK_STRIDE - BLOCK_SIZE;

/** The code for a run of 63, which is all that a block without AC levels has. */
const EMPTY_CODE: u32 = 0b0100000111110;
const EMPTY_LENGTH: u32 = 13;

/** Puts a stream in the empty block before its batch. The loop then starts the first block as it does any other. */
export function startBatch(lane: u32): void {
  streamOf(lane).entry = SKIP_ENTRY;
  streamOf(lane).level = lane + BATCH - BLOCK_STRIDE + 1;
}

/** From the top of the bits. */
@inline
function indexOf(bits: u32): u32 {
  return (bits >> (32 - STATE_SHIFT)) & INDEX_MASK;
}

/** The index behind an entry's bits. The load does not wait for the entry. */
@inline
function indexAfter(cursor: u32, shift: u32): u32 {
  return (load<u32>(cursor >> 3, 1) >> (cursor & 7) >> shift) & INDEX_MASK;
}

/** Stores the entry's levels, and returns the address behind them. */
@inline
function storeLevels(level: u32, entry: u32, keep: bool): u32 {
  if (keep) store<u32>(level, load<u32>(entry, PATTERN));
  return level + u32(load<u8>(entry, ADVANCE));
}

@inline
function nextEntry(entry: u32, index: u32): u32 {
  return (u32(load<u16>(entry, RUN_MASK)) << (STATE_SHIFT - 9)) + index;
}

@inline
function nextEntryAfterStop(entry: u32, index: u32): u32 {
  return (u32(load<u8>(entry, NEXT_STATE)) << (STATE_SHIFT - 1)) + index;
}

/** A large level leaves the largest small one as a mark, so that the block's bytes tell where its levels are. */
@inline
function storeLongLevel(level: u32, magnitude: u32, sign: i32, keep: bool): void {
  const value: i32 = (magnitude ^ sign) - sign;
  if (value != i32(i16(value))) streamOf(laneOf(level)).corrupt = true;
  if (!keep) return;
  if (magnitude <= MAX_SMALL_LEVEL) store<i8>(level, value);
  else {
    store<i8>(level, (MAX_SMALL_LEVEL ^ sign) - sign);
    storeLarge(level & ~POSITION, level & POSITION, value);
  }
}

/** The entry for a block's AC codes, which are at the cursor and at the top of `bits`. */
@inline
function firstEntry(stream: Stream, cursor: u32, bits: u32): u32 {
  const state: u32 = stream.firstState;
  const level: u32 = peek(cursor - u32(load<u8>(bits >> (32 - FIRST_INDEX_BITS), FIRST_RUN_LENGTH)));
  stream.firstState = load<u8>((state << FIRST_INDEX_BITS) + (level >> (32 - FIRST_INDEX_BITS)), FIRST_STATE);
  return (state << STATE_SHIFT) + indexOf(bits);
}

@inline
function save(cursor: u32, entry: u32, level: u32): void {
  const stream: Stream = streamOf(laneOf(level));
  stream.cursor = cursor;
  stream.entry = entry;
  stream.level = level;
}

/** Reads the first `count` of these lanes until one has a full batch, and returns that lane. */
@inline
export function readUntilFull(count: u32, laneA: u32, laneB: u32, laneC: u32, keep: bool): u32 {
  let cursorA: u32 = streamOf(laneA).cursor;
  let entryA: u32 = streamOf(laneA).entry;
  let levelA: u32 = streamOf(laneA).level;
  let cursorB: u32 = streamOf(laneB).cursor;
  let entryB: u32 = streamOf(laneB).entry;
  let levelB: u32 = streamOf(laneB).level;
  let cursorC: u32 = streamOf(laneC).cursor;
  let entryC: u32 = streamOf(laneC).entry;
  let levelC: u32 = streamOf(laneC).level;
  while (true) {
    while (true) {
      let shift: u32 = load<i8>(entryA, SHIFT);
      let index: u32 = indexAfter(cursorA, shift);
      cursorA = cursorA + shift - UNSHIFTED;
      let next: u32 = storeLevels(levelA, entryA, keep);
      if (next & PAST_END) break;
      entryA = nextEntry(entryA, index);
      levelA = next;
      if (count == 1) continue;

      shift = load<i8>(entryB, SHIFT);
      index = indexAfter(cursorB, shift);
      cursorB = cursorB + shift - UNSHIFTED;
      next = storeLevels(levelB, entryB, keep);
      if (next & PAST_END) {
        const cursor: u32 = cursorA, entry: u32 = entryA, level: u32 = levelA;
        cursorA = cursorB;
        entryA = entryB;
        levelA = levelB;
        cursorB = cursor;
        entryB = entry;
        levelB = level;
        break;
      }
      entryB = nextEntry(entryB, index);
      levelB = next;
      if (count == 2) continue;

      shift = load<i8>(entryC, SHIFT);
      index = indexAfter(cursorC, shift);
      cursorC = cursorC + shift - UNSHIFTED;
      next = storeLevels(levelC, entryC, keep);
      if (next & PAST_END) {
        const cursor: u32 = cursorA, entry: u32 = entryA, level: u32 = levelA;
        cursorA = cursorC;
        entryA = entryC;
        levelA = levelC;
        cursorC = cursor;
        entryC = entry;
        levelC = level;
        break;
      }
      entryC = nextEntry(entryC, index);
      levelC = next;
    }

    const advance: u32 = load<u8>(entryA, ADVANCE);
    const position: u32 = levelA & POSITION;
    let bits: u32;
    if (advance == LONG_LEVEL) {
      const k: u32 = load<u8>(entryA, LONG_K);
      const code: u32 = peek(cursorA) << 2;
      const length: u32 = longLength(clz(code | (1 << (31 - MAX_ZEROS))), k) + 1;
      // A level of 16 bits has a code of at most 32, with its sign.
      if (length > 32) streamOf(laneOf(levelA)).corrupt = true;
      const signed: u32 = code >> (34 - length);
      storeLongLevel(levelA, (signed >> 1) + (1 << k) + 1, -(signed & 1), keep);
      bits = peek((cursorA -= length));
      entryA = nextEntryAfterStop(entryA, indexOf(bits));
      if (!(++levelA & PAST_END)) continue;
    } else if (position >= BLOCK_SIZE - PATTERN_SIZE) {
      // The block ends inside the entry, whose other bits are the next block's.
      const length: u32 = load<u8>(entryA + position % PATTERN_SIZE, END_LENGTHS);
      if (length == 0) streamOf(laneOf(levelA)).corrupt = true;
      cursorA += UNSHIFTED - load<i8>(entryA, SHIFT) - length;
      bits = peek(cursorA);
    } else {
      // The entry ends with a run, whose suffix may lie behind the index. Most often it is the block's last.
      const around: u64 = peekAround(cursorA);
      const run: u32 = advance % STOP + (u32(around >> 32) & u32(load<u8>(entryA, RUN_MASK)));
      bits = u32(around);
      if (position + run != BLOCK_SIZE) {
        if (position + run < BLOCK_SIZE) {
          levelA += run;
          entryA = nextEntryAfterStop(entryA, indexOf(bits));
          continue;
        }
        streamOf(laneOf(levelA)).corrupt = true;
      }
    }

    const stream: Stream = streamOf(laneOf(levelA));
    let block: u32 = levelA & ~POSITION;
    if (keep) noteZeros(block);
    // Blocks without AC levels tend to follow each other, and need no lookup.
    while (true) {
      if (block == stream.lastBlock) {
        stream.cursor = cursorA;
        if (count > 1) save(cursorB, entryB, levelB);
        if (count > 2) save(cursorC, entryC, levelC);
        return laneOf(block);
      }
      block += BLOCK_STRIDE;
      // The DC difference, with its sign as the lowest bit.
      const entry: u32 = (stream.dcK << DC_INDEX_BITS) + (bits >> (32 - DC_INDEX_BITS));
      const length: u32 = load<u8>(entry, DC_LENGTHS);
      let difference: u32;
      if (length) {
        const split: u64 = u64(bits) << length;
        difference = u32(split >> 32) + load<u32>(entry * 4, DC_OFFSETS);
        bits = u32(split);
        cursorA -= length;
      } else {
        const long: u64 = peekLong(cursorA);
        const zeros: u32 = prefixZeros(long);
        difference = 2 * longValue(long, zeros, stream.dcK) - signAfter(long, longLength(zeros, stream.dcK));
        bits = peek((cursorA -= longLength(zeros, stream.dcK) + 1));
      }
      store<u32>(slotOf(block), difference, DC);
      stream.dcK = min<u32>(5, difference >> 2);
      if (bits >> (32 - EMPTY_LENGTH) != EMPTY_CODE) break;
      bits = peek((cursorA -= EMPTY_LENGTH));
    }
    entryA = firstEntry(stream, cursorA, bits);
    levelA = block + 1;
  }
}
