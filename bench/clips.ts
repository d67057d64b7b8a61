// The clips that the benchmark runs on: the given files, and ones that it makes.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { join, u16, u32 } from '../test/support/files/bytes.js';
import { scenery } from '../test/support/files/clips.js';
import { accessUnit, encode, encodeFrame, unit } from '../test/support/files/encoder.js';
import { core } from '../scripts/built.js';

export interface Clip {
  name: string;
  width: number;
  height: number;
  frames: Uint8Array[];
}

/** Frames beyond these only make a round longer. */
const MAX_FRAMES: number = 16;
/** Of a frame header with no colour, matrices or tile sizes. */
const HEADER_SIZE: number = 20;
const HQ: number = 27;
const LQ: number = 35;
const GRAIN: number = 10;

export async function readClip(path: string): Promise<Clip> {
  const media = await core.openMedia(readFileSync(path));
  const frames: Uint8Array[] = [];
  for await (const packet of media.packets({ to: MAX_FRAMES - 1 })) frames.push(packet.data);
  const { width = 0, height = 0 } = media.tracks.find((track) => track.codec === 'apv')!;
  media.close();
  return { name: basename(path), width, height, frames };
}

export function make1080p(quality: 'HQ' | 'LQ'): Clip {
  const size = { width: 1920, height: 1080 };
  const frames = [1, 2].map((seed) =>
    encode({ ...size, tileHeight: 16, qp: quality === 'HQ' ? HQ : LQ, sample: scenery(seed, { grain: GRAIN }) }),
  );
  return { name: `made 1080p ${quality}`, ...size, frames };
}

export const make2160p = (): Clip => makeMosaic('made 2160p HQ', 3840, 2160, 16, 15);

/** A large picture from a few different tiles, over and over: every size then has the same work for each pixel. */
export function makeMosaic(name: string, width: number, height: number, tileWidth: number, tileHeight: number): Clip {
  const body = encodeFrame({
    width: 80 * tileWidth,
    height: 48 * tileHeight,
    tileWidth,
    tileHeight,
    qp: HQ,
    sample: scenery(3, { grain: GRAIN }),
  });
  const view = new DataView(body.buffer);
  const tiles: Uint8Array[] = [];
  for (let at = HEADER_SIZE; at < body.length; at += 4 + view.getUint32(at))
    tiles.push(body.subarray(at, at + 4 + view.getUint32(at)));
  const header = join(
    body.subarray(0, 3),
    u32(width).subarray(1),
    u32(height).subarray(1),
    body.subarray(9, HEADER_SIZE),
  );
  const laid = Array.from({ length: (width * height) / (256 * tileWidth * tileHeight) }, (_, i) => {
    const tile = tiles[i % tiles.length];
    return [tile.subarray(0, 6), u16(i), tile.subarray(8)];
  });
  return { name, width, height, frames: [accessUnit(unit(1, join(header, laid)))] };
}
