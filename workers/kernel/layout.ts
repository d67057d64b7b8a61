// The kernel's memory. There is no allocator: the fixed part comes first, and the caller places the rest.
//
//   0        constants: scan order, swizzles, transform matrices, and the small code tables
//   lists    with a slot for each block of each lane
//   BETWEEN  a batch between the two passes of the transform, and then the table of first states
//   LANES    three lanes, each at work on one stream:
//              | the stream's state | its quantizer | an empty block | a batch of 32 blocks |
//                  a block: | SCAN: small levels, a byte each | LARGE: other levels, scaled |
//   tables   for runs and levels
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
export const REDUCED_COLUMN_MATRIX: u32 = 0x500;

/** u8, indexed by the first bits of a block's AC codes: the length of its first run's code. */
export const FIRST_RUN_LENGTH: u32 = 0x800;
export const FIRST_INDEX_BITS: u32 = 9;

/** u8 and i32, indexed by k and the first bits of a DC code. */
export const DC_LENGTHS: u32 = 0xa00;
export const DC_OFFSETS: u32 = 0x1000;
export const DC_INDEX_BITS: u32 = 8;

// The lists. A block's slot is its address divided by 64, which is below 0x500.
/** i32: the DC level. Until the batch is full, it is twice the coded difference plus its sign bit. */
export const DC: u32 = 0x2800;
/** u32: a bit for each of the scan positions 0..31 and 32..63 that has no level. */
export const ZEROS_LOW: u32 = 0x2d00;
export const ZEROS_HIGH: u32 = 0x3200;
/** u32: where its samples go, from the batch's own place. */
export const TARGET: u32 = 0x3700;

/** For each block of a batch, eight rows of eight i16. */
export const BETWEEN: u32 = 0x4000;
export const BETWEEN_STRIDE: u32 = 0x80;

/** u8, indexed by k and the first bits of a block's first level: the state in which the next block starts. */
export const FIRST_STATE: u32 = 0x5000;

// A lane. Its size is a power of two, so the address of any level also tells the block and the lane.
export const LANES: u32 = 0x8000;
export const LANE_SIZE: u32 = 0x4000;
export const LANE_COUNT: u32 = 3;
export const BATCH_BLOCKS: u32 = 32;
export const BLOCK_STRIDE: u32 = 0x100;

// Within a block.
/** 64 levels, and room for a pattern that is stored across their end. */
export const SCAN: u32 = 0x00;
/** i16 in transform order. */
export const LARGE: u32 = 0x80;

// Within a lane. The stream's state comes first.
/** i16 in transform order: the whole and fractional parts of each quantizer step. */
export const STEP_WHOLE: u32 = 0x100;
export const STEP_FRACTION: u32 = 0x180;
/** The same for the 4x4 lowest frequencies. */
export const LOW_STEP_WHOLE: u32 = 0x200;
export const LOW_STEP_FRACTION: u32 = 0x220;
/** u8 in scan order: the largest level whose scaled value fits 16 bits. */
export const SAFE_LEVEL: u32 = 0x240;
/** u32 in scan order: matrix * levelScale << (QP / 6). */
export const FACTOR: u32 = 0x280;
/** The blocks. One more lies before them, and stays empty. */
export const BATCH: u32 = 0x2000;

// The tables.
export const INDEX_BITS: u32 = 10;
export const AC_STATES: u32 = 30;
export const AC_ENTRY_SHIFT: u32 = 2;
/** One more state holds SKIP_ENTRY. */
const AC_TABLE_SIZE: u32 = (AC_STATES + 1) << (INDEX_BITS + AC_ENTRY_SHIFT);
/** What the next lookup waits for is a table of its own, so that it stays in the first-level cache. */
export const AC_STEPS: u32 = LANES + LANE_COUNT * LANE_SIZE;
export const AC_ENDS: u32 = AC_STEPS + AC_TABLE_SIZE;
export const AC_PATTERNS: u32 = AC_ENDS + AC_TABLE_SIZE;

export const FREE: u32 = AC_PATTERNS + AC_TABLE_SIZE;

/** A stream is checked for overrun after each batch. A block reads under 64 * (16 + 40) bits, which this covers. */
export const READ_SLACK: u32 = BATCH_BLOCKS * 512;
