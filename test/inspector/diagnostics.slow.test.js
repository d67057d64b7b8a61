import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { cdn, openPlayer } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const clip = counterMp4(10);

test('Copy diagnostics has the device, the times and the names of the tags, and nothing that identifies the clip', async () => {
  const tagged = readFileSync(`${ROOT}test/fixtures/other-codecs/h264.mp4`);
  const { page, player, button, get } = await openPlayer(clip, 'inspect width="900" height="500">', {
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  const copy = async () => {
    await button('Copy diagnostics').click();
    await page.getByText('This text is on the clipboard').waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  const text = await copy();
  for (const line of [
    /^Browser: .*Chrome/m,
    /^GPU: \w/m,
    /^Cores: \d/m,
    /^Dropped frames: 0 of 1$/m,
    /^Picture: 320 × 64/m,
    /^Tiles: \d+ × \d+/m,
  ])
    assert.match(text, line);
  for (const step of ['Decoding', 'Upload', 'Drawing']) assert.match(text, new RegExp(`^${step}: \\d+\\.\\d ms`, 'm'));
  assert.ok(!text.includes(new URL(await get('currentSrc')).pathname) && !text.includes('127.0.0.1'), text);

  await player.evaluate((element, src) => (element.src = src), cdn.add(tagged).url);
  await page.getByText('H.264').first().waitFor();
  const { tags } = await get('info');
  const other = await copy();
  assert.notDeepEqual(tags, {});
  for (const [name, value] of Object.entries(tags))
    assert.deepEqual([other.includes(name), other.includes(value)], [true, false], name);

  await player.evaluate((element, src) => (element.src = src), `${cdn.origin}/secret-name.mp4`);
  await page.getByText('The clip cannot be read.').waitFor();
  assert.match(await copy(), /^(?!.*secret-name).*Error: network$/s);
});
