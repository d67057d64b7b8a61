import { FilterError } from '../../base/error.js';
import { frameTypeOf, parseAccessUnit, type Unit } from '../access-unit.js';
import { findFrame, parseFrame, type CodedFrame } from '../coded-frame.js';
import { isFrameHash } from '../metadata/describe-payload.js';
import { isFilmGrain } from '../metadata/film-grain.js';
import { MACROBLOCK, tileGrid, type FrameHeader, type Rectangle } from '../frame-header.js';
import { writeTiles } from '../frame-writer.js';
import { type Framing, intersect } from '../geometry.js';
import { refreshInformation } from '../information.js';
import type { Packet } from '../packet.js';
import { editPayloads, editUnits } from './edit.js';
import type { FilterDefinition, FilterValues } from './filter.js';

function areaOf({ x = 0, y = 0, width, height }: FilterValues, header: FrameHeader): Rectangle {
  return {
    x: Number(x),
    y: Number(y),
    width: Number(width ?? header.width - Number(x)),
    height: Number(height ?? header.height - Number(y)),
  };
}

/** Why the frame cannot be cropped to this area, if it cannot. */
function misfit({ x, y, width, height }: Rectangle, header: FrameHeader): string | undefined {
  const check = (start: number, length: number, mbs: number, size: number, names: string): string | undefined => {
    const borders = [
      ...Array.from({ length: Math.ceil(size / mbs / MACROBLOCK) }, (_, i) => i * mbs * MACROBLOCK),
      size,
    ];
    if (length > 0 && borders.includes(start) && borders.includes(start + length)) return undefined;
    const listed = borders.length > 24 ? [...borders.slice(0, 3), '…', ...borders.slice(-2)] : borders;
    return `${names} must lie on tile borders (${listed.join(', ')}), but are ${start} and ${start + length}`;
  };
  return (
    check(x, width, header.tileWidthInMbs, header.width, 'x and x + width') ??
    check(y, height, header.tileHeightInMbs, header.height, 'y and y + height')
  );
}

function crop(frame: CodedFrame, { x, y, width, height }: Rectangle): Uint8Array {
  const header = { ...frame.header, width, height };
  const { columns, rows } = tileGrid(header);
  const stride = tileGrid(frame.header).columns;
  const first = (y / (header.tileHeightInMbs * MACROBLOCK)) * stride + x / (header.tileWidthInMbs * MACROBLOCK);
  return writeTiles(
    frame,
    header,
    Array.from({ length: columns * rows }, (_, i) => first + Math.floor(i / columns) * stride + (i % columns)),
  );
}

function cropUnits(units: Unit[], options: FilterValues): Unit[] {
  const { header } = findFrame({ signed: true, units }, 'primary');
  const area = areaOf(options, header);
  const reason = misfit(area, header);
  if (reason) throw new FilterError(`crop_tiles: ${reason}.`);
  const cropped = units.flatMap((unit) => {
    const frame = frameTypeOf(unit.type) && parseFrame(unit);
    if (!frame) return [unit];
    // Another frame that cannot be cut at the same place would no longer match the picture.
    const matches =
      frame.header.width === header.width && frame.header.height === header.height && !misfit(area, frame.header);
    return matches ? [{ ...unit, body: crop(frame, area) }] : [];
  });
  return refreshInformation(
    editPayloads(cropped, (payloads) => payloads.filter((payload) => !isFrameHash(payload) && !isFilmGrain(payload))),
  );
}

/** The clean aperture keeps what is left of it. */
function cropFraming({ framing, data }: Packet, options: FilterValues): Framing | undefined {
  const { header } = findFrame(parseAccessUnit(data), 'primary');
  const crop = framing?.width === header.width && framing.height === header.height && framing.geometry.crop;
  if (!crop) return framing;
  const area = areaOf(options, header);
  const left = intersect({ ...crop, x: crop.x - area.x, y: crop.y - area.y }, { ...area, x: 0, y: 0 });
  const geometry = { ...framing.geometry, crop: left.width * left.height > 0 ? left : undefined };
  return { width: area.width, height: area.height, geometry };
}

export const cropTiles: FilterDefinition = {
  name: 'crop_tiles',
  description:
    'Crops on tile borders, without loss. It drops frame hashes, film grain, the spherical mapping, and other frames that do not fit the crop',
  options: {
    x: { description: 'The left edge, in pixels', min: 0, max: 16383 },
    y: { description: 'The top edge, in pixels', min: 0, max: 16383 },
    width: { description: 'In pixels; by default up to the right edge', min: 1, max: 16384 },
    height: { description: 'In pixels; by default down to the bottom edge', min: 1, max: 16384 },
  },
  create: (options) => (packet) => ({
    ...editUnits(packet, (units) => cropUnits(units, options)),
    sideData: { ...packet.sideData, spherical: undefined, stereo: undefined },
    ...(packet.framing && { framing: cropFraming(packet, options) }),
  }),
};
