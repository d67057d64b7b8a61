// What a lossless trim carries beside the picture and the audio, and what it names as left out.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { indexOfText, join, text, u16, u32, u64, u8 } from '../support/files/bytes.js';
import { counterFrames, counterTrack, scenery } from '../support/files/clips.js';
import { exported, readAll } from '../support/core.js';
import { corpusFolder, needsCorpus } from '../support/corpus.js';
import { encode } from '../support/files/encoder.js';
import { packetsByFfmpeg, readWithFfmpeg, reportByFfmpeg } from '../support/ffmpeg.js';
import * as mkv from '../support/files/matroska.js';
import { box, full, mp4, mp4Fragments, videoTrack } from '../support/files/mp4.js';

const holds = (file, part) => Buffer.from(file).includes(typeof part === 'string' ? part : Buffer.from(part));
const sideTrack = (handler, entry, samples, more) => ({
  handler,
  entry,
  samples,
  timescale: 1000,
  durations: samples.map(() => 500),
  ...more,
});
const entry = (type, ...parts) => box(type, new Uint8Array(6), u16(1), parts);
const cue = (line) => join(u16(text(line).length), text(line));
const subtitles = (...lines) =>
  sideTrack('sbtl', box('tx3g', new Uint8Array(38)), lines.map(cue), { language: 'deu', name: 'Dialog' });
const cuesOf = (file, codec = 'tx3g') =>
  packetsByFfmpeg(file, codec).map(({ time, data }) => [time, data.subarray(2).toString()]);

for (const fragmented of [false, true]) {
  const layout = fragmented ? ', in fragments' : '';

  test(`subtitles keep their times, language and name${layout}`, async () => {
    const tracks = [counterTrack(60, { name: 'Camera A', language: 'fra' }), subtitles('One', 'Two', '', 'Drei')];
    for (const source of [mp4(tracks), join(mp4Fragments(tracks))]) {
      const { file, warnings } = await exported(source, { from: 21, fragmented });
      assert.deepEqual(
        [cuesOf(file), warnings],
        [
          [
            [0, 'Two'],
            [0.3, ''],
            [0.8, 'Drei'],
          ],
          [],
        ],
      );
      const { label, language } = (await readAll(file)).tracks.find(({ codec }) => codec === 'tx3g');
      assert.deepEqual([label, language], ['Dialog', 'de']);
      const again = await exported(file);
      assert.deepEqual([holds(again.file, 'Camera A'), holds(again.file, 'elng\0\0\0\0fr\0')], [true, true]);
    }
  });

  test(`chapters start with the one that the range starts in${layout}`, async () => {
    const rows = [0, 0.5, 1.5].map((start, i) => [u64(start * 1e7), u8(6), text(`Take ${i}`)]);
    const source = mp4([counterTrack(60)], { extra: box('udta', full('chpl', 2 ** 24, u32(0), u8(3), rows)) });
    const { file } = await exported(source, { from: 21, to: 50, fragmented });
    assert.deepEqual(reportByFfmpeg(file).chapters, [
      [0, 'Take 1'],
      [0.8, 'Take 2'],
    ]);
  });
}

test("Matroska's subtitles become timed text, with overlapping cues joined, and attachments are named", async () => {
  const blocks = [
    [100, 600, '<i>One</i>'],
    [500, 400, 'Two'],
  ].map(([time, duration, line]) => ({ time, duration, bytes: text(line) }));
  const track = { blocks, elements: [mkv.uint(0x83, 17), mkv.element(0x86, text('S_TEXT/UTF8'))] };
  const source = mkv.matroska([mkv.videoEntry(counterFrames(30), 320, 64), track], {
    extra: [mkv.element(0x1941a469)],
  });
  const { file, warnings } = await exported(source);
  assert.deepEqual(cuesOf(file), [
    [0, ''],
    [0.1, 'One'],
    [0.5, 'One\nTwo'],
    [0.7, 'Two'],
  ]);
  assert.match(warnings.join(), /without their styling.*attachments/);
});

const klv = (key, type, ...parts) => join(text(key), u8(type, 1), u16(join(parts).length), parts);
const READING = text('gyro-reading');
const PLACE = text('the-position');
const METADATA = {
  camm: [sideTrack('camm', entry('camm'), [join(u8(0, 0, 2, 0), READING), join(u8(0, 0, 5, 0), PLACE, PLACE)])],
  gpmd: [
    sideTrack('meta', entry('gpmd'), [
      klv('DEVC', 0, klv('STRM', 0, klv('GYRO', 115, READING)), klv('STRM', 0, klv('GPS5', 108, PLACE))),
    ]),
  ],
  mebx: [
    sideTrack(
      'meta',
      entry(
        'mebx',
        box(
          'keys',
          ['gyro', 'location.ISO6709'].map((key, i) => box(`\0\0\0${'\x01\x02'[i]}`, box('keyd', text(`mdta${key}`)))),
        ),
      ),
      [join(box('\0\0\0\x01', READING), box('\0\0\0\x02', PLACE))],
    ),
  ],
  mett: [
    sideTrack('meta', entry('mett', text('\0application/json\0')), [READING, join(PLACE, text(' "latitude": 48.13'))]),
  ],
  'a subtitle': [subtitles('gyro-reading', 'the-position GPS(11.57, 48.13, 19)')],
};

