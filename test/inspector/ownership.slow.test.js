// Who owns a setting, where the focus goes, and where messages show.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { text, u32 } from '../support/files/bytes.js';
import { beeps, counterMp4, counterTrack, toPcm } from '../support/files/clips.js';
import { readAll } from '../support/core.js';
import { inspect } from '../support/inspector.js';
import { full, mp4, pcm16Track, sphericalBox } from '../support/files/mp4.js';
import { cdn, eventually, openPlayer } from '../support/pages.js';

const withSound = mp4([counterTrack(60), pcm16Track(toPcm(beeps(2), 16), 2, 48000)], { faststart: true });
const INVERT = text('LUT_1D_SIZE 2\n1 1 1\n0 0 0\n');
const FILLING = 'controls inspect style="display: block; width: 100vw; height: 100vh">';

const nextClip = (player, bytes = counterMp4(30), properties = {}) =>
  player.evaluate((element, changes) => (Object.assign(element, changes), element.seekToFrame(0)), {
    ...properties,
    src: cdn.add(bytes).url,
  });

describe('a setting', () => {
  test('about the viewer outlives the tab, the inspector and the clip, and one about the clip goes with it', async () => {
    const { page, player, show, pick, press, get, becomes } = await inspect(withSound, 'Save', 'controls');
    await page.getByLabel('Size').selectOption('720');
    await page.getByLabel('Burn in').check();
    await page.getByLabel('Filters').fill('apv_normalize');
    await press('Enter', 'Escape', 'm', '.', 'i', '1');
    await show('Audio');
    await page.getByRole('button', { name: /^Solo 2/ }).click();
    await show('View');
    await pick('Load a .cube LUT', 'invert.cube', INVERT);
    await page.getByText('invert.cube (1D, 2 entries)').waitFor();
    await page.getByLabel('Close the panels').click();
    await becomes('range', { from: 1, to: 59 });
    assert.equal((await get('saveOptions')).filters, 'apv_normalize');

    await nextClip(player);
    const { copySize, burnIn, filters } = await get('saveOptions');
    assert.deepEqual([copySize, burnIn, filters], [720, true, null]);
    assert.deepEqual([await get('muted'), await get('range')], [true, null]);
    assert.equal(await player.getAttribute('solo-channels'), null);
    assert.equal(await player.evaluate(({ lut }) => lut.name), 'invert.cube');
  });

  test('that the page sets together with the source stays', async () => {
    const { player, get } = await openPlayer(withSound, '>');
    await nextClip(player, counterMp4(30), { range: { from: 3, to: 8 } });
    assert.deepEqual(await get('range'), { from: 3, to: 8 });
  });

  test("of the 360 view goes back to the attribute's, with the next clip and on request", async () => {
    const sphere = mp4([counterTrack(2, { boxes: [sphericalBox(full('equi', 0, u32(0, 0, 0, 0)))] })]);
    const { page, player, becomes } = await openPlayer(sphere, 'controls yaw="20" width="700">');
    for (const reset of [() => page.keyboard.press('0'), () => nextClip(player, sphere)]) {
      await player.press('ArrowRight');
      await becomes('yaw', 25);
      await reset();
      await becomes('yaw', 20);
    }
  });

  test('of the shuttle ends with Space, and with the inspector', async () => {
    const { page, press, becomes } = await inspect(withSound, 'Info', 'controls loop muted');
    await press('l', 'l', 'l');
    await becomes('playbackRate', 4);
    await press(' ', ' ');
    await becomes('playbackRate', 1);
    await press('l');
    await becomes('playbackRate', 2);
    await page.getByLabel('Close the panels').click();
    await becomes('playbackRate', 1);
  });

  test('of the volume comes back when the sound does', async () => {
    const { page, player, button, becomes } = await openPlayer(withSound, 'controls width="900">');
    for (let i = 0; i < 8; i++) await player.press('ArrowDown');
    await becomes('volume', 0.6);
    await page.getByRole('slider', { name: 'Volume' }).click({ position: { x: 1, y: 10 } });
    await becomes('muted', true);
    await button('Unmute').click();
    await becomes('volume', 0.6);
  });
});

