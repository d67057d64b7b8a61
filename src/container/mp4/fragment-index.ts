// Where a fragmented file says that its fragments are: sidx and mfra (ISO/IEC 14496-12, 8.16.3 and 8.8.9).
import { fourcc, uint16, uint32, uint64 } from '../../bitstream/bytes.js';
import type { Track } from '../container.js';
import type { ByteReader } from '../../source/byte-source.js';
import { SampleTable } from '../sample-table.js';
import { allBoxes, type Box, entryCount, parseBoxes, versioned } from './boxes.js';
import { headerAt, loadBox } from './load-box.js';

/** Takes the next point's place and time. */
type Add = (offset: number, time: number) => void;

/** A read of this size holds the mfra box of a short clip, which then takes one request. */
const TAIL_BYTES: number = 2 ** 14;
const MFRO_SIZE: number = 16;
const MAX_LEADING_BOXES: number = 64;

/** `end` is the offset behind the box. */
function readSidx(sidx: Box, end: number, timescale: number, add: Add): void {
  const { body } = sidx;
  const rows = body[0] === 1 ? 32 : 24;
  const scale = timescale / uint32(body, 8);
  let time = versioned(sidx, 12, 12);
  let offset = end + versioned(sidx, 16, 20);
  for (let i = 0; i < Math.min(uint16(body, rows - 2), Math.floor((body.length - rows) / 12)); i++) {
    add(offset, time * scale);
    offset += uint32(body, rows + 12 * i) & 0x7fffffff;
    time += uint32(body, rows + 12 * i + 4);
  }
}

async function readLeadingSidx(source: ByteReader, start: number, video: Track, add: Add): Promise<void> {
  for (let offset = start, seen = 0; seen < MAX_LEADING_BOXES; seen++) {
    const header = await headerAt(source, offset, 2048);
    if (!header || header.type === 'moof' || header.size === Infinity) break;
    const sidx = header.type === 'sidx' ? await loadBox(source, offset, header) : undefined;
    offset += header.size;
    if (sidx && uint32(sidx.body, 4) === video.id) return readSidx(sidx, offset, video.samples.timescale, add);
  }
}

function readTfra(tfra: Box, add: Add): void {
  const { body } = tfra;
  const [width, read] = body[0] === 1 ? [8, uint64] : [4, uint32];
  const rowSize = 2 * width + 3 + ((body[11] >> 4) & 3) + ((body[11] >> 2) & 3) + (body[11] & 3);
  for (let i = 0, count = entryCount(tfra, rowSize, 12); i < count; i++)
    add(read(body, 16 + i * rowSize + width), read(body, 16 + i * rowSize));
}

async function readTrailingMfra(source: ByteReader, size: number, video: Track, add: Add): Promise<void> {
  const mfro = (await source.read(Math.max(0, size - TAIL_BYTES), TAIL_BYTES)).subarray(-MFRO_SIZE);
  const offset = size - uint32(mfro, 12);
  const header = fourcc(mfro, 4) === 'mfro' && offset >= 0 ? await headerAt(source, offset, size - offset) : undefined;
  const mfra = header?.type === 'mfra' ? await loadBox(source, offset, header) : undefined;
  const tfra = allBoxes(mfra && parseBoxes(mfra.body), 'tfra').find(({ body }) => uint32(body, 4) === video.id);
  if (tfra) readTfra(tfra, add);
}

/** `start` is where the moov box ends. */
export async function readFragmentIndex(source: ByteReader, start: number, video: Track): Promise<SampleTable> {
  const collect = async (read: (add: Add) => Promise<void>): Promise<SampleTable> => {
    const points = new SampleTable(video.samples.timescale);
    let shift: number | undefined;
    await read((offset, time) => {
      // Writers disagree on whether these times follow the edit list.
      shift ??= video.samples.time(0) - time;
      if (offset !== points.offset(points.count - 1)) points.add(offset, 0, time + shift, 0);
    });
    return points;
  };
  const { size } = source;
  const points = await collect((add) => readLeadingSidx(source, start, video, add));
  // A sidx before each fragment tells of that one alone.
  return points.count > 1 || size === undefined ? points : collect((add) => readTrailingMfra(source, size, video, add));
}
