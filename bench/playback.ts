// The element: playing, seeking, and the main thread's share.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../src/viewer/benchmark/throughput.js';
import { mp4, videoTrack } from '../test/support/files/mp4.js';
import type { Clip } from './clips.js';
import type { Playback } from './page.js';
import { alternate, ms, report, type Rig, type Tab } from './rig.js';
import { playUndriven } from './undriven.js';

const FRAMES: number = 240;
const SCRIPT_EVENTS: readonly string[] = ['FunctionCall', 'RunMicrotasks', 'EvaluateScript'];
const PLAYBACK_EVENTS: readonly string[] = ['FireAnimationFrame', 'TimerFire'];

interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  ts: number;
  dur?: number;
  /** The thread's own processor time. */
  tdur?: number;
  args: { name?: string };
}

/** Milliseconds of processor time in script, microtasks included, on these threads. */
function scriptTime(events: TraceEvent[], threads: number[]): number {
  const ends = new Map<number, number>();
  let sum = 0;
  for (const { name, tid, ts, dur = 0, tdur = 0 } of events
    .filter((event) => threads.includes(event.tid))
    .sort((a, b) => a.ts - b.ts)) {
    if (!SCRIPT_EVENTS.includes(name) || ts < (ends.get(tid) ?? 0)) continue;
    ends.set(tid, ts + dur);
    sum += tdur / 1000;
  }
  return sum;
}

/** The main thread, the decoding workers, and those that play: one of them paints, and one fetches. */
function threadsOf(events: TraceEvent[]): number[][] {
  const named = (prefix: string): number[] =>
    events.filter(({ name, args }) => name === 'thread_name' && args.name?.startsWith(prefix)).map(({ tid }) => tid);
  const plays = (thread: number): boolean =>
    events.some(({ name, tid }) => tid === thread && PLAYBACK_EVENTS.includes(name));
  const workers = named('DedicatedWorker');
  return [named('CrRendererMain'), workers.filter((thread) => !plays(thread)), workers.filter(plays)];
}

/** Only decoding counts as the workers' time, so that work which is merely moved to a worker does not count twice. */
async function mainThread(rig: Rig, tab: Tab, how: string, frames: number = FRAMES): Promise<void> {
  const rounds: number[][] = [];
  while (rounds.length < 3) {
    await rig.browser.startTracing(tab.page, { categories: ['devtools.timeline', 'v8.execute', '__metadata'] });
    await tab.call('play');
    const { traceEvents } = JSON.parse((await rig.browser.stopTracing()).toString()) as { traceEvents: TraceEvent[] };
    rounds.push(threadsOf(traceEvents).map((threads) => scriptTime(traceEvents, threads) / frames));
  }
  const [main, decoding, playback] = [0, 1, 2].map((i) => median(rounds.map((round) => round[i])));
  report(
    `Main thread's script over decoding, ${how}`,
    median(rounds.map(([a, b]) => a / b)),
    ['at most', 0.1],
    `${ms(main)} against ${ms(decoding)} a frame`,
  );
  report(
    `The playback workers' script over decoding, ${how}`,
    median(rounds.map(([, b, c]) => c / b)),
    ['at most', 0.4],
    `${ms(playback)} a frame`,
  );
}

async function onTime(measure: string, count: number, play: () => Promise<Playback>): Promise<void> {
  const rounds: Playback[] = [];
  while (rounds.length < count) rounds.push(await play());
  const detail = rounds.map(({ onTime, frames, width }) => `${onTime}/${frames} at ${width} wide or more`).join(', ');
  report(measure, median(rounds.map(({ onTime, frames }) => onTime / frames)), ['at least', 0.98], detail);
}

