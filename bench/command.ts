// The command as a whole process, against FFmpeg's and against Node's own start.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Clip } from './clips.js';
import { FFMPEG } from './ffmpeg.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 600;
const LONG_FILE: number = 6e9;

const AS_HDR: string = 'apv_metadata=color_primaries=9:transfer_characteristics=16:matrix_coefficients=9';
const TONE_MAP: string =
  'zscale=w=320:h=-2:t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=hable,zscale=t=iec61966-2-1,format=rgb24';
/** For a build of FFmpeg without zscale. */
const OWN_TONE_MAP: string =
  'scale=320:-2:out_transfer=iec61966-2-1:out_primaries=bt709:intent=perceptual,format=rgb24';
const PRINT_PEAK: string = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

function timed(program: string, ...args: string[]): number {
  const start = performance.now();
  execFileSync(program, args, { stdio: 'ignore' });
  return performance.now() - start;
}

const ours = (...args: string[]): number => timed(process.execPath, 'dist/cli/main.js', ...args);
const ffmpeg = (...args: string[]): number => timed(FFMPEG, '-y', ...args);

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
  report(`check of ${FRAMES} frames over FFmpeg, speed`, gain, ['at least', 1.7], `${ms(check)} against ${ms(peer)}`);
  const printed = execFileSync(process.execPath, ['--import', PRINT_PEAK, 'dist/cli/main.js', 'check', clip], {
    encoding: 'utf8',
  });
  const peak = 1024 * Number(printed.trim().split('\n').at(-1));
  report('The same, MB in memory', peak / 1e6, ['at most', 300], mib(peak));

  const hasZscale = execFileSync(FFMPEG, ['-v', 'quiet', '-filters'], { encoding: 'utf8' }).includes(' zscale ');
  const [mapped, still, ratio] = await alternate(
    () => ffmpeg('-i', hdr, '-frames:v', '1', '-vf', hasZscale ? TONE_MAP : OWN_TONE_MAP, png),
    () => ours('still', hdr, '-o', png, '--width', '320', '--force'),
  );
  report(
    'still of 2160p HDR at 320 wide over FFmpeg, speed',
    ratio,
    ['at least', 1],
    `${ms(still)} against ${ms(mapped)}, by ${hasZscale ? 'zscale' : 'scale'}`,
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
