// What a page cannot see for itself of a real playback worker. threads.test.js has the logic.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LARGE, largeTrack } from '../../support/files/clips.js';
import { encode, fromRgb, rawStream } from '../../support/files/encoder.js';
import { mp4 } from '../../support/files/mp4.js';
import { assertNear } from '../../support/near.js';
import { cdn, eventually, openPage, openPlayer, pixelsOf, readCounter, SCRIPT } from '../../support/pages.js';

const { url } = cdn.add(mp4([largeTrack(15)]));
const LOOPING = 'width="320" muted autoplay loop>';

async function workersNamed(page, name) {
  const workers = page.workers();
  const names = await Promise.all(workers.map((worker) => worker.evaluate('name').catch(() => {})));
  return workers.filter((_, i) => names[i] === name);
}

/** Resolves with the playback worker, once it has drawn. Its context is then `gl` there. */
async function drawingWorker(page) {
  const worker = await eventually(
    async () => (await workersNamed(page, 'apv-playback'))[0] ?? assert.fail('No worker'),
  );
  await worker.evaluate(
    () =>
      new Promise((resolve) => {
        const { prototype } = WebGL2RenderingContext;
        const { drawArrays } = prototype;
        prototype.drawArrays = function (...args) {
          prototype.drawArrays = drawArrays;
          resolve(drawArrays.apply((self.gl = this), args));
        };
      }),
  );
  return worker;
}

async function assertPlaysToEnd(player) {
  await player.evaluate((element) => (element.loop = false));
  await eventually(async () =>
    assert.deepEqual(await player.evaluate(({ ended, paused, error }) => [ended, paused, error]), [true, true, null]),
  );
  assert.equal(readCounter(pixelsOf(await player.screenshot())), 14);
}

const MISHAPS = {
  'loses its WebGL context': (worker) => worker.evaluate("gl.getExtension('WEBGL_lose_context').loseContext()"),
  'loses a decoding worker': async (_, page) =>
    (await workersNamed(page, 'apv-decoder'))[0].evaluate(() => void setTimeout(close)),
};

for (const [name, mishap] of Object.entries(MISHAPS)) {
  test(`the page plays on if the worker ${name}`, async () => {
    const { page, player } = await openPlayer(url, LOOPING);
    await mishap(await drawingWorker(page), page);
    await eventually(async () => assert.equal((await workersNamed(page, 'apv-playback')).length, 0));
    await assertPlaysToEnd(player);
  });
}

test("the page plays the clip if the worker's code does not load, or does not run", async () => {
  for (const answer of [
    (route) => route.abort(),
    (route) =>
      route.fulfill({
        contentType: 'text/javascript',
        headers: { 'Access-Control-Allow-Origin': '*' },
        body: 'export default "throw 1"',
      }),
  ]) {
    const page = await openPage(SCRIPT);
    await page.route('**/playback-worker-*.js', answer);
    await page.evaluate((tag) => {
      document.body.innerHTML = tag;
      window.warned = new Promise((resolve) =>
        document.body.firstChild.addEventListener('warning', ({ detail }) => resolve(detail.message)),
      );
    }, `<apv-player src="${url}" ${LOOPING}</apv-player>`);
    assert.match(await page.evaluate('warned'), /^The playback worker failed, so the page plays the clip/);
    await assertPlaysToEnd(page.locator('apv-player'));
  }
});

test('it starts from the hosted file under a strict security policy', async () => {
  const csp = `default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; connect-src ${cdn.origin}`;
  const tag = `<apv-player src="${url}" worker-url="/dist/worker.js" ${LOOPING}</apv-player>`;
  const page = await openPage(`<script type="module" src="/dist/apv-player.js"></script>${tag}`, { csp });
  assert.match((await drawingWorker(page)).url(), /\/dist\/worker\.js$/);
  await assertPlaysToEnd(page.locator('apv-player'));
});

test('players share the decoding workers, have one each of their own, and leave none behind', async () => {
  const page = await openPage(
    SCRIPT + `<apv-player src="${url}" width="160" muted autoplay loop></apv-player>`.repeat(2),
  );
  const cores = await page.evaluate(() => Math.min(16, navigator.hardwareConcurrency));
  const count = async (name) => (await workersNamed(page, name)).length;
  await eventually(async () => assert.deepEqual([await count('apv-playback'), await count('apv-decoder')], [2, cores]));
  for (const player of await page.locator('apv-player').all()) await assertPlaysToEnd(player);
  await page.evaluate(() => document.body.replaceChildren());
  await eventually(() => assert.equal(page.workers().length, 0));
});

test('ten changes of src start no more workers', async () => {
  const { page, player } = await openPlayer(url, 'width="160">');
  const started = [];
  page.on('worker', (worker) => started.push(worker.evaluate('name')));
  for (let i = 0; i < 10; i++)
    await player.evaluate((element, src) => Object.assign(element, { src }).seekToFrame(1), `${url}v=${i}`);
  assert.ok(!(await Promise.all(started)).includes('apv-decoder'));
});

test('it draws in Display P3 for a wide-gamut display', async () => {
  const init = () => {
    const match = matchMedia;
    window.matchMedia = (query) => match(query.includes('color-gamut') ? 'all' : query);
  };
  const orange = [0.7, 0.5, 0.3];
  const frame = encode({
    ...LARGE,
    flatBlocks: true,
    color: [9, 1, 9],
    sample: fromRgb(() => orange, { kr: 0.2627, kb: 0.0593 }),
  });
  const { page, player } = await openPlayer(rawStream(Array(30).fill(frame)), LOOPING, { init });
  const worker = await drawingWorker(page);
  await eventually(async () => assert.equal(await worker.evaluate('gl.drawingBufferColorSpace'), 'display-p3'));
  const moving = pixelsOf(await player.screenshot()).at(100, 100);
  await player.evaluate((element) => element.stepFrames(1));
  assertNear(moving, pixelsOf(await player.screenshot()).at(100, 100), 1);
});
