import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { openMedia } from '../../dist/core.js';
import { describe, readNotes, writeNotes } from '../../dist/review.js';
import { counterTrack } from '../support/files/clips.js';
import { corpusFolder, needsCorpus } from '../support/corpus.js';
import { mp4, timecodeTrack } from '../support/files/mp4.js';

const clipOf = (name, frameRate, timecode, more = {}) => ({
  name,
  info: { frameCount: 300, frameRate, timecode },
  ...more,
});
const bare = (clips) => clips.map(({ name, info }) => ({ name, info }));
const NASTY = '=1|2\n\t"<b>" & é';
const shapes = [
  {
    kind: 'arrow',
    points: [
      [0.1, 0.2],
      [0.5, 0.5],
    ],
    color: '#f00',
  },
];
const CLIPS = [
  clipOf('a.mp4', 30000 / 1001, '23:59:58;00', {
    range: { from: 30, to: 89 },
    markers: [{ id: 'one', frame: 62, duration: 5, text: NASTY, color: 'magenta', author: 'A', shapes }],
  }),
  clipOf('b b.mov', 24000 / 1001, '10:00:00:00', {
    range: null,
    markers: [{ id: 2, frame: 24, duration: 1, text: '2nd', color: 'blue' }],
  }),
];

test('describe gives plain JSON, and frameOf undoes timecodeOf', async () => {
  const media = await openMedia(
    mp4([counterTrack(6, { duration: 1001, matrix: [0, 1, -1, 0] }), timecodeTrack(1798, 1)]),
  );
  const info = await describe(media);
  const isPlain = (value) =>
    Object(value) === value
      ? [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value)) &&
        Object.values(value).every(isPlain)
      : typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  assert.ok(isPlain(info), 'it holds no null, as a number that is not finite would become');
  assert.deepEqual([info.sideData.metadata, info.tracks.map(({ type }) => type)], [[], ['video', 'timecode']]);
  const { frameCount, timecode, width, displayWidth, rotation, profile, color } = info;
  assert.deepEqual(
    [frameCount, timecode, width, displayWidth, rotation, profile, color.transfer],
    [6, '00:00:59;28', 320, 64, 90, '422-10', 'BT.709'],
  );
  assert.equal(media.frameOf('00:01:00;02'), 2);
  assert.throws(() => media.frameOf('00:01:00;00'), /TypeError: `timecode`/);
  assert.throws(() => media.frameOf('00:02:00;02'), RangeError);
});

test('the EDL is exact over midnight, in drop-frame and at another rate', () => {
  assert.deepEqual(writeNotes(CLIPS, 'edl').split('\n'), [
    'TITLE: Selects',
    'FCM: DROP FRAME',
    '',
    '001  AX       V     C        23:59:59;00 00:00:01;00 01:00:00;00 01:00:02;00',
    '* FROM CLIP NAME: a.mp4',
    '* LOC: 01:00:01;02 MAGENTA =1|2  "<b>" & é',
    '',
    'FCM: NON-DROP FRAME',
    '002  AX       V     C        10:00:00:00 10:00:12:12 01:00:02;00 01:00:14;15',
    '* FROM CLIP NAME: b b.mov',
    '* LOC: 01:00:03;00 BLUE    2nd',
    '',
  ]);
});

test('text stays text in the formats that are only written', () => {
  assert.equal(
    writeNotes(CLIPS, 'avid'),
    'A\t01:00:01;02\tV1\tmagenta\t=1|2  "<b>" & é\t5\napv-player\t01:00:03;00\tV1\tblue\t2nd\t1\n',
  );
  assert.equal(writeNotes(CLIPS, 'csv').split('\r\n')[1], `a.mp4,"00:00:00;02",62,5,magenta,A,"'=1|2\n\t""<b>"" & é"`);
  const xml = writeNotes(CLIPS, 'fcp7');
  assert.match(xml, /<comment>=1\|2\n\t&quot;&lt;b&gt;&quot; &amp; é<\/comment>\s*<in>62<\/in>\s*<out>67<\/out>/);
  assert.match(xml, /<timebase>30<\/timebase>\s*<ntsc>TRUE<\/ntsc>\s*<\/rate>\s*<start>60<\/start>\s*<end>435<\/end>/);
});

test(
  'xmllint takes the XML, whatever the text',
  { skip: !!spawnSync('xmllint', ['--version']).error && 'xmllint is missing' },
  () => {
    const input = writeNotes(
      [clipOf('<&\ud800>.mp4', 25, '', { markers: [{ frame: 0, text: ']]>\0\x1b\uffff' }] })],
      'fcp7',
    );
    assert.equal(
      String(spawnSync('xmllint', ['--xpath', 'string(//marker/comment)', '-'], { input }).stdout),
      ']]>   \n',
    );
  },
);

