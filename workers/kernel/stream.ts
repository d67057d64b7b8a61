import { BATCH_BLOCKS, BLOCK_STRIDE, LANE_SIZE } from './layout';

/** The state of the stream in a lane: one component of one tile. */
@unmanaged
export class Stream {
  // Where reading stands, inside a block. The loop holds these in registers, and puts them here when it stops.
  cursor: u32;
  entry: u32;
  level: u32;

  // What one block hands to the next (RFC 9924, 5.3.14).
  dc: i32;
  dcK: u32;
  /** The table state for the next block's first codes. It follows from the first AC level of the last block with one. */
  firstState: u32;

  /** The address of the batch's last block. */
  lastBlock: u32;
  /** The cursor at the end of the data. */
  end: u32;
  blocksLeft: u32;
  
  corrupt: bool;
  /** A bit for each block of the batch that has large levels. */
  large: u32;

  // Where the samples go.
  /** The start of the current row of macroblocks, and the number of the next block in it. */
  row: u32;
  block: u32;
  rowBlocks: u32;
  stride: u32;

  /** Whether any step has a fractional part. From QP 24 up, flat 10-bit steps have none. */
  fractional: bool;
  /** Whether a small level can pass 16 bits when it is scaled. */
  coarse: bool;
  /** The largest DC level whose scaled value fits 16 bits. */
  safeDc: u32;
}

/** The lane in which an address lies. */
@inline
export function laneOf(address: u32): u32 {
  return address & ~(LANE_SIZE - 1);
}

@inline
export function streamOf(lane: u32): Stream {
  return changetype<Stream>(lane);
}

/** The number in its batch of the block in which an address lies. */
@inline
export function blockNumberOf(address: u32): u32 {
  return (address / BLOCK_STRIDE) % BATCH_BLOCKS;
}

@inline
export function slotOf(block: u32): u32 {
  return block / (BLOCK_STRIDE / 4);
}
