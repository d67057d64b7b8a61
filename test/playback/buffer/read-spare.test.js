// Thumbnails share the link with playback, on a fake clock.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { paddedFrame } from '../../support/files/clips.js';
import { remoteFile } from '../../support/simulation/link.js';
import { mp4, videoTrack } from '../../support/files/mp4.js';
import { engine, indicesOf, loaded, passUntil, range, settled } from '../../support/simulation/simulation.js';

const SIZE = 50000;
/** The clip's Mbit/s. */
const RATE = 12;
const frames = range(0, 599).map((i) => paddedFrame(i % 8, SIZE));
const bytes = mp4([videoTrack(frames, 320, 64)]);

async function open(share) {
  const file = remoteFile(bytes, share * RATE);
  const player = await loaded(file.url);
  const { media } = player;
  const read = (index) => engine.readSpare(media.clip.media, media.active.buffer, index, new AbortController().signal);
  const playTo = (time) => (void media.play(), passUntil(() => media.currentTime > time));
  return { file, player, read, playTo };
}

test('a paused player spares even a slow link', async () => {
  const { read } = await open(0.5);
  assert.equal((await settled(read(599))).index, 599);
});

test('playback on a slow link spares the frames that are here, and asks for no other', async () => {
  const { file, read, playTo } = await open(0.5);
  await playTo(0.1);
  assert.equal((await settled(read(0))).index, 0);
  for (const time of [0.3, 1, 3]) {
    await playTo(time);
    assert.equal(await settled(read(599)), undefined);
  }
  assert.ok(file.requests.every(({ start }) => start < 590 * SIZE));
});

test('playback spares a link with little to spare only once seconds are buffered', async () => {
  const { read, playTo } = await open(1.5);
  await playTo(2);
  assert.equal(await settled(read(599)), undefined);
  await playTo(7);
  assert.equal((await settled(read(599))).index, 599);
});

test('playback spares a fast link soon after its start, and loses no frame by it', async () => {
  const { player, read, playTo } = await open(4);
  await playTo(1.5);
  for (const index of range(560, 599)) assert.equal((await settled(read(index))).index, index);
  await playTo(5);
  assert.deepEqual(indicesOf(player).slice(0, 140), range(1, 140));
  assert.ok(!player.events.slice(player.events.indexOf('playing')).includes('waiting'));
});

test('a read is given up when playback starts', async () => {
  const { read, playTo } = await open(0.2);
  const reading = read(599);
  await playTo(0);
  assert.equal(await settled(reading), undefined);
});
