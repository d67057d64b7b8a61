// What a page cannot see for itself of the worker that plays a large clip.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LARGE, largeFrames, largeTrack } from '../../support/clips.js';
import { encode, fromRgb, rawStream } from '../../support/encoder.js';
import { mp4 } from '../../support/mp4.js';
import { assertNear } from '../../support/near.js';
import { cdn, eventually, openPage, openPlayer, pixelsOf, readCounter, SCRIPT } from '../../support/pages.js';

const { url } = cdn.add(mp4([largeTrack(45)]));
const LOOPING = 'width="320" muted autoplay loop>';

async function workersNamed(page, name) {
  const workers = page.workers();
  const names = await Promise.all(workers.map((worker) => worker.evaluate('name').catch(() => {})));
  return workers.filter((_, i) => names[i] === name);
}

/** Resolves with the playback worker, once it has drawn. */
function drawingWorker(page) {
  return eventually(async () => {
    const [worker] = await workersNamed(page, 'apv-playback');
    const drawn = await worker.evaluate(async () => {
      const { prototype } = WebGL2RenderingContext;
      const { drawArrays } = prototype;
      self.gl = undefined;
      prototype.drawArrays = function (...args) {
        drawArrays.apply((self.gl = this), args);
      };
      await new Promise((resolve) => setTimeout(resolve, 200));
      prototype.drawArrays = drawArrays;
      return !!self.gl;
    });
    assert.ok(drawn);
    return worker;
  });
}

async function assertPlaysToEnd(player) {
  await player.evaluate((element) => (element.loop = false));
  await eventually(async () =>
    assert.deepEqual(await player.evaluate(({ ended, paused, error }) => [ended, paused, error]), [true, true, null]),
  );
  assert.equal(readCounter(pixelsOf(await player.screenshot())), 44);
}

const MISHAPS = {
  'dies in silence': (worker) => worker.evaluate(() => void setTimeout(close)),
  throws: (worker) => worker.evaluate(() => (WebGL2RenderingContext.prototype.texSubImage2D = null)),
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

test("the page plays on if the worker's fetcher dies", async () => {
  const clip = cdn.add(mp4([largeTrack(45)]), 'hold=2000000');
  const { page, player } = await openPlayer(clip.url, LOOPING);
  await eventually(async () => assert.deepEqual(await player.evaluate(({ readyState }) => readyState), 2));
  await eventually(async () => (await workersNamed(page, 'apv-fetcher'))[0].evaluate(() => void setTimeout(close)));
  await eventually(async () => assert.equal((await workersNamed(page, 'apv-fetcher')).length, 0));
  clip.release();
  await assertPlaysToEnd(player);
});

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
    let asked = false;
    await page.route('**/playback-worker-*.js', (route) => ((asked = true), answer(route)));
    await page.evaluate((tag) => (document.body.innerHTML = tag), `<apv-player src="${url}" ${LOOPING}</apv-player>`);
    await assertPlaysToEnd(page.locator('apv-player'));
    assert.ok(asked);
  }
});

test('it starts from the hosted file under a strict security policy', async () => {
  const csp = `default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; connect-src ${cdn.origin}`;
  const tag = `<apv-player src="${url}" worker-url="/dist/worker.js" ${LOOPING}</apv-player>`;
  const page = await openPage(`<script type="module" src="/dist/apv-player.js"></script>${tag}`, { csp });
  assert.match((await drawingWorker(page)).url(), /\/dist\/worker\.js$/);
  await assertPlaysToEnd(page.locator('apv-player'));
});

test('when it is too slow it reduces the scale, then skips frames, and the player counts them', async () => {
  const { page, player, get } = await openPlayer(
    rawStream(Array(5).fill(largeFrames(45)).flat()),
    'width="640" muted autoplay>',
  );
  const worker = await drawingWorker(page);
  await worker.evaluate(() => {
    const { postMessage } = MessagePort.prototype;
    self.scales = new Set();
    MessagePort.prototype.postMessage = function (message, transfer) {
      self.scales.add(message.job.scale);
      for (const end = performance.now() + 70; performance.now() < end;);
      postMessage.call(this, message, transfer);
    };
  });
  await eventually(async () => assert.ok(await get('ended')));
  assert.deepEqual((await worker.evaluate('[...scales]')).slice(-2), [4, 8]);
  const quality = await player.evaluate((element) => element.getVideoPlaybackQuality());
  assert.equal(quality.totalVideoFrames, 225);
  assert.ok(quality.droppedVideoFrames > 60, `${quality.droppedVideoFrames} dropped`);
});

test('six players share the decoding workers and four of their own, and leave none behind', async () => {
  const page = await openPage(SCRIPT + `<apv-player src="${url}" width="160" muted loop></apv-player>`.repeat(6));
  const players = await page.locator('apv-player').all();
  const counts = async () => [
    (await workersNamed(page, 'apv-playback')).length,
    (await workersNamed(page, 'apv-decoder')).length,
  ];
  const cores = await page.evaluate(() => Math.min(16, navigator.hardwareConcurrency));
  for (const player of players) await player.evaluate((element) => element.seekToFrame(1));
  await eventually(async () => assert.deepEqual(await counts(), [1, cores]));
  for (const player of players) await player.evaluate((element) => element.play());
  await eventually(async () => assert.deepEqual(await counts(), [4, cores]));
  for (const player of players) await assertPlaysToEnd(player);
  await page.evaluate(() => document.body.replaceChildren());
  await eventually(() => assert.equal(page.workers().length, 0));
});

test('it draws in Display P3 for a wide-gamut display', async () => {
  const init = () => {
    const match = matchMedia;
    window.matchMedia = (query) => match(query.includes('color-gamut') ? 'all' : query);
  };
  const orange = [0.7, 0.5, 0.3];
  const frame = encode({ ...LARGE, color: [9, 1, 9], sample: fromRgb(() => orange, { kr: 0.2627, kb: 0.0593 }) });
  const { page, player } = await openPlayer(rawStream(Array(30).fill(frame)), LOOPING, { init });
  const worker = await drawingWorker(page);
  await eventually(async () => assert.equal(await worker.evaluate('gl.drawingBufferColorSpace'), 'display-p3'));
  const moving = pixelsOf(await player.screenshot()).at(100, 100);
  await player.evaluate((element) => element.stepFrames(1));
  assertNear(moving, pixelsOf(await player.screenshot()).at(100, 100), 1);
});
