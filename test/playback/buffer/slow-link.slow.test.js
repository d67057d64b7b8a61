// Playback behind simulated links, on a fake clock.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { join } from '../../support/files/bytes.js';
import { paddedFrame } from '../../support/files/clips.js';
import { rawStream } from '../../support/files/encoder.js';
import { remoteFile } from '../../support/simulation/link.js';
import * as mkv from '../../support/files/matroska.js';
import { indexedFragments, mp4, mp4Fragments, videoTrack } from '../../support/files/mp4.js';
import { engine, indicesOf, loaded, pass, passUntil, range, settled } from '../../support/simulation/simulation.js';

const frames = range(0, 599).map((i) => paddedFrame(i % 8, 90000 + ((i * 7919) % 20000)));
/** The clip's Mbit/s. */
const RATE = (join(frames).length * 8) / 20e6;
const track = videoTrack(frames, 320, 64);

/** The clip's first frames in each container: those with an index, and those without. */
function filesOf(count) {
  const part = frames.slice(0, count);
  const video = videoTrack(part, 320, 64);
  const entry = mkv.videoEntry(part, 320, 64, { rate: 30 });
  return [
    {
      MP4: mp4([video], { indexLast: true }),
      fragments: indexedFragments([video], 0.5, 'mfra'),
      'a fragment for each frame': indexedFragments([video], 0.01, 'mfra'),
      Matroska: mkv.matroska([entry], { cues: (all) => all }),
    },
    {
      raw: rawStream(part),
      'Matroska without cues': mkv.matroska([entry]),
      'fragments without an index': join(mp4Fragments([video], 0.5)),
    },
  ];
}
const [INDEXED, UNINDEXED] = filesOf(600);
const [SHORT_INDEXED, SHORT_UNINDEXED] = filesOf(300);

async function start(bytes, share, { latency, settings, ...attributes } = {}) {
  const file = remoteFile(bytes, share * RATE, latency);
  const player = await loaded(file.url, attributes);
  player.media.configure({ ...settings });
  void player.media.play();
  await passUntil(() => player.shown.length > 0);
  player.events.length = 0;
  return { ...player, file };
}

const count = ({ events }, type) => events.filter((event) => event === type).length;

/** What the next seconds bring. */
async function watch(player, seconds) {
  const from = player.shown.length;
  const time = player.media.currentTime;
  const stalls = count(player, 'waiting');
  await pass(1000 * seconds);
  const indices = indicesOf(player).slice(from);
  const gaps = indices.slice(1).map((index, i) => index - indices[i]);
  return {
    played: Math.round(10 * (player.media.currentTime - time)) / 10,
    stalls: count(player, 'waiting') - stalls,
    perSecond: indices.length / seconds,
    widest: Math.max(...gaps),
  };
}

for (const latency of [40, 150]) {
  for (const [name, bytes] of Object.entries({ ...SHORT_INDEXED, ...SHORT_UNINDEXED })) {
    test(`at ${latency} ms and 1.3 times its rate, ${name} plays every frame, and fetches it once`, async () => {
      const player = await start(bytes, 1.3, { latency });
      await passUntil(() => player.media.ended, 10100);
      assert.deepEqual([count(player, 'waiting'), indicesOf(player)], [0, range(1, 299)]);
      assert.ok(player.file.sent < 1.05 * bytes.length, `${player.file.sent / bytes.length}`);
      assert.ok(player.file.requests.length < 100, `${player.file.requests.length} requests`);
    });
  }

  for (const [name, bytes] of Object.entries(SHORT_INDEXED)) {
    for (const share of [0.8, 0.28, 0.05]) {
      test(`at ${latency} ms and ${share} of its rate, ${name} keeps time and spreads its frames evenly`, async () => {
        const player = await start(bytes, share, { latency });
        const { played, stalls, perSecond, widest } = await watch(player, 9);
        assert.deepEqual([played, stalls], [9, 0]);
        assert.ok(perSecond >= 0.8 * 30 * share, `${perSecond} a second`);
        assert.ok(widest <= Math.ceil(2 / share), `a gap of ${widest}`);
        assert.ok(Math.abs(player.media.active.linkRate / perSecond - 1) < 0.3);
        assert.deepEqual(new Set(player.scales), new Set([1]));
        await passUntil(() => player.media.ended, 1100);
        const { presented, dropped } = player.media.quality;
        assert.deepEqual([player.media.currentFrame, presented + dropped], [299, 300]);
      });
    }
  }
}

test('it adapts within 3 s when the link halves or doubles', async () => {
  const player = await start(INDEXED.MP4, 0.6);
  for (const share of [0.3, 0.6, 1.2]) {
    player.file.link.mbits = share * RATE;
    const change = await watch(player, 3);
    const after = await watch(player, 3);
    assert.deepEqual([change.played, change.stalls + after.stalls], [3, 0]);
    assert.ok(after.perSecond >= 0.9 * 30 * Math.min(1, share), `${after.perSecond} a second at ${share}`);
  }
  assert.equal(player.media.active.linkRate, undefined);
});

