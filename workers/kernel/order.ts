// From scan order to transform order.
//
// Transform order is eight vectors. Each holds two rows of four columns, interleaved for `i32x4.dot_i16x8_s`:
// rows (0,4) (2,6) (1,3) (5,7) of columns 0,2,1,3, then the same rows of columns 4,6,5,7.
import { BLOCK_SIZE, GATHER, LOW_GATHER, SCAN, TRANSFORM_PLACE, ZIGZAG } from './layout';

/** Whether a raster position is among the 4x4 lowest frequencies. They lie within the first 32 scan positions. */
@inline
export function isLow(raster: u32): bool {
  return (raster & 0x24) == 0;
}

/** Each pair of vectors draws on 48 consecutive scan positions, which start here. */
@inline
function gatherStart(pair: u32): u32 {
  return pair == 0 ? 0 : pair == 1 ? 2 : pair == 2 ? 14 : 16;
}

@inline
function columnLane(column: u32): u32 {
  return ((column & 1) << 1) | ((column >> 1) & 1);
}

function transformPlace(row: u32, column: u32): u32 {
  const vector: u32 = row & 1 ? 2 + (row >> 2) : (row >> 1) & 1;
  const second: u32 = row & 1 ? (row >> 1) & 1 : row >> 2;
  return (column >> 2) * 32 + vector * 8 + columnLane(column) * 2 + second;
}

/** The place of a low frequency in two vectors: rows (0,2) and (1,3). */
export function lowPlace(raster: u32): u32 {
  const row: u32 = raster >> 3;
  return (row & 1) * 8 + columnLane(raster & 7) * 2 + (row >> 1);
}

export function buildOrder(): void {
  memory.fill(GATHER, 0x80, 12 * 16);
  memory.fill(LOW_GATHER, 0x80, 2 * 16);
  let row: u32 = 0;
  let column: u32 = 0;
  for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
    const place: u32 = transformPlace(row, column);
    store<u8>(position, row * 8 + column, ZIGZAG);
    store<u8>(position, place, TRANSFORM_PLACE);
    const offset: u32 = position - gatherStart(place >> 4);
    store<u8>(((place >> 4) * 3 + (offset >> 4)) * 16 + (place & 15), offset & 15, GATHER);
    if (isLow(row * 8 + column)) store<u8>((position & 16) + lowPlace(row * 8 + column), position & 15, LOW_GATHER);

    // The zig-zag (RFC 9924, 4.4): up on even diagonals, down on odd ones.
    if ((row + column) & 1) {
      if (row == 7) column++;
      else if (column == 0) row++;
      else {
        row++;
        column--;
      }
    } else if (column == 7) row++;
    else if (row == 0) column++;
    else {
      row--;
      column++;
    }
  }
}

@inline
function pick(levels: u32, swizzle: u32): v128 {
  return i8x16.swizzle(v128.load(levels, SCAN), v128.load(swizzle));
}

/** The small levels of vectors `2 * pair` and `2 * pair + 1`, a byte each. */
@inline
export function gather(block: u32, pair: u32): v128 {
  const levels: u32 = block + gatherStart(pair);
  const swizzles: u32 = GATHER + pair * 48;
  return v128.or(v128.or(pick(levels, swizzles), pick(levels + 16, swizzles + 16)), pick(levels + 32, swizzles + 32));
}

@inline
export function gatherLow(block: u32): v128 {
  return v128.or(pick(block, LOW_GATHER), pick(block + 16, LOW_GATHER + 16));
}
