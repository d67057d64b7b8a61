import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia, remux } from '../../dist/core.js';
import { describe } from '../../dist/review.js';
import { ExportQueue } from '../../src/viewer/export/queue.ts';
import { trimmedClip } from '../../src/viewer/export/trimmed-clip.ts';
import { counterMp4 } from '../support/files/clips.js';

test('a failure stops no other file, and Cancel says what was finished', async () => {
  const queue = new ExportQueue(() => {});
  const runs = [
    async () => ['A warning.'],
    () => Promise.reject(new Error('Broken.')),
    async () => [],
    async (signal) => (queue.cancel(), signal.throwIfAborted()),
    assert.fail,
  ];
  await queue.add({ items: runs.map((run, i) => ({ name: `${i}.mov`, cost: 1, run })), where: ' to Day1' });
  assert.deepEqual(
    queue.items.map(({ state }) => state),
    ['done', 'failed', 'done', 'cancelled', 'cancelled'],
  );
  assert.deepEqual([queue.outcomes[0].text, queue.isBusy], ['Cancelled. Saved 2 of 5 files to Day1. 1 failed.', false]);
});

test('the timeline describes a trimmed file as reading that file does, across dropped frames', async () => {
  const durations = Array.from({ length: 40 }, (_, i) => (i % 9 === 4 ? 2000 : 1000));
  const media = await openMedia(counterMp4(40, { durations }));
  const range = { from: 6, to: 35 };
  const { info } = trimmedClip('a.mp4', await describe(media), [], range, media.timecodeOf(6));
  const real = await describe(await openMedia(await remux(media, { format: 'mp4', ...range })));
  assert.deepEqual([info.frameCount, info.timecode, info.gaps], [real.frameCount, real.timecode, real.gaps]);
});
