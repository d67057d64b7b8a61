// Timelines go by time, name their files, and say what they cannot hold.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { describe, mergeNotes, readNotes, writeNotes } from '../../dist/review.js';
import { random, u32 } from '../support/files/bytes.js';
import { counterTrack } from '../support/files/clips.js';
import { corpusFolder, corpusIn, needsCorpus } from '../support/corpus.js';
import { mp4, timecodeTrack } from '../support/files/mp4.js';

const info = { frameCount: 100, frameRate: 25, timecode: '10:00:00:00' };
const marker = (frame, text, more) => ({ id: text, frame, duration: 1, text, color: 'red', ...more });
const blank = (clips) => clips.map((clip) => ({ ...clip, range: null, markers: [] }));
const notesOf = (clips) => clips.map(({ range, markers }) => [range, markers.map(({ frame, text }) => [frame, text])]);
const eventsOf = (edl) => [...edl.matchAll(/^\d{3} .* C +(.*)$/gm)].map(([, times]) => times.split(' '));
const valuesOf = (xml, tag) => [...xml.matchAll(new RegExp(`<${tag}>([^<]*)<`, 'g'))].map(([, value]) => value);
const firstItem = (otio) => JSON.parse(otio).tracks.children[0].children[0];

function warningsOf(run) {
  const warnings = [];
  run({ onWarning: (message) => warnings.push(message) });
  return warnings.join('\n');
}

test('after dropped frames, every format names the time that the player shows', async () => {
  const durations = Array.from({ length: 40 }, (_, i) => (i === 4 ? 3000 : i === 19 ? 2000 : 1000));
  const media = await openMedia(mp4([counterTrack(40, { durations })]));
  const clips = [
    { name: 'a.mp4', info: await describe(media), range: { from: 10, to: 29 }, markers: [marker(25, 'x')] },
  ];
  assert.deepEqual(clips[0].info.gaps, [
    [5, 7],
    [20, 23],
  ]);
  assert.deepEqual(eventsOf(writeNotes(clips, 'edl')), [
    [media.timecodeOf(10), media.timecodeOf(30), '01:00:00:00', '01:00:00:21'],
  ]);
  assert.match(writeNotes(clips, 'csv'), /00:00:00:28,25/);
  assert.match(writeNotes(clips, 'avid'), /01:00:00:16/);
  const xml = writeNotes(clips, 'fcp7');
  assert.deepEqual(
    [valuesOf(xml, 'in'), valuesOf(xml, 'out')],
    [
      ['12', '28'],
      ['33', '-1'],
    ],
  );
  const { source_range, markers } = firstItem(writeNotes(clips, 'otio'));
  assert.deepEqual(
    [source_range.start_time.value, source_range.duration.value, markers[0].marked_range.start_time.value],
    [12, 21, 28],
  );
  assert.deepEqual(notesOf(readNotes(writeNotes(clips, 'otio'), blank(clips))), notesOf(clips));
  assert.deepEqual(notesOf(readNotes(writeNotes(clips, 'resolve'), [{ ...clips[0], markers: [] }])), notesOf(clips));
});

test("with uneven steps and a jump in the timecode, each frame has the player's timecode and comes back", async () => {
  const next = random(32);
  const durations = Array.from({ length: 60 }, () => (next() < 0.1 ? 2000 : 900 + Math.floor(200 * next())));
  const timecode = {
    ...timecodeTrack(0, 0, 30000, 1000),
    samples: [u32(108000), u32(216000)],
    durations: [30000, 60000],
  };
  const media = await openMedia(mp4([counterTrack(60, { durations }), timecode]));
  const markers = durations.map((_, frame) => marker(frame, `m${frame}`));
  const clips = [{ name: 'a.mp4', info: await describe(media), range: { from: 5, to: 50 }, markers }];
  const rows = writeNotes(clips, 'csv').trim().split('\r\n').slice(1);
  assert.deepEqual(
    rows.map((row) => row.split(',')[1]),
    markers.map(({ frame }) => media.timecodeOf(frame)),
  );
  const [[jump]] = clips[0].info.timecodeJumps;
  const events = eventsOf(writeNotes(clips, 'edl'));
  assert.deepEqual(
    [events.map(([start]) => start), events[1][2]],
    [[5, jump].map((frame) => media.timecodeOf(frame)), events[0][3]],
  );
  assert.deepEqual(notesOf(readNotes(writeNotes(clips, 'otio'), blank(clips))), notesOf(clips));
});

test("a phone's 30.013 frames a second give a timeline of 30", () => {
  const clips = [{ name: 'a.mp4', info: { ...info, frameRate: 30.013 } }];
  assert.equal(JSON.parse(writeNotes(clips, 'otio')).global_start_time.rate, 30);
});

