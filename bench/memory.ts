// Memory while a clip plays: the JavaScript heaps of the page and its workers, with their buffers, after garbage collection.
import type { CDPSession } from 'playwright';
import type { Clip } from './clips.js';
import { mib, report, type Rig, Tab } from './rig.js';

const SHORT_FRAMES: number = 180;
const SMALL_BUDGET: number = 32 * 2 ** 20;

interface HeapUsage {
  usedSize: number;
  backingStorageSize: number;
}

const NOTHING: HeapUsage = { usedSize: 0, backingStorageSize: 0 };

type Send = (method: 'HeapProfiler.collectGarbage' | 'Runtime.getHeapUsage') => Promise<unknown>;

/** Buffers move between the threads, so all are read at the same moment, after the last has collected its garbage. */
async function heldBy(threads: Send[]): Promise<number> {
  await Promise.all(threads.map((send) => send('HeapProfiler.collectGarbage')));
  const heaps = (await Promise.all(threads.map((send) => send('Runtime.getHeapUsage')))) as HeapUsage[];
  return heaps.reduce((sum, { usedSize, backingStorageSize }) => sum + usedSize + backingStorageSize, 0);
}

/** Playwright has no sessions for workers, so their messages go through the page's. */
export async function heldByPage({ page }: Tab): Promise<number> {
  const session = await page.context().newCDPSession(page);
  return heldBy([(method) => session.send(method)]).finally(() => session.detach());
}

async function attachToWorkers(session: CDPSession): Promise<Send[]> {
  const { targetInfos } = await session.send('Target.getTargets', { filter: [{ type: 'worker' }] });
  const waiting = new Map<number, (result: unknown) => void>();
  session.on('Target.receivedMessageFromTarget', ({ message }) => {
    const { id, result } = JSON.parse(message) as { id: number; result: unknown };
    waiting.get(id)?.(result);
  });
  const attach = async ({ targetId }: { targetId: string }): Promise<Send> => {
    const { sessionId } = await session.send('Target.attachToTarget', { targetId, flatten: false });
    // An idle worker ends, and then holds nothing.
    const ended = new Promise<HeapUsage>((resolve) =>
      session.on('Target.detachedFromTarget', (event) => event.sessionId === sessionId && resolve(NOTHING)),
    );
    return (method) =>
      new Promise((resolve) => {
        const id = waiting.size;
        waiting.set(id, resolve);
        void ended.then(resolve);
        session
          .send('Target.sendMessageToTarget', { sessionId, message: JSON.stringify({ id, method }) })
          .catch(() => {});
      });
  };
  return Promise.all(targetInfos.map(attach));
}

/** The most that was held at any look, above what the empty page holds. */
function peakWhilePlaying(rig: Rig, url: string, preload: string, budget?: number): Promise<number> {
  return rig.inTab(async (tab) => {
    const session = await tab.page.context().newCDPSession(tab.page);
    const page: Send = (method) => session.send(method);
    const empty = await heldBy([page]);
    // The pauses for garbage collection would otherwise make the player reduce its frames, now and then.
    await tab.call('mount', url, { preload, 'every-frame': '' }, budget);
    // Each clip starts with its read-ahead full.
    await tab.call('startPlaying');
    await tab.call('pause');
    await tab.page.waitForFunction(
      "document.querySelector('apv-player').networkState === 1 || performance.now() > 15000",
    );
    await tab.call('startPlaying');
    // These hold the frames while the clip plays, so they must be among those that are measured.
    for (const name of ['apv-playback', 'apv-fetcher']) await tab.worker(name);
    const threads = [page, ...(await attachToWorkers(session))];
    let peak = 0;
    for (;;) {
      await tab.page.waitForTimeout(400);
      const held = await heldBy(threads);
      if (await tab.call('hasEnded')) break;
      peak = Math.max(peak, held);
    }
    return peak - empty;
  });
}

export async function playbackMemory(rig: Rig, clip: Clip): Promise<void> {
  const [short, long] = [1, 10].map((times) => rig.serve(clip, times * Math.ceil(SHORT_FRAMES / clip.frames.length)));
  const shortPeak = await peakWhilePlaying(rig, short, 'metadata');
  const longPeak = await peakWhilePlaying(rig, long, 'metadata');
  report(
    'Memory of a 60 s clip over a 6 s one, by HTTP',
    longPeak / shortPeak,
    ['at most', 1.1],
    `${mib(longPeak)} against ${mib(shortPeak)}, index included`,
  );
  const full = await peakWhilePlaying(rig, long, 'auto');
  report('Memory with preload=auto over the default budget of 512 MiB', full / 2 ** 29, ['at most', 1], mib(full));
  const limited = await peakWhilePlaying(rig, short, 'auto', SMALL_BUDGET);
  report('Memory over a budget set to 32 MiB', limited / SMALL_BUDGET, ['at most', 1], mib(limited));
}
