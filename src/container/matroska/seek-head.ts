// Finds a segment's elements by its SeekHead (RFC 9559, 5.1.1).
import { withinLimit } from '../../limits.js';
import type { ByteReader } from '../source/byte-source.js';
import { Master, MAX_ELEMENT_HEADER, readElementHeader } from './ebml.js';
import { ID } from './ids.js';

const AHEAD: number = 2 ** 17;

async function loadElement(source: ByteReader, offset: number, id: number): Promise<Master | undefined> {
  const header = readElementHeader(await source.read(offset, MAX_ELEMENT_HEADER, { ahead: AHEAD }), 0);
  if (header?.id !== id || !withinLimit('bytes in a header of the container', header.size)) return undefined;
  return new Master(await source.read(offset + header.headerSize, header.size));
}

/** `segment` is the offset of the segment's data. A SeekHead may point to one more. */
export async function seekElement(
  source: ByteReader,
  segment: number,
  seekHead: number,
  id: number,
): Promise<Master | undefined> {
  for (let at: number | undefined = seekHead, depth = 0; at !== undefined && depth < 2; depth++) {
    const bodies: Uint8Array[] = (await loadElement(source, at, ID.seekHead))?.bodies(ID.seek) ?? [];
    const entries = bodies.map((body) => new Master(body));
    const [found, next] = [id, ID.seekHead].map((wanted) => {
      const position = entries.find((entry) => entry.unsigned(ID.seekId) === wanted)?.unsigned(ID.seekPosition);
      return position === undefined ? undefined : segment + position;
    });
    if (found !== undefined) return loadElement(source, found, id);
    at = next;
  }
  return undefined;
}
