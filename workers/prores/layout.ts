// The ProRes kernel's memory. It reads APV with the decoder's code, so the decoder's fixed part comes first.
//
//   | the decoder's tables and lanes | code tables | a slice's levels | its codes, backwards | FREE: the job |
//
// Between the two codecs the levels lie in rows, one set for each row of macroblocks and each plane:
//
//   row 0:   the DC level of block 0, 1, 2, ...   (i16, blocks in ProRes's order, across the whole frame)
//   row 63:  the level at APV's last scan position of block 0, 1, 2, ...
//
// ProRes codes a slice by position first and by block second, so a slice is a strip of these rows.
import { FREE as DECODER_END } from '../kernel/layout';
import { Job } from '../shared/job';

export const SLICE_MACROBLOCKS: u32 = 8;
export const MAX_SLICE_BLOCKS: u32 = 4 * SLICE_MACROBLOCKS;
/** A slice's size has 16 bits. Its 6144 levels take under 64 bits each, and its alpha under 5 KiB. */
export const MAX_SLICE_BYTES: u32 = 0x10000;

/** The code tables have an entry for runs, and for levels plus half of it, below this. */
export const TABLE_LENGTH: u32 = 256;
export const CODEBOOKS: u32 = 6;
/** u32, for each codebook and value: the code above 8 bits of length. */
export const RUN_CODES: u32 = DECODER_END;
export const LEVEL_CODES: u32 = RUN_CODES + 4 * CODEBOOKS * TABLE_LENGTH;
/** u32, for each value: where the codebook of the next one starts. */
export const RUN_BOOKS: u32 = LEVEL_CODES + 4 * CODEBOOKS * TABLE_LENGTH;
export const LEVEL_BOOKS: u32 = RUN_BOOKS + 4 * TABLE_LENGTH;
/** f32: the cosines of the transform, and two blocks to work in. */
export const COSINES: u32 = LEVEL_BOOKS + 4 * TABLE_LENGTH;
export const BLOCKS: u32 = COSINES + 256;
/** The rows of eight blocks, for when fewer are wanted. */
export const SPARE_ROWS: u32 = BLOCKS + 512;
/** f32: for each block of a slice, its tile's step over the slice's scale. */
export const BLOCK_FACTORS: u32 = SPARE_ROWS + 1024;
/** i16: one plane of a slice in the order of its codes, and room for a vector that passes the end. */
export const SLICE_LEVELS: u32 = BLOCK_FACTORS + 4 * MAX_SLICE_BLOCKS;
export const CODES_END: u32 = SLICE_LEVELS + 128 * MAX_SLICE_BLOCKS + 64 + MAX_SLICE_BYTES;
export const FREE: u32 = (CODES_END + 63) & ~63;

// The job's tables. src/export/prores/frame-job.ts writes them.
/** A Frame. */
export const FRAME: u32 = 0;
/** The bytes of the ProRes frame up to its picture header. */
export const HEADER: u32 = 1;
/** u8: for each ProRes scan position, its raster position. */
export const SCAN_ORDER: u32 = 2;
/** f32, for each plane and raster position: the source's weight over ProRes's. */
export const WEIGHT_RATIOS: u32 = 3;
/** f32, for each plane: the three factors and the offset that make it from the source's planes, in units of 10 bits. */
export const MIXING: u32 = 4;
/** A TileStream for each tile and plane. */
export const STREAMS: u32 = 5;
/** u16: for each row of tiles, the scale of each slice in a row of macroblocks. */
export const SCALES: u32 = 6;
/** The body of the APV frame unit. It is absent where the levels come from samples. */
export const CODED: u32 = 7;

/** Sizes are in macroblocks. */
@unmanaged
export class Frame {
  columns: u32;
  rows: u32;
  tileColumns: u32;
  tileRows: u32;
  /** 2 for 4:2:2, and 4 for 4:4:4. */
  chromaBlocks: u32;
  /** 1 or 3: the planes that the source has, without alpha. */
  planes: u32;
  /** The source's bit depth if it has alpha, and else 0. */
  alphaDepth: u32;
  /** Not 0 if the levels are made from the decoded planes. */
  fromSamples: u32;
  headerSize: u32;
  /** ProRes's weight for the DC of luma, which is the only plane that a change of range moves. */
  dcWeight: u32;
  /** The bytes of the largest stream. */
  largest: u32;

  blocksOf(plane: u32): u32 {
    return plane == 0 ? 4 : this.chromaBlocks;
  }

  /** From one row of levels to the next, in bytes. The margin keeps the rows from sharing the cache's sets. */
  strideOf(plane: u32): u32 {
    return ((2 * this.columns * this.blocksOf(plane) + 127) & ~127) + 64;
  }
}

@unmanaged
export class TileStream {
  offset: u32;
  /** 0 for a stream that is lost. */
  size: u32;
  /** The part of the quantizer's step that all positions share. */
  step: f32;
}

@inline
export function frameOf(job: Job): Frame {
  return changetype<Frame>(job.table(FRAME));
}

@inline
export function streamAt(job: Job, tile: u32, plane: u32): TileStream {
  return changetype<TileStream>(job.table(STREAMS) + (3 * tile + plane) * offsetof<TileStream>());
}

/** Where a plane's rows of levels start, for a row of macroblocks that is counted from the top of `levels`. */
export function rowsOf(frame: Frame, levels: u32, row: u32, plane: u32): u32 {
  const luma: u32 = 64 * frame.strideOf(0);
  const chroma: u32 = 64 * frame.strideOf(1);
  return levels + row * (luma + 2 * chroma) + (plane == 0 ? 0 : luma + (plane - 1) * chroma);
}