for (const [name, tracks] of Object.entries(METADATA))
  test(`the readings in ${name} are kept, and its location only on request`, async () => {
    const source = mp4([counterTrack(30), ...tracks]);
    const without = await exported(source);
    const kept = await exported(source, { keepLocation: true });
    assert.deepEqual(
      [holds(without.file, READING), holds(without.file, PLACE), without.warnings],
      [true, false, ['The location is left out.']],
    );
    assert.deepEqual([holds(kept.file, READING), holds(kept.file, PLACE), kept.warnings], [true, true, []]);
  });

test('metadata keeps its times in a range that starts inside a sample', async () => {
  const samples = [0, 1, 2, 3].map((i) => join(u8(0, 0, 2, 0), new Uint8Array(12).fill(i)));
  const { file } = await exported(mp4([counterTrack(60), sideTrack('camm', entry('camm'), samples)]), {
    from: 21,
    to: 40,
  });
  const readings = packetsByFfmpeg(file, 'camm').map(({ data }) => data[4]);
  const mediaTime = Buffer.from(file).readBigInt64BE(indexOfText(file, 'elst') + 20);
  assert.deepEqual([readings, mediaTime], [[1, 2], 200n]);
});

test("a track or a box of a vendor's own format may hold the location, so it is named and left out", async () => {
  const source = mp4([counterTrack(30), sideTrack('meta', entry('djmd'), [PLACE])], {
    extra: box('udta', box('GPMF', PLACE)),
  });
  const without = await exported(source);
  assert.equal(holds(without.file, PLACE), false);
  assert.match(without.warnings.join(), /Track 2 \(djmd\) is left out.*location.*GPMF box is left out.*location/);
  assert.equal(
    Buffer.from((await exported(source, { keepLocation: true })).file)
      .toString('latin1')
      .split('the-position').length,
    3,
  );
});

const item = (number, type, value) => box(String.fromCharCode(0, 0, 0, number), box('data', u32(type, 0), value));
const FPS_ITEM = item(1, 23, u32(0x41f00000));

test("a Galaxy's date, model and typed keys are kept, and its trailer and a cover are named", async () => {
  const keys = ['com.android.capture.fps', 'com.samsung.android.logvideo', 'artwork'].map((key) =>
    box('mdta', text(key)),
  );
  const items = [FPS_ITEM, item(2, 1, text('V1.0')), item(3, 13, text('JPEG'))];
  const meta = box(
    'meta',
    full('hdlr', 0, u32(0), text('mdta'), new Uint8Array(13)),
    full('keys', 0, u32(3), keys),
    box('ilst', items),
  );
  const source = join(
    mp4([counterTrack(4)], { extra: [box('udta', full('smta', 0, box('mdln', text('SM-S948B')))), meta] }),
    box('sefd', text('SEFT')),
  );
  source.set(u32(3856324502), indexOfText(source, 'mvhd') + 8);
  const { file, warnings } = await exported(source, { from: 1 });
  const { media, packets } = await readAll(file);
  assert.deepEqual(
    [media.tags.model, media.tags.date, packets[0].sideData.logCurve],
    ['SM-S948B', '2026-03-14T09:15:02.000Z', 'samsung-log'],
  );
  assert.equal(readWithFfmpeg(file).tags.creation_time, '2026-03-14T09:15:02.000000Z');
  assert.ok(holds(file, FPS_ITEM), 'the rate is still a float');
  assert.ok(indexOfText(file, 'keys') < indexOfText(file, 'udta'), 'the keys are not in the user data');
  assert.match(warnings.join(), /cover art is left out.*Samsung's trailer/);
});

test('frames that are blank, whole or in part, are named', async () => {
  const frame = encode({ width: 128, height: 64, sample: scenery(1) });
  const frames = [frame, frame, frame.slice().fill(0, -600), new Uint8Array(frame.length), frame];
  const source = mp4([videoTrack(frames, 128, 64)]);
  const { damaged, warnings } = await exported(source);
  assert.deepEqual([damaged, warnings], [true, ['The export holds 2 damaged frames of the source: 2 to 3.']]);
  assert.deepEqual((await exported(source, { to: 1 })).warnings, []);
});

test("the corpus's phone clips keep their tags, or name what is lost", needsCorpus, async () => {
  const read = (name) => readFileSync(`${corpusFolder}/cards/phone/${name}.mp4`);
  const { file, warnings } = await exported(read('galaxy'), { from: 3 });
  assert.deepEqual([(await readAll(file)).media.tags, warnings], [(await readAll(read('galaxy'))).media.tags, []]);
  assert.match((await exported(read('slow-motion'))).warnings.join(), /sefd/);
});