for (const [name, bytes] of Object.entries(INDEXED)) {
  test(`${name} plays every frame again once a distant link has the rate`, async () => {
    const player = await start(bytes, 0.4, { latency: 250 });
    await pass(2000);
    player.file.link.mbits = 1.3 * RATE;
    const change = await watch(player, 4);
    const after = await watch(player, 4);
    assert.deepEqual([change.stalls + after.stalls, after.perSecond, after.widest], [0, 30, 1]);
  });
}

test('a hitch among the first bytes does not pass for a slow link', async () => {
  const file = remoteFile(INDEXED.MP4, 1.3 * RATE, 150);
  const { link } = file;
  const carry = link.carry.bind(link);
  const hitches = [3e5, 5e5];
  link.carry = async (bytes) => {
    if (file.sent > hitches[0] && hitches.shift()) await new Promise((resolve) => setTimeout(resolve, 220));
    await carry(bytes);
  };
  const player = await loaded(file.url);
  void player.media.play();
  await passUntil(() => player.media.currentFrame >= 90);
  assert.deepEqual([hitches, indicesOf(player).slice(0, 90)], [[], range(1, 90)]);
});

test('a link that drops to a fifth just after the start causes no stall', async () => {
  const player = await start(INDEXED.MP4, 1.3);
  player.file.link.mbits /= 5;
  const { played, stalls } = await watch(player, 6);
  assert.deepEqual([played, stalls], [6, 0]);
});

test("a pause among skipped frames gives the clock's frame, and then its neighbours", async () => {
  const player = await start(INDEXED.Matroska, 0.05);
  const { media, file } = player;
  await passUntil(() => media.currentTime > 3 && media.currentTime - media.currentFrame / 30 > 0.2);
  const time = media.currentTime;
  media.pause();
  const frame = Math.floor(time * 30);
  await passUntil(() => media.currentFrame === frame, 1000);
  await pass(4000);
  assert.equal(media.currentTime, time);
  file.link.mbits = 0;
  for (const near of [frame + 1, frame, frame - 1]) {
    void media.seekToFrame(near);
    await passUntil(() => media.currentFrame === near, 100);
  }
});

test('it thins backwards and at double speed too', async () => {
  const player = await start(INDEXED.MP4, 1, { settings: { rate: 2 } });
  assert.deepEqual(await watch(player, 6).then(({ played, stalls }) => [played, stalls]), [12, 0]);
  player.file.link.mbits /= 2;
  player.media.configure({ rate: -1 });
  await pass(3000);
  const { played, stalls, perSecond } = await watch(player, 5);
  assert.deepEqual([played, stalls, perSecond > 12], [-5, 0, true]);
});

const WAITING = {
  'every-frame': [INDEXED.MP4, { settings: { skipping: 'none' } }],
  'a raw stream': [UNINDEXED.raw, { latency: 150 }],
};
for (const [name, [bytes, options]] of Object.entries(WAITING)) {
  test(`${name} waits on a slow link, with few stalls`, async () => {
    const player = await start(bytes, 0.5, options);
    await passUntil(() => player.media.currentFrame >= 300);
    assert.deepEqual(indicesOf(player).slice(0, 300), range(1, 300));
    assert.ok(count(player, 'waiting') <= 2, `${count(player, 'waiting')} stalls`);
  });
}

test('so does a server without ranges', async () => {
  const file = Object.assign(remoteFile(mp4([track]), RATE / 2), { answer: () => 'whole' });
  const player = await loaded(file.url);
  void player.media.play();
  await passUntil(() => player.media.ended, 44000);
  assert.deepEqual(indicesOf(player), range(1, 599));
  assert.ok(count(player, 'waiting') <= 4, `${count(player, 'waiting')} stalls`);
});

for (const [first, last] of [
  [0, 19],
  [100, 249],
]) {
  test(`a loop of ${last - first + 1} frames is fetched once, and then plays every frame`, async () => {
    const player = await start(INDEXED.MP4, 0.1, { settings: { loop: true, range: { from: first, to: last } } });
    const bytes = join(frames.slice(first, last + 1)).length;
    await pass((1.15 * bytes) / (12.5 * RATE));
    await passUntil(() => player.media.currentFrame === last);
    const from = player.shown.length;
    const { length } = player.file.requests;
    await passUntil(() => player.shown.length > from + last - first);
    assert.deepEqual(indicesOf(player).slice(from, from + last - first + 1), range(first, last));
    assert.equal(player.file.requests.length, length);
    assert.ok(player.file.sent < bytes + 6e5, `${player.file.sent - bytes} bytes too many`);
  });
}

