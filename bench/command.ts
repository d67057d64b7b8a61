// The command as a whole process, against FFmpeg's and against Node's own start.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Clip } from './clips.js';
import { FFMPEG } from './ffmpeg.js';
import { AS_HDR, ffmpeg, ours, peakOf, timed, toneMapFilter } from './programs.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 600;
const LONG_FILE: number = 6e9;

export async function command(rig: Rig, typical: Clip, large: Clip): Promise<void> {
  const [clip, hdr, long, png] = ['clip.mp4', 'hdr.mp4', 'long.mp4', 'still.png'].map((name) => join(rig.folder, name));
  ours('cut', rig.write(typical, FRAMES), '-o', clip);
  ours('cut', rig.write(large, 2), '-o', hdr, '--filters', AS_HDR);
  console.log(execFileSync(FFMPEG, ['-version'], { encoding: 'utf8' }).split(' Copyright')[0]);

  const [peer, check, gain] = await alternate(
    () => ffmpeg('-i', clip, '-f', 'null', '-'),
    () => ours('check', clip),
    5,
  );
  report(`check of ${FRAMES} frames over FFmpeg, speed`, gain, ['at least', 3], `${ms(check)} against ${ms(peer)}`);
  const peak = peakOf('check', clip);
  report('The same, MB in memory', peak / 1e6, ['at most', 300], mib(peak));

  const toneMap = toneMapFilter(320);
  const [mapped, still, ratio] = await alternate(
    () => ffmpeg('-i', hdr, '-frames:v', '1', '-vf', `${toneMap},format=rgb24`, png),
    () => ours('still', hdr, '-o', png, '--width', '320', '--force'),
  );
  report(
    'still of 2160p HDR at 320 wide over FFmpeg, speed',
    ratio,
    ['at least', 1],
    `${ms(still)} against ${ms(mapped)}, by ${toneMap.split('=')[0]}`,
  );

  const loops = Math.ceil(LONG_FILE / FRAMES / typical.frames[0].length);
  ffmpeg('-stream_loop', String(loops - 1), '-i', clip, '-c', 'copy', '-fs', String(LONG_FILE), long);
  const [info, bare, share] = await alternate(
    () => ours('info', long),
    () => timed(process.execPath, '-e', ''),
  );
  report("info on 6 GB over Node's start, time", share, ['at most', 3], `${ms(info)} against ${ms(bare)}`);
  rmSync(long);
}
