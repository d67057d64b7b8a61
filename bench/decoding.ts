// Decoding alone: against FFmpeg, reduced, partial, and large.
import type { DecodeOptions } from 'apv-player';
import { cpSync, rmSync } from 'node:fs';
import { tileGrid } from '../src/bitstream/frame-header.js';
import { primaryHeader } from '../src/playback/video/frame-set.js';
import { join } from '../test/support/files/bytes.js';
import { grainSet, grainUnit } from '../test/support/files/film-grain.js';
import { makeMosaic, type Clip } from './clips.js';
import { FfmpegDecoder, hasFfmpegProgram, timeFfmpegProgram } from './ffmpeg.js';
import { alternate, ms, report, type Rig } from './rig.js';

/** Pixels to a round: 48 frames of 1080p. */
const ROUND_PIXELS: number = 1e8;

function framesPerRound({ width, height, frames }: Clip): number {
  return frames.length * Math.max(3, Math.round(ROUND_PIXELS / (width * height * frames.length)));
}

/** As in playback, the next frames are under way before this one is back. */
const overlapFor = (workers: number): number => workers + 2;

/** Goals go by the kind of footage in a clip's name. Light and clean footage spends more of its time writing samples. */
function goalFor({ name, height }: Clip, workers: number): number {
  if (workers > 1) return height >= 2160 ? 2.7 : /one.tile/i.test(name) ? 2.5 : 2;
  if (/lossless|iso|proxy/i.test(name) || (/hq/i.test(name) && height < 2160)) return 3;
  return /clean|matrices/i.test(name) ? 2.5 : /one.tile/i.test(name) ? 2.3 : 2.8;
}

/** The peer is the faster of FFmpeg's library and, where there is one, its program. */
export async function againstFfmpeg(rig: Rig, clip: Clip): Promise<void> {
  const url = rig.serve(clip);
  const count = framesPerRound(clip);
  const megabits = (clip.frames.reduce((sum, frame) => sum + frame.length, 0) * 8 * 30) / clip.frames.length / 1e6;
  const file = hasFfmpegProgram() ? rig.write(clip, count) : undefined;
  for (const workers of [1, 2]) {
    const ffmpeg = new FfmpegDecoder(clip.frames, workers);
    const [theirs, ours, ratio] = await rig.inTab((tab) =>
      alternate(
        () => Math.min(ffmpeg.time(count), file ? timeFfmpegProgram(file, workers) / count : Infinity),
        () => tab.call('decode', url, workers, count, overlapFor(workers)),
      ),
    );
    ffmpeg.close();
    const measure = `${clip.name}, ${workers} worker${workers > 1 ? 's' : ''}, over FFmpeg`;
    report(
      measure,
      ratio,
      ['at least', goalFor(clip, workers)],
      `${ms(ours)} against ${ms(theirs)}; ${megabits.toFixed(0)} Mbit/s at 30 fps`,
    );
  }
}

/** `folder` is the dist/ of another commit. */
export async function againstBuild(rig: Rig, clip: Clip, folder: string): Promise<void> {
  const url = rig.serve(clip);
  const count = framesPerRound(clip);
  rmSync('build/bench/other', { recursive: true, force: true });
  cpSync(folder, 'build/bench/other', { recursive: true });
  const [ours, theirs, ratio] = await rig.inTab((tab) =>
    alternate(
      () => tab.call('decode', url, 1, count, overlapFor(1)),
      () => tab.call('decodeWith', '/build/bench/other/core.js', url, count, overlapFor(1)),
    ),
  );
  report(`${clip.name}, time over the other build's`, ratio, undefined, `${ms(ours)} against ${ms(theirs)}`);
}

async function againstWhole(
  rig: Rig,
  clip: Clip,
  measure: string,
  goal: number,
  options: DecodeOptions,
  detail: string = '',
): Promise<void> {
  const url = rig.serve(clip);
  const count = framesPerRound(clip);
  const [whole, part, ratio] = await rig.inTab((tab) =>
    alternate(
      () => tab.call('decode', url, 1, count, overlapFor(1)),
      () => tab.call('decode', url, 1, count, overlapFor(1), options),
    ),
  );
  report(measure, ratio, ['at least', goal], `${ms(part)} against ${ms(whole)}${detail}`);
}

export async function reducedSizes(rig: Rig, clip: Clip): Promise<void> {
  const goals = clip.height >= 2160 ? [1.6, 1.85, 2.2] : [1.25, 1.25, 1.25];
  for (const [i, scale] of ([2, 4, 8] as const).entries()) {
    await againstWhole(rig, clip, `${clip.name}, scale ${scale} over full size`, goals[i], { scale });
  }
}

