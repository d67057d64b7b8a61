import { ApvError } from './error.js';

export const MIB: number = 2 ** 20;

/** Each is checked before anything is allocated for it. docs/errors.md lists them for users. */
const LIMITS = {
  'pixels a side': 16384,
  'pixels a frame': 2 ** 27,
  'bytes in an access unit': 512 * MIB,
  'bytes in one component of a tile': 511 * MIB,
  'units in an access unit': 65536,
  'bytes of metadata in an access unit': 16 * MIB,
  'metadata payloads in a unit': 4096,
  'bytes in a header of the container': 256 * MIB,
  'levels of nested boxes': 32,
  'boxes in a header of the container': 2 ** 17,
  'elements in a header of the container': 2 ** 20,
  'sample entries in a track': 256,
  'jumps in the timecode': 2 ** 16,
  'tracks in a file': 1024,
  'edits in a track': 4096,
  'samples in a track': 2 ** 24,
  'bytes in a packet of audio': 16 * MIB,
} as const;

export type Limit = keyof typeof LIMITS;

export function withinLimit(limit: Limit, value: number): boolean {
  return value <= LIMITS[limit];
}

export function checkLimit(limit: Limit, value: number): void {
  if (withinLimit(limit, value)) return;
  throw new ApvError('limit', `The file asks for ${value} ${limit}; the limit is ${LIMITS[limit]}.`);
}