test("Premiere's items count at the sequence's rate, with a linked item for each channel and a portrait's rotation", () => {
  const tracks = [{ type: 'audio', channels: 2 }];
  const portrait = { ...info, frameRate: 50, rotation: 90, displayWidth: 1080, displayHeight: 1920, tracks };
  const xml = writeNotes(
    [
      { name: 'a.mp4', info },
      { name: 'b.mp4', info: portrait, range: { from: 20, to: 59 } },
    ],
    'fcp7',
  );
  assert.deepEqual(
    [valuesOf(xml, 'in'), valuesOf(xml, 'out')],
    [
      ['0', '10', '10', '10'],
      ['100', '30', '30', '30'],
    ],
  );
  assert.deepEqual(
    [...xml.matchAll(/<sourcetrack>[^]*?<trackindex>(\d)/g)].map(([, channel]) => channel),
    ['1', '2'],
  );
  assert.deepEqual(valuesOf(xml, 'linkclipref'), Array(3).fill(['video-1', 'audio-1-1', 'audio-1-2']).flat());
  assert.deepEqual([valuesOf(xml, 'parameterid'), valuesOf(xml, 'value')], [['rotation'], ['90']]);
});

test('what a format cannot hold is reported, and nothing else is', () => {
  const plain = { name: 'a.mp4', info, markers: [marker(3, 'x')] };
  const fast = { name: 'b.mp4', info: { ...info, frameRate: 120 }, markers: [marker(5, 'y'), marker(6, 'z')] };
  const of = (clips, format) => warningsOf((options) => writeNotes(clips, format, options));
  for (const format of ['json', 'otio', 'edl', 'resolve', 'fcp7', 'avid', 'csv']) assert.equal(of([plain], format), '');
  for (const format of ['edl', 'resolve', 'avid'])
    assert.match(of([{ ...plain, range: { from: 9, to: 20 } }], format), /1 marker outside the range of a.mp4/);
  assert.match(
    of([plain, fast], 'resolve'),
    /no frame of its own for 1 marker of b.mp4.*\n.*2 markers that share frames/,
  );
  assert.match(of([plain, fast], 'fcp7'), /no frame of its own/);
  assert.match(of([plain, fast], 'edl'), /one rate, here 25 fps, and b.mp4 has 120 fps/);
  assert.match(of([fast], 'edl'), /cannot state a rate of 120 fps/);
  assert.equal(of([plain, fast], 'otio'), '');
});

const TWINS = ['Café A', 'B'].map((folder) => ({
  name: 'C1.mp4',
  path: `/cards/${folder}/C1.mp4`,
  info,
  markers: [marker(3, folder)],
}));

test('timelines hold paths, and clips of one name are told apart by the longest common end', () => {
  assert.equal(
    firstItem(writeNotes(TWINS, 'otio')).media_references.DEFAULT_MEDIA.target_url,
    'file:///cards/Caf%C3%A9%20A/C1.mp4',
  );
  assert.equal(valuesOf(writeNotes(TWINS, 'fcp7'), 'pathurl')[1], 'file://localhost/cards/B/C1.mp4');
  const moved = blank(TWINS).map((clip) => ({
    ...clip,
    path: clip.path.replace('/cards', 'D:\\copy').normalize('NFD'),
  }));
  for (const format of ['json', 'otio']) {
    const text = writeNotes(TWINS, format);
    assert.deepEqual(notesOf(readNotes(text, moved.toReversed())), [
      [null, [[3, 'B']]],
      [null, [[3, 'Café A']]],
    ]);
    assert.deepEqual(notesOf(readNotes(text, [moved[1]])), [[null, [[3, 'B']]]]);
  }
});

test('an ambiguous name changes nothing and says so, and other content of the same name gets no note', () => {
  const nameOnly = { ...TWINS[0], path: undefined };
  for (const format of ['json', 'otio']) {
    for (const [written, given, message] of [
      [[nameOnly], blank(TWINS), /ambiguous/],
      [TWINS, blank([nameOnly]), /ambiguous/],
      [[{ ...nameOnly, contentId: '1/a' }], blank([{ ...nameOnly, contentId: '2/b' }]), /no clip/],
    ]) {
      const text = writeNotes(written, format);
      assert.match(
        warningsOf((options) => readNotes(text, given, options)),
        message,
      );
      assert.deepEqual(notesOf(readNotes(text, given)), notesOf(given));
    }
  }
});

