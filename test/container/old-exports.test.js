// Files that a release has exported open whole in every later one. docs/export.md lists the versions.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterFrames } from '../support/files/clips.js';
import { exported, readAll } from '../support/core.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { assertNear } from '../support/near.js';

const read = (name) => new Uint8Array(readFileSync(new URL(`../fixtures/exports-v1/${name}`, import.meta.url)));

test('a raw export of version 1 has its frames', async () => {
  const { frames, warnings } = await readAll(read('raw.apv'));
  assert.deepEqual([frames, warnings], [counterFrames(8).slice(2), []]);
});

for (const [name, codec] of Object.entries({ 'pcm.mp4': 'pcm-s16le', 'aac-fragmented.mp4': 'aac' })) {
  test(`${name} of version 1 has its frames, times, timecode, rotation and sound`, async () => {
    const { media, frames, times, tracks, warnings } = await readAll(read(name));
    assert.deepEqual([frames, warnings], [counterFrames(8).slice(2), []]);
    assertNear(times, [0, 0.04, 0.08, 0.12, 0.16, 0.2], 1e-9);
    assert.deepEqual([media.timecodeOf(0), media.timecodeOf(5)], ['01:00:00:02', '01:00:00:07']);
    assert.deepEqual([tracks[0].rotation, tracks[1].codec, tracks[1].channels], [90, codec, 2]);
    const { sound } = readWithFfmpeg((await exported(read(name))).file);
    assertNear([Math.max(...sound.slice(0, 900)), Math.max(...sound.slice(2000, 9000))], [0.5, 0], 0.06);
  });
}
