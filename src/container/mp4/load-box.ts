// Boxes at the top of a file.
import { uint32 } from '../../bitstream/bytes.js';
import { checkLimit } from '../../base/limits.js';
import type { ByteReader } from '../../source/byte-source.js';
import { type Box, type BoxHeader, MAX_BOX_HEADER, parseBoxes, readBoxHeader } from './boxes.js';

export const BOX_TYPE: RegExp = /^[ -~\xa9]{4}$/;
const BLOCK_BYTES: number = 2 ** 16;
/** No real file has this many boxes in a row that are of no use. */
export const MANY_BOXES: number = 64;

export async function headerAt(source: ByteReader, offset: number, ahead: number): Promise<BoxHeader | undefined> {
  const short = await source.read(offset, 8, { ahead });
  const header = readBoxHeader(uint32(short, 0) === 1 ? await source.read(offset, MAX_BOX_HEADER) : short, 0);
  return header && BOX_TYPE.test(header.type) ? header : undefined;
}

/** Undefined if the file ends inside the box. */
export async function loadBox(source: ByteReader, offset: number, header: BoxHeader): Promise<Box | undefined> {
  const size = header.size === Infinity ? (source.size ?? Infinity) - offset : header.size;
  if (offset + size > (source.size ?? Infinity)) return undefined;
  checkLimit('bytes in a header of the container', size);
  const bytes = await source.read(offset, size);
  return bytes.length === size ? parseBoxes(bytes)[0] : undefined;
}

/** The offset behind the small boxes that follow, up to one of the `wanted` types. A read for each would take too long. */
export async function skipSmallBoxes(source: ByteReader, offset: number, wanted: readonly string[]): Promise<number> {
  const bytes = await source.read(offset, BLOCK_BYTES);
  let at = 0;
  for (let header; (header = readBoxHeader(bytes, at)); at += header.size)
    if (wanted.includes(header.type) || at + header.size > bytes.length || !BOX_TYPE.test(header.type)) break;
  return offset + at;
}
