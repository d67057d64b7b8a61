// The viewer's notes and results, without its interface.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { afterEach, test } from 'node:test';
import { writeNotes } from '../../dist/review.js';
import { statusOf } from '../../src/viewer/format.ts';
import { loadNotes } from '../../src/viewer/notes/load-notes.ts';
import { adoptNotes } from '../../src/viewer/notes/merging.ts';
import { allNotes, notedClipOf, rememberTimeline, titleFor } from '../../src/viewer/notes/notes-file.ts';
import { notesOf } from '../../src/viewer/notes/record.ts';
import { migrate } from '../../src/viewer/notes/version-1.ts';
import { random } from '../support/files/bytes.js';
import { counterMp4, counterTrack } from '../support/files/clips.js';
import { corpusFolder, needsCorpus } from '../support/corpus.js';
import { metadataBox, mp4 } from '../support/files/mp4.js';
import { startServer } from '../support/server.js';
import { Browser, entriesOf } from '../support/viewer-tabs.js';

const [A, B, C] = [20, 21, 22].map((count) => counterMp4(count));
const DAMAGED = A.slice().fill(0, -60);
const browsers = [];
const newBrowser = () => browsers.at(browsers.push(new Browser()) - 1);
afterEach(() => browsers.splice(0).forEach(({ tabs }) => tabs.forEach((tab) => tab.close())));

const setNote = (clip, id, text, frame = 1) =>
  clip.edit((notes) => ({
    ...notes,
    markers: notes.markers.some((marker) => marker.id === id)
      ? notes.markers.map((marker) => (marker.id === id ? { ...marker, text } : marker))
      : [...notes.markers, { id, frame, duration: 1, text }],
  }));
const setFlag = (clip, flag) => clip.edit((notes) => ({ ...notes, flag }));
const textsOf = ({ notes }) => notes.markers.map(({ text }) => text);
const statuses = ({ clips }) => clips.all.map((clip) => `${clip.heading}: ${statusOf(clip)}`);
const lastMessage = ({ messages }) => messages.list.at(-1);

test('a timeline that is loaded before its clips waits for them', async () => {
  const info = { frameCount: 5, frameRate: 30, timecode: '00:00:00:00' };
  const timeline = writeNotes([{ name: 'a.mp4', info, subclips: [{ name: 'x', from: 1, to: 2 }] }], 'otio');
  const tab = await new Browser().newTab().open({ 'cut.otio': timeline });
  await tab.open({ 'card/a.mp4': counterMp4(5) });
  assert.deepEqual(tab.clips.all[0].notes.subclips, [{ id: '1-2-x', name: 'x', from: 1, to: 2 }]);
  tab.close();
});

test("a result belongs to the file that was read, and a copy's shows only as history", async () => {
  const browser = newBrowser();
  // The damage lies between the samples that identify a clip, so the copies share their notes.
  const good = mp4([counterTrack(700)]);
  const bad = good.slice().fill(0, 70000, 70100);
  const first = await browser.newTab().open({ 'CARD/a.mp4': bad });
  await first.verifier.start();
  await browser.settle();
  const second = await browser.newTab().open({ 'CARD/a.mp4': good });
  assert.deepEqual(
    [statuses(second), second.clips.all[0].history.map(({ ok }) => ok)],
    [['CARD: Not verified'], [false]],
  );
  await second.verifier.start();
  await browser.settle();
  assert.deepEqual([statuses(first), statuses(second)], [['CARD: Damaged'], ['CARD: Verified']]);
  await second.open({ 'CARD/a.mp4': bad });
  assert.deepEqual(
    [statuses(second), second.clips.all[0].history.map(({ ok }) => ok)],
    [['CARD: Not verified'], [true, false]],
  );
});

test("the command's result holds while the file's ID does", async () => {
  const browser = newBrowser();
  const served = (fileId) => entriesOf({ 'CARD/a.mp4': A }).map((entry) => ({ ...entry, fileId }));
  await (await browser.newTab().open(served('one'))).verifier.start();
  await browser.settle();
  assert.deepEqual(statuses(await browser.newTab().open(served('one'))), ['CARD: Verified']);
  assert.deepEqual(statuses(await browser.newTab().open(served('two'))), ['CARD: Not verified']);
});

