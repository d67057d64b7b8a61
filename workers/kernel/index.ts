// The kernel's entry: one component of one tile, from coded bytes to samples (RFC 9924, 5.3.14).
import { peek, reverse } from './bits';
import { buildCodeTables } from './code-tables';
import { BAD_BLOCK, cursor, dc, HAS_LARGE, readBlock, startStream } from './entropy';
import { FREE, LARGE, READ_SLACK, SCAN } from './layout';
import { buildOrder, LOW_POSITIONS } from './order';
import { coarse, fractional, hasUnsafeLevel, moveUnsafeLevels, scaleLevel } from './scaling';
import { flatSamples, transformFlat, transformFull, transformLow, transformReduced } from './transform';

export { setMatrices } from './matrices';
export { setQuantizer } from './scaling';
export { FREE, READ_SLACK };

export function initialize(): void {
  buildCodeTables();
  buildOrder();
}

@inline
function clear(address: u32, vectors: u32): void {
  for (let i: u32 = 0; i < vectors; i++) v128.store(address + i * 16, i32x4.splat(0));
}

@inline
function reconstruct(target: u32, stride: u32, dc: i32, extent: u32, scale: u32): void {
  if (scale == 1 && extent == 0) {
    transformFlat(target, stride, dc);
    return;
  }
  let large: bool = extent >= HAS_LARGE;
  if (coarse && hasUnsafeLevel()) {
    moveUnsafeLevels();
    large = true;
  }
  if (scale == 1) {
    if (extent <= LOW_POSITIONS && !large) transformLow(target, stride, dc);
    else if (large || fractional) transformFull(target, stride, dc, true);
    else transformFull(target, stride, dc, false);
  } else if (scale == 8) v128.store16_lane(target, flatSamples(dc), 0);
  else if (large || fractional) transformReduced(target, stride, dc, scale, true);
  else transformReduced(target, stride, dc, scale, false);
  v128.store(SCAN, i32x4.splat(0));
  v128.store(SCAN + 16, i32x4.splat(0));
  v128.store(SCAN + 32, i32x4.splat(0));
  v128.store(SCAN + 48, i32x4.splat(0));
  if (large) clear(LARGE, 8);
}

/**
 * Decodes `size` bytes at `source` into `columns` by `rows` macroblocks at `target`.
 * `scratch` has room for READ_SLACK + `size` bytes and ends below 512 MiB, so that a bit's address fits 32 bits.
 * A macroblock is `blocksWide` blocks wide and two high.
 * Returns false if the data is corrupt.
 */
export function decodeStream(
  source: u32, size: u32, scratch: u32, target: u32, stride: u32, columns: u32, rows: u32, blocksWide: u32, scale: u32,
): bool {
  startStream(reverse(source, size, scratch));
  const end: u32 = cursor - (size << 3);
  clear(SCAN, 4);
  clear(LARGE, 8);

  const blockBytes: u32 = 16 / scale;
  const blockRow: u32 = stride * (8 / scale);
  const rowBlocks: u32 = columns * blocksWide * 2;
  for (let row: u32 = 0; row < rows; row++, target += 2 * blockRow) {
    for (let block: u32 = 0; block < rowBlocks; block++) {
      const extent: u32 = readBlock();
      if (cursor < end || extent >= BAD_BLOCK || dc != i32(i16(dc))) return false;
      const x: u32 = select<u32>(((block >> 2) << 1) | (block & 1), block >> 1, blocksWide == 2);
      const y: u32 = (block >> (blocksWide - 1)) & 1;
      reconstruct(target + x * blockBytes + y * blockRow, stride, scaleLevel(dc, 0), extent, scale);
    }
  }
  // Damage often decodes as valid codes and shows only here, as data that no block used.
  for (let at: u32 = cursor; at > end; at -= 32) if (peek(at)) return false;
  return true;
}
