// Export, from file to file in Node.
import { execFileSync } from 'node:child_process';
import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { core } from '../scripts/built.js';
import type { Clip } from './clips.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 600;
const CHUNK: number = 2 ** 20;

export async function exportFile(path: string, output: string): Promise<void> {
  const media = await core.openMedia(path);
  const target = Writable.toWeb(createWriteStream(output)) as WritableStream<Uint8Array>;
  await core.remux(media, { format: 'mp4', target });
  media.close();
}

function peakMemory(path: string, frames: number): number {
  const args = ['--expose-gc', '--import', 'tsx', 'bench/export-memory.ts', path, String(frames)];
  return Number(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

async function timed(work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function exporting(rig: Rig, clip: Clip): Promise<void> {
  const source = rig.write(clip, FRAMES);
  const output = join(rig.folder, 'output');
  const [copy, remux, ratio] = await alternate(
    () => timed(() => pipeline(createReadStream(source, { highWaterMark: CHUNK }), createWriteStream(output))),
    () => timed(() => exportFile(source, output)),
    5,
  );
  report('Export to MP4 over copying the file, speed', ratio, ['at least', 0.5], `${ms(remux)} against ${ms(copy)}`);
  const [long, short, growth] = await alternate(
    () => peakMemory(source, FRAMES),
    () => peakMemory(source, FRAMES / 10),
    3,
  );
  report(
    `Export of ${FRAMES} frames over ${FRAMES / 10}, memory`,
    growth,
    ['at most', 1.1],
    `${mib(long)} against ${mib(short)}, index included`,
  );
}