test('no format carries the location or a signed URL', () => {
  const path = 'https://user:SECRET@host/a.mp4?token=SECRET';
  const clips = [{ name: 'a.mp4', path, info: { ...info, tags: { location: 'SECRET' } }, markers: [marker(1, 'x')] }];
  for (const format of ['json', 'otio', 'edl', 'resolve', 'fcp7', 'avid', 'csv'])
    assert.doesNotMatch(writeNotes(clips, format), /SECRET/);
});

test('a file of over 64 MiB that was written is read', () => {
  const clips = [{ name: 'a.mp4', info, markers: [marker(1, 'x', { text: 'x'.repeat(2 ** 26) })] }];
  assert.equal(readNotes(writeNotes(clips, 'json'), blank(clips))[0].markers[0].text.length, 2 ** 26);
});

test('a merge keeps both sides of every difference, drawings too, and adds nothing the second time', () => {
  const shapes = [{ kind: 'pen', points: [[0, 0]] }];
  const ours = {
    flag: 'pick',
    range: { from: 1, to: 2 },
    markers: [marker(0, 'ours', { id: 1 }), marker(0, 'same'), marker(5, 'drawn')],
  };
  const theirs = {
    flag: 'reject',
    range: { from: 3, to: 6 },
    markers: [marker(0, 'theirs', { id: 1 }), marker(0, 'same', { id: 9 }), marker(5, 'drawn', { shapes })],
  };
  const merged = mergeNotes(ours, theirs);
  const texts = ['ours', 'same', 'drawn', 'theirs', 'The range in the loaded notes', 'A reject in the loaded notes'];
  assert.deepEqual(
    merged.markers.map(({ text }) => text),
    texts,
  );
  assert.deepEqual([merged.flag, merged.range, merged.markers[2].shapes], ['pick', ours.range, shapes]);
  assert.deepEqual(mergeNotes(merged, theirs), merged);
});

test("Resolve's notes, a retimed clip and a timeline from zero read", () => {
  const clips = [{ name: 'a.mp4', info, range: { from: 10, to: 29 } }];
  const timeline = JSON.parse(writeNotes(clips, 'otio'));
  const [item] = timeline.tracks.children[0].children;
  Object.assign(item, { metadata: {}, effects: [{ OTIO_SCHEMA: 'LinearTimeWarp.1', time_scalar: 2 }] });
  const marked_range = { start_time: { rate: 25, value: 5 }, duration: { rate: 25, value: 1 } };
  timeline.tracks.markers = [
    { name: 'Marker 1', comment: '', metadata: { Resolve_OTIO: { Note: 'Dips' } }, marked_range },
  ];
  assert.deepEqual(notesOf(readNotes(JSON.stringify(timeline), clips)), [[{ from: 10, to: 49 }, [[20, 'Dips']]]]);
  const fromZero = writeNotes([{ ...clips[0], markers: [marker(12, 'x')] }], 'resolve').replaceAll('01:00:', '00:00:');
  assert.deepEqual(notesOf(readNotes(fromZero, clips)), [[clips[0].range, [[12, 'x']]]]);
});

test("the corpus's phone clips and editors' files give their results", needsCorpus, async () => {
  for (const { file, handOn, timelineRate, channels, clips, notes } of corpusIn('cards')) {
    const path = `${corpusFolder}/${file}`;
    if (handOn || timelineRate || channels) {
      const markers = handOn ? [marker(handOn.marker, 'x')] : [];
      const noted = [{ name: 'a.mp4', info: await describe(await openMedia(path)), range: handOn?.range, markers }];
      const xml = writeNotes(noted, 'fcp7');
      if (timelineRate) assert.equal(JSON.parse(writeNotes(noted, 'otio')).global_start_time.rate, timelineRate);
      if (channels) assert.equal(xml.match(/<sourcetrack>/g).length, channels);
      if (!handOn) continue;
      const timecodes = [...eventsOf(writeNotes(noted, 'edl'))[0].slice(0, 2), writeNotes(noted, 'csv').split(',')[7]];
      const periods = [
        valuesOf(xml, 'in')[0],
        valuesOf(xml, 'out')[0],
        valuesOf(xml.slice(xml.indexOf('<marker>')), 'in')[0],
      ];
      assert.deepEqual([timecodes, periods.map(Number)], [handOn.timecodes, handOn.periods]);
    }
    for (const [i, { range, markers }] of (clips ? readNotes(readFileSync(path), clips) : []).entries()) {
      if ('range' in notes[i]) assert.deepEqual([file, range], [file, notes[i].range]);
      assert.deepEqual(
        markers.map(({ frame }) => String(frame)),
        Object.keys(notes[i].markers),
      );
      for (const { frame, text } of markers) assert.ok(text.includes(notes[i].markers[frame]), text);
    }
  }
});