test('preload="auto" reads on while paused, up to the budget, and "metadata" fetches little', async () => {
  const file = remoteFile(INDEXED.Matroska, 10 * RATE);
  const { media } = await loaded(file.url);
  await pass(5000);
  assert.ok(file.sent < 6e5, `${file.sent} bytes`);
  engine.setMemoryBudget(24e6);
  media.configure({ eager: true });
  await pass(5000);
  assert.ok(file.sent > 8e6 && file.sent < 24e6, `${file.sent} bytes`);
  engine.setMemoryBudget(2 ** 29);
  await pass(5000);
  assert.deepEqual(media.active.buffer.buffered(), [[0, media.duration]]);
  assert.equal(media.networkState, 1);
});

for (const [share, what] of [
  [2, 'fast'],
  [0.3, 'slow'],
]) {
  for (const [name, fail] of Object.entries({
    silence: (file, on) => (file.link.mbits = on ? 0 : share * RATE),
    refusals: (file, on) => (file.answer = () => (on ? Promise.reject(new TypeError('fetch failed')) : undefined)),
  })) {
    test(`after a minute of ${name} on a ${what} link, it goes on by itself`, async () => {
      const player = await start(INDEXED.MP4, share);
      fail(player.file, true);
      await pass(60000);
      assert.deepEqual([count(player, 'waiting'), count(player, 'stalled'), player.media.error], [1, 1, null]);
      assert.ok(player.media.currentTime < 4);
      fail(player.file, false);
      await passUntil(() => count(player, 'playing') === 1, 6000);
      assert.deepEqual(await watch(player, 5).then(({ played, stalls }) => [played, stalls]), [5, 0]);
    });
  }
}

for (const [name, answer] of Object.entries({ ranges: undefined, 'no ranges': 'whole' })) {
  test(`with ${name} and a slow decoder, time stops where the bytes do`, async () => {
    const file = Object.assign(remoteFile(mp4([track]), 2 * RATE), { answer: () => answer });
    const player = await loaded(file.url, { decodeTime: () => 80 });
    void player.media.play();
    await passUntil(() => player.media.currentTime > 3);
    file.link.mbits = 0;
    await pass(500);
    const [, end] = player.media.active.buffer.buffered().at(-1);
    await pass(20000);
    assert.ok(Math.abs(player.media.currentTime - end) < 1 / 30, `${player.media.currentTime} is not ${end}`);
    assert.equal(player.media.readyState, 2);
    player.media.pause();
    assert.equal(Math.floor(player.media.currentTime * 30), player.media.currentFrame);
  });
}

for (const [name, bytes] of Object.entries({
  ...INDEXED,
  sidx: indexedFragments([track], 0.5, 'sidx'),
  ...UNINDEXED,
})) {
  // One scan would take 570 hops, or 190 over these fragments.
  const fragments = name === 'fragments without an index';
  const trips = name in UNINDEXED ? (fragments ? 190 : 570) / 4 : 15;
  test(`a far seek in ${name} takes at most ${Math.round(trips)} round trips`, async () => {
    const file = remoteFile(fragments ? join(mp4Fragments([track], 0.1)) : bytes, 1000);
    const { media } = await loaded(file.url);
    const progress = new Set();
    void media.seekToFrame(570);
    await passUntil(() => progress.add(media.active.seekProgress) && media.currentFrame === 570, 41 * trips);
    assert.ok(file.sent < bytes.length / 15, `${file.sent} bytes`);
    if (name in UNINDEXED) assert.ok(progress.size > 5 && Math.max(...[...progress].filter(Boolean)) > 0.8);
  });
}

test('far seeks among fragments of half a second, with no index, share the hops evenly among the connections', async () => {
  const sizes = range(0, 12).map((i) => paddedFrame(0, 40000 + ((i * 7919) % 30000)));
  const long = range(0, 1799).map((i) => sizes[(i * i) % sizes.length]);
  const bytes = join(mp4Fragments([videoTrack(long, 320, 64)], 0.5));
  let hops = 0;
  let trips = 0;
  for (let goal = 1400; goal < 1800; goal += 67) {
    const { media } = await loaded(remoteFile(bytes, 100).url);
    const start = performance.now();
    void media.seekToFrame(goal);
    await passUntil(() => media.currentFrame === goal, 5000);
    hops = hops + goal / 15;
    trips = trips + (performance.now() - start) / 40;
  }
  assert.ok(hops / trips > 3.4, `${hops / trips} times as fast as one scan`);
});

test('a frame that failed while it was only read ahead is fetched again when it is needed', async () => {
  const file = remoteFile(INDEXED.MP4, 10 * RATE);
  const { media } = await loaded(file.url);
  file.answer = () => new Response('', { status: 404 });
  media.configure({ eager: true });
  await pass(1300);
  file.answer = undefined;
  await settled(media.seekToFrame(12));
  assert.deepEqual([media.currentFrame, media.error], [12, null]);
});
