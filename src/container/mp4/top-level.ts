// Walks the boxes at the top of a file, and finds a movie box that the walk cannot reach.
import { fourcc, uint32 } from '../../bitstream/bytes.js';
import { MIB } from '../../base/limits.js';
import { type ByteReader, search } from '../../source/byte-source.js';
import type { BoxHeader } from './boxes.js';
import { headerAt, MANY_BOXES, skipSmallBoxes } from './load-box.js';

/** How far from the end of a file its movie box is looked for. That holds the index of a few hours. */
const MOVIE_REACH: number = 16 * MIB;
/** The header of a moov box and that of its first child. */
const MOVIE_HEAD_SIZE: number = 16;
const FIRST_CHILDREN: readonly string[] = ['mvhd', 'prfl', 'trak', 'udta', 'meta', 'iods'];

export interface PlacedBox extends BoxHeader {
  offset: number;
}

/** Yields the boxes from `start` on, up to the end of the file or to bytes that are not a box. */
export async function* topLevelBoxes(source: ByteReader, start: number = 0): AsyncGenerator<PlacedBox> {
  const fileSize = source.size!;
  let withoutMedia = 0;
  for (let offset = start; offset < fileSize;) {
    const header = await headerAt(source, offset, 4096);
    if (!header) return;
    const size = header.size === Infinity ? fileSize - offset : header.size;
    yield { ...header, size, offset };
    offset += size;
    withoutMedia = header.type === 'mdat' ? 0 : withoutMedia + 1;
    if (withoutMedia > MANY_BOXES && offset < fileSize)
      offset = await skipSmallBoxes(source, offset, ['moov', 'moof', 'mdat']);
  }
}

function startsMovie(bytes: Uint8Array, at: number): boolean {
  return (
    bytes[at + 4] === 0x6d &&
    fourcc(bytes, at + 4) === 'moov' &&
    FIRST_CHILDREN.includes(fourcc(bytes, at + 12)) &&
    uint32(bytes, at + 8) < uint32(bytes, at)
  );
}

/** Looks for the movie box by its bytes: before `firstFrame`, and then ever further from the end of the file. */
export async function findMovieBox(source: ByteReader, firstFrame: number): Promise<number | undefined> {
  if (source.kind === 'sequential' || source.size === undefined) return undefined;
  let found = await search(source, 0, firstFrame, MOVIE_HEAD_SIZE, startsMovie);
  let end = source.size;
  for (let reach = MIB / 4; found === undefined && reach <= MOVIE_REACH && end > firstFrame; reach *= 4) {
    const start = Math.max(firstFrame, source.size - reach);
    found = await search(source, start, end, MOVIE_HEAD_SIZE, startsMovie);
    end = start;
  }
  return found;
}
