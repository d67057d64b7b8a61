import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { assertAccessible, openPlayer, pixelsOf } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const clip = counterMp4(10);

test("the docs' light theme is readable, in the controls and in the inspector", async () => {
  const [, theme] = /```css\n(.*?)```/s.exec(readFileSync(`${ROOT}docs/controls.md`, 'utf8'));
  const { page, player } = await openPlayer(clip, 'controls width="900" height="500">');
  await page.addStyleTag({ content: theme });
  const { width, height, at } = pixelsOf(await page.locator('[part=time]').screenshot());
  const levels = Array.from({ length: width * height }, (_, i) => at(i % width, i / width)[1]).sort((a, b) => a - b);
  assert.ok(
    levels[0] < 70 && levels[levels.length >> 2] > 150,
    `the time has levels of ${levels[0]} on ${levels[levels.length >> 2]}`,
  );
  await player.evaluate((element) => Object.assign(element, { inspect: true }).setAttribute('mask', 'wide'));
  await page.getByText('1 warning').waitFor();
  await assertAccessible(page);
});
