import assert from 'node:assert/strict';
import { test } from 'node:test';
import { join } from '../../support/files/bytes.js';
import { counterRaw } from '../../support/files/clips.js';
import { encode, unit } from '../../support/files/encoder.js';
import { remoteFile } from '../../support/simulation/link.js';
import { mp4, videoTrack } from '../../support/files/mp4.js';
import { engine, indicesOf, loaded, pass, passUntil, range, settled } from '../../support/simulation/simulation.js';

/** HQ, with a 16th of the pixels and of the bytes. The budget is cut to match. */
function clipOf(lines, count) {
  const width = (lines * 16) / 9 / 4;
  const height = lines / 4;
  const flat = new Int32Array(64);
  const picture = encode({ width, height, levels: () => flat });
  // 810 Mbit/s at 2160p and 30 frames a second.
  const size = Math.round((810e6 / 8 / 30 / (3840 * 2160)) * width * height);
  const frame = join(picture, unit(67, new Uint8Array(size - picture.length).fill(255), 0));
  return mp4([videoTrack(Array(count).fill(frame), width, height)]);
}
/** A player sets 8 MiB aside whatever the clip's size, so that part is not cut. */
const BUDGET = (2 ** 29 - 2 ** 23) / 16 + 2 ** 23;
const uhd = clipOf(2160, 150);

/** The least that it holds ahead over the next second, in seconds. */
async function leadOf({ media }) {
  let least = Infinity;
  for (let i = 0; i < 20; i++, await pass(50))
    least = Math.min(least, media.active.buffer.buffered().at(-1)[1] - media.currentTime);
  return least;
}

async function playing(bytes, size) {
  const player = await loaded(remoteFile(bytes, 1000, 5).url, { size });
  void player.media.play();
  await passUntil(() => player.media.currentTime > 2);
  return player;
}

test('beside five paused players, a 2160p clip holds 0.7 s ahead, and they keep one frame each', async () => {
  engine.setMemoryBudget(BUDGET);
  const paused = [];
  for (let i = 0; i < 5; i++) paused.push(await loaded(uhd));
  const player = await playing(uhd, [480, 270]);
  const lead = await leadOf(player);
  assert.ok(lead >= 0.7, `${lead} s`);
  assert.deepEqual(indicesOf(player).slice(0, 85), range(1, 85));
  await settled(paused[0].media.seekToFrame(9));
  await pass(200);
  assert.deepEqual(paused[0].decoded, [{ index: 9, thread: 'page' }]);
});

test('frames count at the size that they are decoded at', async () => {
  engine.setMemoryBudget(BUDGET);
  const full = await playing(uhd, [960, 540]);
  const atFullSize = await leadOf(full);
  full.media.suspend();
  const reduced = await leadOf(await playing(uhd, [240, 135]));
  assert.ok(reduced > atFullSize + 0.5, `${reduced} s and ${atFullSize} s`);
});

test('a 4320p clip holds several frames ahead, also at full size', async () => {
  engine.setMemoryBudget(BUDGET);
  for (const size of [
    [480, 270],
    [1920, 1080],
  ]) {
    const player = await playing(clipOf(4320, 120), size);
    const lead = await leadOf(player);
    assert.ok(lead >= 3 / 30, `${lead} s`);
    player.media.suspend();
  }
});

test('with a budget of one byte it still plays, and holds three frames', async () => {
  engine.setMemoryBudget(1);
  const player = await loaded(counterRaw(30));
  await settled(player.media.seekToFrame(15));
  await pass(400);
  assert.deepEqual(
    player.decoded.map(({ index }) => index),
    [15, 16, 14],
  );
  void player.media.play();
  await passUntil(() => player.media.ended);
  assert.deepEqual(indicesOf(player), range(15, 29));
});
