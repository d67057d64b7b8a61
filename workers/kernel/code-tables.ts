// Lookup tables that decode several codes at once (RFC 9924, 7.1).
import { baseValue, codeLength, codeValue, prefixLength, signAfter, suffixLength } from './bits';
import {
  AC_ENDS,
  AC_ENTRY_SHIFT,
  AC_PATTERNS,
  AC_STATES,
  AC_STEPS,
  DC_INDEX_BITS,
  DC_LENGTHS,
  DC_OFFSETS,
  FIRST_INDEX_BITS,
  FIRST_RUN_LENGTH,
  FIRST_STATE,
  INDEX_BITS,
} from './layout';

// An AC entry stands for every run and level that fits its index bits and the next four scan positions.
/** 4 signed bytes: the levels at those positions, zeros included. */
export const PATTERN: u32 = AC_PATTERNS;
/** 4 bytes: the bits used if the block ends after 4, 3, 2 or 1 positions, or 0 where it cannot end. */
export const END_LENGTHS: u32 = AC_ENDS;
/** UNSHIFTED less the bits used, which is the shift that brings the next index into place. */
export const SHIFT: u32 = AC_STEPS;
export const ADVANCE: u32 = AC_STEPS + 1;
/** A long run may end an entry with its suffix outside the index. This masks the suffix, which adds to ADVANCE. */
export const RUN_MASK: u32 = AC_STEPS + 2;
/** Twice the state. With a RUN_MASK of 0 before it, it reads as a u16 that needs only an address's own factor of 8. */
export const NEXT_STATE: u32 = AC_STEPS + 3;
/** Of a level that is too long for the index, its k. */
export const LONG_K: u32 = RUN_MASK;

export const STATE_SHIFT: u32 = INDEX_BITS + AC_ENTRY_SHIFT;
export const UNSHIFTED: u32 = 24 - STATE_SHIFT;
export const PATTERN_SIZE: u32 = 4;
/** Added to ADVANCE where the index does not hold the whole code. It passes any block's end, so one test catches both. */
export const STOP: u32 = 128;
export const LONG_LEVEL: u32 = STOP;

/** An entry that passes over a block without reading a bit. */
export const SKIP_ENTRY: u32 = AC_STATES << STATE_SHIFT;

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

function storeStep(entry: u32, used: u32, advance: u32, runMask: u32, state: u32): void {
  store<u8>(entry, UNSHIFTED - used, SHIFT);
  store<u8>(entry, advance, ADVANCE);
  store<u8>(entry, runMask, RUN_MASK);
  store<u8>(entry, 2 * state, NEXT_STATE);
}

function buildAcEntry(entry: u32, firstState: u32, index: u64): void {
  let state: u32 = firstState;
  let used: u32 = 0;
  let advance: u32 = 0;
  let runMask: u32 = 0;
  while (used < INDEX_BITS) {
    const bits: u64 = index << used;
    const before: u32 = advance;
    if (state >= LEVEL_FIRST) {
      const length: u32 = codeLength(bits, levelKOf(state));
      if (advance >= PATTERN_SIZE || used + length + 1 > INDEX_BITS) break;
      const level: u32 = codeValue(bits, levelKOf(state)) + 1;
      const sign: i32 = signAfter(bits, length);
      store<i8>(entry + advance++, (level ^ sign) - sign, PATTERN);
      used += length + 1;
      state = stateAfterLevel(state, level);
    } else {
      const k: u32 = runKOf(state);
      const length: u32 = codeLength(bits, k);
      let run: u32 = codeValue(bits, k);
      if (used + length > INDEX_BITS) {
        // From 9 up, every run of a prefix gives the same next state.
        run = baseValue(bits, k);
        if (run <= 8 || run > 63 || used + prefixLength(bits) > INDEX_BITS) break;
        runMask = (1 << suffixLength(bits, k)) - 1;
      }
      used += length;
      advance += run;
      state = stateAfterRun(state, run);
    }
    if (advance > before && advance <= PATTERN_SIZE) store<u8>(entry + PATTERN_SIZE - advance, used, END_LENGTHS);
  }
  if (used > 0) storeStep(entry, used, advance + (runMask ? STOP : 0), runMask, state);
  // From 16 up, every level gives the same next state.
  else if (state >= LEVEL_FIRST) storeStep(entry, 0, LONG_LEVEL, levelKOf(state), stateAfterLevel(state, 16));
  // The prefix of every valid run fits the index, so this one is too long for any block.
  else storeStep(entry, 0, 64, 0, 0);
}

/** A DC code with its sign, read as a number, plus its entry's offset, is twice the difference plus the sign bit. */
function buildDcEntry(entry: u32, k: u32, index: u64): void {
  // The others have at most 19 bits, so 32 also hold the next 13.
  if (prefixLength(index) > DC_INDEX_BITS) return;
  // A code for zero has at most 6 bits, so it lies within the index. It has no sign.
  const value: u32 = codeValue(index, k);
  const length: u32 = codeLength(index, k) + u32(value != 0);
  const code: u32 = u32(index >> (64 - length));
  store<u8>(entry, length, DC_LENGTHS);
  store<u32>(entry * 4, (value ? 2 * value + (code & 1) : 0) - code, DC_OFFSETS);
}

export function buildCodeTables(): void {
  storeStep(SKIP_ENTRY, 0, 63, 0, 0);
  for (let index: u32 = 0; index < 1 << INDEX_BITS; index++) {
    const bits: u64 = u64(index) << (64 - INDEX_BITS);
    for (let state: u32 = 0; state < AC_STATES; state++) {
      buildAcEntry(((state << INDEX_BITS) + index) << AC_ENTRY_SHIFT, state, bits);
    }
  }
  for (let index: u32 = 0; index < 6 << DC_INDEX_BITS; index++) {
    buildDcEntry(index, index >> DC_INDEX_BITS, u64(index) << (64 - DC_INDEX_BITS));
  }
  for (let index: u32 = 0; index < 1 << FIRST_INDEX_BITS; index++) {
    const bits: u64 = u64(index) << (64 - FIRST_INDEX_BITS);
    // The prefix of every valid run fits the index. So does the code of every level below 16.
    store<u8>(index, codeLength(bits, 0), FIRST_RUN_LENGTH);
    for (let k: u32 = 0; k < LEVEL_KS; k++) {
      store<u8>((k << FIRST_INDEX_BITS) + index, stateAfterLevel(0, codeValue(bits, k) + 1), FIRST_STATE);
    }
  }
}
