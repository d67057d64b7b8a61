import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterMp4, counterRaw } from '../support/files/clips.js';
import { assertAccessible, eventually, pixelsOf, readCounter, site } from '../support/pages.js';
import { CARD, newBrowser, openCard } from '../support/viewer-page.js';

const MARKUP = '<img src=x onerror="throw 1">';

test('a card lists in natural order, with its captions and a LUT that grades no SDR clip, and a bad file stops nothing', async () => {
  const { page, row, lists, shows, press } = await openCard({
    ...CARD,
    'day/._C2.mp4': 'x',
    'day/C2.srt': '1\n00:00:00,000 --> 00:00:01,000\nHello\n',
    'day/C2.json': '{ "camera": 1 }',
    'a/empty.mov': '',
    'a/other.mp4': counterMp4(1, { codec: 'avc1' }),
    'invert.cube': 'LUT_1D_SIZE 2\n1 1 1\n0 0 0\n',
  });
  await lists(['empty.mov', 'other.mp4', 'C1.apv', 'C2.mp4', 'C10.mp4']);
  await row('empty.mov').getByText('Unreadable').waitFor();
  await press('ArrowDown');
  await page.getByText('which this browser cannot play').waitFor();
  await press('ArrowDown', 'ArrowDown');
  await shows({ frameCount: 40 });
  await page.getByText('Hello').waitFor();
  assert.match(await row('C2.mp4').innerText(), /0:01\.3 · 00:00:00:00\s+320×64 · 30 fps/);
  const thumbnail = row('C2.mp4').locator('canvas');
  const counter = async () =>
    readCounter(
      pixelsOf(Buffer.from(await thumbnail.evaluate((canvas) => canvas.toDataURL().split(',')[1]), 'base64')),
    );
  await eventually(async () => assert.equal(await counter(), 0));
  await thumbnail.hover({ position: { x: 53, y: 30 } });
  await eventually(async () => assert.equal(await counter(), 20));
  assert.equal(await page.locator('.message').count(), 0);
  await assertAccessible(page);
});

test('picks, ranges and notes come back under another path, and stay apart from a clip of the same name', async () => {
  const own = await newBrowser();
  const first = await openCard(CARD, own);
  await first.choose('C2.mp4', 40);
  await first.press('p', '.', 'i', '.', '.', 'o');
  await first.note(MARKUP);
  await first.press('ArrowDown', 'r');
  await first.page.getByLabel('Search').fill('onerror');
  await first.lists(['C2.mp4']);

  const second = await openCard({ 'copy/C2.mp4': CARD['day/C2.mp4'], 'other/C10.mp4': counterMp4(11) }, own);
  await second.shows({ range: { from: 1, to: 3 }, texts: [MARKUP] });
  await second.page.getByLabel('Show', { exact: true }).selectOption('unmarked');
  await second.lists(['C10.mp4']);

  await second.press('End');
  await second.page.locator('apv-player').evaluate((player) => player.seekToFrame(2));
  await second.note('second tab');
  await first.choose('C2.mp4', 40);
  await first.note('first tab');
  for (const tab of [first, second]) await tab.shows({ texts: [MARKUP, 'second tab', 'first tab'] });
});

test('verification gives each clip a result, and a bad frame is a click away', async () => {
  const { page, button, row, lists, shows } = await openCard(CARD);
  await button('Verify clips').click();
  await page.getByText('3 clips verified: 1 damaged').waitFor();
  await row('C10.mp4').getByText('Verified').waitFor();
  await button('Show them').click();
  await lists(['C1.apv']);
  await page.getByRole('button', { name: 'Frame 4 is damaged' }).click();
  await shows({ currentFrame: 4 });
});

test('the picks play in turn, each within its range, and another clip can be compared', async () => {
  const { page, button, choose, press, shows, row } = await openCard(CARD);
  await choose('C2.mp4', 40);
  await press('p', 'Shift+ArrowRight', 'i', '.', '.', 'o');
  await choose('C10.mp4', 10);
  await press('p');
  await page.locator('apv-player').evaluate((player) => {
    window.stops = [];
    player.addEventListener('pause', () => window.stops.push(player.currentFrame), true);
  });
  await button('Play picks').click();
  await eventually(async () => assert.deepEqual(await page.evaluate(() => window.stops), [12, 9]));
  await shows({ frameCount: 10 });
  await row('C2.mp4').hover();
  await page.locator('apv-clip-row', { hasText: 'C2.mp4' }).getByRole('button', { name: 'Compare' }).click();
  await page.locator('apv-compare-panel').getByText('C2.mp4').waitFor();
});

