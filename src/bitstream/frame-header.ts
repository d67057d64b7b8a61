// The frame header (RFC 9924, 5.3.5 to 5.3.8).
import { ApvError } from '../base/error.js';
import { checkLimit } from '../base/limits.js';
import type { BitReader } from './bit-reader.js';
import { BitWriter } from './bit-writer.js';

export const MACROBLOCK: number = 16;

/** How a frame's components are sampled. */
export type ChromaFormat = '4:0:0' | '4:2:2' | '4:4:4' | '4:4:4:4';

const CHROMA_FORMATS: readonly (ChromaFormat | undefined)[] = ['4:0:0', undefined, '4:2:2', '4:4:4', '4:4:4:4'];
/** OpenAPV's 16C12 profiles, which keep a companding flag in a reserved byte. */
const COMPANDING_PROFILES: readonly number[] = [140, 144];

/** Colour as ITU-T H.273 code points. */
export interface ColorDescription {
  /** The colour primaries, by their number in H.273. */
  primaries: number;
  /** The transfer characteristics, by their number in H.273. */
  transfer: number;
  /** The matrix coefficients, by their number in H.273. */
  matrix: number;
  /** Whether the samples use the full range, and not the limited one. */
  fullRange: boolean;
}

export interface FrameInfo {
  profile: number;
  level: number;
  band: number;
  width: number;
  height: number;
  chromaFormatIdc: number;
  bitDepth: number;
  /** Milliseconds since the previous access unit, or 0. */
  captureTimeDistance: number;
  companded: boolean;
  /** A reserved field is set: the unit belongs to a later version of the format. */
  extended: boolean;
}

export interface FrameHeader extends FrameInfo {
  color?: ColorDescription;
  /** 64 bytes for each component, row by row. */
  matrices?: Uint8Array;
  tileWidthInMbs: number;
  tileHeightInMbs: number;
  tileSizes?: number[];
}

/** A rectangle in pixels of the coded picture. */
export interface Rectangle {
  /** The left edge. */
  x: number;
  /** The top edge. */
  y: number;
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
}

export function chromaFormatOf(info: FrameInfo): ChromaFormat {
  const format = CHROMA_FORMATS[info.chromaFormatIdc];
  if (format) return format;
  const known = info.chromaFormatIdc === 1 ? ' (4:2:0)' : '';
  throw new ApvError(
    'unsupported',
    `chroma_format_idc ${info.chromaFormatIdc}${known} is reserved in APV. Encode the clip as 4:2:2 or 4:4:4.`,
  );
}

export function planeCountOf(info: FrameInfo): number {
  return info.chromaFormatIdc === 0 ? 1 : info.chromaFormatIdc === 4 ? 4 : 3;
}

/** Pixels to a sample of this plane, horizontally. */
export function subsampling(info: FrameInfo, plane: number): number {
  return plane > 0 && info.chromaFormatIdc === 2 ? 2 : 1;
}

export function tileGrid(header: FrameHeader): { columns: number; rows: number } {
  return {
    columns: Math.ceil(header.width / (header.tileWidthInMbs * MACROBLOCK)),
    rows: Math.ceil(header.height / (header.tileHeightInMbs * MACROBLOCK)),
  };
}

export function wholeMacroblocks(pixels: number): number {
  return Math.ceil(pixels / MACROBLOCK) * MACROBLOCK;
}

/** A tile's area in whole macroblocks, so it can pass the picture's edge. */
export function tileRectangle(header: FrameHeader, index: number): Rectangle {
  const width = header.tileWidthInMbs * MACROBLOCK;
  const height = header.tileHeightInMbs * MACROBLOCK;
  const columns = Math.ceil(header.width / width);
  const x = (index % columns) * width;
  const y = Math.floor(index / columns) * height;
  return {
    x,
    y,
    width: Math.min(width, wholeMacroblocks(header.width) - x),
    height: Math.min(height, wholeMacroblocks(header.height) - y),
  };
}

export function readFrameInfo(reader: BitReader): FrameInfo {
  const profile = reader.read(8, 'profile_idc');
  const level = reader.read(8, 'level_idc');
  const band = reader.read(3, 'band_idc');
  const firstReserved = reader.read(5, 'reserved_zero_5bits');
  const width = reader.read(24, 'frame_width');
  const height = reader.read(24, 'frame_height');
  const chromaFormatIdc = reader.read(4, 'chroma_format_idc');
  const bitDepth = reader.read(4, 'bit_depth_minus8') + 8;
  const captureTimeDistance = reader.read(8, 'capture_time_distance');
  const lastReserved = reader.read(8, 'reserved_zero_8bits');
  const companded = COMPANDING_PROFILES.includes(profile) && bitDepth === 12 && lastReserved === 0x80;
  const extended = firstReserved !== 0 || (lastReserved !== 0 && !companded);
  return { profile, level, band, width, height, chromaFormatIdc, bitDepth, captureTimeDistance, companded, extended };
}

