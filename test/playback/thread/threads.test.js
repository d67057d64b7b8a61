// Clips that are large enough to play in a worker, on a fake clock and with fake workers.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { indexOfText, join, patched, streamOf, u32 } from '../../support/files/bytes.js';
import { counterFrame, LARGE, largeFrame } from '../../support/files/clips.js';
import { rawStream } from '../../support/files/encoder.js';
import { remoteFile } from '../../support/simulation/link.js';
import * as mkv from '../../support/files/matroska.js';
import { mp4, mp4Fragments, videoTrack } from '../../support/files/mp4.js';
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

const framesOf = (count) => Array(count).fill(largeFrame(0));
const trackOf = (count) => videoTrack(framesOf(count), LARGE.width, LARGE.height);
const bytes = mp4([trackOf(60)]);
const clip = new Blob([bytes]);
const SMALL = { size: [320, 180] };

const threadOf = ({ output }) => output.element.dataset.thread;
const threadsThatDecoded = ({ decoded }) => [...new Set(decoded.splice(0).map(({ thread }) => thread))];
const liveWorkers = () => page.workers.filter(({ alive }) => alive);

async function playing(source = clip, options, frame = 3) {
  const player = await loaded(source, { ...SMALL, ...options });
  void player.media.play();
  await passUntil(() => player.media.currentFrame >= frame);
  return player;
}

function assertShows(player, index, inWorker = true) {
  const screen = screenOf(player);
  assert.deepEqual([screen.index, player.media.currentFrame, screen.inWorker], [index, index, inWorker]);
  assert.equal(player.output.element.children.length, 1);
}

async function assertPlaysOut(player, inWorker, last = 59) {
  await passUntil(() => player.media.ended);
  await pass(100);
  assertShows(player, last, inWorker);
  assert.deepEqual([player.media.error, player.media.currentTime], [null, player.media.duration]);
}

for (const [name, source] of Object.entries({
  'a Blob': () => clip,
  'MP4 by URL': () => remoteFile(bytes, 500).url,
  'a raw stream whose index is still growing': () => remoteFile(rawStream(framesOf(60)), 500, 20).url,
  fragments: () => remoteFile(join(mp4Fragments([trackOf(60)])), 500).url,
  Matroska: () => new Blob([mkv.matroska([mkv.videoEntry(framesOf(60), LARGE.width, LARGE.height)])]),
})) {
  test(`it plays every frame in a worker, from ${name}`, async () => {
    const player = await playing(source());
    await assertPlaysOut(player, true);
    assert.deepEqual([indicesOf(player), threadsThatDecoded(player), player.warnings], [range(1, 59), ['worker'], []]);
  });
}

test('it goes to the worker at the first play, and stays through pauses, steps and seeks', async () => {
  const player = await loaded(clip, SMALL);
  const { media } = player;
  await settled(media.seekToFrame(5));
  assert.deepEqual([threadOf(player), page.workers.length], ['page: not started', 0]);
  await pass(100);
  player.decoded.length = 0;
  for (const frame of [10, 30, 50]) {
    void media.play();
    await passUntil(() => media.currentFrame === frame);
    media.pause();
    await pass(100);
    assertShows(player, frame);
    assert.equal(screenOf(player).width, LARGE.width);
    for (const step of [-1, 8]) {
      await settled(media.seekToFrame(frame + step));
      assertShows(player, frame + step);
    }
  }
  assert.deepEqual([threadOf(player), threadsThatDecoded(player)], ['worker', ['worker']]);
  assert.deepEqual([page.workers.length, page.canvases.length], [1, 2]);
});

test('there is a picture at every moment of a change of threads', async () => {
  const player = await loaded(clip, SMALL);
  const watch = (condition) => passUntil(() => (assert.ok(screenOf(player).index >= 0), condition()));
  void player.media.play();
  for (const inspecting of [true, false, true]) {
    await watch(() => screenOf(player).inWorker === inspecting);
    player.media.configure({ inspecting });
    player.media.seek({ to: { frame: 20 }, rough: false });
  }
  await watch(() => !screenOf(player).inWorker);
  assert.ok(page.canvases.filter(({ inWorker }) => inWorker).every(({ parentNode }) => !parentNode));
});

test('it plays on while the page is busy, and a pause then stops where the clock is', async () => {
  const player = await playing();
  page.busyUntil = performance.now() + 500;
  await pass(600);
  assert.deepEqual(indicesOf(player), range(1, 21));
  page.busyUntil = performance.now() + 400;
  await pass(399);
  player.media.pause();
  assert.equal(player.media.currentFrame, 33);
  await pass(200);
  assertShows(player, 33);
  assert.equal(Math.floor(player.media.currentTime * 30), 33);
});