test('the picks are exported as an EDL and a report, and all notes merge in another browser', async () => {
  const { page, prepare, choose, press, note, save, shows } = await openCard(CARD);
  await choose('C2.mp4', 40);
  await press('p', 'Shift+ArrowRight', 'i', '.', '.', 'o');
  await shows({ currentFrame: 12 });
  await note(`=${MARKUP}`);
  await prepare('Timeline or markers', 'Timeline for any editor (EDL)');
  assert.match(
    String(await save('Export')),
    /00:00:00:10 00:00:00:13 01:00:00:00 01:00:00:03\n\* FROM CLIP NAME: C2.mp4\n\* SOURCE FILE: card-\w+\/day\/C2.mp4\n.*\n$/,
  );
  await prepare('Report', 'CSV For');
  assert.match(String(await save('Export')), /C2.mp4,.*,00:00:00:10,00:00:00:12,Not verified,,"00:00:00:12 =<img/);
  await prepare('HTML With');
  const report = await save('Export');
  await prepare();
  const notes = await save('Save all notes');
  await page.setContent(String(report));
  await page.getByText(`=${MARKUP}`).waitFor();
  assert.equal(readCounter(pixelsOf(await page.locator('img').nth(1).screenshot())), 12);

  const other = await openCard(CARD);
  await other.choose('C2.mp4', 40);
  await other.note('mine');
  for (let i = 0; i < 2; i++)
    await other.page
      .getByLabel('Open files')
      .setInputFiles({ name: 'n.json', mimeType: 'application/json', buffer: notes });
  await other.page.getByText('notes on 1 clip are merged').waitFor();
  await other.shows({ range: { from: 10, to: 12 }, texts: ['mine', `=${MARKUP}`] });
});

test('a proxy goes with its clip, and is not listed', async () => {
  const other = counterMp4(1, { codec: 'avc1' });
  const { page, lists } = await openCard({
    ...CARD,
    'day/Proxy/C1.mov': other,
    'day/C2_proxy.mp4': other,
    'day/Proxy/C10_S000.mov': other,
    'day/lone_proxy.mp4': other,
  });
  await lists(['C1.apv', 'C2.mp4', 'C10.mp4', 'lone_proxy.mp4']);
  await page.locator('apv-player[proxy^="blob:"]').waitFor();
});

test('a broken LUT is named, and not used', async () => {
  const { page } = await openCard({ ...CARD, 'bad.cube': 'words' });
  await page.locator('.message').getByText('bad.cube').waitFor();
  assert.equal(await page.locator('.badge.look').count(), 0);
});

test('notes beside a clip are picked up', async () => {
  const markers =
    'TITLE: a\n\n001  001      V     C        01:00:00:02 01:00:00:03 01:00:00:02 01:00:00:03\nbeside |C:ResolveColorBlue |M:Marker 1 |D:1\n';
  await (await openCard({ 'a.apv': counterRaw(5), 'a.markers.edl': markers })).shows({ texts: ['beside'] });
});

test('where storage fails, the user is told, and the notes stay in the page', async () => {
  const full = () =>
    (IDBObjectStore.prototype.put = () => {
      throw new DOMException('Full', 'QuotaExceededError');
    });
  const { page, choose, press, row } = await openCard(CARD, undefined, full);
  await choose('C2.mp4', 40);
  await press('p');
  await page.getByText('cannot store your notes').waitFor();
  await row('C2.mp4').getByText('Picked').waitFor();
});

test('a database of version 1 opens whole', async () => {
  const fixture = (name) => readFileSync(new URL(`../fixtures/viewer-database-v1/${name}`, import.meta.url));
  const fill = `indexedDB.open('apv-viewer', 1).onupgradeneeded = ({ target }) => {
    const store = target.result.createObjectStore('notes');
    for (const [key, notes] of Object.entries(${fixture('records.json')})) store.put(notes, key);
  };`;
  const { row, shows } = await openCard({ 'a.apv': fixture('a.apv') }, undefined, fill);
  await shows({ range: { from: 0, to: 1 }, texts: ['kept'] });
  await row('a.apv').getByText('Picked').waitFor();
});

test('a note that is being typed survives a reload, and Escape, Backspace and an empty note lose or leave nothing', async () => {
  const own = await newBrowser();
  const first = await openCard(CARD, own);
  await first.choose('C2.mp4', 40);
  await first.press('n', 'Escape', '.', 'n');
  await first.page.keyboard.type('half a wor');
  await first.page.close({ runBeforeUnload: false });

  const { page, choose, press, shows, button, save } = await openCard(CARD, own);
  await choose('C2.mp4', 40);
  await shows({ texts: ['half a wor'] });
  await press('.', 'n', 'x', 'Escape', 'Backspace', 'd', 'Delete');
  await shows({ texts: ['half a wor'] });
  assert.match(String(await save('Unsaved notes: save all')), /half a wor/);
  await button('Unsaved notes: save all').waitFor({ state: 'detached' });

  await page.locator('apv-player').evaluate((player) => (player.inspect = true));
  await page.getByRole('tab', { name: 'Notes' }).click();
  await page.getByRole('button', { name: '00:00:00:01 half a wor' }).click();
  await page.getByLabel('Length').fill('7');
  await press('Escape');
  assert.equal(await page.getByLabel('Length').inputValue(), '1');
});

test('N starts a note while the clip still loads, and its letters are no shortcuts', async () => {
  const { page, shows, press, row } = await openCard(CARD);
  await shows({ frameCount: 6 });
  const held = site.add(counterMp4(33), 'hold=0');
  await page.getByLabel('URL of a clip').fill(held.url);
  await press('Enter');
  await shows({ frameCount: 0 });
  await page.keyboard.type('nproper');
  held.release();
  await shows({ frameCount: 33, texts: ['proper'] });
  assert.doesNotMatch(await row(/n\d+/).first().innerText(), /Picked|Rejected/);
});

test('what a format would lose is shown before it is saved', async () => {
  const { page, button, prepare, choose, press, note, save } = await openCard(CARD);
  await choose('C2.mp4', 40);
  await note('early');
  await press('p', '.', 'i');
  await prepare('Timeline or markers', 'Avid Media Composer markers');
  await button('Export').click();
  await page.getByText('leaves out 1 marker outside the range of C2.mp4').waitFor();
  assert.equal(String(await save('Export anyway')), '');
});
