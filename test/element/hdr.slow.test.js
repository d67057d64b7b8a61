// HDR output, on a display that Chromium pretends to have. A screenshot cannot show it, so the canvas is read back.
import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { launchChromium } from '../../scripts/browsers.ts';
import { convertPrimaries } from '../../src/color/primaries.ts';
import { toDisplay, toneCurveOf } from '../../src/color/picture-rule.ts';
import { patchFrame } from '../support/files/clips.js';
import { corpus, needsCorpus } from '../support/corpus.js';
import { cll, metadataUnit, pq, rawStream } from '../support/files/encoder.js';
import { assertNear } from '../support/near.js';
import { cdn, eventually, openPlayer } from '../support/pages.js';

const HDR_DISPLAY = '--force-color-profile=scrgb-linear';
const WEBGPU =
  '--enable-unsafe-webgpu --enable-features=Vulkan --use-webgpu-adapter=swiftshader --use-vulkan=swiftshader'.split(
    ' ',
  );
const browsers = {
  WebGPU: await launchChromium(HDR_DISPLAY, ...WEBGPU),
  WebGL: await launchChromium(HDR_DISPLAY, '--enable-experimental-web-platform-features'),
};
after(() => Promise.all(Object.values(browsers).map((browser) => browser.close())));

const NITS = [1, 26, 100, 203, 400, 1000, 4000];
const BT2020 = { kr: 0.2627, kb: 0.0593, bitDepth: 12 };
const pqClip = rawStream([
  patchFrame(
    [...NITS.map((nits) => Array(3).fill(pq(nits))), [pq(600), pq(300), pq(100)]],
    { ...BT2020, color: [9, 16, 9] },
    metadataUnit([cll(4000, 400)]),
  ),
]);
const hlgClip = rawStream([
  patchFrame(
    [0.1, 0.38, 0.75, 0.9, 1].map((signal) => [signal, signal, signal * 0.9]),
    { ...BT2020, color: [9, 18, 9] },
  ),
]);

/** Keeps a copy of each WebGPU drawing, as the canvas's texture is gone after the paint. */
function init() {
  const { submit } = globalThis.GPUQueue?.prototype ?? {};
  if (!submit) return;
  GPUQueue.prototype.submit = function (commands) {
    submit.call(this, commands);
    const context = document
      .querySelector('apv-player')
      .shadowRoot.querySelector('[part=picture]')
      .getContext('webgpu');
    const { device, colorSpace } = context.getConfiguration();
    const texture = context.getCurrentTexture();
    const bytesPerRow = 256 * Math.ceil(texture.width / 32);
    const buffer = device.createBuffer({
      size: bytesPerRow * texture.height,
      usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
    });
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [texture.width, texture.height]);
    submit.call(this, [encoder.finish()]);
    window.drawn = {
      device,
      colorSpace,
      stride: bytesPerRow / 2,
      values: buffer.mapAsync(GPUMapMode.READ).then(() => new Float16Array(buffer.getMappedRange())),
    };
  };
}

/** The patches as the HDR canvas holds them, with their light by `probe`. Undefined while the canvas is SDR. */
const readBack = (player, count) =>
  player.evaluate(async (element, length) => {
    const canvas = element.shadowRoot.querySelector('[part=picture]');
    const gl = canvas.getContext('webgl2');
    if (gl && gl.drawingBufferFormat !== gl.RGBA16F) return undefined;
    const points = Array.from({ length }, (_, i) => [16 + 32 * (i % 8), 16 + 32 * (i >> 3)]);
    const { values, stride, colorSpace = gl.drawingBufferColorSpace } = gl ? {} : window.drawn;
    const all = await values;
    const patches = points.map(([x, y]) => {
      const pixel = gl ? new Float32Array(4) : all.subarray(y * stride + 4 * x);
      gl?.readPixels(x, canvas.height - 1 - y, 1, 1, gl.RGBA, gl.FLOAT, pixel);
      return [...pixel.slice(0, 3)];
    });
    const probes = [];
    for (const point of points) probes.push(await element.probe(...point));
    return { patches, probes, colorSpace };
  }, count);