test('a pause on a busy page presents no frame until the worker has drawn it', async () => {
  let decodeTime = 2;
  const player = await playing(clip, { decodeTime: () => decodeTime });
  decodeTime = 300;
  page.busyUntil = performance.now() + 600;
  await pass(599);
  player.media.pause();
  const { currentFrame, clip: open } = player.media;
  const drawn = () => page.canvases.flatMap((canvas) => canvas.drawn.map((time) => open.media.frameAt(time)));
  assert.ok(!drawn().includes(currentFrame));
  await passUntil(() => {
    assert.ok(indicesOf(player).every((index) => drawn().includes(index)));
    return indicesOf(player).at(-1) === currentFrame;
  });
  assertShows(player, currentFrame);
});

test('a pause on a busy page stays on the last known frame if the link has stopped', async () => {
  const file = remoteFile(mp4([trackOf(150)]), 60);
  const player = await playing(file.url);
  file.link.mbits = 0;
  page.busyUntil = performance.now() + 2500;
  await pass(2499);
  player.media.pause();
  const frame = player.media.currentFrame;
  await pass(200);
  assertShows(player, frame);
  assert.equal(frame, 3);
});

test('a frame that the worker drew after the pause is taken back', async () => {
  const player = await playing();
  page.busyUntil = performance.now() + 100;
  await pass(99);
  assert.ok(screenOf(player).index > 4);
  player.media.pause();
  await pass(100);
  assertShows(player, 3);
  assert.deepEqual(indicesOf(player), [1, 2, 3]);
});

test('it keeps its time inside the frame that a speed of 0 stops on', async () => {
  const player = await playing();
  page.busyUntil = performance.now() + 80;
  await pass(79);
  player.media.configure({ rate: 0 });
  await pass(200);
  assertShows(player, Math.floor(player.media.currentTime * 30));
});

test('it seeks, loops and turns round without leaving the worker', async () => {
  const player = await playing();
  const { media } = player;
  media.configure({ loop: true });
  await settled(media.seekToFrame(52));
  await passUntil(() => media.currentFrame === 8);
  media.configure({ loop: false, rate: -1 });
  await passUntil(() => media.paused);
  assert.deepEqual(indicesOf(player).slice(3), [...range(52, 59), ...range(0, 8), ...range(0, 7).reverse()]);
  assert.deepEqual(threadsThatDecoded(player), ['worker']);
  assertShows(player, 0);
});

test('it ends if it is first played from its last frame', async () => {
  const player = await loaded(clip, SMALL);
  await settled(player.media.seekToFrame(59));
  void player.media.play();
  await assertPlaysOut(player, true);
  assert.ok(!player.events.includes('waiting'));
});

test('a last frame that comes late is painted before the clip ends', async () => {
  const player = await playing(clip, {}, 57);
  block(200);
  await passUntil(() => player.media.ended);
  const { index, at } = player.shown.at(-1);
  const paintsOf = (time) => Math.floor((time + 1) / page.paintInterval);
  assert.equal(index, 59);
  assert.ok(paintsOf(performance.now()) > paintsOf(at), `drawn at ${at}, and ended at ${performance.now()}`);
});

test('it keeps time and ends in a hidden page, without decoding its frames', async () => {
  const player = await playing();
  player.output.viewport.hidden = true;
  await assertPlaysOut(player, true);
  assert.ok(player.decoded.length < 20, `${player.decoded.length} frames`);
});

test('it shows every frame where it is asked to, at any speed', async () => {
  const player = await loaded(clip, SMALL);
  player.media.configure({ skipping: 'none', rate: 8 });
  void player.media.play();
  await assertPlaysOut(player, true);
  assert.deepEqual(indicesOf(player), range(1, 59));
});

test('when it is too slow it reduces the scale, then skips frames, and the player counts them', async () => {
  const player = await playing(new Blob([mp4([trackOf(150)])]), { size: [640, 360], decodeTime: () => 70 });
  await assertPlaysOut(player, true, 149);
  const { presented, dropped } = player.media.quality;
  assert.deepEqual([[...new Set(player.scales)].filter((scale) => scale > 1), presented + dropped], [[2, 4, 8], 150]);
  assert.ok(dropped > 60, `${dropped} dropped`);
});

test('a paused picture in the worker follows the colour overrides and the LUT', async () => {
  const player = await playing();
  player.media.pause();
  await pass(100);
  player.output.set({ overrides: { fullRange: true } });
  await pass(10);
  assert.equal(screenOf(player).fullRange, true);
  player.output.set({ lut: { title: 'Warm' } });
  await pass(10);
  assert.deepEqual(screenOf(player).lut, { title: 'Warm' });
  assertShows(player, 3);
});

