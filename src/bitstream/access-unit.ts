// An access unit and its primitive bitstream units (RFC 9924, 5.3.1 to 5.3.3).
import { ApvError } from '../base/error.js';
import { checkLimit } from '../base/limits.js';
import { BitWriter } from './bit-writer.js';
import { concat, fourcc, uint16, uint32 } from './bytes.js';

export const SIGNATURE: Uint8Array = Uint8Array.of(0x61, 0x50, 0x76, 0x31);
/** pbu_size and the unit's header. */
export const UNIT_PREFIX_SIZE: number = 8;

/** The kinds of frame that an access unit can hold. */
export type FrameType = 'primary' | 'non-primary' | 'preview' | 'depth' | 'alpha';

export const FRAME_UNIT_TYPES: Readonly<Record<FrameType, number>> = {
  primary: 1,
  'non-primary': 2,
  preview: 25,
  depth: 26,
  alpha: 27,
};
export const INFORMATION_UNIT: number = 65;
export const METADATA_UNIT: number = 66;
export const FILLER_UNIT: number = 67;

export interface Unit {
  type: number;
  groupId: number;
  reserved: number;
  body: Uint8Array;
}

export interface AccessUnit {
  signed: boolean;
  units: Unit[];
  /** Whether the sizes failed to add up to the access unit's own. */
  broken?: boolean;
}

export function hasSignature(bytes: Uint8Array, at: number): boolean {
  return fourcc(bytes, at) === 'aPv1';
}

export function frameTypeOf(unitType: number): FrameType | undefined {
  return (Object.keys(FRAME_UNIT_TYPES) as FrameType[]).find((name) => FRAME_UNIT_TYPES[name] === unitType);
}

export function isKnownUnitType(type: number): boolean {
  return frameTypeOf(type) !== undefined || (type >= INFORMATION_UNIT && type <= FILLER_UNIT);
}

/** Bodies are views of `bytes`. A unit that runs past the end is cut there, so that its whole tiles survive. */
export function parseAccessUnit(bytes: Uint8Array): AccessUnit {
  checkLimit('bytes in an access unit', bytes.length);
  const signed = hasSignature(bytes, 0);
  const units: Unit[] = [];
  let at = signed ? SIGNATURE.length : 0;
  while (at + UNIT_PREFIX_SIZE <= bytes.length) {
    const size = uint32(bytes, at);
    if (size < 4 || size === 0xffffffff) {
      if (units.length > 0) break;
      throw new ApvError('corrupt', `The access unit starts with the invalid pbu_size ${size}.`);
    }
    const body = bytes.subarray(at + UNIT_PREFIX_SIZE, at + 4 + size);
    units.push({ type: bytes[at + 4], groupId: uint16(bytes, at + 5), reserved: bytes[at + 7], body });
    checkLimit('units in an access unit', units.length);
    at += 4 + size;
  }
  return { signed, units, broken: at !== bytes.length };
}

export function writeAccessUnit({ signed, units }: AccessUnit): Uint8Array {
  const parts = units.flatMap(({ type, groupId, reserved, body }) => [
    new BitWriter()
      .write(32, body.length + 4)
      .write(8, type)
      .write(16, groupId)
      .write(8, reserved)
      .finish(),
    body,
  ]);
  return concat(signed ? [SIGNATURE, ...parts] : parts);
}

/** Whether au_size stands before the access unit, which may or may not have its signature. */
export function startsWithSize(bytes: Uint8Array): boolean {
  if (hasSignature(bytes, 0)) return false;
  // The fifth byte is a unit's type, which is never 0, or else the top of the pbu_size behind au_size.
  return (
    hasSignature(bytes, 4) ||
    bytes[4] === 0 ||
    (uint32(bytes, 0) === bytes.length - 4 && bytes[8] === FRAME_UNIT_TYPES.primary)
  );
}

export function withoutSize(bytes: Uint8Array): Uint8Array {
  const size = uint32(bytes, 0);
  return startsWithSize(bytes) ? bytes.subarray(4, size > 4 ? 4 + size : undefined) : bytes;
}
