// Lookup tables that decode several codes at once (RFC 9924, 7.1).
import { baseValue, codeLength, codeValue, prefixLength, signAfter, suffixLength } from './bits';
import {
  AC_ENDS,
  AC_ENTRY_SHIFT,
  AC_PATTERNS,
  AC_STATES,
  AC_STEPS,
  DC_CODES,
  DC_ENTRY_SHIFT,
  DC_INDEX_BITS,
  FIRST_STATE,
  INDEX_BITS,
} from './layout';

// An AC entry stands for every run and level that fits its index bits and the next eight scan positions.
/** 8 signed bytes: the levels at those positions, zeros included. Its entries lie twice as far apart. */
export const PATTERN: u32 = AC_PATTERNS;
/** 8 nibbles: the bits used if the block ends after 1..8 positions, or 0 where it cannot end. */
export const END_LENGTHS: u32 = AC_ENDS;
/** The bits used. */
export const LENGTH: u32 = AC_STEPS;
export const ADVANCE: u32 = AC_STEPS + 1;
/** A long run may end an entry with its suffix outside the index. This masks the suffix, which adds to ADVANCE. */
export const RUN_MASK: u32 = AC_STEPS + 2;
export const NEXT_STATE: u32 = AC_STEPS + 3;
/** Of a level that is too long for the index, its k. NEXT_STATE then lacks the share of that level. */
export const LONG_K: u32 = RUN_MASK;

export const STATE_SHIFT: u32 = INDEX_BITS + AC_ENTRY_SHIFT;
export const PATTERN_SIZE: u32 = 8;
/** ADVANCE of a level too long for the index. It passes any block's end, so one comparison catches both.
 * A run reaches 63 + 8 + 64 at most, and 63 + this + LONG_K is still inside the block's memory. */
export const LONG_LEVEL: u32 = 160;

// A DC entry gives the length with the sign (0 for a code that is too long), and the value at suffix 0.
export const DC_LENGTH: u32 = DC_CODES;
export const DC_MASK: u32 = DC_CODES + 4;
export const DC_BASE: u32 = DC_CODES + 2;

// A state is the k of the next level (0..4), the k of the next run (0..2), and which of the two comes first.
const LEVEL_KS: u32 = 5;
const LEVEL_FIRST: u32 = 15;

@inline
function levelKOf(state: u32): u32 {
  return state % LEVEL_KS;
}

@inline
function runKOf(state: u32): u32 {
  return (state % LEVEL_FIRST) / LEVEL_KS;
}

@inline
function stateAfterLevel(state: u32, level: u32): u32 {
  return runKOf(state) * LEVEL_KS + min<u32>(4, level >> 2);
}

function stateAfterRun(state: u32, run: u32): u32 {
  return LEVEL_FIRST + min<u32>(2, run >> 2) * LEVEL_KS + levelKOf(state);
}

function buildAcEntry(entry: u32, firstState: u32, index: u64): void {
  let state: u32 = firstState;
  let used: u32 = 0;
  let advance: u32 = 0;
  let pattern: u64 = 0;
  let ends: u32 = 0;
  let runMask: u32 = 0;
  store<u8>(entry, LONG_LEVEL, ADVANCE);
  while (used < INDEX_BITS) {
    const bits: u64 = index << used;
    if (state >= LEVEL_FIRST) {
      const length: u32 = codeLength(bits, levelKOf(state));
      if (advance >= PATTERN_SIZE || used + length + 1 > INDEX_BITS) break;
      const level: u32 = codeValue(bits, levelKOf(state)) + 1;
      const sign: i32 = signAfter(bits, length);
      pattern |= u64(((level ^ sign) - sign) & 0xff) << (advance * 8);
      used += length + 1;
      ends |= used << (advance * 4);
      advance++;
      state = stateAfterLevel(state, level);
    } else {
      const k: u32 = runKOf(state);
      const length: u32 = codeLength(bits, k);
      let run: u32 = codeValue(bits, k);
      if (used + length > INDEX_BITS) {
        run = baseValue(bits, k);
        if (run <= PATTERN_SIZE || run > 63 || used + prefixLength(bits) > INDEX_BITS) break;
        runMask = (1 << suffixLength(bits, k)) - 1;
      }
      used += length;
      advance += run;
      if (run > 0 && advance <= PATTERN_SIZE) ends |= used << ((advance - 1) * 4);
      state = stateAfterRun(state, run);
    }
    store<u64>(entry * 2, pattern, PATTERN);
    store<u32>(entry, ends, END_LENGTHS);
    store<u8>(entry, used, LENGTH);
    store<u8>(entry, advance, ADVANCE);
    store<u8>(entry, runMask, RUN_MASK);
    store<u8>(entry, state, NEXT_STATE);
  }
  if (used == 0 && state >= LEVEL_FIRST) {
 store<u8>(entry, levelKOf(state), LONG_K);
 store<u8>(entry, stateAfterLevel(state, 0), NEXT_STATE);
 }
  // The prefix of every valid run fits the index, so this one is too long for any block.
  if (used == 0 && state < LEVEL_FIRST) store<u8>(entry, 64, ADVANCE);
}

function buildDcEntry(entry: u32, k: u32, index: u64): void {
  if (prefixLength(index) > DC_INDEX_BITS || codeLength(index, k) >= 32 - INDEX_BITS) return;
  // A code for zero has at most 6 bits, so it lies within the index. It has no sign.
  const zero: bool = codeValue(index, k) == 0;
  store<u8>(entry, codeLength(index, k) + u32(!zero), DC_LENGTH);
  store<u16>(entry, zero ? 0 : (u32(1) << suffixLength(index, k)) - 1, DC_MASK);
  store<u16>(entry, baseValue(index, k), DC_BASE);
}

export function buildCodeTables(): void {
  for (let index: u32 = 0; index < 1 << INDEX_BITS; index++) {
    const bits: u64 = u64(index) << (64 - INDEX_BITS);
    for (let state: u32 = 0; state < AC_STATES; state++) {
      buildAcEntry(((state << INDEX_BITS) + index) << AC_ENTRY_SHIFT, state, bits);
    }
  }
  for (let index: u32 = 0; index < 6 << DC_INDEX_BITS; index++) {
    buildDcEntry(index << DC_ENTRY_SHIFT, index >> DC_INDEX_BITS, u64(index) << (64 - DC_INDEX_BITS));
  }
  for (let level: i32 = -128; level < 128; level++)
    store<u8>(level & 0xff, stateAfterLevel(0, abs(level)), FIRST_STATE);
}