const mirror = { scaleFor: () => 1, draw() {} };
const NEEDS_PAGE = {
  inspector: ({ media }) => (media.configure({ inspecting: true }), () => media.configure({ inspecting: false })),
  filters: ({ media }) => (
    media.select({ filters: { apply: (packet) => packet } }),
    () => media.select({ filters: undefined })
  ),
  'frame type': ({ media }) => (media.select({ frameType: 'preview' }), () => media.select({ frameType: 'primary' })),
  capture: ({ output }) => output.addMirror(mirror),
  'other document': ({ output }) => (
    (output.element.ownerDocument = {}),
    () => (output.element.ownerDocument = document)
  ),
  HDR({ output }) {
    // The fake page has no HDR canvas.
    output.range.path = () => undefined;
    output.viewport.highRange = true;
    output.set({ overrides: { transfer: 16 } });
    return () => output.set({ overrides: {} });
  },
};

for (const [reason, need] of Object.entries(NEEDS_PAGE)) {
  test(`it moves to the page for "${reason}" without stopping, and back at the next start`, async () => {
    const file = remoteFile(bytes, 500);
    const player = await playing(file.url, {}, 10);
    player.events.length = 0;
    const undo = need(player);
    player.media.active.update();
    await passUntil(() => player.media.currentFrame === 20);
    assertShows(player, 20, false);
    assert.equal(threadOf(player), `page: ${reason}`);
    undo();
    await passUntil(() => player.media.currentFrame === 30);
    const events = player.events.filter((type) => !/timeupdate|progress|suspend/.test(type));
    assert.deepEqual([indicesOf(player), events], [range(1, 30), []]);
    player.media.seek({ to: { frame: 40 }, rough: false });
    await assertPlaysOut(player, true);
    assert.deepEqual([page.workers.length, file.sent < 1.02 * bytes.length], [1, true]);
  });
}

test('a paused frame moves to the page for the inspector, with its samples', async () => {
  const player = await playing();
  player.media.pause();
  await pass(100);
  player.media.configure({ inspecting: true });
  await pass(100);
  assertShows(player, 3, false);
  assert.deepEqual([player.output.frameSet.frame.width, indicesOf(player)], [LARGE.width, [1, 2, 3]]);
});

test('a small clip and a stream stay on the page', async () => {
  const small = await playing(new Blob([rawStream(Array(9).fill(counterFrame(0)))]));
  const stream = await playing(streamOf(rawStream(framesOf(9)), 65536));
  assert.deepEqual([threadOf(small), threadOf(stream), page.workers], ['page: small clip', 'page: stream', []]);
});

test('it tells of damage and of a new size, and plays on', async () => {
  const frames = framesOf(24);
  frames[14] = patched(frames[14], 56, [0x40, 0, 0, 0, 0]);
  frames[16] = patched(frames[16], 21, [0x12]);
  const player = await playing(new Blob([rawStream([...frames, counterFrame(7), counterFrame(8)])]), {}, 16);
  assert.match(player.output.presented.error.message, /chroma_format_idc/);
  await assertPlaysOut(player, true, 25);
  assert.deepEqual(
    [player.output.natural.width, player.output.presented.error, player.warnings.length],
    [320, undefined, 2],
  );
  assert.equal(player.warnings[0], 'Frame 14 is damaged. These tiles are concealed: 0.');
});

test("a warning about a local file's sample comes back from the worker", async () => {
  const { samples } = trackOf(1);
  const offset = indexOfText(bytes, 'aPv1', bytes.length - 30 * samples[0].length) - 4;
  const player = await playing(new Blob([patched(bytes, offset, u32(999999))]));
  await assertPlaysOut(player, true);
  assert.deepEqual(player.warnings, [`Frame 30 claims 999999 bytes, but its sample has ${samples[0].length - 4}.`]);
});

test('it fetches each frame once and several to a request, and keeps what it has read across pauses', async () => {
  const file = remoteFile(mp4([trackOf(180)]), 500, 5);
  const { media } = await loaded(file.url, SMALL);
  for (const frame of [30, 60, 90, 179]) {
    void media.play();
    await passUntil(() => media.currentFrame === frame);
    const end = media.active.buffer.buffered().at(-1)[1];
    media.pause();
    await pass(100);
    assert.ok(media.active.buffer.buffered().at(-1)[1] >= end);
  }
  assert.ok(file.requests.length < 180 / 4, `${file.requests.length} requests`);
  assert.ok(file.sent < 1.02 * file.bytes.length, `${file.sent / file.bytes.length}`);
});

