import assert from 'node:assert/strict';
import { test } from 'node:test';
import { counterRaw, counterTrack } from '../support/files/clips.js';
import { encode, rawStream } from '../support/files/encoder.js';
import { inspect } from '../support/inspector.js';
import { mp4, timecodeTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { assertAccessible, eventually, openPlayer, readCounter } from '../support/pages.js';

test("the inspector's code loads only when it is opened, and closing it puts the picture back", async () => {
  const { page, button, becomes, picture } = await openPlayer(
    counterRaw(3),
    'controls width="860" height="466" style="object-position: top">',
  );
  const loaded = () =>
    page.evaluate(() => performance.getEntriesByType('resource').some(({ name }) => name.includes('inspector')));
  assert.equal(await loaded(), false);
  await button('Inspector').click();
  await page.getByRole('tab', { name: 'View' }).click();
  assert.equal(await loaded(), true);
  await button('Cb').click();
  await button('Close the panels').click();
  await becomes('inspect', false);
  assertNear((await picture()).at(20, 130), [255, 0, 0], 2);
});

test('J, K and L shuttle, and ? lists the keys', async () => {
  const { page, press, becomes, get } = await inspect(counterRaw(300), 'Info');
  await press('l', 'l');
  await becomes('playbackRate', 2);
  await eventually(async () => assert.ok((await get('currentFrame')) > 20));
  await press('j');
  assert.equal(await get('playbackRate'), -1);
  await becomes('currentFrame', 0);
  await press('l', 'k');
  assert.deepEqual([await get('paused'), await get('playbackRate')], [true, 1]);
  await press('?');
  await page.getByText('Reverse, stop, forward').waitFor();
});

test('it goes to a frame or a drop-frame timecode, and loops between the in and out points', async () => {
  const { page, player, press, becomes, picture } = await inspect(
    mp4([counterTrack(40, { duration: 1001 }), timecodeTrack(1790, 1)]),
    'Info',
    'every-frame',
  );
  const goTo = (text) => press('g').then(() => page.keyboard.type(`${text}\n`));
  await goTo('00:01:00;02');
  await becomes('currentFrame', 10);
  assert.equal(readCounter(await picture()), 10);
  await page.getByText('00:01:00;02').waitFor();
  await press('i');
  await goTo('15');
  await becomes('timecode', '00:01:00;07');
  await press('o', 'Space');
  const seen = await player.evaluate(async (element) => {
    const frames = [];
    while (frames.length < 14)
      frames.push(
        await new Promise((resolve) => element.requestVideoFrameCallback(() => resolve(element.currentFrame))),
      );
    return frames;
  });
  assert.deepEqual([Math.min(...seen), Math.max(...seen)], [10, 15]);
  await press('x');
  await becomes('ended', true);
  await goTo('00:01:00;00');
  await page.getByText('is not a frame number').waitFor();
});

const grid = (frame) =>
  encode({
    width: 1024,
    height: 800,
    chroma: 3,
    tileWidth: 8,
    qp: 0,
    color: [1, 1, 0, 1],
    sample: (plane, x, y) => [(x & 1) * 1023, y, 100 * frame + (x >> 1)][plane],
  });
const grids = [grid(0), grid(1)];

test('the wheel zooms about the pointer, a drag pans, and the view holds while stepping', async () => {
  const { page, press, picture, becomes } = await inspect(rawStream(grids), 'View');
  const probed = (x, y, pixel) => page.mouse.move(x, y).then(() => page.getByText(pixel, { exact: true }).waitFor());
  await probed(100, 50, '200, 100');
  for (let i = 0; i < 5; i++) await page.mouse.wheel(0, -300);
  await page.getByText('Zoom · 1600%').waitFor();
  await probed(101, 51, '200, 100');
  await page.mouse.down();
  await page.mouse.move(165, 83);
  await page.mouse.up();
  await probed(166, 84, '200, 100');
  await press('.');
  await becomes('currentFrame', 1);
  const { at } = await picture();
  // Pixel 200 spans columns 164 to 179, with hard edges. Red tells the column and the frame, and blue the row.
  assertNear(
    [163, 164, 179, 180].map((x) => at(x, 90)),
    [
      [199 / 4, 255, 25],
      [50, 0, 25],
      [50, 0, 25],
      [50, 255, 25],
    ],
    1,
  );
  await press('1');
  await page.getByText('Zoom · 100%').waitFor();
  await press('0');
  await page.getByText('Zoom · 50%').waitFor();
});

test('zoomed playback decodes only the tiles in view, and the probe is exact anywhere', async () => {
  const { page, player, button } = await inspect(rawStream(Array(10).fill(grids).flat()), 'View', 'loop');
  await button('64×').click();
  await player.evaluate((element) => {
    const { postMessage } = Worker.prototype;
    window.tilesOfJobs = [];
    Worker.prototype.postMessage = function (message, transfer) {
      window.tilesOfJobs.push(message.job.bands.flatMap(({ streams }) => streams.map(({ tile }) => tile)));
      postMessage.call(this, message, transfer);
    };
    return element.play();
  });
  // Whole frames, of 56 tiles, are decoded for a moment after the view has moved.
  await page.waitForFunction(
    () => window.tilesOfJobs.length > 10 && new Set(window.tilesOfJobs.slice(-10).flat()).size <= 4,
  );
  const { samples } = await player.evaluate((element) => element.probe(1001, 3));
  assert.deepEqual([samples[0], samples[1], samples[2] % 100], [1023, 3, 0]);
});

test('axe-core finds nothing in any panel', async () => {
  const { page, show } = await inspect(counterRaw(3), 'Info');
  for (const tab of ['Info', 'View', 'Scopes', 'Codec', 'Compare', 'Save'])
    await show(tab).then(() => assertAccessible(page));
});
