// An access unit as a tree of its units and fields, with their offsets.
import { messageOf } from '../base/error.js';
import {
  FILLER_UNIT,
  frameTypeOf,
  INFORMATION_UNIT,
  METADATA_UNIT,
  parseAccessUnit,
  UNIT_PREFIX_SIZE,
  type Unit,
} from './access-unit.js';
import { BitReader, type FieldListener } from './bit-reader.js';
import { uint32 } from './bytes.js';
import { parseFrame, type Tile } from './coded-frame.js';
import { describePayload } from './metadata/describe-payload.js';
import { readInformation } from './information.js';
import { parseMetadata } from './metadata/metadata.js';

export interface TraceNode {
  name: string;
  /** In bits from the start of the access unit. */
  bit: number;
  value?: number | string;
  /** A function, since a frame can have half a million tiles. */
  children?: () => TraceNode[];
}

const UNIT_NAMES: Readonly<Record<number, string>> = {
  [INFORMATION_UNIT]: 'access unit information',
  [METADATA_UNIT]: 'metadata',
  [FILLER_UNIT]: 'filler',
};

/** The fields that `read` reports, for bytes that start at `offset`. */
function collect(offset: number, read: (onField: FieldListener) => void): TraceNode[] {
  const nodes: TraceNode[] = [];
  try {
    read((name, value, bit) => nodes.push({ name, value, bit: offset * 8 + bit }));
  } catch (error) {
    nodes.push({ name: 'malformed', value: messageOf(error), bit: nodes.at(-1)?.bit ?? offset * 8 });
  }
  return nodes;
}

function fixedFields(bytes: Uint8Array, offset: number, layout: [string, number][]): TraceNode[] {
  return collect(offset, (onField) => {
    const reader = new BitReader(bytes.subarray(offset), 'unit', onField);
    for (const [name, width] of layout) reader.read(width, name);
  });
}

function traceTile(bytes: Uint8Array, start: number, tile: Tile): TraceNode[] {
  const each = (name: string, width: number): [string, number][] =>
    tile.components.map((_, i) => [`${name}[${i}]`, width]);
  const dummy = tile.offset + 4 + tile.size - tile.dataEnd;
  return [
    ...fixedFields(bytes, start + tile.offset, [
      ['tile_size', 32],
      ['tile_header_size', 16],
      ['tile_index', 16],
      ...each('tile_data_size', 32),
      ...each('tile_qp', 8),
      ['reserved_zero_8bits', 8],
    ]),
    ...tile.components.map(({ offset, size }, i) => ({
      name: `tile_data[${i}]`,
      value: `${size} bytes`,
      bit: (start + offset) * 8,
    })),
    ...(dummy > 0 ? [{ name: 'tile_dummy_byte', value: `${dummy} bytes`, bit: (start + tile.dataEnd) * 8 }] : []),
  ];
}

function traceFrame(bytes: Uint8Array, start: number, unit: Unit): TraceNode[] {
  let tiles: (Tile | undefined)[] | undefined;
  const header = collect(start, (onField) => (tiles = parseFrame(unit, onField)?.tiles));
  if (!tiles)
    return header.at(-1)?.name === 'malformed'
      ? header
      : [...header, { name: 'skipped', value: 'a reserved field is set', bit: start * 8 }];
  const tileNodes = tiles.map((tile, i): TraceNode =>
    tile
      ? {
          name: `tile ${i}`,
          value: `${tile.size} bytes`,
          bit: (start + tile.offset) * 8,
          children: () => traceTile(bytes, start, tile),
        }
      : { name: `tile ${i}`, value: 'not found', bit: start * 8 },
  );
  return [
    { name: 'frame_header', bit: start * 8, children: () => header },
    { name: 'tiles', value: tiles.length, bit: tileNodes[0].bit, children: () => tileNodes },
  ];
}

function flatten(value: unknown, name: string, bit: number): TraceNode[] {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null) {
    const scalar = value as number | string | boolean | null;
    return [{ name, bit, value: typeof scalar === 'number' ? scalar : String(scalar) }];
  }
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? `${name}.${key}` : key, bit));
}

function traceMetadata(start: number, { body }: Unit): TraceNode[] {
  const payloads = parseMetadata(body).payloads.map((payload): TraceNode => {
    const { type, data } = payload;
    const sizeAt = start + data.byteOffset - body.byteOffset - Math.floor(data.length / 255) - 1;
    const bit = (sizeAt - Math.floor(type / 255) - 1) * 8;
    const { name, fields, uuid, malformed } = describePayload(payload);
    const children = (): TraceNode[] => [
      { name: 'payload_type', value: type, bit },
      { name: 'payload_size', value: data.length, bit: sizeAt * 8 },
      ...flatten({ uuid, ...fields, malformed }, '', (start + data.byteOffset - body.byteOffset) * 8),
    ];
    return { name, value: `${data.length} bytes`, bit, children };
  });
  return [{ name: 'metadata_size', value: uint32(body, 0), bit: start * 8 }, ...payloads];
}

export function traceAccessUnit(bytes: Uint8Array): TraceNode[] {
  const { signed, units } = parseAccessUnit(bytes);
  const nodes = units.map((unit): TraceNode => {
    const start = unit.body.byteOffset - bytes.byteOffset;
    const frameType = frameTypeOf(unit.type);
    const body = (): TraceNode[] => {
      if (frameType) return traceFrame(bytes, start, unit);
      if (unit.reserved !== 0) return [];
      if (unit.type === METADATA_UNIT) return traceMetadata(start, unit);
      return unit.type === INFORMATION_UNIT ? collect(start, (onField) => readInformation(unit.body, onField)) : [];
    };
    const layout: [string, number][] = [
      ['pbu_size', 32],
      ['pbu_type', 8],
      ['group_id', 16],
      ['reserved_zero_8bits', 8],
    ];
    return {
      name: frameType ? `${frameType} frame` : (UNIT_NAMES[unit.type] ?? `unknown unit (type ${unit.type})`),
      value: `${unit.body.length + 4} bytes`,
      bit: (start - UNIT_PREFIX_SIZE) * 8,
      children: () => [...fixedFields(bytes, start - UNIT_PREFIX_SIZE, layout), ...body()],
    };
  });
  return signed ? [{ name: 'signature', value: 'aPv1', bit: 0 }, ...nodes] : nodes;
}