for (const [width, height] of [
  [1280, 800],
  [1366, 657],
  [390, 700],
]) {
  test(`at ${width}x${height}, the keys work after each control, and messages are in sight`, async () => {
    const { page, button, becomes } = await openPlayer(withSound.subarray(0, -20000), FILLING, {
      viewport: { width, height },
    });
    const show = (name) => page.getByRole('tab', { name }).click();
    const inSight = (locator) =>
      eventually(async () => {
        const { x, y, height: tall } = await locator.boundingBox();
        const isOnTop = (element, point) => element.contains(element.getRootNode().elementFromPoint(...point));
        assert.ok(y >= 0 && y + tall <= height && (await locator.evaluate(isOnTop, [x + 12, y + tall / 2])));
      });
    const { y, height: tall } = await page.locator('[part=notice]').getByText('truncated').boundingBox();
    assert.ok(y >= 0 && y + tall <= height);

    const speed = page.getByLabel('Speed');
    let frame = 0;
    for (const use of [
      () => button('In').click(),
      () =>
        speed
          .click()
          .then(() => speed.selectOption('2'))
          .then(() => page.keyboard.press('Escape')),
      () => show('Codec').then(() => button('Verify this frame').click()),
      () => show('Save').then(() => button('Raw planes').click()),
      () =>
        page
          .getByLabel('Filters')
          .click()
          .then(() => page.keyboard.press('Escape')),
    ]) {
      await use();
      await page.keyboard.press('ArrowRight');
      await becomes('currentFrame', ++frame);
    }
    await becomes('playbackRate', 2);

    await show('View');
    await page.getByLabel('Another mask').fill('wide');
    await page.keyboard.press('Enter');
    await inSight(page.getByText('"wide" is not used'));
    await page
      .getByLabel('Load a .cube LUT')
      .setInputFiles({ name: 'bad.cube', mimeType: 'text/plain', buffer: Buffer.from('x') });
    await inSight(page.getByRole('alert').getByText('bad.cube'));
  });
}

test('a user of the keyboard stays in the panel when a button goes', async () => {
  const { page, pick, button, press } = await inspect(withSound, 'View');
  await pick('Load a .cube LUT', 'invert.cube', INVERT);
  await press('Tab');
  await button('Remove LUT').press('Enter');
  await button('Remove LUT').waitFor({ state: 'detached' });
  assert.equal(await page.locator('apv-view-panel').evaluate((panel) => !!panel.shadowRoot.activeElement), true);
});

test('numbers are read as people write them', async () => {
  const { page, player } = await inspect(withSound, 'View');
  for (const [label, typed, name, value] of [
    ['Another desqueeze', '2x', 'desqueeze', '2'],
    ['Another desqueeze', '1,33', 'desqueeze', '1.33'],
    ['Another mask', '16x9', 'mask', '16:9'],
    ['Peak, nits', '4000 nits', 'peak-nits', '4000'],
  ]) {
    await page.getByLabel(label).fill(typed);
    await page.keyboard.press('Enter');
    await eventually(async () => assert.equal(await player.getAttribute(name), value));
  }
});

test('a page can turn the notices off, and Info still lists the warnings', async () => {
  const { page } = await inspect(withSound.subarray(0, -20000), 'Info', 'controlslist="nonotices"');
  await page.getByRole('listitem').getByText('truncated').waitFor();
  assert.equal(await page.locator('[part=notice]').count(), 0);
});

test('Go to takes eight digits, and the leading fields of the current frame', async () => {
  const { page, player, press, becomes } = await inspect(counterMp4(90), 'Info', 'muted');
  for (const [typed, frame] of [
    ['00000112', 42],
    ['2:05', 65],
  ]) {
    await page.getByPlaceholder('Go to').fill(typed);
    await press('Enter');
    await becomes('currentFrame', frame);
  }
  await press('End');
  await becomes('currentFrame', 89);
  await press(' ');
  await eventually(async () => assert.equal(await player.evaluate(({ played }) => played.start(0)), 0));
});

test('a range of a clip without a timecode track is saved with the timecode that the panel lists', async () => {
  const { player, save, fact } = await inspect(counterMp4(60), 'Save');
  await player.evaluate((element) => (element.range = { from: 35, to: 40 }));
  await eventually(async () => assert.equal(await fact('Timecode'), '00:00:01:05 to 00:00:01:10'));
  const { media } = await readAll((await save('Save the range')).bytes);
  assert.equal(media.timecodeOf(0), '00:00:01:05');
});
