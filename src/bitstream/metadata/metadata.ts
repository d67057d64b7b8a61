// The metadata unit's list of payloads (RFC 9924, 5.3.10).
import { checkLimit } from '../../base/limits.js';
import { METADATA_UNIT, type AccessUnit } from '../access-unit.js';
import { fields } from '../bit-writer.js';
import { concat, copyOf, totalLength, uint32 } from '../bytes.js';

export const T35_PAYLOAD: number = 4;
export const MDCV_PAYLOAD: number = 5;
export const CLL_PAYLOAD: number = 6;
export const FILLER_PAYLOAD: number = 10;
export const USER_PAYLOAD: number = 170;

export interface Payload {
  type: number;
  data: Uint8Array;
  /** Whether the payload claims more bytes than its unit holds. */
  truncated?: boolean;
}

export interface Metadata {
  payloads: Payload[];
  filler: Uint8Array;
}

export function parseMetadata(body: Uint8Array): Metadata {
  const claimedEnd = 4 + uint32(body, 0);
  const end = Math.min(body.length, claimedEnd);
  const payloads: Payload[] = [];
  let at = 4;
  const readNumber = (): number => {
    let value = 0;
    for (; at < end && body[at] === 0xff; at++) value += 0xff;
    return value + (body[at++] ?? 0);
  };
  while (at < end) {
    const type = readNumber();
    const size = readNumber();
    payloads.push({ type, data: body.subarray(at, Math.min(end, at + size)), truncated: at + size > end });
    checkLimit('metadata payloads in a unit', payloads.length);
    at += size;
  }
  return { payloads, filler: body.subarray(end) };
}

function writeNumber(value: number): Uint8Array {
  const bytes = new Uint8Array(Math.floor(value / 0xff) + 1).fill(0xff);
  bytes[bytes.length - 1] = value % 0xff;
  return bytes;
}

export function writeMetadata({ payloads, filler }: Metadata): Uint8Array {
  const parts = payloads.flatMap(({ type, data }) => [writeNumber(type), writeNumber(data.length), data]);
  return concat([fields(32, totalLength(parts)), ...parts, filler]);
}

/** Copies of the payloads that apply to the frames of a group. Group 0 names no group, and so applies to all. */
export function payloadsOf(accessUnit: AccessUnit, groupId: number): Payload[] {
  const bodies = accessUnit.units
    .filter((unit) => unit.type === METADATA_UNIT && unit.reserved === 0 && [0, groupId].includes(unit.groupId))
    .map((unit) => unit.body);
  checkLimit('bytes of metadata in an access unit', totalLength(bodies));
  let count = 0;
  return bodies.flatMap((body) => {
    const { payloads } = parseMetadata(copyOf(body));
    checkLimit('metadata payloads in a unit', (count += payloads.length));
    return payloads;
  });
}
