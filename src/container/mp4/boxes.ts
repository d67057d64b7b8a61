// ISO base media boxes (ISO/IEC 14496-12, 4.2).
import { fourcc, uint32, uint64 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';

export const MAX_BOX_HEADER: number = 16;
/** The version and flags of a full box. */
export const FULL_BOX: number = 4;

const CONTAINERS: readonly string[] =
  'moov trak edts mdia minf stbl mvex moof traf udta tref sv3d proj wave dinf'.split(' ');

export const PADDING: readonly string[] = ['free', 'skip', 'wide'];

export interface BoxHeader {
  type: string;
  headerSize: number;
  /** Infinity for a box that runs to the end. */
  size: number;
}

export interface Box {
  type: string;
  /** The whole box. */
  bytes: Uint8Array;
  body: Uint8Array;
  children: Box[];
}

export function readBoxHeader(bytes: Uint8Array, at: number): BoxHeader | undefined {
  const short = uint32(bytes, at);
  const headerSize = short === 1 ? 16 : 8;
  const size = short === 0 ? Infinity : short === 1 ? uint64(bytes, at + 8) : short;
  return at + headerSize <= bytes.length && size >= headerSize
    ? { type: fourcc(bytes, at + 4), headerSize, size }
    : undefined;
}

/** A box that runs past its parent is cut there; the tables in it are checked when they are read. */
export function parseBoxes(bytes: Uint8Array, depth: number = 1, seen: { count: number } = { count: 0 }): Box[] {
  checkLimit('levels of nested boxes', depth);
  const boxes: Box[] = [];
  for (let at = 0, header; (header = readBoxHeader(bytes, at)); at += header.size) {
    if (PADDING.includes(header.type)) continue;
    checkLimit('boxes in a header of the container', ++seen.count);
    const body = bytes.subarray(at + header.headerSize, at + header.size);
    const children = CONTAINERS.includes(header.type) ? parseBoxes(body, depth + 1, seen) : [];
    boxes.push({ type: header.type, bytes: bytes.subarray(at, at + header.size), body, children });
  }
  return boxes;
}

export function findBox(boxes: Box[] | undefined, type: string, ...path: string[]): Box | undefined {
  const box = boxes?.find((candidate) => candidate.type === type);
  return path.length > 0 ? findBox(box?.children, path[0], ...path.slice(1)) : box;
}

export function allBoxes(boxes: Box[] | undefined, type: string): Box[] {
  return boxes?.filter((box) => box.type === type) ?? [];
}

/** The count at `countAt`, once it is known that the box holds as many entries behind it. */
export function entryCount(box: Box, entrySize: number, countAt: number = FULL_BOX): number {
  const count = uint32(box.body, countAt);
  if (count * entrySize <= box.body.length - countAt - 4) return count;
  throw new ApvError(
    'corrupt',
    `The ${box.type} box claims ${count} entries, but holds only ${box.body.length} bytes.`,
  );
}

/** A field of 32 bits in version 0 of a box, and of 64 in version 1. */
export function versioned(box: Box, at0: number, at1: number): number {
  return box.body[0] === 1 ? uint64(box.body, at1) : uint32(box.body, at0);
}
