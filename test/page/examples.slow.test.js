// Opens the pages of examples/ where `npm start` serves them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { describe } from '../../dist/review.js';
import { counterMp4 } from '../support/files/clips.js';
import { assertAccessible, eventually, site, visit } from '../support/pages.js';

async function open(title) {
  const page = await visit(`${site.origin}/build/demo/examples/index.html`);
  await page.getByRole('link', { name: title }).click();
  await page.getByRole('heading', { name: title }).waitFor();
  return page;
}
const showsFrame = (page, frame) =>
  page.waitForFunction((wanted) => {
    const player = document.querySelector('apv-player');
    return player.readyState === 4 && !player.seeking && player.currentFrame === wanted;
  }, frame);

test('the bare tag plays', async () => {
  const page = await open('The bare tag');
  await page.getByRole('button', { name: 'Play', exact: true }).click();
  await page.waitForFunction(() => document.querySelector('apv-player').currentFrame > 2);
});

test('the custom controls step and seek, and show the timecode', async () => {
  const page = await open('Custom controls');
  await showsFrame(page, 0);
  await page.getByRole('slider').fill('7');
  await showsFrame(page, 7);
  await page.getByRole('button', { name: 'Next frame' }).click();
  await eventually(async () => assert.match(await page.locator('output').innerText(), /:08$/));
  await assertAccessible(page);
});

test('a comment stays text, outlasts a reload, and leads to its frame', async () => {
  const page = await open('A review page with comments');
  await showsFrame(page, 0);
  await page.getByRole('button', { name: 'Next frame' }).click();
  await showsFrame(page, 1);
  await page.getByRole('textbox', { name: 'Comment' }).fill('<i>Soft</i> focus');
  await page.keyboard.press('Enter');
  await page.reload();
  await showsFrame(page, 0);
  const comment = page.getByRole('list', { name: 'Comments' }).getByRole('listitem');
  assert.equal(await comment.innerText(), 'Frame 1 <i>Soft</i> focus');
  await comment.getByRole('button').click();
  await showsFrame(page, 1);
});

test('the upload form converts the chosen clip', async () => {
  const page = await open('An upload form');
  await page
    .getByLabel('Clip')
    .setInputFiles({ name: 'clip.mp4', mimeType: 'video/mp4', buffer: Buffer.from(counterMp4(12)) });
  await showsFrame(page, 0);
  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Convert' }).click(),
  ]);
  const media = await openMedia(await saved.path(), { anyCodec: true });
  assert.deepEqual([(await describe(media)).codec, media.frameCount], ['h264', 12]);
  media.close();
});
