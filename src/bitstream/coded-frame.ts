// A frame unit: its header and the places of its tiles (RFC 9924, 5.3.4 and 5.3.12 to 5.3.13).
import { ApvError } from '../base/error.js';
import { FRAME_UNIT_TYPES, type AccessUnit, type FrameType, type Unit } from './access-unit.js';
import { BitReader, type FieldListener } from './bit-reader.js';
import { uint16, uint32 } from './bytes.js';
import { planeCountOf, readFrameHeader, subsampling, tileGrid, type FrameHeader } from './frame-header.js';

/** What a frame lacks is concealed, up to this many blocks: a picture of 4096x2160 in 4:2:2. */
const MAX_MISSING_BLOCKS: number = (4096 * 2160 * 2) / 64;

/** Offsets count from the start of the unit's body. */
export interface TileComponent {
  offset: number;
  size: number;
  qp: number;
}

export interface Tile {
  /** Of the tile_size field. */
  offset: number;
  size: number;
  components: TileComponent[];
  /** Where the coded data ends and any dummy bytes start. */
  dataEnd: number;
  reserved: number;
}

export interface CodedFrame {
  unit: Unit;
  header: FrameHeader;
  /** In raster order; undefined where a tile cannot be found. */
  tiles: (Tile | undefined)[];
}

export function tileHeaderSize(planeCount: number): number {
  return 5 + 5 * planeCount;
}

function readTile(body: Uint8Array, offset: number, planeCount: number): Tile | undefined {
  const headerSize = tileHeaderSize(planeCount);
  if (uint16(body, offset + 4) !== headerSize) return undefined;
  const components: TileComponent[] = [];
  let dataEnd = offset + 4 + headerSize;
  for (let plane = 0; plane < planeCount; plane++) {
    const size = uint32(body, offset + 8 + 4 * plane);
    components.push({ offset: dataEnd, size, qp: body[offset + 8 + 4 * planeCount + plane] });
    dataEnd += size;
  }
  if (dataEnd > body.length) return undefined;
  return { offset, size: uint32(body, offset), components, dataEnd, reserved: body[offset + 3 + headerSize] };
}

/** After damage, looks for the next tile by its header, so that one bad size does not cost the rest of the frame. */
function findTiles(body: Uint8Array, start: number, count: number, planeCount: number): (Tile | undefined)[] {
  const tiles = new Array<Tile | undefined>(count).fill(undefined);
  let offset = start;
  for (let index = 0; index < count; index++) {
    const previous = tiles[index - 1];
    let tile = uint16(body, offset + 6) === index % 0x10000 ? readTile(body, offset, planeCount) : undefined;
    for (offset = previous ? previous.components[0].offset : start; !tile && offset < body.length; offset++) {
      const candidate = readTile(body, offset, planeCount);
      const skipped = (uint16(body, offset + 6) - index) & 0xffff;
      if (!candidate || candidate.dataEnd > offset + 4 + candidate.size || index + skipped >= count) continue;
      tile = candidate;
      if (previous && previous.dataEnd > offset) tiles[index - 1] = undefined;
      index += skipped;
    }
    if (!tile) break;
    tiles[index] = tile;
    if (tiles[index - 1] && tiles[index - 1]!.dataEnd > tile.offset) tiles[index - 1] = undefined;
    offset = tile.offset + 4 + Math.max(tile.size, tileHeaderSize(planeCount));
  }
  return tiles;
}

/** Returns undefined for a unit that must be skipped. */
export function parseFrame(unit: Unit, onField?: FieldListener): CodedFrame | undefined {
  if (unit.reserved !== 0) return undefined;
  const reader = new BitReader(unit.body, 'frame header', onField);
  const header = readFrameHeader(reader);
  if (!header) return undefined;
  // A block of 64 samples takes over a byte. A unit with a sixtieth of that is no frame, not even a truncated one.
  const blocks = (header.width * header.height * (1 + (planeCountOf(header) - 1) / subsampling(header, 1))) / 64;
  if (unit.body.length < Math.max((header.width * header.height) / 4096, blocks - MAX_MISSING_BLOCKS)) {
    const size = `${header.width}x${header.height}`;
    throw new ApvError('corrupt', `The frame claims ${size} pixels but holds only ${unit.body.length} bytes.`);
  }
  const { columns, rows } = tileGrid(header);
  return { unit, header, tiles: findTiles(unit.body, reader.align(), columns * rows, planeCountOf(header)) };
}

export function findFrame(accessUnit: AccessUnit, type: FrameType): CodedFrame {
  const units = accessUnit.units.filter((unit) => unit.type === FRAME_UNIT_TYPES[type]);
  let fallback: CodedFrame | undefined;
  for (const unit of units) {
    const frame = parseFrame(unit);
    if (frame?.tiles.every((tile) => !tile?.reserved)) return frame;
    // With no other frame to show, a tile's reserved byte is more likely damage than an extension.
    fallback ??= frame;
  }
  if (fallback) return fallback;
  if (units.length > 0) {
    throw new ApvError(
      'unsupported',
      `The ${type} frame sets a reserved field: it is damaged, or from a later version of APV.`,
    );
  }
  throw new ApvError(type === 'primary' ? 'corrupt' : 'unsupported', `The access unit holds no ${type} frame.`);
}