function assertShows(player, count, peak, displayPeak) {
  return eventually(async () => {
    const { patches, probes, colorSpace } = await readBack(player, count);
    const curve = toneCurveOf({ toneMap: 'bt2390', peak }, displayPeak);
    const primaries = convertPrimaries(9, colorSpace === 'srgb' ? 1 : 12);
    probes.forEach(({ nits }, i) => {
      const expected = toDisplay(nits, curve, primaries, displayPeak);
      assertNear(patches[i], expected, 0.002 + 0.01 * Math.max(...expected), `patch ${i}`);
    });
    assert.ok(Math.max(...patches.flat()) > 1.2);
    return probes;
  });
}

const assertSdr = (player) => eventually(async () => assert.equal(await readBack(player, 1), undefined));
const set = (player, name, value) => player.evaluate((element, pair) => element.setAttribute(...pair), [name, value]);

for (const [name, browser] of Object.entries(browsers)) {
  describe(`by ${name}`, () => {
    const open = (clip, attributes = '') => openPlayer(clip, `display-nits="1000" ${attributes}>`, { browser, init });

    test('PQ and HLG have their highlights, and the midtones of the SDR picture', async () => {
      const { player } = await open(pqClip);
      const probes = await assertShows(player, 8, 4000, 1000);
      assertNear(
        [1, 2, 6].map((i) => probes[i].displayNits[1]),
        [26, 100, 1000],
        1,
      );
      assert.deepEqual(probes[6].display, [255, 255, 255]);
      await set(player, 'display-nits', '600');
      await assertShows(player, 8, 4000, 600);
      await assertShows((await open(hlgClip)).player, 5, 1000, 1000);
    });

    test("the corpus's PQ and HLG patches are right", needsCorpus, async () => {
      for (const { file } of corpus.filter((entry) => /hlg.apv|pq-bare/.test(entry.file)))
        await assertShows((await open(`${cdn.origin}/corpus/${file}`)).player, 32, 1000, 1000);
    });

    test('the attribute, the CSS limit and an SDR transfer each give the SDR picture', async () => {
      const { player } = await open(pqClip, 'dynamic-range="standard"');
      assertNear((await player.evaluate((element) => element.probe(208, 16))).displayNits, [203, 203, 203], 0.5);
      await assertSdr(player);
      await set(player, 'dynamic-range', 'auto');
      await assertShows(player, 8, 4000, 1000);
      await set(player, 'style', 'dynamic-range-limit: standard');
      await assertSdr(player);
      await set(player, 'dynamic-range', 'high');
      await assertShows(player, 8, 4000, 1000);
      await set(player, 'color-transfer', 'bt709');
      await assertSdr(player);
    });

    test('the inspector names the output, which assumes a headroom of 2, and H switches it', async () => {
      const { page, player } = await openPlayer(pqClip, 'inspect width="860">', { browser, init });
      await page.getByText(`HDR up to 406 nits, by ${name}`).waitFor();
      await player.press('h');
      await page.getByText('SDR, by choice').waitFor();
    });

    test('a device that is lost leaves the SDR picture, and no error', async () => {
      const { player, get } = await open(pqClip);
      await assertShows(player, 8, 4000, 1000);
      await player.evaluate((element) =>
        window.drawn
          ? window.drawn.device.destroy()
          : element.shadowRoot
              .querySelector('canvas')
              .getContext('webgl2')
              .getExtension('WEBGL_lose_context')
              .loseContext(),
      );
      await assertSdr(player);
      const white = await player.evaluate((element) => {
        const context = new OffscreenCanvas(256, 32).getContext('2d');
        context.drawImage(element.shadowRoot.querySelector('canvas'), 0, 0);
        return [...context.getImageData(208, 16, 1, 1).data];
      });
      assert.deepEqual([white, await get('error')], [[255, 255, 255, 255], null]);
    });
  });
}

test('an SDR display loads no HDR code, even when HDR is asked for', async () => {
  const { page, player } = await openPlayer(pqClip, 'dynamic-range="high">');
  await assertSdr(player);
  assert.deepEqual(
    await page.evaluate(() => performance.getEntriesByType('resource').filter(({ name }) => /hdr-path/.test(name))),
    [],
  );
});