export async function realTime(rig: Rig, clip: Clip): Promise<void> {
  const raw = rig.serve(clip, Math.ceil(FRAMES / clip.frames.length));
  await rig.inTab(
    async (tab) => {
      await tab.call('mount', undefined);
      await onTime(`${clip.name}, 8 s at 640x360, frames on time`, 3, () => tab.call('play'));
      await mainThread(rig, tab, 'a local file');
      await tab.call('mount', undefined, { controls: '' });
      await mainThread(rig, tab, 'with controls');
      await tab.call('mount', raw);
      await onTime('The same by HTTP, under a test driver', 3, () => tab.call('play'));
      await mainThread(rig, tab, 'by HTTP');
    },
    rig.write(clip, FRAMES),
  );
  const frames = Array.from({ length: FRAMES }, (_, i) => clip.frames[i % clip.frames.length]);
  const movie = rig.server.add(mp4([videoTrack(frames, clip.width, clip.height)])).url;
  await onTime('First play by HTTP, MP4, frames on time', 5, () => playUndriven(rig, movie));
  await onTime('First play by HTTP, raw, frames on time', 5, () => playUndriven(rig, raw));
}

/** A phone's recording as a local file. Each run has a new page, so nothing that the player learned carries over. */
export async function largePlayback(rig: Rig, clip: Clip): Promise<void> {
  const file = rig.write(clip, FRAMES);
  const rounds: Playback[] = [];
  while (rounds.length < 5) {
    await rig.inTab(async (tab) => {
      await tab.call('mount', undefined);
      rounds.push(await tab.call('play'));
    }, file);
  }
  // The first frame was on screen before playing began.
  const counts = rounds.map(({ shown }) => shown + 1);
  const detail = rounds.map(({ width }, i) => `${counts[i]} at ${width} wide or more`).join(', ');
  report(`${clip.name}, fewest frames shown of ${FRAMES}`, Math.min(...counts), ['at least', 235], detail);
}

export async function seeking(rig: Rig, clip: Clip): Promise<void> {
  await rig.inTab(
    async (tab) => {
      await tab.call('mount', undefined);
      const { seek, decode, draw, jobsInSteps } = await tab.call('seeks', 15);
      report(
        'A seek over one decode and one drawing',
        seek / (decode + draw),
        ['at most', 1.25],
        `${ms(seek)} against ${ms(decode)} + ${ms(draw)}`,
      );
      report('Steps that waited for decoding', jobsInSteps, ['at most', 0], 'of 15');
    },
    rig.write(clip, FRAMES),
  );
}

export async function changingClips(rig: Rig, clip: Clip): Promise<void> {
  const frames = Array.from({ length: FRAMES / 2 }, (_, i) => clip.frames[i % clip.frames.length]);
  const movie = mp4([videoTrack(frames, clip.width, clip.height)]) as Uint8Array;
  const paths = ['first.mp4', 'second.mp4'].map((name) => join(rig.folder, name));
  for (const path of paths) writeFileSync(path, movie);
  await rig.inTab(async (tab) => {
    await tab.call('mount', undefined);
    const { open, seek, start, ratio } = await tab.call('changes', 15);
    report(
      "The next clip's first picture over a seek in it",
      ratio,
      ['at most', 1.3],
      `${ms(open)} against ${ms(seek)}`,
    );
    report('From play to the first new frame, over a seek', start / seek, undefined, ms(start));
  }, paths);
}

export async function withScope(rig: Rig, clip: Clip): Promise<void> {
  await rig.inTab(
    async (tab) => {
      const rate = async (scope: boolean): Promise<number> => {
        await tab.call('mount', undefined, scope ? { inspect: '' } : {});
        if (scope) await tab.page.getByRole('tab', { name: 'Scopes' }).click();
        const { shown, seconds } = await tab.call('play');
        return shown / seconds;
      };
      const [open, closed, ratio] = await alternate(
        () => rate(true),
        () => rate(false),
        3,
      );
      report(
        'Frame rate with the waveform open over without',
        ratio,
        ['at least', 0.8],
        `${open.toFixed(1)} against ${closed.toFixed(1)} fps`,
      );
    },
    rig.write(clip, FRAMES / 2),
  );
}
