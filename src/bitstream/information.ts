// The access unit information unit, which lists the frames (RFC 9924, 5.3.9).
import { frameTypeOf, INFORMATION_UNIT, type Unit } from './access-unit.js';
import { BitReader, type FieldListener } from './bit-reader.js';
import { BitWriter } from './bit-writer.js';
import { readFrameInfo, writeFrameInfo, type FrameInfo } from './frame-header.js';

export interface ListedFrame {
  type: number;
  groupId: number;
  info: FrameInfo;
}

export function readInformation(body: Uint8Array, onField?: FieldListener): ListedFrame[] {
  const reader = new BitReader(body, 'access unit information', onField);
  const frames = Array.from({ length: reader.read(16, 'num_frames') }, (): ListedFrame => {
    const type = reader.read(8, 'pbu_type');
    const groupId = reader.read(16, 'group_id');
    reader.read(8, 'reserved_zero_8bits');
    return { type, groupId, info: readFrameInfo(reader) };
  });
  reader.read(8, 'reserved_zero_8bits');
  return frames;
}

/** The frames among these units that a decoder does not skip. */
export function listFrames(units: Unit[]): ListedFrame[] {
  return units
    .filter((unit) => frameTypeOf(unit.type) && unit.reserved === 0 && unit.body.length > 12 && unit.body[12] === 0)
    .map(({ type, groupId, body }) => ({ type, groupId, info: readFrameInfo(new BitReader(body, 'frame header')) }))
    .filter(({ info }) => !info.extended);
}

/** Makes any information unit list the frames as they now are, without filler. */
export function refreshInformation(units: Unit[]): Unit[] {
  const frames = listFrames(units);
  return units.map((unit) => {
    if (unit.type !== INFORMATION_UNIT || unit.reserved !== 0) return unit;
    const writer = new BitWriter().write(16, frames.length);
    for (const { type, groupId, info } of frames)
      writeFrameInfo(writer.write(8, type).write(16, groupId).write(8, 0), info);
    return { ...unit, body: writer.write(8, 0).finish() };
  });
}
