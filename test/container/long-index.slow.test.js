// Long, uneven clips behind a simulated link: a far frame takes few round trips, and its number is never silently wrong.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { remoteFile } from '../support/simulation/link.js';
import { longFragments, longMatroska, numberOf } from '../support/files/long-files.js';
import { engine, loaded, passUntil, settled } from '../support/simulation/simulation.js';

const alternating = (i) => (i % 2 ? 53000 : 27000);
/** Every 50th frame is dropped. */
const dropping = (i) => i + Math.floor(i / 49);

async function seekFar(bytes, frame) {
  const warnings = [];
  const file = remoteFile(bytes, 1000);
  const start = performance.now();
  const media = await settled(engine.openInput(file.url, { onWarning: ({ message }) => warnings.push(message) }));
  const packet = await settled(media.getPacket(frame));
  return { media, packet, warnings, trips: (performance.now() - start) / 40 };
}

for (const [name, make, count] of [
  ['Matroska whose sizes alternate', () => longMatroska(30000, { sizeOf: alternating }), 30000],
  ['Matroska with dropped frames', () => longMatroska(30000, { sizeOf: alternating, tickOf: dropping }), 30000],
  ['three hours of fragments', () => longFragments(21600, { sizeOf: alternating }), 324000],
]) {
  test(`a far frame of ${name} takes 25 round trips at most`, async () => {
    const { media, packet, warnings, trips } = await seekFar(make(), count - 77);
    assert.deepEqual([numberOf(packet), media.frameCount, media.frameRate, warnings], [count - 77, count, 30, []]);
    assert.ok(trips <= 25, `${trips} round trips`);
    media.close();
  });
}

test('a frame without a cue is found among hundreds of dropped frames, and the frames are counted', async () => {
  const bytes = longMatroska(6000, { sizeOf: alternating, tickOf: dropping, hasCue: (i) => i !== 333 });
  const { media, packet } = await seekFar(bytes, 400);
  assert.equal(numberOf(packet), 400);
  media.close();
});

test('a fragment that has lost a frame is found by its size', async () => {
  const { media, packet } = await seekFar(longFragments(300, { sizeOf: () => 9000, short: 77 }), 4000);
  assert.equal(numberOf(packet), 4000);
  media.close();
});

test('one that its size does not give away is found by the scan, with a warning, and the numbers are put right', async () => {
  const sizeOf = (i) => (i >= 15 * 77 && i < 15 * 78 - 1 ? 12000 : 9000);
  const { media, warnings } = await seekFar(longFragments(300, { sizeOf, short: 77 }), 4000);
  await passUntil(() => media.indexer.done);
  assert.match(warnings.join('\n'), /^The file's index is wrong near frame 1159.*may change\.$/);
  assert.deepEqual([numberOf(await settled(media.getPacket(4000))), media.frameCount], [4000, 4499]);
  media.close();
});

test('long fragments keep time on a slow link after a far seek', async () => {
  const file = remoteFile(longFragments(2000, { sizeOf: alternating }), 3);
  const { media, shown, events } = await loaded(file.url);
  await settled(media.seekToFrame(20000));
  await settled(media.play());
  events.length = 0;
  await passUntil(() => media.currentFrame > 20180, 7500);
  assert.deepEqual([events.includes('waiting'), shown.length > 36], [false, true]);
});
