// Finds a segment's elements by its SeekHead (RFC 9559, 5.1.1).

import { withinLimit } from '../../base/limits.js';
import type { ByteReader } from '../../source/byte-source.js';
import { Master, MAX_ELEMENT_HEADER, readElementHeader } from './ebml.js';
import { ID } from './ids.js';

/** A file lists one element of each kind, or a few. */
const MAX_POSITIONS: number = 4;

export async function loadBody(
  source: ByteReader,
  offset: number,
  id: number,
  ahead: number,
): Promise<Uint8Array | undefined> {
  const header = readElementHeader(await source.read(offset, MAX_ELEMENT_HEADER, { ahead }), 0);
  if (header?.id !== id || !withinLimit('bytes in a header of the container', header.size)) return undefined;
  return source.read(offset + header.headerSize, header.size);
}

export async function loadElement(
  source: ByteReader,
  offset: number,
  id: number,
  ahead: number,
): Promise<Master | undefined> {
  const body = await loadBody(source, offset, id, ahead);
  return body && new Master(body);
}

/** `segment` is the offset of the segment's data. A SeekHead may point to one more. */
export async function positionsOf(
  source: ByteReader,
  segment: number,
  seekHead: number | undefined,
  id: number,
): Promise<number[]> {
  for (let at = seekHead, depth = 0; at !== undefined && depth < 2; depth++) {
    const found: number[] = [];
    const next: number[] = [];
    for (const body of (await loadElement(source, at, ID.seekHead, 4096))?.each(ID.seek) ?? []) {
      const entry = new Master(body);
      const kind = entry.unsigned(ID.seekId);
      const position = entry.unsigned(ID.seekPosition);
      if (position !== undefined && (kind === id || kind === ID.seekHead))
        (kind === id ? found : next).push(segment + position);
    }
    if (found.length > 0) return found.slice(0, MAX_POSITIONS);
    [at] = next;
  }
  return [];
}
