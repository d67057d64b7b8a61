// Memory in the page while it plays: the JavaScript heap and its buffers, after garbage collection.
import type { Clip } from './clips.js';
import { mib, report, type Rig } from './rig.js';

const SHORT_FRAMES: number = 180;
const SMALL_BUDGET: number = 32 * 2 ** 20;

/** The most that was held at any look, above what the empty page holds. */
function peakWhilePlaying(rig: Rig, url: string, budget?: number): Promise<number> {
  return rig.inTab(async (tab) => {
    const session = await tab.page.context().newCDPSession(tab.page);
    const held = async (): Promise<number> => {
      await session.send('HeapProfiler.collectGarbage');
      const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
      return usedSize + backingStorageSize;
    };
    const empty = await held();
    await tab.call('mount', url, { preload: 'auto' }, budget);
    // Both clips start with their read-ahead full.
    await tab.page.waitForFunction(
      "document.querySelector('apv-player').networkState === 1 || performance.now() > 15000",
    );
    await tab.call('startPlaying');
    let peak = 0;
    while (!(await tab.call('hasEnded'))) {
      peak = Math.max(peak, await held());
      await tab.page.waitForTimeout(400);
    }
    return peak - empty;
  });
}

export async function playbackMemory(rig: Rig, clip: Clip): Promise<void> {
  const [short, long] = [1, 10].map((times) => rig.serve(clip, times * Math.ceil(SHORT_FRAMES / clip.frames.length)));
  const [shortPeak, longPeak] = [await peakWhilePlaying(rig, short), await peakWhilePlaying(rig, long)];
  report(
    'Memory of a 60 s clip over a 6 s one, by HTTP',
    longPeak / shortPeak,
    ['at most', 1.1],
    `${mib(longPeak)} against ${mib(shortPeak)}, index included`,
  );
  report('Memory over the default budget of 512 MiB', longPeak / 2 ** 29, ['at most', 1], mib(longPeak));
  const limited = await peakWhilePlaying(rig, short, SMALL_BUDGET);
  report('Memory over a budget set to 32 MiB', limited / SMALL_BUDGET, ['at most', 1], mib(limited));
}