test('json and otio give back any notes', () => {
  const marker = fc.record({
    id: fc.uuid(),
    frame: fc.nat(299),
    duration: fc.integer({ min: 1, max: 50 }),
    text: fc.string({ unit: 'binary', minLength: 1 }),
    color: fc.constantFrom('cyan', 'yellow'),
  });
  const rate = fc.constantFrom([25, '23:59:55:00'], [24000 / 1001, '10:00:00:00'], [60000 / 1001, '00:09:59;50']);
  const clip = fc.tuple(rate, fc.array(marker, { maxLength: 4 }), fc.nat(100));
  const check = (made) => {
    const clips = made.map(([rates, markers, from]) =>
      clipOf('same.mp4', ...rates, {
        range: { from, to: from + 7 },
        markers: markers.map((one) => ({ ...one })).sort((a, b) => a.frame - b.frame),
      }),
    );
    for (const format of ['json', 'otio']) assert.deepEqual(readNotes(writeNotes(clips, format), bare(clips)), clips);
  };
  fc.assert(fc.property(fc.array(clip, { maxLength: 3 }), check), { seed: 22, numRuns: 60 });
});

test("Resolve's markers come back on their frames, and one off the timeline is reported", () => {
  const text = writeNotes(CLIPS, 'resolve');
  assert.match(text, /01:00:03;00 01:00:03;01\n_2nd \|C:ResolveColorBlue \|M:_2nd \|D:1\n$/);
  const warnings = [];
  const stray = '\n003  001 V C 02:00:00;00 02:00:00;01 02:00:00;00 02:00:00;01\n |C:ResolveColorSand |M:far |D:1\n';
  const read = readNotes(text + stray, CLIPS, { onWarning: (message) => warnings.push(message) });
  assert.deepEqual(
    read.map(({ markers: [{ frame, duration, text: note, color }] }) => [frame, duration, note, color]),
    [
      [62, 5, NASTY.replace('\t', ' '), 'magenta'],
      [24, 1, '2nd', 'blue'],
    ],
  );
  assert.deepEqual(warnings, ['The marker at 02:00:00;00 lies on none of the clips: far']);
});

test("a file of Resolve's that is cut off says so", () => {
  for (const end of [-4, -70]) {
    const warnings = [];
    readNotes(writeNotes(CLIPS, 'resolve').slice(0, end), CLIPS, { onWarning: (message) => warnings.push(message) });
    assert.match(warnings.join(), /no length|cut off/);
  }
});

test('files read alike as people save them', () => {
  for (const format of ['json', 'otio', 'resolve']) {
    const text = writeNotes(CLIPS, format);
    const unmarked = CLIPS.map((clip) => ({ ...clip, markers: [] }));
    const textsIn = (file) => readNotes(file, unmarked).map(({ markers }) => markers.map((marker) => marker.text));
    const wide = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const file of [`\ufeff${text}`, text.replaceAll('\n', '\r'), wide, Buffer.from(wide).swap16()])
      assert.deepEqual(textsIn(file), [[format === 'resolve' ? NASTY.replace('\t', ' ') : NASTY], ['2nd']]);
  }
});

test('a broken, foreign, later or huge file is refused by its cause', () => {
  const json = writeNotes(CLIPS, 'json');
  for (const [file, message] of [
    ['', /empty/],
    [json.slice(0, -40), /not valid JSON/],
    [json.replace('"frame": 62', '"frame": -1'), /markers\[0\]\.frame/],
    [json.replace('"version": 1', '"version": 2'), /version 2/],
    [writeNotes(CLIPS, 'edl'), /An EDL of clips/],
    ['{"OTIO_SCHEMA":"Timeline.1"}', /no tracks/],
    [new Uint8Array(2 ** 26 + 1), /64 MiB/],
  ])
    assert.throws(() => readNotes(file, CLIPS), { name: 'ApvError', message });
});

test('notes of version 1 open whole', () => {
  assert.deepEqual(
    readNotes(readFileSync(new URL('../fixtures/notes-v1/two-clips.json', import.meta.url)), bare(CLIPS)),
    CLIPS,
  );
});

test("other programs' timelines read", needsCorpus, () => {
  const read = (file, clip) => {
    const warnings = [];
    const [{ range, markers }] = readNotes(readFileSync(`${corpusFolder}/exchange/${file}_example.otio`), [clip], {
      onWarning: (message) => warnings.push(message),
    });
    assert.ok(warnings.some((message) => message.startsWith('There is no clip named')));
    return [range, markers.map(({ frame, text, color }) => [frame, text, color])];
  };
  assert.deepEqual(read('screening', clipOf('ZZ100_508 (LAY2).mov', 24, '01:00:04:00')), [
    { from: 132, to: 299 },
    [[277, undefined, 'green']],
  ]);
  assert.deepEqual(read('premiere', clipOf('sc01_sh030_anim.mov', 30, '00:00:00:00')), [
    { from: 0, to: 234 },
    [
      [73, undefined, 'red'],
      [170, 'dsf\nfsfsfs', 'red'],
    ],
  ]);
});
