// One block's codes to levels (RFC 9924, 5.3.15 and 5.3.16).
//
// Each lookup waits for the one before it, so the loop is as fast as that chain is short. What only changes from
// block to block lives in globals, which leaves the registers to the loop.
import { codeLength, codeValue, peek, peekLong, signAfter } from './bits';
import {
  ADVANCE, DC_BASE, DC_LENGTH, DC_MASK, END_LENGTHS, levelKOf, LONG_LEVEL, NEXT_STATE, PATTERN, PATTERN_SIZE, ROTATION, RUN_MASK,
  stateAfterLevel, STATE_SHIFT,
} from './code-tables';
import { AC_ENTRY_SHIFT, BLOCK_SIZE, DC_ENTRY_SHIFT, DC_INDEX_BITS, FIRST_STATE, INDEX_BITS, SCAN } from './layout';
import { MAX_SMALL_LEVEL, storeLarge } from './scaling';

/** Added to a block's extent when a level went to LARGE. */
export const HAS_LARGE: u32 = 0x100;
export const BAD_BLOCK: u32 = 0x200;

const INDEX_MASK: u32 = ((1 << INDEX_BITS) - 1) << AC_ENTRY_SHIFT;

export let cursor: u32 = 0;
export let dc: i32 = 0;
let dcK: u32 = 0;
let firstState: u32 = 0;
let flags: u32 = 0;

export function startStream(start: u32): void {
  cursor = start;
  dc = 0;
  dcK = 5;
  firstState = 0;
}

@inline
function indexAfter(bits: u32, length: u32): u32 {
  return rotl<u32>(bits, length + STATE_SHIFT) & INDEX_MASK;
}

@inline
function addDc(difference: u32, sign: i32): void {
  dc += (difference ^ sign) - sign;
  dcK = min<u32>(5, difference >> 1);
}

/** Returns the bits used. */
@inline
function readLongDc(at: u32): u32 {
  const bits: u64 = peekLong(at);
  const length: u32 = codeLength(bits, dcK);
  addDc(codeValue(bits, dcK), signAfter(bits, length));
  return length + 1;
}

/** Returns the level's magnitude, and moves `cursor` past it. */
@inline
function readLongLevel(at: u32, position: u32, k: u32): u32 {
  const bits: u64 = peekLong(at);
  const length: u32 = codeLength(bits, k);
  const magnitude: u32 = codeValue(bits, k) + 1;
  const sign: i32 = signAfter(bits, length);
  const level: i32 = (magnitude ^ sign) - sign;
  cursor = at - length - 1;
  if (magnitude <= MAX_SMALL_LEVEL) store<i8>(position, level, SCAN);
  else {
    storeLarge(level, position);
    flags |= level == i32(i16(level)) ? HAS_LARGE : BAD_BLOCK;
  }
  return magnitude;
}

/**
 * Reads a block into `dc`, SCAN and LARGE. Returns its extent, a scan position that no level reaches (0 without
 * AC levels), plus flags.
 */
export function readBlock(): u32 {
  let at: u32 = cursor;
  let bits: u32 = peek(at);
  const dcEntry: u32 = ((dcK << DC_INDEX_BITS) + (bits >> (32 - DC_INDEX_BITS))) << DC_ENTRY_SHIFT;
  let length: u32 = load<u8>(dcEntry, DC_LENGTH);
  let entry: u32;
  if (length) {
    const code: u32 = rotl<u32>(bits, length);
    addDc(u32(load<u16>(dcEntry, DC_BASE)) + ((code >> 1) & u32(load<u16>(dcEntry, DC_MASK))), -(code & 1));
    at -= length;
    entry = firstState + indexAfter(bits, length);
  } else {
    at -= readLongDc(at);
    entry = firstState + indexAfter(peek(at), 0);
  }

  let position: u32 = 1;
  let firstLevels: u64 = 0;
  let extent: u32 = BLOCK_SIZE;
  flags = 0;
  while (true) {
    let next: u32;
    while (true) {
      // The next index comes from these bits, so the following `peek` is off the chain.
      const rotation: u32 = load<u8>(entry, ROTATION);
      const rotated: u32 = rotl<u32>(peek(at), rotation);
      const pattern: u64 = load<u64>(entry * 2, PATTERN);
      store<u64>(position, pattern, SCAN);
      firstLevels = select<u64>(firstLevels, pattern, firstLevels != 0);
      next = position + u32(load<u8>(entry, ADVANCE)) + ((rotated >> STATE_SHIFT) & u32(load<u8>(entry, RUN_MASK)));
      if (next >= BLOCK_SIZE) break;
      at += STATE_SHIFT - rotation;
      position = next;
      entry = (u32(load<u8>(entry, NEXT_STATE)) << STATE_SHIFT) + (rotated & INDEX_MASK);
    }
    if (next < LONG_LEVEL) {
      const remaining: u32 = BLOCK_SIZE - position;
      const inPattern: u32 = (load<u32>(entry, END_LENGTHS) >> ((remaining - 1) * 4)) & 15;
      const whole: u32 = select<u32>(u32(load<u8>(entry, ROTATION)) - STATE_SHIFT, 0, next == BLOCK_SIZE);
      length = select<u32>(inPattern, whole, remaining <= PATTERN_SIZE);
      if (length == 0) return BAD_BLOCK;
      cursor = at - length;
      extent = position + PATTERN_SIZE - (u32(clz(load<u64>(entry * 2, PATTERN))) >> 3);
      break;
    }
    const magnitude: u32 = readLongLevel(at, position, levelKOf(entry >> STATE_SHIFT));
    firstLevels = select<u64>(firstLevels, min<u32>(magnitude, MAX_SMALL_LEVEL), firstLevels != 0);
    if (++position == BLOCK_SIZE) break;
    at = cursor;
    entry = (stateAfterLevel(entry >> STATE_SHIFT, magnitude) << STATE_SHIFT) + indexAfter(peek(at), 0);
  }
  const firstLevel: u32 = u32(firstLevels >> (ctz(firstLevels) & 56)) & 0xff;
  firstState = select<u32>(u32(load<u8>(firstLevel, FIRST_STATE)) << STATE_SHIFT, firstState, firstLevels != 0);
  return select<u32>(extent, 0, firstLevels != 0) | flags;
}
