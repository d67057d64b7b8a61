// Where a fragmented file says that its fragments are: sidx and mfra (ISO/IEC 14496-12, 8.16.3 and 8.8.9).
import { fourcc, uint16, uint32, uint64 } from '../../bitstream/bytes.js';
import type { ScanPoint, Track } from '../container.js';
import type { ByteReader } from '../../source/byte-source.js';
import { allBoxes, type Box, entryCount, parseBoxes, versioned } from './boxes.js';
import { headerAt, loadBox } from './load-box.js';

type Point = Required<ScanPoint>;

/** It holds the mfra of a short clip, which then takes one request. */
const TAIL_BYTES: number = 2 ** 14;
const MFRO_SIZE: number = 16;
const MAX_LEADING_BOXES: number = 64;

/** `end` is the offset behind the box. */
function readSidx(sidx: Box, end: number, timescale: number): Point[] {
  const { body } = sidx;
  const rows = body[0] === 1 ? 32 : 24;
  const scale = timescale / uint32(body, 8);
  let [time, offset] = [versioned(sidx, 12, 12), end + versioned(sidx, 16, 20)];
  return Array.from({ length: Math.min(uint16(body, rows - 2), (body.length - rows) / 12) }, (_, i) => {
    const point = { offset, time: time * scale };
    offset += uint32(body, rows + 12 * i) & 0x7fffffff;
    time += uint32(body, rows + 12 * i + 4);
    return point;
  });
}

async function leadingSidx(source: ByteReader, start: number, video: Track): Promise<Point[]> {
  for (let offset = start, seen = 0; seen < MAX_LEADING_BOXES; seen++) {
    const header = await headerAt(source, offset, 2048);
    if (!header || header.type === 'moof' || header.size === Infinity) break;
    const sidx = header.type === 'sidx' ? await loadBox(source, offset, header) : undefined;
    offset += header.size;
    if (sidx && uint32(sidx.body, 4) === video.id) return readSidx(sidx, offset, video.samples.timescale);
  }
  return [];
}

function readTfra(tfra: Box): Point[] {
  const { body } = tfra;
  const [width, read] = body[0] === 1 ? [8, uint64] : [4, uint32];
  const rowSize = 2 * width + 3 + ((body[11] >> 4) & 3) + ((body[11] >> 2) & 3) + (body[11] & 3);
  return Array.from({ length: entryCount(tfra, rowSize, 12) }, (_, i) => ({
    time: read(body, 16 + i * rowSize),
    offset: read(body, 16 + i * rowSize + width),
  })).filter(({ offset }, i, all) => offset !== all[i - 1]?.offset);
}

async function trailingMfra(source: ByteReader, size: number, video: Track): Promise<Point[]> {
  const mfro = (await source.read(Math.max(0, size - TAIL_BYTES), TAIL_BYTES)).subarray(-MFRO_SIZE);
  const offset = size - uint32(mfro, 12);
  const header = fourcc(mfro, 4) === 'mfro' && offset >= 0 ? await headerAt(source, offset, size - offset) : undefined;
  const mfra = header?.type === 'mfra' ? await loadBox(source, offset, header) : undefined;
  const tfra = allBoxes(mfra && parseBoxes(mfra.body), 'tfra').find(({ body }) => uint32(body, 4) === video.id);
  return tfra ? readTfra(tfra) : [];
}

/** `start` is where the moov box ends. */
export async function readFragmentIndex(source: ByteReader, start: number, video: Track): Promise<Point[]> {
  let points = await leadingSidx(source, start, video);
  // A sidx before each fragment tells of that one alone.
  if (points.length < 2 && source.size !== undefined) points = await trailingMfra(source, source.size, video);
  // Writers disagree on whether these times follow the edit list.
  return points.map(({ offset, time }) => ({ offset, time: time - points[0].time + video.samples.time(0) }));
}
