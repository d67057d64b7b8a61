// The kernel's memory. There is no allocator: the fixed part comes first, and the caller places the rest.
//
//   0          SCAN       one block's small levels, a byte each, in scan order
//              LARGE      the same block's other levels, already scaled, in transform order
//              quantizer  steps and limits for the current stream
//              constants  shuffles, transform matrices
//   DC_CODES   lookup table for DC differences
//   AC_STEPS   lookup tables for runs and levels: the part that the next lookup waits for, small enough for the
//   AC_ENDS    first-level cache, and then the rest
//   AC_PATTERNS
//   FREE       the caller's: | coded bytes | READ_SLACK zeros, then one stream reversed | samples |

export const BLOCK_SIZE: u32 = 64;

/** 64 levels, and room for a pattern that is stored across the block's end. */
export const SCAN: u32 = 0x40;
export const LARGE: u32 = 0x100;

/** i16 in transform order: the whole and fractional parts of each quantizer step. */
export const STEP_WHOLE: u32 = 0x180;
export const STEP_FRACTION: u32 = 0x200;
/** The same for the 4x4 lowest frequencies. */
export const LOW_STEP_WHOLE: u32 = 0x280;
export const LOW_STEP_FRACTION: u32 = 0x2a0;
/** u8 in scan order: the largest level whose scaled value fits 16 bits. */
export const SAFE_LEVEL: u32 = 0x2c0;
/** u32 in scan order: matrix * levelScale << (QP / 6). */
export const FACTOR: u32 = 0x300;

/** u8: scan position to raster position, and to a coefficient's place in transform order. */
export const ZIGZAG: u32 = 0x400;
export const TRANSFORM_PLACE: u32 = 0x440;
/** Swizzles from scan order to transform order. */
export const GATHER: u32 = 0x480;
export const LOW_GATHER: u32 = 0x540;
export const COLUMN_MATRIX: u32 = 0x580;
export const ROW_MATRIX: u32 = 0x680;
export const REDUCED_COLUMN_MATRIX: u32 = 0x700;
export const REDUCED_ROW_MATRIX: u32 = 0x7c0;
export const COLUMN_ROUNDING: u32 = 0x7e0;
export const ROW_ROUNDING: u32 = 0x7f0;
export const MAX_SAMPLE: u32 = 0x800;
/** u8, indexed by a signed byte: the table state for a block that follows one with this first level. */
export const FIRST_STATE: u32 = 0x900;

export const DC_INDEX_BITS: u32 = 8;
export const DC_ENTRY_SHIFT: u32 = 3;
export const DC_CODES: u32 = 0x1000;

export const INDEX_BITS: u32 = 10;
export const AC_STATES: u32 = 30;
export const AC_ENTRY_SHIFT: u32 = 2;
const AC_TABLE_SIZE: u32 = AC_STATES << (INDEX_BITS + AC_ENTRY_SHIFT);
export const AC_STEPS: u32 = 0x4000;
export const AC_ENDS: u32 = AC_STEPS + AC_TABLE_SIZE;
export const AC_PATTERNS: u32 = AC_ENDS + AC_TABLE_SIZE;

export const FREE: u32 = AC_PATTERNS + 2 * AC_TABLE_SIZE;

/** A block is checked for overrun when it ends. It reads at most 64 * (16 + 34) bits, which this covers. */
export const READ_SLACK: u32 = 512;
