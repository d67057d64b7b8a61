// Writes a frame unit's body again, with a new header or fewer tiles.
import { ApvError } from '../base/error.js';
import { fields } from './bit-writer.js';
import { concat } from './bytes.js';
import type { CodedFrame, Tile } from './coded-frame.js';
import { writeFrameHeader, type FrameHeader } from './frame-header.js';

/** A header that changes nothing about the tiles. All that follows it stays as it is, damage included. */
export function replaceHeader({ unit, header: old }: CodedFrame, header: FrameHeader): Uint8Array {
  return concat([writeFrameHeader(header), unit.body.subarray(writeFrameHeader(old).length)]);
}

/** The tiles of these indices, numbered afresh, without dummy bytes or filler. */
export function writeTiles({ unit, tiles }: CodedFrame, header: FrameHeader, indices: number[]): Uint8Array {
  const kept = indices.map((index): Tile => {
    const tile = tiles[index];
    if (!tile) throw new ApvError('corrupt', `Tile ${index} is damaged, so the frame cannot be rewritten.`);
    return tile;
  });
  const sizes = kept.map(({ offset, dataEnd }) => dataEnd - offset - 4);
  const parts = kept.flatMap(({ offset, dataEnd }, index) => [
    fields(32, sizes[index]),
    unit.body.subarray(offset + 4, offset + 6),
    fields(16, index),
    unit.body.subarray(offset + 8, dataEnd),
  ]);
  return concat([writeFrameHeader({ ...header, tileSizes: header.tileSizes && sizes }), ...parts]);
}
