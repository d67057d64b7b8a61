// npm run bench [files] [-- --only=group,group]. docs/performance.md explains each row.
import { getFFmpegInfo } from 'node-av';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { type Clip, make1080p, make2160p, readClip } from './clips.js';
import { command } from './command.js';
import {
  againstBuild,
  againstFfmpeg,
  reducedSizes,
  largeFrames,
  quarterRegion,
  sphereView,
  withFilmGrain,
} from './decoding.js';
import { exporting } from './export.js';
import { playbackMemory } from './memory.js';
import { overNetworks } from './network.js';
import { changingClips, largePlayback, realTime, seeking, withScope } from './playback.js';
import { proResQuality, proResSpeed, withVaryingQp } from './prores.js';
import { withProxy } from './proxy.js';
import { Rig } from './rig.js';
import { overTcp } from './tcp.js';
import { transcoding, transcodingMemory } from './transcoding.js';
import { viewer } from './viewer.js';

const { values, positionals } = parseArgs({
  options: { only: { type: 'string' }, containers: { type: 'string' }, build: { type: 'string' } },
  allowPositionals: true,
});
const pathOf = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);
const clips: Clip[] =
  positionals.length > 0
    ? await Promise.all(positionals.map((path) => readClip(pathOf(path))))
    : [make1080p('HQ'), make1080p('LQ'), make2160p()];
/** The goals for playback are set for 1080p. */
const typical: Clip = clips.find(({ height }) => height === 1080) ?? make1080p('HQ');
const large: Clip = clips.find(({ height }) => height === 2160) ?? make2160p();
/** Those for networks are set for about 100 Mbit/s. */
const lighter = (): Clip => (positionals.length > 0 ? typical : clips[1]);
const rig: Rig = await Rig.start();

async function each(measure: (rig: Rig, clip: Clip) => Promise<void>): Promise<void> {
  for (const clip of clips) await measure(rig, clip);
}

const groups: Record<string, () => Promise<void>> = {
  ffmpeg: () => each(againstFfmpeg),
  build: async (): Promise<void> => {
    if (values.build) for (const clip of clips) await againstBuild(rig, clip, pathOf(values.build));
  },
  scale: () => each(reducedSizes),
  grain: () => withFilmGrain(rig, typical),
  region: () => quarterRegion(rig, typical),
  large: () => largeFrames(rig),
  sphere: () => sphereView(rig),
  play: () => realTime(rig, typical),
  'play-large': () => largePlayback(rig, large),
  seek: () => seeking(rig, typical),
  'next-clip': () => changingClips(rig, typical),
  network: () => overNetworks(rig, lighter(), values.containers?.split(',')),
  tcp: () => overTcp(rig, lighter(), values.containers?.split(',')),
  proxy: () => withProxy(rig, lighter()),
  scope: () => withScope(rig, typical),
  memory: () => playbackMemory(rig, typical),
  h264: async (): Promise<void> => {
    await transcoding(rig, typical, false);
    await transcoding(rig, large, true);
    await transcodingMemory(rig, typical);
  },
  prores: async (): Promise<void> => {
    for (const clip of clips) proResQuality(rig, clip, 63);
    proResQuality(rig, withVaryingQp(), 60);
    await proResSpeed(rig, typical);
  },
  export: () => exporting(rig, typical),
  viewer: () => viewer(rig, typical),
  command: () => command(rig, typical, large),
};

try {
  const chosen = values.only?.split(',') ?? Object.keys(groups);
  const unknown = chosen.find((name) => !(name in groups));
  if (unknown) throw new Error(`There is no group "${unknown}". The groups are: ${Object.keys(groups).join(', ')}.`);
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}; Chromium ${rig.browser.version()}; FFmpeg ${getFFmpegInfo().version}\n`,
  );
  for (const name of chosen) await groups[name]();
} finally {
  await rig.close();
}
