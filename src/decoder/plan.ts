// Cuts a frame into bands, and shares the bands out among jobs of similar cost.
import type { CodedFrame, TileComponent } from '../bitstream/coded-frame.js';
import {
  MACROBLOCK,
  planeCountOf,
  subsampling,
  tileGrid,
  tileRectangle,
  wholeMacroblocks,
  type FrameHeader,
  type Rectangle,
} from '../bitstream/frame-header.js';
import { checkLimit } from '../base/limits.js';
import type { BandJob, JobPlan, StreamJob } from './job.js';

/** Each band is a buffer to transfer and a call to upload, so bands are large. Past this they gain nothing. */
const BAND_SAMPLES: number = 2 ** 19;
/** What a block costs beside its coded bytes, in bytes that take as long. */
const BLOCK_COST: number = 3;
/** Below this, a job's messages take longer than sharing it saves. */
const MIN_JOB_COST: number = 32768;

export interface PlannedJob {
  plan: JobPlan;
  /** Where each band lies in its plane, in decoded samples. */
  places: Rectangle[];
  /** Where each stream's bytes lie in the frame unit, in the order of the plan. */
  sources: number[];
}

interface PlannedBand {
  band: BandJob;
  place: Rectangle;
  cost: number;
}

/** The memory of a whole decoded frame. */
export function frameBytes(header: FrameHeader, scale: number): number {
  const planes = 1 + (planeCountOf(header) - 1) / subsampling(header, 1);
  return (wholeMacroblocks(header.width) * wholeMacroblocks(header.height) * planes * 2) / scale ** 2;
}

/** For each tile, 1 if one of the rectangles touches it. */
export function touchedTiles(header: FrameHeader, region: readonly Rectangle[] | undefined): Uint8Array {
  const { columns, rows } = tileGrid(header);
  const touched = new Uint8Array(columns * rows).fill(region ? 0 : 1);
  const tileWidth = header.tileWidthInMbs * MACROBLOCK;
  const tileHeight = header.tileHeightInMbs * MACROBLOCK;
  for (const { x, y, width, height } of region ?? []) {
    const right = Math.min(header.width, x + width);
    const bottom = Math.min(header.height, y + height);
    if (right <= Math.max(0, x) || bottom <= Math.max(0, y)) continue;
    const first = Math.max(0, Math.floor(x / tileWidth));
    const end = Math.ceil(right / tileWidth);
    for (let row = Math.max(0, Math.floor(y / tileHeight)); row * tileHeight < bottom; row++) {
      touched.fill(1, row * columns + first, row * columns + end);
    }
  }
  return touched;
}

/** One component of one tile. Its size is 0 if the tile is lost, or cannot be valid. */
export function codedStreamOf({ header, tiles }: CodedFrame, tile: number, plane: number): TileComponent {
  const coded = tiles[tile]?.components[plane];
  if (!coded || coded.qp > 51 + 6 * (header.bitDepth - 8) || tiles[tile]?.reserved)
    return { offset: 0, size: 0, qp: 0 };
  checkLimit('bytes in one component of a tile', coded.size);
  return coded;
}

function planBands(frame: CodedFrame, touched: Uint8Array, scale: number): PlannedBand[] {
  const { header, tiles } = frame;
  const bands: PlannedBand[] = [];
  for (let plane = 0; plane < planeCountOf(header); plane++) {
    const across = scale * subsampling(header, plane);
    let open: PlannedBand | undefined;
    for (let index = 0; index < tiles.length; index++) {
      if (!touched[index]) continue;
      const area = tileRectangle(header, index);
      const x = area.x / across;
      const y = area.y / scale;
      const width = area.width / across;
      const height = area.height / scale;
      const adjoins = open?.place.y === y && open.place.x + open.place.width === x;
      if (!open || !adjoins || (open.place.width + width) * height > BAND_SAMPLES) {
        const band: BandJob = {
          plane,
          rows: area.height / MACROBLOCK,
          blocksWide: 2 / subsampling(header, plane),
          streams: [],
        };
        bands.push((open = { band, place: { x, y, width: 0, height }, cost: 0 }));
      }
      const stream: StreamJob = {
        tile: index,
        ...codedStreamOf(frame, index, plane),
        columns: area.width / MACROBLOCK,
      };
      open.band.streams.push(stream);
      open.place.width += width;
      open.cost += stream.size + BLOCK_COST * stream.columns * open.band.blocksWide * open.band.rows * 2;
    }
  }
  return bands;
}

/** At most `jobCount` jobs. The costliest band left goes to the cheapest job, so that they end together. */
export function planJobs(frame: CodedFrame, touched: Uint8Array, scale: number, jobCount: number): PlannedJob[] {
  const bands = planBands(frame, touched, scale).sort((a, b) => b.cost - a.cost);
  const total = bands.reduce((sum, { cost }) => sum + cost, 0);
  const { bitDepth, companded, matrices } = frame.header;
  const length = Math.min(jobCount, bands.length, Math.ceil(total / MIN_JOB_COST));
  const costs = new Array<number>(length).fill(0);
  const jobs = costs.map((): PlannedJob => ({
    plan: { bitDepth, scale, companded, matrices, bands: [], codedSize: 0 },
    places: [],
    sources: [],
  }));
  for (const { band, place, cost } of bands) {
    const cheapest = costs.indexOf(Math.min(...costs));
    const { plan, places, sources } = jobs[cheapest];
    costs[cheapest] += cost;
    plan.bands.push(band);
    places.push(place);
    for (const stream of band.streams) {
      sources.push(stream.offset);
      stream.offset = plan.codedSize;
      plan.codedSize += stream.size;
    }
  }
  return jobs;
}
