// Each tool does what it shows.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { text } from '../support/files/bytes.js';
import { counterFrame, counterMp4, counterTrack, paddedFrame, patchFrame } from '../support/files/clips.js';
import { rawStream } from '../support/files/encoder.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { inspect } from '../support/inspector.js';
import { mp4, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { cdn, eventually, openPlayer } from '../support/pages.js';

test('2x is given also where the fitted picture is larger', async () => {
  const { page, button } = await openPlayer(counterMp4(1), 'inspect width="1000" height="500">', {
    deviceScaleFactor: 2,
  });
  await page.getByRole('tab', { name: 'View' }).click();
  await button('2×').click();
  await page.getByText('Zoom · 200%').waitFor();
});

test('a second clip keeps its shape, and the probe reads the one that shows', async () => {
  const { page, player, picture } = await inspect(counterMp4(1), 'Info');
  const tall = mp4([videoTrack([patchFrame(Array(8).fill([1, 1, 1]))], 256, 32, { matrix: [0, 1, -1, 0] })]);
  await player.evaluate((element, url) => element.compareWith(url), cdn.add(tall).url);
  await eventually(() =>
    picture().then(({ at }) => assertNear([at(260, 80), at(300, 80)[0] < 20], [[255, 255, 255], true], 1)),
  );
  await page.mouse.move(260, 80);
  await page
    .locator('apv-probe-bar')
    .getByText(/B \d+, \d+/)
    .waitFor();
});

test('a second clip that cannot be fetched is left out with a notice', async () => {
  const { page, player } = await inspect(counterMp4(40), 'Info');
  const held = cdn.add(mp4([videoTrack(Array(40).fill(paddedFrame(0, 100000)), 320, 64)]), 'hold=2000000');
  await player.evaluate((element, url) => element.compareWith(url).then(() => element.seekToFrame(39)), held.url);
  await page.locator('[part=notice]').getByText('The second clip is left out').waitFor();
});

test("the scopes drop the last clip's light when the next cannot be read", async () => {
  const { page, player } = await inspect(counterMp4(1), 'Scopes');
  const measured = page
    .locator('apv-scopes-panel')
    .getByText(/\d nits/)
    .first();
  await measured.waitFor();
  await player.evaluate((element, url) => (element.src = url), cdn.add(text('<html><body>')).url);
  await measured.waitFor({ state: 'detached' });
});

test('a click near a spike in the size chart goes to the spike', async () => {
  const frames = Array.from({ length: 3000 }, (_, i) => (i === 1503 ? paddedFrame(0, 9000) : counterFrame(0)));
  const { page, becomes } = await inspect(mp4([videoTrack(frames, 320, 64)]), 'Codec');
  await page.locator('apv-size-chart canvas').click();
  await becomes('currentFrame', 1503);
});

test('a copy takes the filters of the Save panel', async () => {
  const { page, press, save } = await inspect(counterMp4(2), 'Save');
  await page.getByLabel('Filters').fill('crop_tiles=width=256');
  await press('Enter');
  assert.deepEqual(readWithFfmpeg((await save('Export')).bytes).size, [256, 64]);
});

test('a click just beside the seek handle seeks', async () => {
  const { page, get } = await openPlayer(mp4([counterTrack(600)]), 'controls width="640" height="300">');
  await page.locator('[part=scrub-bar]').click({ position: { x: 10, y: 12 } });
  await eventually(async () => assertNear(await get('currentFrame'), 4, 1));
});

test('a warning about a frame names it', async () => {
  const { player } = await openPlayer(rawStream([counterFrame(0), counterFrame(1).slice().fill(0, -60)]), '>');
  const frame = (element) =>
    new Promise(
      (resolve) => (element.addEventListener('warning', ({ detail }) => resolve(detail.frame)), element.stepFrames(1)),
    );
  assert.equal(await player.evaluate(frame), 1);
});
