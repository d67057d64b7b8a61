// The viewer on a card of 1080p clips, which are links to one file.
import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright';
import { median } from '../src/viewer/benchmark/throughput.js';
import type { Clip } from './clips.js';
import { exportFile } from './export.js';
import { mib, ms, report, type Rig } from './rig.js';

const FRAMES: number = 8;

/** These run in the page, as text, since the compiler's helpers are not there. */
const WATCH_OPENING: string = `window.opened = new Promise((resolve) => addEventListener('change', async () => {
  const start = performance.now();
  const until = async (holds) => { while (!holds()) await new Promise(requestAnimationFrame); return performance.now() - start; };
  const list = await until(() => document.querySelector('.clip'));
  const inSight = () => [...document.querySelectorAll('.clip canvas')].filter((canvas) => canvas.getBoundingClientRect().top < innerHeight);
  resolve([list, await until(() => inSight().every((canvas) => canvas.getContext('2d').getImageData(9, 9, 1, 1).data[3]))]);
}, { capture: true, once: true })); 0`;
const VISIT: string = `(async () => {
  const player = document.querySelector('apv-player');
  const start = performance.now();
  document.querySelector('[aria-label="Next clip"]').click();
  await player.seekToFrame(0);
  const shown = performance.now();
  await new Promise((resolve) => setTimeout(resolve, REST));
  const asked = performance.now();
  if (REST) await player.seekToFrame(${FRAMES - 2});
  return [shown - start, performance.now() - asked];
})()`;
const SCROLL: string = `(async () => {
  const times = [];
  for (let i = 0; i < 240; i++) {
    document.querySelector('.scroller').scrollTop += STEP;
    times.push(await new Promise(requestAnimationFrame));
  }
  return (times.at(-1) - times[0]) / (times.length - 1);
})()`;

const STORE_NOTES: string = `new Promise((resolve) => indexedDB.open('apv-viewer-2').onsuccess = ({ target }) => {
  const transaction = target.result.transaction('records', 'readwrite');
  for (let i = 0; i < 10000; i++) transaction.objectStore('records').put({ '["markers",1]': [1, 1], '["markers",1,"frame"]': [1, i], '["markers",1,"text"]': [1, 'A note'] }, i + '/0');
  transaction.oncomplete = resolve;
})`;
/** From a changed note until the storage has it, which the viewer announces to other tabs. */
const ADD_NOTES: string = `(async () => {
  const player = document.querySelector('apv-player');
  const channel = new BroadcastChannel('apv-viewer');
  const start = performance.now();
  for (let i = 0; i < 50; i++) {
    player.markers = [{ id: 1, frame: 0, text: String(Math.random()) }];
    player.dispatchEvent(new Event('markerschange'));
    await new Promise((resolve) => (channel.onmessage = resolve));
  }
  channel.close();
  return (performance.now() - start) / 50;
})()`;

async function openCard(rig: Rig, file: string, count: number): Promise<[Page, number[]]> {
  const folder = join(rig.folder, `card-${count}`);
  mkdirSync(folder);
  for (let i = 0; i < count; i++) linkSync(file, join(folder, `C${i}.mp4`));
  const page = await rig.browser.newPage({ viewport: { width: 1280, height: 800 }, serviceWorkers: 'block' });
  await page.goto(`${rig.server.origin}/build/demo/index.html`);
  await page.waitForFunction(`document.querySelector('apv-player')?.currentFrame > 3`);
  await page.evaluate(WATCH_OPENING);
  await page.getByLabel('Open a folder').setInputFiles(folder, { timeout: 0 });
  return [page, await page.evaluate<number[]>('window.opened')];
}

async function heapOf(page: Page): Promise<number> {
  await page.waitForTimeout(2000);
  const session = await page.context().newCDPSession(page);
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
  return usedSize + backingStorageSize;
}

export async function viewer(rig: Rig, clip: Clip): Promise<void> {
  const file = join(rig.folder, 'card.mp4');
  await exportFile(rig.write(clip, FRAMES), file);
  const [page, [list, thumbnails]] = await openCard(rig, file, 500);
  report('500 clips: seconds until the list', list / 1000, ['at most', 1], '');
  report('500 clips: seconds until the thumbnails', thumbnails / 1000, ['at most', 3], '');
  const visit = (rest: number): Promise<number[]> =>
    page.evaluate(VISIT.replaceAll('REST', String(rest))) as Promise<number[]>;
  const times: number[][] = [];
  for (let i = 0; i < 20; i++) times.push(await visit(400).finally(() => page.waitForTimeout(400)));
  const [next, seek] = [0, 1].map((column) => median(times.map((row) => row[column])));
  report('The next clip over a seek, time', next / seek, ['at most', 2], `${ms(next)} against ${ms(seek)}`);
  const early = await heapOf(page);
  for (let i = 20; i < 200; i++) await visit(i < 199 ? 0 : 400);
  const late = await heapOf(page);
  report(
    "After 200 clips over 20, the page's memory",
    late / early,
    ['at most', 1.2],
    `${mib(late)} against ${mib(early)}`,
  );
  const addNote = async (): Promise<number> => {
    const rounds: number[] = [];
    while (rounds.length < 5) rounds.push(await page.evaluate<number>(ADD_NOTES));
    return median(rounds);
  };
  const few = await addNote();
  await page.evaluate(STORE_NOTES);
  const many = await addNote();
  report('A note with 10,000 stored over none, time', many / few, ['at most', 1.2], `${ms(many)} against ${ms(few)}`);
  await page.close();

  const [long] = await openCard(rig, file, 5000);
  const frameTime = (step: number): Promise<number> =>
    long.evaluate(SCROLL.replace('STEP', String(step))) as Promise<number>;
  const resting = await frameTime(0);
  const scrolling = await frameTime(40);
  report(
    '5,000 clips: a frame while scrolling over at rest',
    scrolling / resting,
    undefined,
    `${ms(scrolling)} against ${ms(resting)}`,
  );
  await long.close();
}
