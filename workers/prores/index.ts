// The ProRes kernel's entry: one APV frame to one ProRes frame, a row of tiles at a time.
import { buildCodeTables } from '../kernel/code-tables';
import { readBatch } from '../kernel/lanes';
import { buildOrder } from '../kernel/order';
import { growTo, Job } from '../shared/job';
import { buildCodes, writeFromTable } from './codes';
import { Frame, frameOf, FREE, HEADER, MAX_SLICE_BYTES, stripsOf, SCALES, SLICE_MACROBLOCKS } from './layout';
import { initializeReader, readTileRow, scratchSizeOf } from './read-levels';
import { buildCompaction, listGroups, listWhole, startFrame, storeBigEndian, writeSlice } from './slice';
import { initializeTransform, transformRow } from './transform';

// The functions are exported only to stay apart, so that each has all registers and is optimized as soon as it is hot.
export { FREE, listGroups, listWhole, readBatch, readTileRow, transformRow, writeFromTable, writeSlice };

const PICTURE_HEADER_SIZE: u32 = 8;

export function initialize(): void {
  buildCodeTables();
  buildOrder();
  buildCodes();
  buildCompaction();
  initializeReader();
  initializeTransform();
}

function storeSize(address: u32, size: u32): void {
  store<u32>(address, bswap(size));
}

/** The job's status is the number of damaged streams, which are concealed. */
export function run(job: Job): void {
  const frame: Frame = frameOf(job);
  // A row has slices of the full width, and then at most one each of half, a quarter and an eighth of it.
  const slices: u32 = frame.columns / SLICE_MACROBLOCKS + popcnt(frame.columns % SLICE_MACROBLOCKS);
  const scratch: u32 = job.allocate(scratchSizeOf(frame));
  const levelsSize: u32 = stripsOf(frame, 0, frame.fromSamples ? 1 : frame.tileRows, 0);
  const levels: u32 = job.allocate(levelsSize);
  // Nothing is ever written to the chroma of 4:0:0, which so stays neutral.
  if (frame.planes == 1) memory.fill(levels, 0, levelsSize);
  startFrame(job);

  job.output = job.allocate(frame.headerSize + PICTURE_HEADER_SIZE + 2 * slices * frame.rows);
  const picture: u32 = job.output + frame.headerSize;
  let entry: u32 = picture + PICTURE_HEADER_SIZE;
  let end: u32 = entry + 2 * slices * frame.rows;
  for (let row: u32 = 0; row < frame.rows; row++) {
    const inTile: u32 = frame.fromSamples ? 0 : row % frame.tileRows;
    if (frame.fromSamples) transformRow(job, row, levels);
    else if (inTile == 0) readTileRow(job, row / frame.tileRows, min(frame.tileRows, frame.rows - row), levels, scratch);
    let scale: u32 = job.table(SCALES) + 2 * slices * (row / frame.tileRows);
    for (let column: u32 = 0, width: u32 = SLICE_MACROBLOCKS; column < frame.columns; column += width, scale += 2, entry += 2) {
      while (column + width > frame.columns) width /= 2;
      growTo(end + MAX_SLICE_BYTES);
      const size: u32 = writeSlice(job, stripsOf(frame, levels, inTile, 0), row, column, width, load<u16>(scale), end);
      storeBigEndian(entry, size);
      end += size;
    }
  }

  job.outputSize = end - job.output;
  memory.copy(job.output, job.table(HEADER), frame.headerSize);
  storeSize(job.output, job.outputSize);
  store<u8>(picture, PICTURE_HEADER_SIZE << 3);
  storeSize(picture + 1, end - picture);
  storeBigEndian(picture + 5, (slices * frame.rows) & 0xffff);
  store<u8>(picture, ctz(SLICE_MACROBLOCKS) << 4, 7);
}
