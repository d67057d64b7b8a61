// Links that change their rate, lose packets or trickle, with sound between the frames. They run on a fake clock.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { beeps, paddedFrame, toPcm } from '../../support/files/clips.js';
import { rawStream } from '../../support/files/encoder.js';
import { remoteFile } from '../../support/simulation/link.js';
import * as mkv from '../../support/files/matroska.js';
import { mp4, pcm16Track, videoTrack } from '../../support/files/mp4.js';
import { beepsHeard, loaded, pass, passUntil, range, settled, simulate } from '../../support/simulation/simulation.js';

const sizes = range(0, 7).map((i) => paddedFrame(i, 200000 + 10000 * i));
const frames = range(0, 599).map((i) => sizes[(i * 5) % 8]);
const RATE = (30 * 8 * 235000) / 1e6;
const pcm = toPcm(beeps(20), 16);
const pieces = range(0, 599).map((i) => pcm.subarray(6400 * i, 6400 * (i + 1)));
const FILES = {
  MP4: mp4([
    videoTrack(frames, 320, 64),
    { ...pcm16Track(pcm, 2, 48000), samples: pieces, durations: pieces.map(() => 1600) },
  ]),
  Matroska: mkv.matroska(
    [
      mkv.videoEntry(frames, 320, 64, { rate: 30 }),
      mkv.soundEntry(
        'A_PCM/INT/LIT',
        pieces.map((bytes, i) => ({ time: Math.round((i * 100) / 3), bytes })),
        { bits: 16 },
      ),
    ],
    { cues: (all) => all },
  ),
};

async function start(bytes, mbits, changes, latency) {
  const file = Object.assign(remoteFile(bytes, mbits, latency), changes);
  const player = await loaded(file.url);
  void player.media.play();
  await passUntil(() => player.shown.length > 0);
  player.events.length = 0;
  return { ...player, file };
}

function assertKeptTime(player, seconds) {
  assert.deepEqual([player.events.includes('waiting'), Math.round(player.media.currentTime)], [false, seconds]);
  const lengths = beepsHeard(player)
    .slice(0, seconds - 1)
    .map(({ length }) => length.toFixed(2));
  assert.deepEqual(lengths, Array(seconds - 1).fill('0.10'));
}

for (const [name, bytes] of Object.entries(FILES)) {
  for (const takesLists of [true, false]) {
    test(`${name} keeps its clock and its sound while the link falls to a tenth and back, ${takesLists ? 'with' : 'without'} lists of ranges`, async () => {
      const player = await start(bytes, 1.45 * RATE, { takesLists });
      for (const share of [0.1, 1.45, 0.1]) {
        await pass(4000);
        player.file.link.mbits = share * RATE;
      }
      await pass(4000);
      assertKeptTime(player, 16);
    });
  }

  test(`where each connection is slow by itself, ${name} uses them all, and fetches its sound in few requests`, async () => {
    const player = await start(bytes, 150, { takesLists: true, mbitsEach: 3 });
    await pass(2000);
    const shown = player.shown.length;
    const { length } = player.file.requests;
    await pass(8000);
    assertKeptTime(player, 10);
    const share = ((player.shown.length - shown) / 8 / 30) * (RATE / 18);
    assert.ok(share > 0.7, `${share} of six connections`);
    const small = player.file.requests.slice(length).filter(({ start, end }) => end - start < 20000);
    assert.ok(small.length < 40, `${small.length} small requests`);
  });
}

test('at 150 ms, sound between the frames leaves most of the link to them', async () => {
  const player = await start(FILES.MP4, 0.28 * RATE, { takesLists: true }, 150);
  await pass(10000);
  assertKeptTime(player, 10);
  assert.ok(player.shown.length > 0.7 * 0.28 * 300, `${player.shown.length} frames`);
});

test('a response that trickles is asked for again within 3 s', async () => {
  const file = remoteFile(rawStream(frames.slice(0, 60)), 10 * RATE);
  const { media } = await loaded(file.url);
  await pass(5000);
  file.answer = ({ start, end }) => {
    file.answer = undefined;
    const pull = async (controller) => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      controller.enqueue(file.bytes.slice(start, (start += 10)));
    };
    const headers = { 'Content-Range': `bytes ${start}-${end - 1}/${file.bytes.length}` };
    return new Response(new ReadableStream({ pull }), { status: 206, headers });
  };
  void media.seekToFrame(40);
  await passUntil(() => media.currentFrame === 40, 3000);
});

test('a server that never answers shows as stalled, and ends in a network error', async (context) => {
  globalThis.location = new URL('https://page.test/');
  globalThis.fetch = (_, { signal }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  context.after(() => delete globalThis.location);
  const { media } = simulate('https://media.test/clip');
  await passUntil(() => media.isStalled && media.isWaiting, 10000);
  await passUntil(() => media.error, 180000);
  assert.match(`${media.error.cause.code}: ${media.error.message}`, /^network: .*stopped answering/);
});

test('play() before the clip has loaded fires no waiting after playing', async () => {
  for (const share of [1.5, 4, 20]) {
    const { media, events } = simulate(remoteFile(FILES.MP4, share * RATE).url);
    await settled(media.play());
    await pass(1500);
    assert.deepEqual(
      events.filter((type) => /playing|waiting/.test(type)),
      ['waiting', 'playing'],
    );
    media.suspend();
  }
});

test('a 404 during playback is an error of the network, and no warning about the sound', async () => {
  const player = await start(FILES.MP4, 0.3 * RATE);
  player.file.answer = () => new Response('', { status: 404 });
  await passUntil(() => player.media.error);
  assert.deepEqual([player.media.error.cause.status, player.warnings], [404, []]);
});