test('folders of one name stay apart with their own proxies, and opening one again replaces its rows', async () => {
  const card = entriesOf({ 'CARD/a.mp4': A, 'CARD/a_proxy.mp4': B });
  const tab = await newBrowser().newTab().open(card);
  await tab.open({ 'CARD/a.mp4': DAMAGED });
  await tab.verifier.start();
  assert.deepEqual(statuses(tab), ['CARD: Verified', 'CARD (2): Damaged']);
  assert.deepEqual(
    tab.clips.all.map(({ proxy }) => proxy),
    [card[1], undefined],
  );
  card[0].source.isGone = true;
  await tab.open(entriesOf({ 'CARD/a.mp4': C, 'CARD/b.mp4': B }, 2));
  assert.deepEqual(statuses(tab), ['CARD: Not verified', 'CARD: Not verified', 'CARD (2): Damaged']);
});

test('an unplugged card gives no result, and closing the clips stops their verification', async () => {
  const browser = newBrowser();
  const card = entriesOf({ 'CARD/a.mp4': A });
  const tab = await browser.newTab().open(card);
  card[0].source.isGone = true;
  await tab.verifier.start();
  assert.deepEqual([statuses(tab), tab.clips.all[0].isDamaged], [['CARD: Unreachable'], false]);
  await tab.open({ 'OTHER/b.mp4': B });
  const running = tab.verifier.start();
  tab.clips.remove(tab.clips.all);
  await running;
  await browser.settle();
  assert.deepEqual([...browser.records], []);
});

test('a write that failed is tried again, and does not undo a later change in another tab', async (context) => {
  context.mock.timers.enable({ apis: ['Date'] });
  const browser = newBrowser();
  const first = await browser.newTab().open({ 'a.mp4': A });
  const second = await browser.newTab().open({ 'a.mp4': A });
  browser.isFailing = true;
  context.mock.timers.tick(10);
  setFlag(first.clips.all[0], 'pick');
  setNote(first.clips.all[0], 1, 'kept');
  await first.notes.flush();
  assert.deepEqual([first.notes.isAtRisk, lastMessage(first).tone], [true, 'bad']);
  browser.isFailing = false;
  context.mock.timers.tick(10);
  setFlag(second.clips.all[0], 'reject');
  while (first.messages.list.length > 0) await new Promise(setImmediate);
  const { flag, markers } = notesOf([...browser.records.values()][0]);
  assert.deepEqual([flag, markers.map(({ text }) => text), first.notes.isAtRisk], ['reject', ['kept'], false]);
});

test('notes follow the content through a failed read, a new name and a new token', async (context) => {
  const server = await startServer();
  context.after(() => server.close());
  const browser = newBrowser();
  const [entry] = entriesOf({ 'a.mp4': A });
  entry.source.isGone = true;
  const tab = await browser.newTab().open([entry]);
  setNote(tab.clips.all[0], 1, 'made while it was away');
  await browser.settle();
  assert.equal(browser.records.size, 0, 'nothing is stored under its name');
  entry.source.isGone = false;
  await tab.loader.load(tab.clips.all[0]);
  await browser.settle();
  const urls = ['token=', 'ranges=0', 'hide=1'].map((query) => server.add(A, query.replace('token=', 'sig=2')).url);
  const later = await browser
    .newTab()
    .open([...entriesOf({ 'b.mp4': A }), ...urls.map((source) => ({ path: 'host/c.mp4', source }))]);
  assert.deepEqual(later.clips.all.map(textsOf), Array(4).fill(['made while it was away']));
});

test('all notes hold closed clips and bare results, and no location or signed URL', async () => {
  const browser = newBrowser();
  const located = mp4([counterTrack(2)], { extra: metadataBox({ location: '+48.1+011.5/' }) });
  browser.records = migrate([['https://host/x.mp4?token=SECRET', { range: null, markers: [], flag: 'pick' }]]);
  const tab = await browser.newTab().open({ 'a.mp4': A, 'b.mp4': located });
  await tab.verifier.start();
  setNote(tab.clips.all[1], 1, 'closed');
  assert.doesNotMatch(writeNotes(tab.clips.all.map(notedClipOf), 'json'), /48\.1/);
  tab.clips.remove(tab.clips.all);
  const { text, count } = await allNotes(tab.notes, []);
  assert.deepEqual([count, /SECRET|48\.1/.test(text)], [3, false]);

  const other = newBrowser().newTab();
  await loadNotes(other, new Blob([text]), 'all.notes.json');
  await other.open({ 'x/a.mp4': A, 'x/renamed.mp4': located });
  const found = other.clips.all.map((clip) => [statusOf(clip), clip.history.length, textsOf(clip)]);
  assert.deepEqual(found, [
    ['Not verified', 1, []],
    ['Not verified', 1, ['closed']],
  ]);
});

