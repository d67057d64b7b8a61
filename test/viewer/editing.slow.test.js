// Subclips, LUTs and the Export dialog, by real clicks and keys.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { describe, readNotes } from '../../dist/review.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { counterMp4, counterTrack } from '../support/files/clips.js';
import { metadataBox, mp4, timecodeTrack } from '../support/files/mp4.js';
import { assertAccessible, eventually, pixelsOf, readCounter } from '../support/pages.js';
import { newBrowser, openCard } from '../support/viewer-page.js';

const H264 = readFileSync(new URL('../fixtures/other-codecs/h264.mp4', import.meta.url));
const INVERT = 'LUT_1D_SIZE 2\n1 1 1\n0 0 0\n';
const MIXED = {
  'A.mp4': mp4([counterTrack(40, { durations: Array(40).fill(1001) }), timecodeTrack(108000, 0)]),
  'B.mp4': H264,
  'L.mp4': mp4([counterTrack(12)], { extra: metadataBox({ 'com.samsung.android.logvideo': '1' }) }),
};
const cube = (name, text) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(text) });

/** The picker gives the origin's own storage, which has the same interface as a folder on disk. */
const pickStorage = () => void (window.showDirectoryPicker = () => navigator.storage.getDirectory());
async function filesIn(page) {
  const read = async () => {
    const files = {};
    for await (const [name, handle] of await navigator.storage.getDirectory())
      files[name] = [...new Uint8Array(await (await handle.getFile()).arrayBuffer())];
    return files;
  };
  return Object.fromEntries(
    Object.entries(await page.evaluate(read)).map(([name, bytes]) => [name, Buffer.from(bytes)]),
  );
}
const lutOf = (page) => page.locator('apv-player').evaluate(({ lut }) => lut?.name ?? null);
const hasLut = (page, name) => eventually(async () => assert.equal(await lutOf(page), name));

async function withSubclips(init) {
  const viewer = await openCard(MIXED, undefined, init);
  const { page, choose, press, shows } = viewer;
  await choose('A.mp4', 40);
  await press('p', '.', '.', 'i', '.', '.', 'o');
  await shows({ range: { from: 2, to: 4 } });
  await press('s', 'Shift+ArrowRight', 'i', 'Shift+ArrowRight', 'o');
  await shows({ range: { from: 14, to: 24 } });
  await press('s');
  await page.getByLabel('Name of the subclip').nth(1).fill('../wide');
  await press('Enter');
  return viewer;
}

test('subclips are saved, renamed, trimmed, played in turn and deleted', async () => {
  const { page, button, press, shows } = await withSubclips();
  await button('Show ../wide').click();
  await shows({ range: { from: 14, to: 24 }, currentFrame: 14 });
  await press('.', '.', 'o');
  await button('Done trimming').click();
  await shows({ range: null });
  await page.locator('apv-scrub-bar .subclip').nth(1).waitFor();
  await page.locator('apv-player').evaluate((player) => {
    window.stops = [];
    player.addEventListener('pause', () => window.stops.push(player.currentFrame), true);
  });
  await button('Play picks').click();
  await eventually(async () => assert.deepEqual(await page.evaluate(() => window.stops), [4, 16]));
  await button('Delete A 1').click();
  await button('Show A 1').waitFor({ state: 'detached' });
  await button('Undo').click();
  await button('Show A 1').waitFor();
  await assertAccessible(page);
});

test('the picks become a folder of ProRes with a timeline, and nothing is replaced unasked', async () => {
  const { page, button, choose, press, prepare, note, shows } = await withSubclips(pickStorage);
  await shows({ currentFrame: 24 });
  await note('here');
  await choose('B.mp4', 60);
  await press('p', '.', 'i');
  await prepare('ProRes');
  await assertAccessible(page);
  await button('Export').click();
  await page.getByText('Saved 5 files').waitFor();
  const files = await filesIn(page);
  const names = ['A 1.mov', 'A .._wide.mov', 'B.mp4'];
  const summary = ({ frames, timecode }) => [frames.length, timecode];
  assert.deepEqual(
    names.slice(0, 2).map((name) => summary(readWithFfmpeg(files[name], 'mov'))),
    [
      [3, '01:00:00:02'],
      [11, '01:00:00:14'],
    ],
  );
  assert.deepEqual(files['B.mp4'], H264);
  const clips = await Promise.all(
    names.map(async (name) => ({ name, info: await describe(await openMedia(files[name], { anyCodec: true })) })),
  );
  const timeline = files[Object.keys(files).find((name) => name.endsWith('.otio'))];
  assert.deepEqual(
    readNotes(timeline, clips, { onWarning: assert.fail }).map(({ range, markers }) => [
      range,
      markers.map(({ frame }) => frame),
    ]),
    [
      [null, []],
      [null, [10]],
      [{ from: 1, to: 59 }, []],
    ],
  );

  await prepare();
  await button('Export').click();
  await page.getByText('The folder already has A 1.mov').waitFor();
  await button('Replace').click();
  await page.locator('.queue li.done', { hasText: 'B (2).mp4' }).waitFor();
});

