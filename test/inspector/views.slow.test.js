import assert from 'node:assert/strict';
import { test } from 'node:test';
import { text } from '../support/files/bytes.js';
import { patchFrame } from '../support/files/clips.js';
import { cll, encode, encodeFrame, metadataUnit, pq, rawStream, unit } from '../support/files/encoder.js';
import { inspect } from '../support/inspector.js';
import { assertNear } from '../support/near.js';
import { eventually, pixelsOf } from '../support/pages.js';

const greys = (...values) => values.map((value) => [value, value, value]);
const sdr = rawStream([
  patchFrame([
    [0.8, 0.4, 0.2],
    [1, 1, 1],
    [0, 0, 0],
    [0.5, 0.5, 0.5],
  ]),
]);
const HDR = { kr: 0.2627, kb: 0.0593, color: [9, 16, 9], bitDepth: 12 };
const hdr = rawStream([
  patchFrame([...greys(pq(26), pq(203), pq(2000)), [0, pq(100), 0]], HDR, metadataUnit([cll(1000, 400)])),
]);

test('the probe gives samples, signal, nits and the displayed value, under the pointer and as a method', async () => {
  const { page, player } = await inspect(hdr, 'Info');
  const probe = await player.evaluate((element) => element.probe(40, 10));
  assert.deepEqual(
    [probe.samples, probe.display],
    [
      [2291, 2048, 2048],
      [229, 229, 229],
    ],
  );
  assertNear(
    [...probe.signal.map((value) => 1000 * value), ...probe.nits, probe.luminance],
    [580.7, 580.7, 580.7, 203, 203, 203, 203],
    0.3,
  );
  await page.mouse.move(80, 20);
  assert.match(
    await page.getByRole('table', { name: 'Probe' }).innerText(),
    /Y Cb Cr\s+2291\s+2048\s+2048\s+R′G′B′\s+0\.5808.*Nits\s+203\.\d.*Display\s+229/s,
  );
  assert.equal(await player.evaluate((element) => element.probe(256, 0).catch((error) => error.name)), 'RangeError');
});

test('single channels and exposure', async () => {
  const { page, button, patchesAre } = await inspect(sdr, 'View');
  for (const [channel, value] of Object.entries({ R: 204, G: 102, B: 51, A: 255, Y: 120, Cb: 90.3, Cr: 180.8 }))
    await button(channel)
      .click()
      .then(() => patchesAre(greys(value)));
  await button('RGB').click();
  await page.getByLabel('Exposure').fill('-1');
  await patchesAre([[149.1, 72.9, 34.7], ...greys(187.5, 0, 92)]);
});

test('false colour, and the marks for clipped and out-of-gamut pixels', async () => {
  const { page, patchesAre } = await inspect(hdr, 'View');
  await page.getByLabel('Mark clipped').check();
  await page.getByLabel('Mark out-of-gamut').check();
  await patchesAre([...greys(100.2, 229), [255, 0, 0], [255, 0, 255]]);
  await page.getByLabel('False colour').check();
  await patchesAre([
    [60, 180, 80],
    [240, 170, 190],
    [230, 40, 40],
    [160, 160, 160],
  ]);
});

test('the tone map can be chosen, and its curve is plotted', async () => {
  const { page, button, patchesAre } = await inspect(hdr, 'View');
  await page.getByRole('img', { name: '100 nits show as 99, 203 nits show as 159, 1000 nits show as 203' }).waitFor();
  await button('Clip').click();
  await patchesAre(greys(100.2, 255));
  await page.getByRole('img', { name: '203 nits show as 203' }).waitFor();
  await page.getByLabel('Transfer').selectOption('Samsung Log');
  await button('BT.2390').click();
  await page.getByPlaceholder('4004').waitFor();
});

test('a .cube LUT applies, and a bad one names its line', async () => {
  const { page, player, button, pick, patchesAre } = await inspect(sdr, 'View');
  const rows = Array.from({ length: 27 }, (_, i) =>
    [Math.floor(i / 9) / 2, (Math.floor(i / 3) % 3) / 4, ((i % 3) / 2) ** 2].join(' '),
  );
  await pick('Load a .cube', 'swap.cube', Buffer.from(`\ufeffLUT_3D_SIZE 3\r\n${rows.join('\r\n')}`, 'utf16le'));
  await patchesAre([
    [51, 51, 178.5],
    [255, 127.5, 255],
  ]);
  assertNear((await player.evaluate((element) => element.probe(9, 9))).display, [51, 51, 178.5], 1);
  await pick('Load a .cube', 'bad.cube', text('LUT_3D_SIZE 2\n0 0 0\n0 zero 0'));
  await page.getByText('bad.cube: Line 3').waitFor();
  await button('Remove LUT').click();
  await patchesAre([[204, 102, 51]]);
});

test('a LUT gets the highlights that its domain reaches', async () => {
  const { pick, patchesAre } = await inspect(rawStream([patchFrame(greys(0.5, 1, 1.08))]), 'View');
  const rows = Array.from({ length: 8 }, (_, i) => `${i & 1} ${(i >> 1) & 1} ${i >> 2}`);
  await pick('Load a .cube', 'wide.cube', text(`LUT_3D_SIZE 2\nDOMAIN_MAX 2 2 2\n${rows.join('\n')}`));
  await patchesAre(greys(63.75, 127.5, 137.7));
});