/** The costliest kind: all planes, the longest filter, overlap, and a new seed in each frame. */
export async function withFilmGrain(rig: Rig, clip: Clip): Promise<void> {
  const { chromaFormatIdc } = primaryHeader({ data: clip.frames[0], index: 0, timestamp: 0, duration: 0 });
  const planes = [24, 25, 25].map((length) => ({
    points: Array.from({ length: 8 }, (_, i) => [32 * i, 60 - 5 * i]),
    weights: Array.from({ length }, (_, i) => (i % 5) - 1),
    mix: [20, 44, 0],
  }));
  const set = grainSet(clip.width, clip.height, { planes, lag: 3, overlap: true, narrow: chromaFormatIdc === 2 });
  const frames = [...clip.frames, ...clip.frames].map((frame, seed) => join(frame, grainUnit({ ...set, seed })));
  const url = rig.serve({ ...clip, frames });
  const count = framesPerRound(clip);
  const [grainy, plain, ratio] = await rig.inTab(async (tab) => {
    if (!(await tab.call('getsGrain', url))) throw new Error(`The grain does not fit ${clip.name}.`);
    return alternate(
      () => tab.call('decode', url, 1, count, overlapFor(1), { filmGrain: true }),
      () => tab.call('decode', url, 1, count, overlapFor(1)),
    );
  });
  report(`${clip.name}, with film grain over without`, ratio, ['at most', 1.35], `${ms(grainy)} against ${ms(plain)}`);
}

/** Detail is not spread evenly, so the time is the mean over four regions that share the tiles out. */
export async function quarterRegion(rig: Rig, clip: Clip): Promise<void> {
  const header = primaryHeader({ data: clip.frames[0], index: 0, timestamp: 0, duration: 0 });
  const { columns, rows } = tileGrid(header);
  if (columns < 2 || rows < 2) return;
  const x = (columns >> 1) * header.tileWidthInMbs * 16;
  const y = (rows >> 1) * header.tileHeightInMbs * 16;
  const quarters = [
    [0, x],
    [x, clip.width - x],
  ].flatMap(([left, width]) =>
    [
      [0, y],
      [y, clip.height - y],
    ].map(([top, height]) => ({ x: left, y: top, width, height })),
  );
  const url = rig.serve(clip);
  const count = framesPerRound(clip);
  const [whole, part, ratio] = await rig.inTab((tab) => {
    const eachQuarter = async (): Promise<number> => {
      let sum = 0;
      for (const region of quarters) sum += await tab.call('decode', url, 1, count, overlapFor(1), { region });
      return sum / quarters.length;
    };
    return alternate(() => tab.call('decode', url, 1, count, overlapFor(1)), eachQuarter);
  });
  report(`${clip.name}, a quarter of the tiles over all`, ratio, ['at least', 3], `${ms(part)} against ${ms(whole)}`);
}

export async function largeFrames(rig: Rig): Promise<void> {
  const [small, large] = [makeMosaic('2160p', 3840, 2160, 24, 15), makeMosaic('4320p', 7680, 4320, 24, 15)].map(
    (clip) => rig.serve(clip),
  );
  const [perLarge, perSmall, ratio] = await rig.inTab((tab) =>
    alternate(
      () => tab.call('decode', large, 1, 6, 2),
      async () => 4 * (await tab.call('decode', small, 1, 24, 2)),
    ),
  );
  report(
    '4320p over 2160p, time for each pixel',
    ratio,
    ['at most', 1.15],
    `${ms(perLarge)} against 4 x ${ms(perSmall / 4)}`,
  );
}

/** Runs in the playback worker. Gives the tiles that it has decoded in the next second. */
const WATCH_TILES: string = `new Promise((resolve) => {
  const [tiles, { postMessage }] = [new Set(), MessagePort.prototype];
  MessagePort.prototype.postMessage = function (message, transfer) {
    for (const { streams } of message.job?.bands ?? []) for (const { tile } of streams) tiles.add(tile);
    postMessage.call(this, message, transfer);
  };
  setTimeout(() => resolve([...tiles]), 1000);
})`;

export async function sphereView(rig: Rig): Promise<void> {
  const clip = makeMosaic('360', 3840, 1920, 16, 8);
  const region = await rig.inTab(async (tab) => {
    await tab.call('mount', rig.serve(clip, 30), { projection: 'equirectangular', fov: '90', loop: '' });
    await tab.call('startPlaying');
    await tab.page.waitForTimeout(1000);
    const tiles = await (await tab.worker('apv-playback')).evaluate<number[]>(WATCH_TILES);
    return tiles.map((tile) => ({ x: (tile % 15) * 256, y: Math.floor(tile / 15) * 128, width: 256, height: 128 }));
  });
  await againstWhole(
    rig,
    clip,
    'A 90-degree view of 3840x1920 over the whole frame',
    2.5,
    { region },
    `; ${region.length} of 225 tiles`,
  );
}