test('without a folder picker the files come as one ZIP, and one failure stops nothing', async () => {
  const noPickers = () => void (window.showDirectoryPicker = window.showSaveFilePicker = undefined);
  const { page, prepare, save } = await openCard({ ...MIXED, 'Bad.mp4': 'nothing' }, undefined, noPickers);
  await prepare('H.264');
  const zip = await save('Export');
  await page.getByText(/Saved 3 of 4 files.*1 failed/).waitFor();
  assert.deepEqual(
    [...new Set(zip.toString('latin1').match(/.-h264\.mp4/g))],
    ['A-h264.mp4', 'B-h264.mp4', 'L-h264.mp4'],
  );
});

test('a full disk is named, and leaves no file', async () => {
  const full = () => {
    window.showDirectoryPicker = () => navigator.storage.getDirectory();
    FileSystemWritableFileStream.prototype.write = () => Promise.reject(new DOMException('', 'QuotaExceededError'));
  };
  const { page, prepare, button } = await openCard({ 'A.mp4': counterMp4(3) }, undefined, full);
  await prepare('Original quality');
  await button('Export').click();
  await page.getByText('is full').waitFor();
  await page.getByText('Saved 0 of 3').waitFor();
  assert.deepEqual(await filesIn(page), {});
});

test("a LUT beside the clips grades only Log, and the user's choice is one value that is stored", async () => {
  const own = await newBrowser();
  const { page, choose, row, button, prepare } = await openCard({ ...MIXED, 'log.cube': INVERT }, own, pickStorage);
  await choose('L.mp4', 12);
  await hasLut(page, 'log.cube');
  await choose('A.mp4', 40);
  await hasLut(page, null);
  await page.locator('apv-player').evaluate((player) => (player.inspect = true));
  await page.getByRole('tab', { name: 'View' }).click();
  await page.getByLabel('Load a .cube LUT').setInputFiles(cube('mine.cube', `TITLE "mine"\n${INVERT}`));
  await row('A.mp4').getByText('LUT mine').waitFor();
  await page.getByLabel('Open files').setInputFiles(cube('broken.cube', 'words'));
  await page.getByText('The LUT was not loaded').waitFor();
  await prepare('Selected', 'H.264');
  await button('Export').click();
  await page.getByText('Saved 1 file').waitFor();
  assert.ok(readWithFfmpeg((await filesIn(page))['A-h264.mp4']).frames[0][0][5 * 320 + 5] > 200, 'black is inverted');

  await page.getByLabel('Select L.mp4').check();
  await button('Colour…').click();
  await page.getByLabel('Interpretation', { exact: true }).selectOption('HDR (HLG)');
  await button('Apply the interpretation').click();
  await page.getByText('The interpretation is set for 1 clip').waitFor();

  const again = await openCard(MIXED, own);
  await hasLut(again.page, 'mine.cube');
  await again.choose('L.mp4', 12);
  await again.page.locator('apv-player[color-transfer=hlg]').waitFor();
  await again.choose('A.mp4', 40);
  await again.page.locator('apv-player:not([color-transfer])').waitFor();
});

test('of several LUTs none applies until one is chosen', async () => {
  const { page, choose, button } = await openCard({ ...MIXED, 'a.cube': INVERT, 'b.cube': `# b\n${INVERT}` });
  await choose('L.mp4', 12);
  await button('b.cube').waitFor();
  assert.equal(await lutOf(page), null);
  await button('b.cube').click();
  await hasLut(page, 'b.cube');
});

test('the list filters, sorts, selects and removes, and other codecs have thumbnails', async () => {
  const { page, lists, row, button, press } = await openCard(MIXED);
  await row('B.mp4').getByText('H.264').waitFor();
  const thumbnail = row('B.mp4').locator('canvas');
  await thumbnail.hover({ position: { x: 53, y: 30 } });
  const shown = async () =>
    readCounter(
      pixelsOf(Buffer.from(await thumbnail.evaluate((canvas) => canvas.toDataURL().split(',')[1]), 'base64')),
    );
  await eventually(async () => assert.equal(await shown(), 30));
  await page.getByLabel('Sort').selectOption('length');
  await lists(['L.mp4', 'A.mp4', 'B.mp4']);
  for (const [filter, names] of [
    ['log', ['L.mp4']],
    ['codec:h264', ['B.mp4']],
    ['all', ['L.mp4', 'A.mp4', 'B.mp4']],
  ]) {
    await page.getByLabel('Show', { exact: true }).selectOption(filter);
    await lists(names);
  }
  await row('L.mp4').click();
  await row('A.mp4').click({ modifiers: ['Shift'] });
  await press('r');
  await page.getByText('Rejected').nth(1).waitFor();
  await button('Remove').click();
  await lists(['B.mp4']);
  await page
    .getByLabel('Open files')
    .setInputFiles({ name: 'take.wav', mimeType: 'audio/wav', buffer: Buffer.alloc(9) });
  await page.getByText('take.wav is an audio file').waitFor();
  await page.getByLabel('URL of a clip').fill('my clip');
  await press('Enter');
  await page.getByText('That is not a valid URL').waitFor();
});