for (const [name, whole] of Object.entries({ data: mp4([trackOf(150)]), 'an index': rawStream(framesOf(150)) })) {
  test(`it waits for ${name} without ending, and then goes on from the same frame`, async () => {
    const file = remoteFile(whole, 100, 5);
    const player = await playing(file.url);
    const { media } = player;
    file.link.mbits = 0;
    await passUntil(() => media.readyState === 2);
    const time = media.currentTime;
    const frame = media.currentFrame;
    await pass(1000);
    assert.deepEqual([media.paused, media.currentTime, media.networkState], [false, time, 2]);
    assertShows(player, frame);
    file.link.mbits = 100;
    await assertPlaysOut(player, true, 149);
    assert.deepEqual(indicesOf(player), range(1, 149));
  });
}

test('it holds its index back while it plays on two cores, but not for a seek or once it is paused', async (context) => {
  navigator.hardwareConcurrency = 2;
  context.after(() => delete navigator.hardwareConcurrency);
  const { media } = await loaded(remoteFile(rawStream(framesOf(600)), 2000, 4).url, SMALL);
  const open = media.clip.media;
  await passUntil(() => open.frameCount > 120);
  void media.play();
  await passUntil(() => media.currentFrame > 2);
  const count = open.frameCount;
  await pass(1000);
  assert.ok(open.frameCount - count <= 47 && count < 400, `from ${count} to ${open.frameCount}`);
  await settled(media.seekToFrame(count + 150));
  assert.equal(media.currentFrame, count + 150);
  media.pause();
  await passUntil(() => open.frameCount === 600, 5000);
});

test("a network failure in the worker is the player's error, with its status", async () => {
  const file = remoteFile(mp4([trackOf(150)]), 100);
  const player = await playing(file.url);
  file.answer = () => new Response('', { status: 404 });
  await passUntil(() => player.media.error);
  const { code, cause } = player.media.error;
  assert.deepEqual([code, cause.code, cause.status, player.warnings], [2, 'network', 404, []]);
});

const workerCanvas = () => page.canvases.findLast(({ inWorker }) => inWorker);
const MISHAPS = {
  'It does not answer.': (worker) => worker.terminate(),
  'Out of memory.': (worker) => worker.onerror({ message: 'Out of memory', preventDefault() {} }),
  'It threw: No texture.': () => (workerCanvas().onDraw = () => assert.fail('No texture.')),
  'It lost its WebGL context.': () => workerCanvas().dispatchEvent(new Event('webglcontextlost')),
  'It lost a decoding worker.': (worker) => worker.loseDecoder(),
};

for (const [message, mishap] of Object.entries(MISHAPS)) {
  test(`the page plays on, and warns, when the worker fails: ${message}`, async () => {
    const player = await playing(new Blob([mp4([trackOf(150)])]));
    mishap(page.workers[0]);
    await assertPlaysOut(player, false, 149);
    assert.deepEqual(player.warnings, [`The playback worker failed, so the page plays the clip. ${message}`]);
    void player.media.play();
    await passUntil(() => player.media.currentFrame === 5);
    assert.deepEqual([threadOf(player), liveWorkers()], ['page: worker failed', []]);
  });
}

test('a worker that dies while the clip is paused does not hang the next seek', async () => {
  const player = await playing();
  player.media.pause();
  await pass(20000);
  assert.deepEqual(player.warnings, []);
  page.workers[0].terminate();
  await settled(player.media.seekToFrame(40));
  assertShows(player, 40, false);
});

test('four players get workers, a paused one gives its own up, and none is left behind', async () => {
  const players = [];
  for (let i = 0; i < 6; i++) players.push(await playing());
  assert.deepEqual(players.map(threadOf), [...Array(4).fill('worker'), ...Array(2).fill('page: too many players')]);
  players[1].media.pause();
  const frame = players[1].media.currentFrame;
  await settled(players[5].media.seekToFrame(50));
  await assertPlaysOut(players[5], true);
  assertShows(players[1], frame, false);
  for (const { media } of players) media.suspend();
  await pass(5100);
  assert.deepEqual(liveWorkers(), []);
  assert.ok(page.canvases.filter(({ inWorker }) => inWorker).every(({ parentNode }) => !parentNode));
});

test('ten clips in turn share one worker, which gives back the context of each', async () => {
  const { media } = await playing();
  for (let i = 1; i < 10; i++) {
    media.load();
    void media.play();
    await passUntil(() => media.currentFrame === 3);
  }
  assert.equal(page.workers.length, 1);
  assert.equal(page.canvases.filter(({ inWorker, disposed }) => inWorker && !disposed).length, 1);
});

// The page remembers this, so it comes last.
test('where workers have no WebGL the page plays without a warning, and tries only once', async () => {
  page.workersDraw = false;
  for (let i = 0; i < 2; i++) {
    const player = await playing();
    await assertPlaysOut(player, false);
    assert.deepEqual([indicesOf(player), player.warnings], [range(1, 59), []]);
  }
  assert.deepEqual([page.workers.length, liveWorkers()], [1, []]);
});
