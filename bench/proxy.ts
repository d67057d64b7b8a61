// A clip and its proxy behind one slow link.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../src/viewer/benchmark/throughput.js';
import type { Clip } from './clips.js';
import { FFMPEG } from './ffmpeg.js';
import { describeViewing, WATCHED, wrappedClips } from './network.js';
import type { Viewing } from './page.js';
import { ms, report, type Rig } from './rig.js';
import { runUndriven } from './undriven.js';

const MBITS: number = 5;
const LATENCY: number = 40;
const RUNS: number = 3;
const ENCODING: string =
  '-vf scale=-2:540,format=yuv420p -c:v libx264 -preset veryfast -b:v 2M -maxrate 2M -bufsize 2M -g 24 -fps_mode passthrough -c:a aac -movflags +faststart';

export async function withProxy(rig: Rig, clip: Clip): Promise<void> {
  for (const [, file] of wrappedClips(rig, clip, ['MP4'])) {
    const [original, small] = [file, 'proxy.mp4'].map((name) => join(rig.folder, name));
    execFileSync(FFMPEG, ['-v', 'error', '-i', original, ...ENCODING.split(' '), small]);
    const ratios: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      const urls = [original, small].map((path) => rig.server.add(readFileSync(path), `link=${MBITS},${LATENCY}`).url);
      const [first, second] = rig.server.clips.values();
      second.link = first.link;
      const [viewing, waited, frame] = await runUndriven<[Viewing, number, number]>(
        rig,
        `watchProxy(...${JSON.stringify(urls)}, ${WATCHED})`,
      );
      rig.server.clips.clear();
      const transfer = (8 * clip.frames[frame % clip.frames.length].length) / MBITS / 1000;
      report(
        `With a proxy on ${MBITS} Mbit/s: frames a second`,
        viewing.shown,
        ['at least', 29],
        `${describeViewing(viewing)}; exact after ${ms(waited)}, for bytes of ${ms(transfer)}`,
      );
      ratios.push(waited / transfer);
    }
    report("The exact frame after a pause over its bytes' time", median(ratios), ['at most', 1.3], '');
  }
}
