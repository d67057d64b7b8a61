// `transcode` to H.264 at 1080p, beside the browser's encoder and our decoder alone.
import { median } from '../src/viewer/benchmark/throughput.js';
import type { Clip } from './clips.js';
import { heldByPage } from './memory.js';
import { mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 60;

export function copying(rig: Rig, clip: Clip): Promise<void> {
  return rig.inTab(
    async (tab) => {
      const rounds: Record<string, number>[] = [];
      while (rounds.length < 3) rounds.push(await tab.call('copyStages', FRAMES, clip.height >= 2160 ? 2 : 1));
      const [encoder, decoder, undrawn] = ['encoder', 'decoder', 'undrawn'].map((name) =>
        median(rounds.map((round) => round[name])),
      );
      const { time, longestTask } = await tab.call('copy', FRAMES);
      report(
        `${clip.name} to 1080p H.264, frames a second`,
        1000 / time,
        undefined,
        `${ms(time)}; the longest task of 50 ms or more: ${ms(longestTask)}`,
      );
      const share = median(rounds.map((round) => Math.max(round.encoder, round.decoder) / round.undrawn));
      report(
        "The same without the GPU's work, over the slower stage",
        share,
        ['at least', 0.8],
        `${ms(undrawn)}; the encoder alone ${ms(encoder)}, the decoder ${ms(decoder)}`,
      );
    },
    rig.write(clip, FRAMES),
  );
}

export function copyingMemory(rig: Rig, clip: Clip): Promise<void> {
  return rig.inTab(
    async (tab) => {
      const peaks: number[] = [];
      for (const frames of [FRAMES / 2, 5 * FRAMES]) {
        let peak = 0;
        let done = false;
        const work = tab.call('copy', frames).finally(() => (done = true));
        for (; !done; await tab.page.waitForTimeout(500)) peak = Math.max(peak, await heldByPage(tab));
        await work;
        peaks.push(peak);
      }
      report(
        'Memory of a copy of 300 frames over 30',
        peaks[1] / peaks[0],
        ['at most', 1.1],
        `${mib(peaks[1])} against ${mib(peaks[0])}`,
      );
    },
    rig.write(clip, 5 * FRAMES),
  );
}
