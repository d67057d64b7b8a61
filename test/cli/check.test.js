import assert from 'node:assert/strict';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { join, text, u32 } from '../support/files/bytes.js';
import { counterMp4, counterTrack } from '../support/files/clips.js';
import { folderWith, run } from '../support/command.js';
import { corpusFolder, corpusIn, needsCorpus } from '../support/corpus.js';
import { mp4 } from '../support/files/mp4.js';

const clip = counterMp4(4);
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`${folder}/${name}`, bytes]));

async function checked(folder, ...args) {
  const { code, stdout } = await run(folder, 'check', ...args, '--json');
  const results = JSON.parse(stdout);
  const filesWith = (wanted) => results.filter(({ ok }) => ok === wanted).map(({ file }) => file);
  return { code, results, ok: filesWith(true), failed: filesWith(false) };
}

test("photos, sidecars and the system's folders are no damage, and the summary counts what was not verified", async () => {
  const card = folderWith({
    'a.mp4': clip,
    'b.mp4': counterMp4(1, { codec: 'avc1' }),
    'c.heic': join(u32(16), text('ftypheic'), u32(0)),
    'SONYCARD.IND': '',
    '$RECYCLE.BIN/$R1.mp4': '',
    'System Volume Information/x.mp4': '',
    'lost+found/#12.mp4': '',
    '.trashed-1-old.mp4': '',
  });
  const { code, stdout } = await run(card, 'check', '.');
  assert.equal(code, 0);
  assert.match(
    stdout,
    /3 files were not verified, including 1 clip in another format\.\nDecoding cannot prove.*--against/,
  );
});

test('a file that is named like a clip and holds other bytes fails, and so does an unfinished recording', async () => {
  const card = folderWith({
    'a.mp4': clip,
    'erased.mp4': new Uint8Array(999).fill(0xff),
    'foreign.mov': 'Other words',
    '.pending-1-b.mp4': mp4([counterTrack(4)], { indexLast: true }).subarray(0, -99),
  });
  const { code, failed, results } = await checked(card, '.');
  assert.deepEqual([code, failed], [1, ['.pending-1-b.mp4', 'erased.mp4', 'foreign.mov']]);
  assert.match(results[0].problems[0].message, /never finished this recording/);
});

test('a folder with no clips fails, also beside a good one', async () => {
  const folder = folderWith({ 'good/a.mp4': clip, 'words/a.txt': 'x' });
  mkdirSync(`${folder}/empty`);
  const { code, failed } = await checked(folder, 'good', 'empty', 'words');
  assert.deepEqual([code, failed], [1, ['empty', 'words']]);
  assert.equal((await run(folder, 'check', 'words/a.txt')).code, 1);
});

test('--against compares every file of the card, whatever its type, and names what is missing or different', async () => {
  const files = { 'a.mp4': clip, 'b.mp4': clip, 'c.jpg': 'photo', 'd.xml': '', '.camera': 'x', 'e.wav': 'abc' };
  const folder = folderWith({
    ...under('card', { ...files, 'Cafe\u0301.txt': 'x', '.DS_Store': 'x' }),
    ...under('backup', { ...files, 'Caf\u00e9.txt': 'x' }),
  });
  const same = await run(folder, 'check', 'backup', '--against', 'card');
  assert.equal(same.code, 0);
  assert.match(same.stdout, /7 files of the card compared byte for byte: 7 identical, 0 different, 0 missing/);

  // The minor version in the file's type: no decoding can find that.
  writeFileSync(`${folder}/backup/b.mp4`, clip.with(15, 1));
  writeFileSync(`${folder}/backup/c.jpg`, 'phot');
  for (const name of ['d.xml', '.camera', 'e.wav']) rmSync(`${folder}/backup/${name}`);
  symlinkSync(`${folder}/card/e.wav`, `${folder}/backup/e.wav`);
  const { code, results } = await checked(folder, 'backup', '--against', 'card');
  assert.equal(code, 1);
  assert.deepEqual(
    results
      .filter(({ ok }) => ok === false)
      .map(({ file, comparison, problems }) => [file, comparison, problems[0].message]),
    [
      ['backup/b.mp4', 'different', "It differs from the card's file at byte 15."],
      ['backup/c.jpg', 'different', "It has 4 bytes, and the card's file has 5."],
      ['backup/e.wav', 'unreadable', "This is a link to the card's own file, and not a copy of it."],
      ['backup/.camera', 'missing', 'The card has this file as card/.camera.'],
      ['backup/d.xml', 'missing', 'The card has this file as card/d.xml.'],
    ],
  );
});

test('--against refuses an empty card, and the card as its own backup', async () => {
  const folder = folderWith({ 'backup/a.mp4': clip });
  mkdirSync(`${folder}/card`);
  assert.equal((await run(folder, 'check', 'backup', '--against', 'card')).code, 1);
  assert.equal((await run(folder, 'check', 'backup', '--against', './backup/')).code, 2);
});

test("the corpus's cards give their results", needsCorpus, async () => {
  for (const { file, check } of corpusIn('cards').filter((entry) => entry.check)) {
    const { code, ok, failed, results } = await checked(`${corpusFolder}/${file}`, '.');
    assert.deepEqual([file, code, ok, failed], [file, check.exit ?? code, check.ok, check.failed ?? failed]);
    for (const name of check.names ?? [])
      assert.ok(
        results.some((result) => result.file === name),
        name,
      );
  }
});
