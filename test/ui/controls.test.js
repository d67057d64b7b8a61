import assert from 'node:assert/strict';
import { test } from 'node:test';
import { text, u32 } from '../support/files/bytes.js';
import { beeps, counterRaw, counterTrack, toPcm } from '../support/files/clips.js';
import { full, mp4, pcmTrack, soundEntry, sphericalBox } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import {
  assertAccessible,
  cdn,
  eventually,
  openPage,
  openPlayer,
  pixelsOf,
  readCounter,
  SCRIPT,
  site,
} from '../support/pages.js';

const clip = mp4([counterTrack(101), pcmTrack(toPcm(beeps(3), 16), 16, soundEntry('sowt', 16))]);
const track = `<track default kind="captions" srclang="en" label="English" src="${site.add(text('WEBVTT\n\n00:00.000 --> 00:09.000\nHello')).url}">`;
/** It loops, so that it cannot end between two clicks. */
const open = (options) =>
  openPlayer(clip, `controls loop width="800" height="300" style="object-position: top">${track}`, options);

test('the buttons play, pause and step, and the bar tells the time and the frame', async () => {
  const { page, button, becomes, picture } = await open();
  for (const name of ['Next frame', 'Next frame', 'Next frame', 'Previous frame']) await button(name).click();
  await becomes('currentFrame', 2);
  assert.equal(readCounter(await picture()), 2);
  assert.match(await page.locator('.readout').innerText(), /0:00\.06 \/ 0:03\.36\s+Frame 2 · 101 frames/);
  await button('Play').click();
  await becomes('paused', false);
  await button('Pause').click();
  await becomes('paused', true);
  await page.mouse.click(400, 60);
  await becomes('paused', false);
});

test('the keys step, jump, play and go full screen', async () => {
  const { page, becomes } = await open();
  await page.keyboard.press('Tab');
  const steps = [
    ['ArrowRight', 1],
    ['.', 2],
    ['Shift+ArrowRight', 12],
    ['Shift+Period', 22],
    [',', 21],
    ['Shift+Comma', 11],
    ['ArrowLeft', 10],
    ['End', 100],
    ['Home', 0],
  ];
  for (const [key, frame] of steps) await page.keyboard.press(key).then(() => becomes('currentFrame', frame));
  for (const paused of [false, true]) await page.keyboard.press('Space').then(() => becomes('paused', paused));
  await page.keyboard.press('m');
  await becomes('muted', true);
  await page.keyboard.press('f');
  await page.waitForFunction(() => document.fullscreenElement?.localName === 'apv-player');
});

test('the scrub bar shows pictures while it is dragged, and playing goes on after it', async () => {
  const { page, button, becomes, picture } = await open();
  const { x, y, width, height } = await page.getByRole('slider', { name: 'Seek' }).boundingBox();
  const to = (frame) => page.mouse.move(x + 6 + ((width - 12) * frame) / 100, y + height / 2, { steps: 5 });
  await button('Play').click();
  await to(10);
  await page.mouse.down();
  for (const frame of [70, 25])
    await to(frame).then(() => eventually(async () => assert.equal(readCounter(await picture()), frame)));
  await page.mouse.up();
  await becomes('paused', false);
});

test('volume, speed and captions have their controls', async () => {
  const { page, button, becomes } = await open();
  await page.getByRole('slider', { name: 'Volume' }).press('ArrowLeft');
  await becomes('volume', 0.95);
  await button('Mute').click();
  await becomes('muted', true);
  await page.getByLabel('Playback speed').selectOption('2');
  await becomes('playbackRate', 2);
  await page.getByText('Hello').waitFor();
  await button('Captions').click();
  await page.getByText('Hello').waitFor({ state: 'detached' });
});