test('other frames can be shown, and an alpha frame composited over a checkerboard', async () => {
  const flat = (type, value, options) =>
    unit(type, encodeFrame({ width: 128, height: 16, chroma: 0, qp: 0, sample: () => value, ...options }), type);
  const others = [flat(2, 940), flat(25, 502), flat(26, 64), flat(27, 0, { sample: (_, x) => (x < 64 ? 1023 : 0) })];
  const { page, picture, patchesAre } = await inspect(
    rawStream([patchFrame(Array(8).fill([1, 0, 0]), {}, ...others)]),
    'View',
  );
  for (const [type, value] of [
    ['non-primary', 255],
    ['preview', 127.5],
    ['depth', 0],
    ['alpha', 255],
  ])
    await page
      .getByLabel('Frame type')
      .selectOption(type)
      .then(() => patchesAre(greys(value)));
  await page.getByLabel('Frame type').selectOption('primary');
  await page.getByLabel('Composite alpha').check();
  await eventually(async () => {
    const { at } = await picture();
    assertNear(
      [at(100, 30), ...[at(402, 30), at(414, 30)].sort((a, b) => a[0] - b[0])],
      [[255, 0, 0], ...greys(102, 153)],
      1,
    );
  });
});

/** The middles of the bright runs along a line of the scope, from 0 to 1. */
async function tracesOn(page, pointAt) {
  const image = pixelsOf(await page.locator('apv-scopes-panel canvas').screenshot());
  const bright = Array.from({ length: 401 }, (_, i) => i / 400).filter(
    (share) => Math.max(...image.at(...pointAt(share, image))) > 105,
  );
  const starts = bright.filter((share, i) => !(share - bright[i - 1] < 0.02));
  return starts.map((start) => (start + bright.findLast((share) => share - start < 0.02)) / 2);
}

test('the scopes put known values in their places', async () => {
  const { page, button } = await inspect(rawStream([patchFrame(Array(8).fill([0.75, 0, 0]), { chroma: 3 })]), 'Scopes');
  const expect = (pointAt, places) => eventually(async () => assertNear(await tracesOn(page, pointAt), places, 0.012));
  const up =
    (across) =>
    (share, { width, height }) => [38 + across * (width - 48), height - 10 - share * (height - 20)];
  // Luma is code 204, red 721, and green and blue 64.
  await expect(up(0.5), [204 / 1024]);
  await button('Parade').click();
  await expect(up(0.15), [721 / 1024]);
  await expect(up(0.85), [64 / 1024]);
  await button('Nits').click();
  await expect(up(0.15), [pq(106.1) / pq(250)]);
  await button('Histogram').click();
  await button('Code values').click();
  await expect((share, { width }) => [20 + share * (width - 40), 100], [64 / 1024, 204 / 1024, 721 / 1024]);
  await button('Vectorscope').click();
  await eventually(async () => {
    const { at, width, height } = pixelsOf(await page.locator('apv-scopes-panel canvas').screenshot());
    const scale = (height / 2 - 4) / 0.6;
    const near = [-1, 0, 1].flatMap((dx) =>
      [-1, 0, 1].map((dy) => at(width / 2 - 0.0859 * scale + dx, height / 2 - 0.375 * scale + dy)[0]),
    );
    assert.ok(Math.max(...near) > 105);
  });
});

test('the measured light stands beside what the clip claims, and follows playback', async () => {
  // One pixel in 16384 is bright, so only a count of every pixel finds it.
  const frame = (nits) =>
    encode(
      {
        width: 512,
        height: 128,
        chroma: 3,
        bitDepth: 12,
        qp: 0,
        color: [9, 16, 0, 1],
        sample: (plane, x, y) => 4095 * pq(plane === 0 && x % 128 === 77 && y === 51 ? 4000 : nits),
      },
      metadataUnit([cll(1000, 400)]),
    );
  const { page, press, get } = await inspect(rawStream([frame(100), ...Array(299).fill(frame(10))]), 'Scopes', 'loop');
  const table = () => page.locator('apv-scopes-panel table').innerText();
  await eventually(async () =>
    assert.match(
      await table(),
      /Peak\s+(399\d|400\d) nits\s+MaxCLL 1000 nits\s+Average\s+100\.\d nits\s+MaxFALL 400 nits/,
    ),
  );
  assert.match((await page.locator('apv-scopes-panel td.bad').allInnerTexts()).join(), /^(399\d|400\d) nits$/);
  await press('Space');
  await eventually(async () => assert.match(await table(), /Average\s+≈ (10|9\.9)/));
  assert.equal(await get('paused'), false);
});

test('two clips compare by wipe, flip and difference, frame to frame, with their PSNR', async () => {
  const flat = (luma) => encode({ width: 256, height: 32, qp: 0, sample: (plane) => (plane ? 512 : luma) });
  const { page, button, pick, press, fact, patchesAre, becomes } = await inspect(
    rawStream([502, 283, 283].map(flat)),
    'Compare',
  );
  await pick('Open a second clip', 'b.apv', rawStream([940, 287].map(flat)));
  await patchesAre(greys(127.5, 127.5, 127.5, 127.5, 255));
  await page.mouse.move(256, 100);
  await page.mouse.down();
  await page.mouse.move(64, 100);
  await page.mouse.up();
  await patchesAre(greys(127.5, 255));
  await button('Flip').click();
  await press('t');
  await patchesAre(greys(255));
  await button('Difference').click();
  await press('.');
  await patchesAre(greys((255 * 8 * 4) / 876), 1);
  await eventually(async () => assert.deepEqual([await fact('Y'), await fact('Cb')], ['48.16 dB', '∞ (identical)']));
  await press('.');
  await becomes('currentFrame', 2);
  await page.getByText('The second clip ends with frame 1').waitFor();
});
