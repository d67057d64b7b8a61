import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { build } from 'vite';
import { launchChromium } from '../../scripts/browsers.ts';
import { text } from '../support/files/bytes.js';
import { beeps, counterFrame, counterRaw, counterTrack, patchFrame, toPcm } from '../support/files/clips.js';
import { rawStream } from '../support/files/encoder.js';
import { mp4, pcmTrack, soundEntry } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { cdn, eventually, openPage, openPlayer, pixelsOf, readCounter, SCRIPT, site } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const { url } = cdn.add(mp4([counterTrack(20), pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16))]));
const ended = (page) => page.waitForFunction(() => document.querySelector('apv-player')?.ended);
const counterOn = async (locator) => readCounter(pixelsOf(await locator.screenshot()));

test('24 players, mounted and removed in turn, leave no worker, context, listener or buffer', async () => {
  const init = () => {
    window.made = { webgl: [], audio: [] };
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (type, options) {
      const context = getContext.call(this, type, options);
      if (type === 'webgl2') window.made.webgl.push(new WeakRef(context));
      return context;
    };
    window.AudioContext = class extends AudioContext {
      number = window.made.audio.push(new WeakRef(this));
    };
  };
  const page = await openPage(SCRIPT, { init });
  const session = await page.context().newCDPSession(page);
  const cycle = (count) =>
    page.evaluate(
      async ([src, times]) => {
        const players = [];
        for (let i = 0; i < times; i++) {
          const player = document.body.appendChild(
            Object.assign(document.createElement('apv-player'), { src, controls: true, inspect: i % 10 === 1 }),
          );
          // Some go while they load, some while they play, and some at rest.
          await (i % 4 === 3
            ? new Promise((resolve) =>
                player.addEventListener(['loadstart', 'durationchange', 'loadeddata'][i % 3], resolve),
              )
            : i % 4 === 2
              ? player.play()
              : player.seekToFrame(5));
          player.remove();
          players.push(new WeakRef(player));
        }
        window.players = players;
      },
      [url, count],
    );
  const measure = async () => {
    await session.send('HeapProfiler.collectGarbage');
    const { jsEventListeners } = await session.send('Memory.getDOMCounters');
    const { backingStorageSize } = await session.send('Runtime.getHeapUsage');
    const alive = await page.evaluate(() => ({
      players: window.players.filter((player) => player.deref()).length,
      webgl: window.made.webgl.filter((context) => context.deref()?.isContextLost() === false).length,
      audio: window.made.audio.filter((context) => (context.deref()?.state ?? 'closed') !== 'closed').length,
    }));
    return {
      ...alive,
      workers: page.workers().length,
      listeners: jsEventListeners,
      megabytes: Math.round(backingStorageSize / 1e6),
    };
  };
  await cycle(4);
  const NONE = { players: 0, webgl: 0, audio: 0, workers: 0 };
  const before = await eventually(async () => {
    const measured = await measure();
    assert.deepEqual(measured, { ...measured, ...NONE });
    return measured;
  });
  await cycle(24);
  assert.ok(await page.evaluate(() => window.made.webgl.length > 16 && window.made.audio.length > 3));
  await eventually(async () => {
    const { listeners, ...after } = await measure();
    // The first count may include listeners that the browser had yet to collect.
    assert.deepEqual({ ...after, listeners: Math.max(listeners, before.listeners) }, before);
  });
});

test('30 players in a scrolling page all show their pictures, from one pool', async () => {
  const tags = Array.from(
    { length: 30 },
    (_, i) =>
      `<p><apv-player src="${cdn.add(rawStream([counterFrame(i), counterFrame(i + 100)])).url}"></apv-player></p>`,
  );
  const page = await openPage(SCRIPT + tags.join(''));
  await page.waitForFunction(() =>
    [...document.querySelectorAll('apv-player')].every((player) => player.readyState === 4),
  );
  const players = await page.locator('apv-player').all();
  for (const [i, player] of players.entries()) assert.equal(await counterOn(player), i);
  await players[29].evaluate((player) => player.stepFrames(1));
  assert.deepEqual([await counterOn(players[29]), await counterOn(players[28])], [129, 28]);
  assert.equal(page.workers().length, await page.evaluate(() => Math.min(16, navigator.hardwareConcurrency)));
});

test('media-chrome drives it', async () => {
  const page = await openPage(`${SCRIPT}<script type="module" src="/node_modules/media-chrome/dist/index.js"></script>
    <media-controller style="width: 640px; height: 240px"><apv-player slot="media" src="${url}" style="object-position: top"></apv-player>
    <media-control-bar><media-play-button></media-play-button><media-mute-button></media-mute-button><media-time-range></media-time-range></media-control-bar></media-controller>`);
  await page.locator('media-time-range[mediaduration^="0.66"]').waitFor();
  await page.locator('media-mute-button').click();
  await page.waitForFunction(() => document.querySelector('apv-player').muted);
  await page.locator('media-time-range').click();
  await page.waitForFunction(() => Math.abs(document.querySelector('apv-player').currentFrame - 10) <= 1);
  await page.mouse.click(300, 60);
  await ended(page);
  await page.locator('media-play-button[mediapaused]').waitFor();
  assert.equal(await counterOn(page.locator('apv-player')), 19);
});

