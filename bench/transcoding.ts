// `transcode` to H.264 at 1080p in the browser, against FFmpeg with x264.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Clip } from './clips.js';
import { AS_HDR, ffmpeg, ours, psnrOf, toneMapFilter } from './programs.js';
import { heldByPage } from './memory.js';
import { alternate, mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 150;
const X264: readonly string[] = '-pix_fmt yuv420p -c:v libx264 -preset veryfast -b:v 12M'.split(' ');

/** With `isHdr`, the clip is labelled PQ, so both sides tone map it. */
export async function transcoding(rig: Rig, clip: Clip, isHdr: boolean): Promise<void> {
  const frames = isHdr ? FRAMES / 2 : FRAMES;
  const [source, theirs, exported, reference] = ['source', 'theirs', 'ours', 'reference'].map((name) =>
    join(rig.folder, `${name}.mp4`),
  );
  ours('cut', rig.write(clip, frames), '-o', source, '--force', ...(isHdr ? ['--filters', AS_HDR] : []));
  const filter = isHdr ? `${toneMapFilter(1920)},format=yuv420p` : 'format=yuv420p';
  await rig.inTab(async (tab) => {
    let longest = 0;
    const [peer, time, gain] = await alternate(
      () => ffmpeg('-i', source, ...(isHdr ? ['-vf', filter] : []), ...X264, theirs),
      async () => {
        const result = await tab.call('exportH264', frames);
        longest = Math.max(longest, result.longestTask);
        return result.time;
      },
      3,
    );
    const name = `${clip.name}${isHdr ? ' as PQ' : ''} to 1080p H.264`;
    report(
      `${name} over FFmpeg, speed`,
      gain,
      ['at least', isHdr ? 2 : 1.5],
      `${ms(time / frames)} against ${ms(peer / frames)}`,
    );
    report('The same, the longest task in ms if over 50', longest, ['at most', 50], '');
    const [file] = await Promise.all([
      tab.page.waitForEvent('download', { timeout: 0 }),
      tab.call('exportH264', frames, 'ours.mp4'),
    ]);
    await file.saveAs(exported);
    // The two tone maps differ, so each result is compared with its own side's picture: ours at a rate that loses little.
    if (isHdr) {
      const [fine] = await Promise.all([
        tab.page.waitForEvent('download', { timeout: 0 }),
        tab.call('exportH264', frames, 'fine.mp4', 1e8),
      ]);
      await fine.saveAs(reference);
    }
    const sizes = [exported, theirs].map((path) => mib(statSync(path).size));
    const quality = isHdr ? psnrOf(exported, reference) : psnrOf(exported, source, filter);
    report(
      'The same, PSNR in dB',
      quality,
      undefined,
      `${sizes[0]}; FFmpeg has ${psnrOf(theirs, source, filter).toFixed(2)} dB in ${sizes[1]}`,
    );
  }, source);
}

export function transcodingMemory(rig: Rig, clip: Clip): Promise<void> {
  return rig.inTab(
    async (tab) => {
      const peaks: number[] = [];
      for (const frames of [FRAMES, 4 * FRAMES]) {
        let peak = 0;
        let done = false;
        const work = tab.call('exportH264', frames).finally(() => (done = true));
        for (; !done; await tab.page.waitForTimeout(250)) peak = Math.max(peak, await heldByPage(tab));
        await work;
        peaks.push(peak);
      }
      report(
        `Memory of an export of ${4 * FRAMES} frames over ${FRAMES}`,
        peaks[1] / peaks[0],
        ['at most', 1.1],
        `${mib(peaks[1])} against ${mib(peaks[0])}`,
      );
    },
    rig.write(clip, 4 * FRAMES),
  );
}