const resolveMarker = (title) =>
  new Blob([
    `TITLE: ${title}\n\n001  001 V C 01:00:00:03 01:00:00:04 01:00:00:03 01:00:00:04\nBack |C:ResolveColorBlue |M:Marker 1 |D:1\n`,
  ]);

test("Resolve's markers go by the timeline that was exported, and the viewer asks where that is not known", async () => {
  const tab = await newBrowser().newTab().open({ 'a.mp4': A, 'b.mp4': B, 'c.mp4': C });
  const [a, b, c] = tab.clips.all;
  const frames = () => tab.clips.all.map(({ notes }) => notes.markers.map(({ frame }) => frame));
  const exportOf = (clip) => rememberTimeline(tab.notes, titleFor(tab.notes, 'Picks', [clip]), [notedClipOf(clip)]);
  b.edit((notes) => ({ ...notes, range: { from: 5, to: 15 } }));
  exportOf(b);
  b.edit((notes) => ({ ...notes, range: null }));
  setFlag(a, 'pick');
  await loadNotes(tab, resolveMarker('Timeline 1'), 'markers.edl');
  assert.deepEqual(frames(), [[], [8], []]);

  exportOf(c);
  await loadNotes(tab, resolveMarker('Timeline 1'), 'markers.edl');
  assert.deepEqual([frames(), /Which timeline/.test(lastMessage(tab).text)], [[[], [8], []], true]);
  await loadNotes(tab, resolveMarker('Picks 2'), 'markers.edl');
  assert.deepEqual(frames(), [[], [8], [3]]);
});

const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));

test('stored notes of version 1 are migrated whole, also those that were kept by name or by address', async () => {
  const [[key, old]] = Object.entries(JSON.parse(fixture('viewer-database-v1/records.json')));
  const note = (text) => ({ range: null, markers: [{ id: 'k1', frame: 0, duration: 1, text }] });
  const browser = newBrowser();
  browser.records = migrate([
    [key, old],
    [key.replace('a.apv', 'copy.apv'), note('renamed')],
    ['card/a.apv 1', note('by address')],
  ]);
  const { notes } = (await browser.newTab().open({ 'card/a.apv': fixture('viewer-database-v1/a.apv') })).clips.all[0];
  assert.deepEqual(
    [notes.flag, notes.range, notes.markers[0], notes.merged],
    [old.flag, old.range, old.markers[0], [{ id: 1 }]],
  );
  assert.deepEqual(textsOf({ notes }), ['kept', 'renamed', 'by address']);
  assert.deepEqual(
    notes.verifications.map(({ path, ok, date }) => [path, ok, date]),
    [['card/a.apv', true, old.verdict.date]],
  );
});

test("a viewer's file of version 1 finds its clip by content", async () => {
  const [[key, old]] = Object.entries(JSON.parse(fixture('viewer-database-v1/records.json')));
  const file = { format: 'apv-player-notes', version: 1, clips: [{ name: 'a.apv', key, ...old, info: {} }] };
  const tab = await newBrowser()
    .newTab()
    .open({ 'a.apv': A, 'b.apv': fixture('viewer-database-v1/a.apv') });
  await loadNotes(tab, new Blob([JSON.stringify(file)]), 'old.json');
  assert.deepEqual(
    tab.clips.all.map((clip) => [textsOf(clip), clip.history.length]),
    [
      [[], 0],
      [['kept'], 1],
    ],
  );
});

