// The viewer as a site, with a card open.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { afterEach } from 'node:test';
import { folderWith } from './command.js';
import { counterFrames, counterMp4 } from './files/clips.js';
import { rawStream } from './files/encoder.js';
import { browser, eventually, site, visit } from './pages.js';

const damaged = rawStream(counterFrames(6).map((frame, i) => (i === 4 ? frame.slice().fill(0, -60) : frame)));
export const CARD = { 'day/C10.mp4': counterMp4(10), 'day/C2.mp4': counterMp4(40), 'day/C1.apv': damaged };

const contexts = [];
afterEach(() => Promise.all(contexts.splice(0).map((context) => context.close())));

/** A browser of its own, with an empty database. */
export async function newBrowser() {
  contexts.push(await browser.newContext({ viewport: { width: 1000, height: 600 }, serviceWorkers: 'block' }));
  const context = contexts.at(-1);
  await context.route('**/demo.mp4', (route) => route.fulfill({ body: Buffer.from(counterMp4(2)) }));
  return { newPage: () => context.newPage() };
}

export async function openCard(files, own, init) {
  const page = await visit(`${site.origin}/build/demo/index.html`, {
    browser: own ?? (await newBrowser()),
    init,
    isOwn: true,
  });
  await page.getByLabel('Open a folder').setInputFiles(folderWith(files));
  const button = (name) => page.getByRole('button', { name, exact: true });
  const state = () =>
    page.locator('apv-player').evaluate(({ frameCount, currentFrame, range, markers }) => ({
      frameCount,
      currentFrame,
      range,
      texts: markers.map(({ text }) => text),
    }));
  const shows = (wanted) =>
    eventually(async () => assert.deepEqual(await state().then((all) => ({ ...all, ...wanted })), await state()));
  const row = (name) => page.locator('.clip', { hasText: name });
  return {
    page,
    button,
    row,
    shows,
    lists: (names) =>
      eventually(async () => assert.deepEqual(await page.locator('.clip strong').allTextContents(), names)),
    async choose(name, frameCount) {
      await row(name).click();
      await shows({ frameCount });
    },
    async press(...keys) {
      for (const key of keys) await page.keyboard.press(key);
    },
    async note(text) {
      await button('Add a marker').click();
      await page.getByLabel('Note', { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    },
    /** Opens the Export dialog, and makes these choices in it. */
    async prepare(...choices) {
      await button('Export…').click();
      for (const name of choices) await page.getByRole('radio', { name }).check();
    },
    save: async (label) =>
      readFileSync(await (await Promise.all([page.waitForEvent('download'), button(label).click()]))[0].path()),
  };
}
