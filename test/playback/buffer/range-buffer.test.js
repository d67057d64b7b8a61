// The requests for coded sound, which the simulated player cannot decode.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { beeps, paddedFrame } from '../../support/files/clips.js';
import { encodeSound } from '../../support/ffmpeg.js';
import { remoteFile } from '../../support/simulation/link.js';
import { codedTrack, indexedFragments, videoTrack } from '../../support/files/mp4.js';
import { engine, pass, passUntil, range } from '../../support/simulation/simulation.js';

const frames = range(0, 299).map((i) => paddedFrame(i % 8, 100000));
const bytes = indexedFragments([videoTrack(frames, 320, 64), codedTrack(encodeSound('aac', beeps(10)))], 0.5, 'mfra');

test("on a slow link, a fragment's sound comes in a request or two, and not in one for each frame", async () => {
  const file = remoteFile(bytes, 7, 150);
  let media;
  void engine.openInput(file.url, {}).then((opened) => (media = opened));
  await passUntil(() => media);
  void media.indexer.whole();
  await passUntil(() => media.isIndexed);
  const user = { playing: true, sizes: { decoded: 81920, coded: 100000 }, update() {} };
  const buffer = new engine.RangeBuffer(media, media.source, { rate: 1 }, user);
  const { sound } = media.container;
  file.requests.length = 0;
  await passUntil(() => buffer.plan({ mode: 'starting', index: 0, time: 0, sound, stalls: 0 }) === 0);
  for (let index = 0; index < 180; index++) {
    buffer.plan({ mode: 'playing', index, time: index / 30, sound, stalls: 0 });
    await pass(1000 / 30);
  }
  const { samples } = sound[0];
  const due = samples.indexAt(6.5 * samples.timescale);
  assert.ok(buffer.limited && media.source.holds([samples.offset(due), samples.endOffset(due)]));
  const small = file.requests.filter(({ start, end }) => end - start < 50000);
  // It has read the sound of 15 fragments.
  assert.ok(small.length <= 30, `${small.length} requests`);
  buffer.close();
  media.close();
});
