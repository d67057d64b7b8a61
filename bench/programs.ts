// Our command and FFmpeg's, each as a whole process.
import { execFileSync, spawnSync } from 'node:child_process';
import { FFMPEG } from './ffmpeg.js';

export const AS_HDR: string = 'apv_metadata=color_primaries=9:transfer_characteristics=16:matrix_coefficients=9';
const PRINT_PEAK: string = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

/** In milliseconds. */
export function timed(program: string, ...args: string[]): number {
  const start = performance.now();
  execFileSync(program, args, { stdio: 'ignore' });
  return performance.now() - start;
}

export const ours = (...args: string[]): number => timed(process.execPath, 'dist/cli/main.js', ...args);
export const ffmpeg = (...args: string[]): number => timed(FFMPEG, '-y', ...args);

/** The most memory that our command takes, in bytes. */
export function peakOf(...args: string[]): number {
  const printed = execFileSync(process.execPath, ['--import', PRINT_PEAK, 'dist/cli/main.js', ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return 1024 * Number(printed.trim().split('\n').at(-1));
}

/** Scales HDR to this width and tone maps it: with zscale where the build has that, as it is the faster. */
export function toneMapFilter(width: number): string {
  return execFileSync(FFMPEG, ['-v', 'quiet', '-filters'], { encoding: 'utf8' }).includes(' zscale ')
    ? `zscale=w=${width}:h=-2:t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=hable,zscale=t=iec61966-2-1`
    : `scale=${width}:-2:out_transfer=iec61966-2-1:out_primaries=bt709:intent=perceptual`;
}

/** Of all planes and frames, which are paired by their numbers. `filter` applies to the reference. */
export function psnrOf(file: string, reference: string, filter: string = 'null'): number {
  const same = 'settb=1,setpts=N,setparams=range=tv:colorspace=bt709:color_trc=bt709:color_primaries=bt709';
  const graph = `[0]${same}[a];[1]${filter},${same}[b];[a][b]psnr`;
  const { stderr } = spawnSync(FFMPEG, ['-nostdin', '-i', file, '-i', reference, '-lavfi', graph, '-f', 'null', '-'], {
    encoding: 'utf8',
  });
  return Number(/average:([\d.]+)/.exec(stderr)?.[1]);
}
