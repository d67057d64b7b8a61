// The kernel's memory. There is no allocator: the fixed part comes first, and the caller places the rest.
//
//   0        constants: scan order, swizzles, transform matrices
//   LANES    two lanes, each at work on one stream:
//              | a batch of 32 blocks | the stream's state | its quantizer | four lists, with a slot for each block |
//                  a block: | SCAN: small levels, a byte each | LARGE: other levels, scaled |
//   tables   for DC differences, and for runs and levels
//   FREE     the caller's: | for each lane, READ_SLACK and a reversed stream | coded bytes | samples |

export const BLOCK_SIZE: u32 = 64;

// The constants.
/** u8: scan position to raster position, and to a coefficient's place in transform order. */
export const ZIGZAG: u32 = 0x040;
export const TRANSFORM_PLACE: u32 = 0x080;
/** Swizzles from scan order to transform order, for the whole block and for its 4x4 lowest frequencies. */
export const GATHER: u32 = 0x0c0;
export const LOW_GATHER: u32 = 0x180;
export const COLUMN_ROUNDING: u32 = 0x1c0;
export const ROW_ROUNDING: u32 = 0x1d0;
export const MAX_SAMPLE: u32 = 0x1e0;
export const COLUMN_MATRIX: u32 = 0x200;
export const ROW_MATRIX: u32 = 0x340;
export const REDUCED_ROW_MATRIX: u32 = 0x380;
/** u8, indexed by a signed byte: the table state for a block that follows one with this first level. */
export const FIRST_STATE: u32 = 0x400;
export const REDUCED_COLUMN_MATRIX: u32 = 0x500;
/** One block between the two passes of the transform: eight rows of eight i16. */
export const BETWEEN: u32 = 0x700;

// A lane. Its size is a power of two, so the address of any level also tells the block and the lane.
export const LANES: u32 = 0x4000;
export const LANE_SIZE: u32 = 0x4000;
export const BATCH_BLOCKS: u32 = 32;
export const BLOCK_STRIDE: u32 = 0x100;

// Within a block.
/** 64 levels, and room for a pattern that is stored across their end. */
export const SCAN: u32 = 0x00;
/** i16 in transform order. */
export const LARGE: u32 = 0x80;

// Within a lane.
export const STREAM: u32 = 0x2040;
/** i16 in transform order: the whole and fractional parts of each quantizer step. */
export const STEP_WHOLE: u32 = 0x2100;
export const STEP_FRACTION: u32 = 0x2180;
/** The same for the 4x4 lowest frequencies. */
export const LOW_STEP_WHOLE: u32 = 0x2200;
export const LOW_STEP_FRACTION: u32 = 0x2220;
/** u8 in scan order: the largest level whose scaled value fits 16 bits. */
export const SAFE_LEVEL: u32 = 0x2240;
/** u32 in scan order: matrix * levelScale << (QP / 6). */
export const FACTOR: u32 = 0x2280;
// The lists. A block's slot is the lane's address plus four times the block's number.
/** i32: the DC level. */
export const DC: u32 = 0x2380;
/** u32: a bit for each of the scan positions 0..31 and 32..63 that has no level. */
export const ZEROS_LOW: u32 = 0x2400;
export const ZEROS_HIGH: u32 = 0x2480;
/** u32: where its samples go, from the batch's own place. */
export const TARGET: u32 = 0x2500;

// The tables.
export const DC_INDEX_BITS: u32 = 8;
export const DC_ENTRY_SHIFT: u32 = 3;
export const DC_CODES: u32 = 0x1000;

export const INDEX_BITS: u32 = 10;
export const AC_STATES: u32 = 30;
export const AC_ENTRY_SHIFT: u32 = 2;
const AC_TABLE_SIZE: u32 = AC_STATES << (INDEX_BITS + AC_ENTRY_SHIFT);
/** What the next lookup waits for is a table of its own, so that it stays in the first-level cache. */
export const AC_STEPS: u32 = LANES + 2 * LANE_SIZE;
export const AC_ENDS: u32 = AC_STEPS + AC_TABLE_SIZE;
export const AC_PATTERNS: u32 = AC_ENDS + AC_TABLE_SIZE;

export const FREE: u32 = AC_PATTERNS + 2 * AC_TABLE_SIZE;

/** A stream is checked for overrun after each batch. A block reads under 64 * (16 + 40) bits, which this covers. */
export const READ_SLACK: u32 = BATCH_BLOCKS * 512;
