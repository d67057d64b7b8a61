import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { test } from 'node:test';
import { preview } from 'vite';
import { counterRaw } from '../support/files/clips.js';
import { assertAccessible, cdn, openPage, site, visit } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const DEMO = `${site.origin}/build/demo`;
const hasFrames = (page, count) =>
  page.waitForFunction((wanted) => document.querySelector('apv-player')?.frameCount === wanted, count);

test('the demo plays its HDR clip at once, and opens the inspector in one click', async () => {
  assert.ok(statSync(`${ROOT}public/demo.mp4`).size <= 4e6);
  const page = await visit(`${DEMO}/index.html`);
  await page.waitForFunction(() => document.querySelector('apv-player')?.currentFrame > 3);
  await assertAccessible(page);
  await page.getByRole('button', { name: 'Inspect', exact: true }).click();
  await page.getByText('BT.2390').waitFor();
});

test('the demo opens a picked file, a dropped file and a URL', async () => {
  const page = await visit(`${DEMO}/index.html`);
  await page
    .getByLabel('Open files')
    .setInputFiles({ name: 'a.apv', mimeType: 'video/apv', buffer: Buffer.from(counterRaw(3)) });
  await hasFrames(page, 3);
  await page.evaluate(
    (bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], 'b.apv'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    [...counterRaw(4)],
  );
  await hasFrames(page, 4);
  await page.getByLabel('URL of a clip').fill(cdn.add(counterRaw(5)).url);
  await page.keyboard.press('Enter');
  await hasFrames(page, 5);
  await page.locator('apv-player').press('End');
  await page.waitForURL(/#clip=.*&frame=4$/);
  await page.reload();
  await page.waitForFunction(
    () => document.querySelector('apv-player')?.currentFrame === 4 && document.querySelector('apv-player').paused,
  );
});

test('the site can be installed, and works without a network', async () => {
  const page = await visit(`${DEMO}/index.html`, { serviceWorkers: 'allow' });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const manifest = await page.evaluate(async () =>
    (await fetch(document.querySelector('link[rel=manifest]').href)).json(),
  );
  assert.deepEqual([manifest.display, manifest.icons.length], ['standalone', 1]);
  await page.context().setOffline(true);
  await page.reload();
  await hasFrames(page, 60);
  await page
    .getByLabel('Open files')
    .setInputFiles({ name: 'a.apv', mimeType: 'video/apv', buffer: Buffer.from(counterRaw(3)) });
  await page.getByRole('button', { name: 'Notes', exact: true }).click();
  await page.getByText('0 markers').waitFor();
});

test("the demo's two lines work in another page", async () => {
  const snippet = await (await visit(`${cdn.origin}/build/demo/index.html`)).locator('#snippet').textContent();
  assert.equal(snippet.split('\n').length, 2);
  await hasFrames(await openPage(snippet), 60);
});

test('the benchmark page measures a file', async () => {
  const page = await visit(`${DEMO}/benchmark.html`);
  await page
    .getByLabel('Measure a file')
    .setInputFiles({ name: 'a.apv', mimeType: 'video/apv', buffer: Buffer.from(counterRaw(3)) });
  await page.getByText('a.apv: 320 × 64, 30 fps').waitFor();
  const rates = await page.locator('tbody td:nth-child(2)').allTextContents();
  assert.ok(rates.length === 5 && rates.every((rate) => Number(rate) > 0), rates.join());
});

test('a new version of the site takes over on Reload, though the button lies over the player', async () => {
  const page = await visit(`${DEMO}/index.html`, { serviceWorkers: 'allow', viewport: { width: 1280, height: 720 } });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await page.reload();
  await hasFrames(page, 60);
  await page.evaluate(() => void navigator.serviceWorker.register('sw.js?new'));
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Reload' }).click()]);
  assert.match(await page.evaluate(() => navigator.serviceWorker.controller.scriptURL), /\?new$/);
});

test('`npm start` registers no service worker, and removes one that an earlier release left', async () => {
  const serve = (options) => preview({ mode: 'demo', logLevel: 'silent', ...options });
  const earlier = await serve({
    configFile: false,
    build: { outDir: 'build/demo' },
    preview: { host: '127.0.0.1', port: 0 },
  });
  const { port } = earlier.httpServer.address();
  const page = await visit(`http://127.0.0.1:${port}/`, { serviceWorkers: 'allow' });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await earlier.close();
  const server = await serve({ preview: { host: '127.0.0.1', port } });
  try {
    await page.evaluate(() => void navigator.serviceWorker.ready.then((registration) => registration.update()));
    await page.waitForFunction(
      () => !document.querySelector('link[rel=manifest]') && document.querySelector('apv-player')?.frameCount,
    );
    const left = await page.evaluate(async () => [
      await navigator.serviceWorker.getRegistrations(),
      await caches.keys(),
    ]);
    assert.deepEqual(left, [[], []]);
  } finally {
    await server.close();
  }
});
