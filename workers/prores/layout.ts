// The ProRes kernel's memory. It reads APV with the decoder's code, so the decoder's fixed part comes first.
//
//   | the decoder's tables and lanes | code tables | a slice's levels | its codes, backwards | FREE: the job |
//
// Between the two codecs the levels lie in strips. A strip is one plane of eight macroblocks, and has 64 rows:
//
//   row 0:   the DC level of block 0, 1, 2, ...   (i16, with the blocks in ProRes's order)
//   row 63:  the level at APV's last scan position of block 0, 1, 2, ...
//
// ProRes codes a slice by position first and by block second, so a slice is a strip, or at the frame's edge a part of one.
import { FREE as DECODER_END } from '../kernel/layout';
import { Job } from '../shared/job';

export const SLICE_MACROBLOCKS: u32 = 8;
export const MAX_SLICE_BLOCKS: u32 = 4 * SLICE_MACROBLOCKS;
/** A slice's size has 16 bits. Its 6144 levels take under 64 bits each, and its alpha under 5 KiB. */
export const MAX_SLICE_BYTES: u32 = 0x10000;

export const CODEBOOKS: u32 = 6;
/** The table of codes covers this many runs, and as many levels around zero. */
export const TABLE_SIDE: u32 = 32;
/** u32, for each pair of codebooks, each run and each level: both codes, above 8 bits of their length. */
export const PAIR_CODES: u32 = DECODER_END;
/** For each set of eight lanes: the swizzle that moves them to the front, and then their numbers (u16). */
export const COMPACTION: u32 = PAIR_CODES + 4 * CODEBOOKS * CODEBOOKS * TABLE_SIDE * TABLE_SIDE;
/** f32: the cosines of the transform, and two blocks to work in. */
export const COSINES: u32 = COMPACTION + 32 * 256;
export const BLOCKS: u32 = COSINES + 256;
/** The rows of eight blocks, for when fewer are wanted. */
export const SPARE_ROWS: u32 = BLOCKS + 512;
/** i16: the DC levels of one plane of a slice. */
export const DC_LEVELS: u32 = SPARE_ROWS + 1024;
/** Each list has 16 bytes before it for the state at the start, and room for two vectors behind it. */
const LIST_SIZE: u32 = 16 + 128 * MAX_SLICE_BLOCKS + 32;
/** i16: that plane's other levels that are not zero, their places in the order of the codes, and their table entries. */
export const AC_LEVELS: u32 = DC_LEVELS + 2 * MAX_SLICE_BLOCKS + 32;
export const AC_PLACES: u32 = AC_LEVELS + LIST_SIZE;
export const AC_ENTRIES: u32 = AC_PLACES + LIST_SIZE;
/** For each tile that a slice lies in, 64 factors. See slice.ts. */
export const FACTORS: u32 = AC_ENTRIES + LIST_SIZE;
export const FACTORS_SIZE: u32 = 3 * 128;
/** Up to eight blocks of a slice that lie in one tile. */
export const GROUPS: u32 = FACTORS + SLICE_MACROBLOCKS * FACTORS_SIZE;
export const CODES_END: u32 = GROUPS + 16 * SLICE_MACROBLOCKS + MAX_SLICE_BYTES;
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

  /** From one row of a strip to the next, in bytes. It is a power of two. */
  strideOf(plane: u32): u32 {
    return 2 * SLICE_MACROBLOCKS * this.blocksOf(plane);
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

/** Where a plane's strips start, for a row of macroblocks that is counted from the top of `levels`. */
export function stripsOf(frame: Frame, levels: u32, row: u32, plane: u32): u32 {
  const strips: u32 = (frame.columns + SLICE_MACROBLOCKS - 1) / SLICE_MACROBLOCKS;
  const luma: u32 = 64 * strips * frame.strideOf(0);
  const chroma: u32 = 64 * strips * frame.strideOf(1);
  return levels + row * (luma + 2 * chroma) + (plane == 0 ? 0 : luma + (plane - 1) * chroma);
}

/** The DC level of a block, which is counted across the whole frame. */
@inline
export function blockAt(strips: u32, stride: u32, block: u32): u32 {
  return strips + 64 * ((2 * block) & -stride) + ((2 * block) & (stride - 1));
}
