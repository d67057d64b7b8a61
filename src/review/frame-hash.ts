// OpenAPV's frame hash: an MD5 for each plane, over whole macroblocks.
import { md5 } from '@noble/hashes/legacy.js';
import { frameTypeOf, parseAccessUnit, writeAccessUnit } from '../bitstream/access-unit.js';
import { hex } from '../bitstream/bytes.js';
import { parseFrame } from '../bitstream/coded-frame.js';
import { frameHashDigests, isFrameHash } from '../bitstream/describe-payload.js';
import { MACROBLOCK, subsampling, wholeMacroblocks } from '../bitstream/frame-header.js';
import { payloadsOf } from '../bitstream/metadata.js';
import type { Packet } from '../bitstream/packet.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { inSlices } from '../slices.js';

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

/** Checks each frame of the access unit that has a hash. Gives what differs, or undefined if none has one. */
export async function checkHashes(
  decoder: Pick<TileDecoder, 'decode'>,
  packet: Packet,
  signal: AbortSignal,
): Promise<string[] | undefined> {
  const accessUnit = parseAccessUnit(packet.data);
  const groups = new Set<number>();
  let differences: string[] | undefined;
  for (const unit of [...accessUnit.units].sort((a, b) => a.type - b.type)) {
    const frameType = frameTypeOf(unit.type);
    // A group has one hash, and it belongs to the group's foremost frame.
    if (!frameType || groups.has(unit.groupId) || !parseFrame(unit)) continue;
    groups.add(unit.groupId);
    const payload = payloadsOf(accessUnit, unit.groupId).find(isFrameHash);
    if (!payload) continue;
    const frame = await decoder.decode(writeAccessUnit({ signed: true, units: [unit] }), { frameType, signal });
    const actual = await inSlices(digests(frame), signal).finally(() => frame.close());
    const claimed = frameHashDigests(payload);
    differences ??= [];
    for (const [plane, digest] of actual.entries())
      if (digest !== claimed[plane])
        differences.push(`${frameType === 'primary' ? '' : `${frameType} `}plane ${plane}`);
  }
  return differences;
}