export function writeFrameInfo(writer: BitWriter, info: FrameInfo): BitWriter {
  writer.write(8, info.profile).write(8, info.level).write(3, info.band).write(5, 0);
  writer
    .write(24, info.width)
    .write(24, info.height)
    .write(4, info.chromaFormatIdc)
    .write(4, info.bitDepth - 8);
  return writer.write(8, info.captureTimeDistance).write(1, info.companded).write(7, 0);
}

function checkFrameInfo(info: FrameInfo): void {
  const { width, height, bitDepth } = info;
  if (width === 0 || height === 0) throw new ApvError('corrupt', `The frame's size is ${width}x${height}.`);
  checkLimit('pixels a side', Math.max(width, height));
  checkLimit('pixels a frame', width * height);
  if (chromaFormatOf(info) === '4:2:2' && width % 2 === 1) {
    throw new ApvError('unsupported', `frame_width is ${width}, but 4:2:2 needs an even width.`);
  }
  if (bitDepth < 10 || bitDepth > 16) {
    throw new ApvError('unsupported', `bit_depth_minus8 gives a bit depth of ${bitDepth}; APV has 10 to 16.`);
  }
}

function readMatrices(reader: BitReader, planeCount: number): Uint8Array {
  const name = (i: number): string => `q_matrix[${i >> 6}][${i & 7}][${(i >> 3) & 7}]`;
  const matrices = Uint8Array.from({ length: planeCount * 64 }, (_, i) => reader.read(8, name(i)));
  if (matrices.includes(0)) throw new ApvError('corrupt', 'The quantization matrix (q_matrix) holds a zero.');
  return matrices;
}

/** Returns undefined for a header with a reserved field set, whose unit must be skipped. */
export function readFrameHeader(reader: BitReader): FrameHeader | undefined {
  const info = readFrameInfo(reader);
  if (reader.read(8, 'reserved_zero_8bits') !== 0 || info.extended) return undefined;
  checkFrameInfo(info);
  const color = reader.flag('color_description_present_flag')
    ? {
        primaries: reader.read(8, 'color_primaries'),
        transfer: reader.read(8, 'transfer_characteristics'),
        matrix: reader.read(8, 'matrix_coefficients'),
        fullRange: reader.flag('full_range_flag'),
      }
    : undefined;
  const matrices = reader.flag('use_q_matrix') ? readMatrices(reader, planeCountOf(info)) : undefined;
  const tileWidthInMbs = reader.read(20, 'tile_width_in_mbs');
  const tileHeightInMbs = reader.read(20, 'tile_height_in_mbs');
  if (tileWidthInMbs === 0 || tileHeightInMbs === 0) {
    throw new ApvError(
      'corrupt',
      `The tile size is ${tileWidthInMbs}x${tileHeightInMbs} macroblocks; neither may be 0.`,
    );
  }
  const header: FrameHeader = { ...info, color, matrices, tileWidthInMbs, tileHeightInMbs };
  if (reader.flag('tile_size_present_in_fh_flag')) {
    const { columns, rows } = tileGrid(header);
    header.tileSizes = [];
    for (let i = 0; i < columns * rows; i++) header.tileSizes.push(reader.read(32, `tile_size_in_fh[${i}]`));
  }
  return reader.read(8, 'reserved_zero_8bits') === 0 ? header : undefined;
}

export function writeFrameHeader(header: FrameHeader): Uint8Array {
  const { color, matrices, tileSizes } = header;
  const writer = writeFrameInfo(new BitWriter(), header).write(8, 0).write(1, !!color);
  if (color) writer.write(8, color.primaries).write(8, color.transfer).write(8, color.matrix).write(1, color.fullRange);
  writer.write(1, !!matrices);
  matrices?.forEach((value) => writer.write(8, value));
  writer.write(20, header.tileWidthInMbs).write(20, header.tileHeightInMbs).write(1, !!tileSizes);
  tileSizes?.forEach((size) => writer.write(32, size));
  return writer.write(8, 0).finish();
}
