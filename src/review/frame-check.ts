// Decodes all frames of an access unit, and compares them with OpenAPV's hash: an MD5 for each plane, over whole macroblocks.
import { md5 } from '@noble/hashes/legacy.js';
import { frameTypeOf, parseAccessUnit, writeAccessUnit } from '../bitstream/access-unit.js';
import { hex } from '../bitstream/bytes.js';
import { findFrame, parseFrame } from '../bitstream/coded-frame.js';
import { frameHashDigests, isFrameHash } from '../bitstream/metadata/describe-payload.js';
import { MACROBLOCK, subsampling, wholeMacroblocks } from '../bitstream/frame-header.js';
import { payloadsOf } from '../bitstream/metadata/metadata.js';
import type { Packet } from '../bitstream/packet.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { inSlices } from '../base/slices.js';

const TILES_LISTED: number = 8;

export interface FrameCheck {
  hasHash: boolean;
  /** Each goes on from "Frame 12". */
  faults: string[];
}

function* digests(frame: DecodedFrame): Generator<void, string[]> {
  const { header } = frame.picture;
  const planes: string[] = [];
  for (let plane = 0; plane < frame.planeCount; plane++) {
    const hash = md5.create();
    const width = wholeMacroblocks(header.width) / subsampling(header, plane);
    for (let y = 0; y < header.height; y += MACROBLOCK) {
      hash.update(new Uint8Array(frame.copySamples(plane, { x: 0, y, width, height: MACROBLOCK }).buffer));
      yield;
    }
    planes.push(hex(hash.digest()));
  }
  return planes;
}

async function faultOf(
  frame: DecodedFrame,
  claimed: string[] | undefined,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { damagedTiles: tiles } = frame;
  const more = tiles.length > TILES_LISTED ? ` and ${tiles.length - TILES_LISTED} more` : '';
  if (tiles.length > 0)
    return `is damaged in tile${tiles.length > 1 ? 's' : ''} ${tiles.slice(0, TILES_LISTED).join(', ')}${more}`;
  const actual = claimed ? await inSlices(digests(frame), signal) : [];
  const planes = actual.flatMap((digest, plane) => (digest === claimed![plane] ? [] : plane));
  return planes.length > 0 ? `does not match its hash in plane ${planes.join(', ')}` : undefined;
}

/** Throws where the primary frame cannot be decoded at all. */
export async function checkFrame(
  decoder: Pick<TileDecoder, 'decode'>,
  { data }: Packet,
  signal: AbortSignal,
): Promise<FrameCheck> {
  const accessUnit = parseAccessUnit(data);
  const primary = findFrame(accessUnit, 'primary').unit;
  const groups = new Set<number>();
  const check = { hasHash: false, faults: [] } as FrameCheck;
  for (const unit of [...accessUnit.units].sort((a, b) => a.type - b.type)) {
    const frameType = frameTypeOf(unit.type);
    if (!frameType || (unit !== primary && !parseFrame(unit))) continue;
    // A group has one hash, and it belongs to the group's foremost frame.
    const hash = groups.has(unit.groupId) ? undefined : payloadsOf(accessUnit, unit.groupId).find(isFrameHash);
    groups.add(unit.groupId);
    check.hasHash ||= !!hash;
    const bytes = unit === primary ? data : writeAccessUnit({ signed: true, units: [unit] });
    // The smallest scale still reads every coefficient, which is where damage shows.
    const frame = await decoder.decode(bytes, { frameType, scale: hash ? 1 : 8, priority: 'ahead', signal });
    const fault = await faultOf(frame, hash && frameHashDigests(hash), signal).finally(() => frame.close());
    if (fault) check.faults.push(`${fault}${unit === primary ? '' : ` of its ${frameType} picture`}`);
  }
  if (accessUnit.broken && check.faults.length === 0) check.faults.push('has units whose sizes do not add up');
  return check;
}
