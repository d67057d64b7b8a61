import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mergeNotes, readNotes, writeNotes } from '../../dist/review.js';

const bare = { name: 'A.mp4', info: { frameCount: 100, frameRate: 25, timecode: '10:00:00:00' } };
const subclips = [
  { name: 'Late', from: 50, to: 74 },
  { name: 'Early & wide', from: 0, to: 59 },
];
const clip = {
  ...bare,
  range: { from: 3, to: 9 },
  subclips,
  markers: [{ id: 1, frame: 55, duration: 1, text: 'both', color: 'red' }],
};

test('subclips come back from json and otio, also across a jump of timecode', () => {
  for (const info of [bare.info, { ...bare.info, timecodeJumps: [[52, '11:00:00:00']] }])
    for (const format of ['json', 'otio']) {
      const [read] = readNotes(writeNotes([{ ...clip, info }], format), [{ ...bare, info }]);
      assert.deepEqual([read.subclips, read.range, read.markers], [subclips, clip.range, clip.markers], format);
    }
});

test('a timeline has an event for each subclip, in their order', () => {
  const write = (format) => writeNotes([clip], format, { onWarning: assert.fail });
  assert.match(
    write('edl'),
    /10:00:02:00 10:00:03:00 01:00:00:00 01:00:01:00[^]*COMMENT: Late[^]*10:00:00:00 10:00:02:10 01:00:01:00 01:00:03:10/,
  );
  assert.match(write('fcp7'), /<name>Late<[^]*<in>50<[^]*<name>Early &amp; wide<[^]*<out>60</);
  assert.deepEqual([write('fcp7').match(/<pathurl>/g).length, write('csv').match(/both/g).length], [1, 1]);
});

test('merging adds only new subclips, and a bad one is refused by name', () => {
  const ours = { range: null, markers: [], subclips: subclips.slice(0, 1) };
  assert.deepEqual(mergeNotes(ours, { ...ours, subclips }).subclips, subclips);
  assert.throws(() => writeNotes([{ ...bare, subclips: [{ name: 'x', from: 5, to: 2 }] }], 'edl'), /subclips\[0\]/);
});
