import assert from 'node:assert/strict';
import { test } from 'node:test';
import { counterMp4 } from '../../support/clips.js';
import { display, indicesOf, loaded, pass, passUntil, range } from '../../support/simulation.js';

const clip = counterMp4(120);

async function playToEnd(player, settings = {}) {
  player.media.configure(settings);
  const start = performance.now();
  void player.media.play();
  await passUntil(() => player.media.paused);
  return (performance.now() - start) / 1000;
}

test('each frame is shown once, never early, and within a paint of its time', async () => {
  const player = await loaded(clip);
  const seconds = await playToEnd(player);
  assert.deepEqual(indicesOf(player), range(1, 119));
  assert.ok(player.shown.every(({ late }) => late > -1e-6 && late < 0.017));
  assert.ok(seconds >= 4 && seconds < 4.05, `${seconds} s`);
});

test('frames that the display cannot show are not decoded, and count as dropped', async () => {
  const player = await loaded(clip);
  await playToEnd(player, { rate: 8 });
  assert.ok(player.scales.length < 45, `${player.scales.length} decodes`);
  assert.equal(player.media.quality.dropped + player.shown.length, 119);
});

for (const interval of [8, 20, 33, 41]) {
  test(`a display that paints every ${interval} ms is not taken for a slow machine`, async () => {
    display.interval = interval;
    const player = await loaded(counterMp4(300));
    await playToEnd(player, { rate: 2 });
    assert.deepEqual(new Set(player.scales), new Set([1]));
    const paints = 5000 / Math.max(interval, 1000 / 60);
    assert.ok(player.shown.length > 0.95 * paints, `${player.shown.length} frames in ${paints} paints`);
  });
}

test('a machine that misses refreshes of its display gets a smaller scale', async () => {
  const player = await loaded(counterMp4(300));
  player.media.configure({ rate: 2 });
  void player.media.play();
  for (let i = 0; i < 20; i++) {
    display.interval = i % 2 ? 48 : 16;
    await pass(96);
  }
  assert.ok(player.scales.includes(2));
});

test('a slow decoder gets a smaller scale, keeps up, and tries the full size again after a calm spell', async () => {
  const player = await loaded(clip, { decodeTime: (scale) => 50 / scale });
  await playToEnd(player);
  assert.deepEqual(
    player.scales.filter((scale, i) => scale !== player.scales[i - 1]),
    [1, 2, 1],
  );
  assert.deepEqual(
    indicesOf(player).filter((index) => index >= 40 && index <= 100),
    range(40, 100),
  );
});

test('one that no scale helps skips frames, and still ends on time', async () => {
  const player = await loaded(clip, { decodeTime: () => 70 });
  const seconds = await playToEnd(player);
  assert.deepEqual([...new Set(player.scales)], [1, 2, 4]);
  assert.ok(player.shown.length < 60 && seconds < 4.4, `${player.shown.length} frames in ${seconds} s`);
});

test('with every-frame the clock waits for it instead', async () => {
  const player = await loaded(clip, { decodeTime: () => 70 });
  const seconds = await playToEnd(player, { skipping: 'none' });
  assert.deepEqual([indicesOf(player), seconds > 8], [range(1, 119), true]);
});

test('a range loops between its points, forwards and then backwards', async () => {
  const player = await loaded(clip);
  player.media.configure({ range: { from: 10, to: 14 }, loop: true });
  void player.media.play();
  await passUntil(() => player.shown.length === 13);
  player.media.configure({ rate: -1 });
  await passUntil(() => player.shown.length === 17);
  assert.deepEqual(indicesOf(player), [...range(10, 14), ...range(10, 14), 10, 11, 12, 11, 10, 14, 13]);
});

test('a rough seek shows a reduced picture, and the exact one once the drag has stopped', async () => {
  const player = await loaded(clip);
  player.output.viewport = { ...player.output.viewport, box: { ...player.output.box, width: 80, height: 16 } };
  player.media.seek({ to: { frame: 50 }, rough: true });
  await pass(140);
  assert.deepEqual([player.media.currentFrame, player.output.frameSet.frame.width], [50, 80]);
  await pass(30);
  assert.equal(player.output.frameSet.frame.width, 320);
});
