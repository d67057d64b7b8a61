// Export, from file to file in Node.
import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { core } from '../scripts/built.js';
import type { Clip } from './clips.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 600;
const CHUNK: number = 2 ** 20;
const SETTLE_MS: number = 300;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

async function exportFile(
  path: string,
  target: WritableStream<Uint8Array>,
  frames: number,
  from: number = 0,
  onProgress?: () => void,
): Promise<void> {
  const media = await core.openMedia(path);
  await core.remux(media, { format: 'mp4', from, to: from + frames - 1, target, onProgress });
  media.close();
}

/** The most that is held after any frame, above what was held before. */
async function peakMemory(path: string, frames: number, from: number = 0): Promise<number> {
  const held = (): number => {
    // Buffers are freed by the collection after the one that finds them.
    collectGarbage();
    collectGarbage();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  // What earlier work left behind is freed on later turns of the event loop.
  await setTimeout(SETTLE_MS);
  held();
  await setTimeout(SETTLE_MS);
  const before = held();
  let peak = 0;
  await exportFile(path, new WritableStream(), frames, from, () => (peak = Math.max(peak, held())));
  return peak - before;
}

async function timed(work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function exporting(rig: Rig, clip: Clip): Promise<void> {
  const [source, output] = [rig.write(clip, FRAMES), join(rig.folder, 'output')];
  const [copy, remux, ratio] = await alternate(
    () => timed(() => pipeline(createReadStream(source, { highWaterMark: CHUNK }), createWriteStream(output))),
    () =>
      timed(() => exportFile(source, Writable.toWeb(createWriteStream(output)) as WritableStream<Uint8Array>, FRAMES)),
    5,
  );
  report('Export to MP4 over copying the file, speed', ratio, ['at least', 0.5], `${ms(remux)} against ${ms(copy)}`);
  // What is held rises and falls with the reads under way, so both peaks are taken over the same frames.
  let short = 0;
  for (let from = 0; from < FRAMES; from += FRAMES / 10)
    short = Math.max(short, await peakMemory(source, FRAMES / 10, from));
  const long = await peakMemory(source, FRAMES);
  report(
    `Export of ${FRAMES} frames over ${FRAMES / 10}, memory`,
    long / short,
    ['at most', 1.1],
    `${mib(long)} against ${mib(short)}, index included`,
  );
}