test('the controls fade while it plays, and the first tap only brings them back', async () => {
  const { page, player, button, get } = await open({ hasTouch: true });
  await player.evaluate((element) => (element.loop = true));
  await page.touchscreen.tap(400, 60);
  const opacity = (value) =>
    eventually(async () =>
      assert.equal(await page.locator('[part=controls]').evaluate((bar) => getComputedStyle(bar).opacity), value),
    );
  await opacity('0');
  await page.touchscreen.tap(400, 60);
  await opacity('1');
  assert.equal(await get('paused'), false);
  await button('Pause').tap();
  assert.equal(await get('paused'), true);
});

test('the controls fit at every width', async () => {
  const { page, player } = await open();
  for (const width of [160, 200, 240, 300, 340, 390, 430, 480, 570, 620, 630, 720]) {
    await player.evaluate((element, value) => (element.width = value), width);
    const overflow = await page
      .locator('apv-controls .row, .readout')
      .evaluateAll((rows) => rows.map((row) => row.scrollWidth - row.clientWidth));
    assert.deepEqual(overflow, [0, 0], `${width} wide`);
  }
});

test('parts and custom properties restyle the controls, and the focus shows', async () => {
  const { page, button } = await open();
  await page.addStyleTag({
    content: 'apv-player { --apv-accent: #f0f } apv-player::part(play-button) { background: #0f0 }',
  });
  await page.keyboard.press('Tab');
  await button('Play').focus();
  const { at, height } = pixelsOf(await button('Play').screenshot());
  assertNear(
    [at(0, height / 2), at(5, height / 2)],
    [
      [255, 0, 255],
      [0, 255, 0],
    ],
    1,
  );
});

test('a slow clip shows that it is loading, without motion if that is preferred, and then what is buffered', async () => {
  const held = cdn.add(counterRaw(60), 'hold=10');
  const page = await openPage(`${SCRIPT}<apv-player controls preload="auto" src="${held.url}"></apv-player>`, {
    reducedMotion: 'reduce',
  });
  const loading = page.getByRole('status', { name: 'Loading' });
  assert.equal(await loading.evaluate((element) => element.getAnimations().length), 0);
  held.release();
  await loading.waitFor({ state: 'detached' });
  await eventually(async () =>
    assertNear(
      (await page.locator('.buffered').boundingBox()).width,
      (await page.locator('apv-scrub-bar .track').boundingBox()).width,
      1,
    ),
  );
});

test('axe-core finds nothing in the controls, or in an error', async () => {
  const { page, player } = await open();
  await assertAccessible(page);
  await player.evaluate((element) => (element.src = '/missing.mp4'));
  await page.getByRole('alert').getByText('404').waitFor();
  await assertAccessible(page);
});

test('a 360 view turns by drag, touch, wheel and keys', async () => {
  const sphere = mp4([counterTrack(9, { boxes: [sphericalBox(full('equi', 0, u32(0, 0, 0, 0)))] })]);
  const { page, player, becomes } = await openPlayer(sphere, 'controls width="900" height="400">', { hasTouch: true });
  const angles = (expected) =>
    eventually(async () =>
      assertNear(await player.evaluate(({ yaw, pitch, fov }) => [yaw, pitch, fov]), expected, 0.01),
    );
  await page.mouse.move(500, 100);
  await page.mouse.down();
  await page.mouse.move(300, 200, { steps: 4 });
  await page.mouse.up();
  await angles([20, 10, 90]);
  for (const key of ['ArrowRight', 'ArrowDown', '.']) await page.keyboard.press(key);
  await angles([25, 5, 90]);
  await becomes('currentFrame', 1);
  await becomes('paused', true);
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...xs) =>
    session.send('Input.dispatchTouchEvent', { type, touchPoints: xs.map((x, id) => ({ x, y: 100, id })) });
  for (const step of [['touchStart', 300], ['touchMove', 400], ['touchEnd']]) await touch(...step);
  await angles([15, 5, 90]);
  await page.mouse.wheel(0, -300);
  await angles([15, 5, 45]);
  for (const step of [['touchStart', 300, 500], ['touchMove', 350, 450], ['touchEnd']]) await touch(...step);
  await eventually(async () => assertNear(await player.evaluate(({ fov }) => fov), 90, 0.01));
});
