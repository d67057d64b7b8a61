// `convert` to ProRes: its quality and size, with FFmpeg decoding both sides, and its speed against FFmpeg's fastest encoder.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { scenery } from '../test/support/files/clips.js';
import { encode } from '../test/support/files/encoder.js';
import type { Clip } from './clips.js';
import { ffmpeg, ours, peakOf, psnrOf } from './programs.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 300;

/** A camera's rate control gives each tile a QP of its own. */
export function withVaryingQp(): Clip {
  const size = { width: 1920, height: 1080 };
  const qp = (tile: number): number => 18 + ((7 * tile) % 17);
  return { name: 'made 1080p, QP 18 to 34', ...size, frames: [encode({ ...size, qp, sample: scenery(1) })] };
}

export function proResQuality(rig: Rig, clip: Clip, goal: number): void {
  const source = rig.write(clip, clip.frames.length);
  const output = join(rig.folder, 'quality.mov');
  ours('convert', source, '-o', output, '--force');
  report(`${clip.name} as ProRes, PSNR in dB`, psnrOf(output, source), ['at least', goal], '');
  report('The same, size over the source', statSync(output).size / statSync(source).size, ['at most', 1.1], '');
}

export async function proResSpeed(rig: Rig, clip: Clip): Promise<void> {
  const [source, output] = ['clip.mp4', 'speed.mov'].map((name) => join(rig.folder, name));
  ours('cut', rig.write(clip, FRAMES), '-o', source, '--force');
  const [peer, time, gain] = await alternate(
    () => ffmpeg('-i', source, '-c:v', 'prores_aw', output),
    () => ours('convert', source, '-o', output, '--force'),
    3,
  );
  report(`convert of ${FRAMES} frames over prores_aw, speed`, gain, ['at least', 5], `${ms(time)} against ${ms(peer)}`);
  const peak = peakOf('convert', source, '-o', output, '--force');
  report('The same, MB in memory', peak / 1e6, ['at most', 300], mib(peak));
}
