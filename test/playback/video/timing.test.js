import assert from 'node:assert/strict';
import { test } from 'node:test';
import { counterMp4 } from '../../support/files/clips.js';
import {
  block,
  indicesOf,
  loaded,
  page,
  pass,
  passUntil,
  range,
  screenOf,
  settled,
} from '../../support/simulation/simulation.js';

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
    page.paintInterval = interval;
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
    page.paintInterval = i % 2 ? 48 : 16;
    await pass(96);
  }
  assert.ok(player.scales.includes(2));
});

test('a slow decoder gets a smaller scale, keeps up, and rests at the full size', async () => {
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
  assert.equal(player.media.quality.dropped + player.shown.length, 119);
  assert.ok(player.scales.length < 70, `${player.scales.length} decodes`);
  assert.ok(player.shown.every(({ late }) => late < 1));
});

test('the full size comes back once decoding has become cheap', async () => {
  let fullSize = 50;
  const player = await loaded(counterMp4(300), { decodeTime: (scale) => fullSize / scale });
  void player.media.play();
  await pass(5000);
  assert.deepEqual(new Set(player.scales.slice(40)), new Set([2]));
  fullSize = 10;
  await pass(1500);
  assert.deepEqual([player.scales.at(-1), player.media.paused], [1, false]);
});

test('a decoder that is a little too slow plays more than half of the frames, evenly', async () => {
  const player = await loaded(counterMp4(300), { decodeTime: () => 42 });
  await playToEnd(player);
  const settled = indicesOf(player).filter((index) => index >= 200 && index < 280);
  assert.equal(settled.length, 50);
  assert.ok(settled.slice(1).every((index, i) => index - settled[i] <= 2));
});

test('after a short hitch the picture catches up, and drops no frame', async () => {
  const player = await loaded(clip);
  void player.media.play();
  await pass(1000);
  block(60);
  await passUntil(() => player.media.ended);
  assert.deepEqual(indicesOf(player), range(1, 119));
  assert.ok(player.shown.slice(40).every(({ late }) => late < 0.017));
});

test('a pause just after a hitch rests on the frame that is due', async () => {
  const player = await loaded(clip);
  void player.media.play();
  await pass(1000);
  const before = player.media.currentFrame;
  block(3000 / 30);
  player.media.pause();
  assert.equal(player.media.currentFrame, before + 3);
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
  const player = await loaded(clip, { size: [80, 16] });
  player.media.seek({ to: { frame: 50 }, rough: true });
  await pass(140);
  assert.deepEqual([player.media.currentFrame, player.output.frameSet.frame.width], [50, 80]);
  await pass(30);
  assert.equal(player.output.frameSet.frame.width, 320);
});

test('it pauses on the frame that it shows, with a time inside that frame', async () => {
  const player = await loaded(clip);
  const { media } = player;
  for (const wait of [90, 140, 230, 33, 50]) {
    void media.play();
    await pass(wait);
    media.pause();
    const frame = media.currentFrame;
    await pass(50);
    assert.deepEqual([screenOf(player).index, media.clip.media.frameAt(media.currentTime)], [frame, frame]);
  }
});

test("it follows the file's timestamps", async () => {
  const player = await loaded(counterMp4(4, { durations: [3000, 12000, 3000, 3000] }));
  await playToEnd(player);
  assert.deepEqual(
    player.shown.map(({ time, late }) => [time, late > -1e-6 && late < 0.017]),
    [0.1, 0.5, 0.6].map((time) => [time, true]),
  );
});

test('it plays at the smallest scale that covers its pixels, and pauses on the exact frame', async () => {
  for (const [width, fullQuality, scale] of [
    [160, false, 2],
    [161, false, 1],
    [40, false, 8],
    [40, true, 1],
  ]) {
    const player = await loaded(clip, { size: [width, 8] });
    player.media.configure({ fullQuality });
    void player.media.play();
    await passUntil(() => player.media.currentFrame === 8);
    assert.deepEqual([new Set(player.scales), screenOf(player).width], [new Set([scale]), 320 / scale]);
    player.decoded.length = 0;
    player.media.pause();
    await pass(300);
    // A frame that played at full size is exact already.
    const decodedAgain = player.decoded.some(({ index }) => index === 8);
    assert.deepEqual([screenOf(player).index, screenOf(player).width, decodedAgain], [8, 320, scale > 1]);
  }
});

test('the neighbours of a paused frame are ready, and nothing is drawn while nothing changes', async () => {
  let decodeTime = 2;
  const player = await loaded(clip, { decodeTime: () => decodeTime });
  for (const step of [1, -1]) {
    await settled(player.media.seekToFrame(20));
    await pass(100);
    const drawings = page.canvases[0].drawn.length;
    await pass(5000);
    assert.equal(page.canvases[0].drawn.length, drawings);
    decodeTime = 1000;
    void player.media.seekToFrame(20 + step);
    await pass(1);
    assert.equal(screenOf(player).index, 20 + step);
    decodeTime = 2;
  }
});

test('one long hitch is not taken for a slow machine', async () => {
  const player = await loaded(clip);
  void player.media.play();
  await pass(300);
  block(1200);
  await passUntil(() => player.media.ended);
  assert.deepEqual([indicesOf(player).slice(-70), new Set(player.scales)], [range(50, 119), new Set([1])]);
});