test("the browser's notes are merged into the command's once", async () => {
  const old = newBrowser();
  setNote((await old.newTab().open({ 'a.mp4': A })).clips.all[0], 1, 'from the browser');
  await old.settle();
  const tab = await newBrowser().newTab().open({ 'a.mp4': A });
  const [clip] = tab.clips.all;
  setNote(clip, 1, 'on disk');
  const adopt = () => adoptNotes(old.records, tab.notes);
  await adopt();
  assert.deepEqual(textsOf(clip), ['on disk', 'from the browser']);
  clip.edit((notes) => ({ ...notes, markers: [] }));
  await adopt();
  assert.deepEqual(textsOf(clip), []);
});

test('accents match in either spelling', needsCorpus, async () => {
  const names = ['Cafe\u0301.mp4', 'Caf\u00e9.srt', 'Cut 1.otio'];
  const files = names.map((name) => [`accents/${name}`, readFileSync(`${corpusFolder}/cards/accents/${name}`)]);
  const [{ captions, notes }] = (await newBrowser().newTab().open(Object.fromEntries(files))).clips.all;
  assert.deepEqual([captions.length, notes.markers.map(({ frame }) => frame)], [1, [4]]);
});

for (const seed of [1, 2, 3])
  test(`typing, reloads, two tabs, failed writes, renames, exports and imports lose and misplace nothing (seed ${seed})`, async (context) => {
    context.mock.timers.enable({ apis: ['Date'], now: 1e12 });
    const next = random(seed);
    const pick = (list) => list[Math.floor(next() * list.length)];
    const browser = newBrowser();
    const contents = [A, B, C];
    const model = contents.map(() => ({ flag: undefined, texts: new Map() }));
    let names = ['card/x/C0001.mp4', 'card/y/C0001.mp4', 'card/y/C0002.mp4'];
    const openTab = (within) => within.newTab().open(Object.fromEntries(names.map((name, i) => [name, contents[i]])));
    const clipOf = (tab, i) => tab.clips.all.find(({ info }) => info.frameCount === 20 + i);
    const assertAgrees = (tab) =>
      assert.deepEqual(
        model
          .map((_, i) => clipOf(tab, i).notes)
          .map(({ flag, markers }) => [flag, markers.map(({ id, text }) => `${id}: ${text}`).sort()]),
        model.map(({ flag, texts }) => [flag, [...texts].map(([id, text]) => `${id}: ${text}`).sort()]),
      );
    const tabs = [await openTab(browser), await openTab(browser)];
    const reload = async (t) => {
      tabs[t].close();
      tabs[t] = await openTab(browser);
    };
    const actions = {
      type(t, i, step) {
        const id = pick([...clipOf(tabs[t], i).notes.markers.map((marker) => marker.id), `m${step}`]);
        for (const text of [`${step}`, `${step}a`, `${step}ab`]) setNote(clipOf(tabs[t], i), id, text, step % 20);
        model[i].texts.set(id, `${step}ab`);
      },
      remove(t, i) {
        const marker = pick(clipOf(tabs[t], i).notes.markers);
        clipOf(tabs[t], i).edit((notes) => ({ ...notes, markers: notes.markers.filter((other) => other !== marker) }));
        model[i].texts.delete(marker?.id);
      },
      flag: (t, i) =>
        setFlag(clipOf(tabs[t], i), (model[i].flag = clipOf(tabs[t], i).notes.flag === 'pick' ? 'reject' : 'pick')),
      fail: () => (browser.isFailing = !browser.isFailing),
      wait: () => new Promise(setImmediate),
      reload,
      rename: (t) => ((names = [...names.slice(1), names[0]]), reload(t)),
      async exchange(t) {
        await browser.settle();
        const text = writeNotes(tabs[t].clips.all.map(notedClipOf), pick(['json', 'otio']));
        await loadNotes(tabs[1 - t], new Blob([text]), 'notes');
        tabs.forEach(assertAgrees);
      },
    };
    for (let step = 0; step < 200; step++) {
      context.mock.timers.tick(100);
      await actions[pick(['type', 'type', ...Object.keys(actions)])](pick([0, 1]), pick([0, 1, 2]), step);
    }
    await browser.settle();
    assertAgrees(await openTab(browser));
    const elsewhere = await openTab(newBrowser());
    await loadNotes(elsewhere, new Blob([(await allNotes(tabs[0].notes, [])).text]), 'all.notes.json');
    assertAgrees(elsewhere);
  });