test('it renders on a server, and React hydrates and drives it', async () => {
  const globals = Object.keys(globalThis).filter((name) => globalThis[name] !== undefined);
  await import('../../dist/apv-player.js');
  assert.deepEqual(
    Object.keys(globalThis).filter((name) => globalThis[name] !== undefined && !/Versions$|^lit/.test(name)),
    globals,
  );
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'silent',
    define: { 'process.env.NODE_ENV': '"development"' },
    build: {
      write: false,
      lib: { entry: `${ROOT}test/page/react-app.js`, formats: ['es'] },
      rolldownOptions: { output: { codeSplitting: false } },
    },
  });
  const html = renderToString(createElement('apv-player', { id: 'player', src: url, muted: true }));
  const page = await openPage(
    `<div id="root" data-src="${url}">${html}</div><script type="module" src="${site.add(text(output[0].code), 'type=text/javascript').url}"></script>`,
  );
  await page.getByText('Ended on frames 19 and 19').waitFor();
  for (const player of await page.locator('apv-player').all()) assert.equal(await counterOn(player), 19);
  assert.equal(
    await page
      .locator('apv-player')
      .last()
      .evaluate(({ playbackRate }) => playbackRate),
    2,
  );
});

test('under a strict security policy it plays, with controls, captions and the inspector', async () => {
  const csp = `default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; connect-src ${cdn.origin}; media-src 'self'; style-src 'none'; require-trusted-types-for 'script'; trusted-types apv-player`;
  const init = () =>
    addEventListener(
      'securitypolicyviolation',
      ({ violatedDirective, sourceFile }) => reportError(new Error(`${violatedDirective} in ${sourceFile}`)),
      true,
    );
  const captions = site.add(text('WEBVTT\n\n00:00.000 --> 00:09.000\nHello')).url;
  const tag = `<apv-player src="${url}" worker-url="/dist/worker.js" width="900" controls inspect muted autoplay><track default src="${captions}"></apv-player>`;
  const page = await openPage(`<script type="module" src="/dist/apv-player.js"></script>${tag}`, { csp, init });
  await page.getByText('Frame 19').waitFor();
  await page.getByText('Hello').waitFor();
  for (const tab of await page.getByRole('tab').all()) await tab.click();
  assert.equal((await page.locator('apv-player').boundingBox()).width, 900);
});

test('what the browser lacks or forbids is an error that names it', async () => {
  const noWebgl = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (type, options) {
      return type === 'webgl2' ? null : getContext.call(this, type, options);
    };
  };
  const cases = [
    [{ csp: "worker-src 'none'" }, /worker-src/],
    [{ csp: `script-src ${cdn.origin} blob:` }, /wasm-unsafe-eval/],
    [{ init: noWebgl }, /WebGL2/],
    [{ init: () => (WebAssembly.validate = () => false) }, /SIMD/],
  ];
  for (const [options, message] of cases) {
    const page = await openPage(`${SCRIPT}<apv-player src="${url}"></apv-player>`, options);
    assert.match(await page.getByRole('alert').textContent(), message);
    assert.equal(await page.locator('apv-player').evaluate(({ error }) => error.cause.code), 'environment');
  }
});

test('blocked sound rejects play() as <video> does, and muted playback goes ahead', async () => {
  const page = await openPage(`${SCRIPT}<apv-player src="${url}" autoplay></apv-player><script type="module">
    const player = document.querySelector('apv-player');
    await new Promise((resolve) => (player.oncanplaythrough = resolve));
    const seen = [player.paused, await player.play().catch((error) => error.name), player.paused];
    player.muted = true;
    player.onended = () => console.log(seen.join());
    player.play();
  </script>`);
  // Anything that the test runs in the page would count as a gesture.
  assert.equal(
    (await page.waitForEvent('console', (message) => message.type() === 'log')).text(),
    'true,NotAllowedError,true',
  );
});

test('core decodes in a worker of the page, from another origin', async () => {
  const page = await openPage('');
  const source = `import { createDecoder, openMedia } from '${cdn.origin}/dist/core.js';
    const frame = await (await createDecoder({ workers: 2 })).decode(await (await openMedia('${cdn.add(counterRaw(3)).url}')).getPacket(1));
    postMessage([frame.width, frame.copyPlane(0)[319], crossOriginIsolated]);`;
  const run = (code) =>
    new Promise(
      (resolve) =>
        (new Worker(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })), { type: 'module' }).onmessage =
          ({ data }) => resolve(data)),
    );
  assert.deepEqual(await page.evaluate(run, source), [320, 940, false]);
});

test('a wide-gamut display gets Display P3, and a dense one all its pixels', async (context) => {
  // The software compositor does not convert a canvas's colours.
  const browser = await launchChromium();
  context.after(() => browser.close());
  const init = () => {
    const match = matchMedia;
    window.matchMedia = (query) => match(query.includes('color-gamut') ? 'all' : query);
  };
  // BT.709's red, in BT.2020. In Display P3 it is (234, 51, 35), and the screenshot turns that back.
  const red = [0.6274, 0.0691, 0.0164].map((light) => 1.055 * light ** (1 / 2.4) - 0.055);
  const frame = patchFrame([red], { kr: 0.2627, kb: 0.0593, color: [9, 1, 9], bitDepth: 12 });
  const { page, picture } = await openPlayer(rawStream([frame]), '>', { init, browser, deviceScaleFactor: 2 });
  const canvas = await page.locator('[part=picture]').evaluate((element) => {
    const gl = element.getContext('webgl2');
    const pixel = new Uint8Array(4);
    gl.readPixels(8, 8, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
    return { space: gl.drawingBufferColorSpace, width: element.width, pixel: [...pixel] };
  });
  assert.deepEqual([canvas.space, canvas.width], ['display-p3', 512]);
  assertNear(canvas.pixel, [234, 51, 35, 255], 2);
  assertNear((await picture()).at(8, 8), [255, 0, 0], 6);
});
