import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setImmediate as nextTask } from 'node:timers/promises';
import { openMedia } from '../../dist/core.js';
import { join, text, u32, u64 } from '../support/files/bytes.js';
import { beeps, counterFrame, counterTrack, paddedFrame, toPcm } from '../support/files/clips.js';
import { readAll, rejectsWith } from '../support/core.js';
import { rawStream } from '../support/files/encoder.js';
import * as mkv from '../support/files/matroska.js';
import { fileType, movieBox, mp4, mp4Fragments, pcmTrack, soundEntry, videoTrack } from '../support/files/mp4.js';
import { startServer } from '../support/server.js';

const server = await startServer();
after(() => server.close());

const frames = Array.from({ length: 12 }, (_, i) => paddedFrame(i, 200000));
const raw = rawStream(frames);
const indexLast = mp4([videoTrack(frames, 320, 64)], { indexLast: true });
const large = rawStream([paddedFrame(1, 3e6)]);

const SERVERS = {
  ranges: '',
  'no ranges': 'ranges=0',
  'ranges cut short': 'cap=70000',
  'a chunked response': 'live=300000,0',
  'two 503s': 'fail=2',
  'dropped ranges': 'drop=50000,3',
  'a dropped whole response': 'ranges=0&drop=700000,2',
  'a dropped chunked response': 'live=300000,0&drop=700000,1',
};

for (const [name, options] of Object.entries(SERVERS)) {
  test(`a server with ${name} gives every frame`, async () => {
    for (const bytes of [raw, indexLast]) {
      const clip = await readAll(server.add(bytes, options).url);
      assert.deepEqual([clip.frames, clip.warnings], [frames, []]);
    }
  });
}

const withSound = mp4([videoTrack(frames, 320, 64), pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16))]);

/** Asks for these frames at once. Gives each one's bytes or the name of its error, and how many requests it took. */
async function readTogether(options, indices, aborted = []) {
  const clip = server.add(withSound, options);
  const media = await openMedia(clip.url);
  const opening = clip.log.requests.length;
  const controller = new AbortController();
  const reads = indices.map((index) =>
    media.getPacket(index, { signal: aborted.includes(index) ? controller.signal : undefined }).then(
      ({ data }) => data,
      ({ name }) => name,
    ),
  );
  await reads[0];
  controller.abort();
  clip.release();
  const results = await Promise.all(reads);
  media.close();
  return { results, requests: clip.log.requests.length - opening };
}

const LATER = [3, 4, 5, 6, 7, 8, 9, 10, 11];

test('frames in a row that are asked for together come by one request, across the sound between them', async () => {
  assert.deepEqual(await readTogether('', LATER), { results: frames.slice(3), requests: 1 });
  const apart = [3, 4, 8, 9, 6];
  assert.deepEqual(await readTogether('', apart), { results: apart.map((index) => frames[index]), requests: 3 });
});

test('such frames are whole also if the response is cut short or drops, or takes no buffers', async (context) => {
  for (const options of ['cap=70000', 'cap=500000', 'drop=500000,2', 'drop=50000,99'])
    assert.deepEqual((await readTogether(options, LATER)).results, frames.slice(3), options);
  const { fetch } = globalThis;
  context.mock.method(globalThis, 'fetch', async (...args) => {
    const response = await fetch(...args);
    return new Response(response.body.pipeThrough(new TransformStream()), response);
  });
  assert.deepEqual(await readTogether('', LATER), { results: frames.slice(3), requests: 1 });
});

test('a frame that drops in the middle resumes at that byte', async () => {
  const clip = server.add(withSound, 'drop=300000,1');
  const media = await openMedia(clip.url);
  const packets = await Promise.all([5, 6].map((index) => media.getPacket(index)));
  media.close();
  const [[start, end], resumed] = clip.log.requests.slice(-2).map(({ range }) => range.match(/\d+/g).map(Number));
  assert.deepEqual([packets.map(({ data }) => data), resumed], [frames.slice(5, 7), [start + 300000, end]]);
});

test('some of them can be aborted while the others go on', async () => {
  for (const aborted of [[4], [6], [5, 6, 7], [10, 11]]) {
    const { results } = await readTogether('hold=950000', LATER, aborted);
    assert.deepEqual(
      results,
      LATER.map((index) => (aborted.includes(index) ? 'AbortError' : frames[index])),
    );
  }
});

test('a dropped range resumes where it broke off, and retries back off', async () => {
  const dropping = server.add(raw, 'drop=50000,1');
  (await openMedia(dropping.url)).close();
  assert.deepEqual(
    dropping.log.requests.slice(0, 2).map(({ range }) => range),
    ['bytes=0-262143', 'bytes=50000-262143'],
  );
  const failing = server.add(raw, 'fail=3');
  (await openMedia(failing.url)).close();
  const [first, , , fourth] = failing.log.requests;
  assert.ok(fourth.time - first.time >= 800);
});

test('a refusal says what it is, with its status, and is not retried', async () => {
  const missing = server.add(raw, 'status=404');
  await rejectsWith(openMedia(missing.url), 'network', /404.*not found/);
  assert.equal(missing.log.requests.length, 1);
  await rejectsWith(openMedia(server.add(raw, 'token=secret').url), 'network', /401.*sign-in/);
  await rejectsWith(
    openMedia(server.add(text('<html><body>Log in'), 'ranges=0').url),
    'unrecognized',
    /web page.*HTTP 200.*sign-in/,
  );
  await rejectsWith(openMedia(server.add(new Uint8Array(0)).url), 'unrecognized', /empty/);
  assert.equal(
    (await readAll(server.add(raw, 'token=secret').url, { headers: { Authorization: 'secret' } })).frameCount,
    12,
  );
});

test('a raw stream of 6 GB is indexed from under a thousandth of its bytes', async () => {
  const clip = server.add(large, 'repeat=2000');
  const media = await openMedia(clip.url);
  await media.indexed;
  assert.ok(clip.log.bytes < 6e6, `${clip.log.bytes} bytes`);
  assert.deepEqual([media.frameCount, (await media.getPacket(1999)).data], [2000, large.subarray(4)]);
  media.close();
});

test('Matroska and fragments are indexed without reading their frames', async () => {
  const big = Array(20).fill(paddedFrame(1, 1e6));
  for (const bytes of [mkv.matroska([mkv.videoEntry(big, 320, 64)]), join(mp4Fragments([videoTrack(big, 320, 64)]))]) {
    const clip = server.add(bytes);
    const media = await openMedia(clip.url);
    await media.indexed;
    media.close();
    assert.equal(media.frameCount, 20);
    assert.ok(clip.log.bytes < bytes.length / 25, `${clip.log.bytes} bytes`);
  }
});

test('frames past 4 GiB are found by their 64-bit offsets', async () => {
  const gap = 5 * 2 ** 30;
  const track = counterTrack(2);
  const head = join(fileType(), u32(1), text('mdat'), u64(16 + gap + join(track.samples).length));
  const table = track.samples.map(({ length }, i) => ({
    size: length,
    duration: 1000,
    offset: head.length + gap + i * track.samples[0].length,
  }));
  const { url } = server.add(
    join(head, track.samples, movieBox([track], [table], { wide: true })),
    `gap=${head.length},${gap}`,
  );
  assert.deepEqual((await readAll(url)).frames, [counterFrame(0), counterFrame(1)]);
});

test('a long file on a server without ranges is fetched again to go back', async () => {
  const clip = server.add(large, 'repeat=40&ranges=0');
  const media = await openMedia(clip.url);
  for (const index of [39, 0]) assert.deepEqual((await media.getPacket(index)).data, large.subarray(4));
  media.close();
  assert.equal(clip.log.requests.length, 2);
});

test('an endless stream is read only a window ahead, and old frames are let go', async () => {
  let sent = 0;
  const media = await openMedia(
    new ReadableStream({ pull: (controller) => (sent++, controller.enqueue(large.slice())) }),
  );
  for (let before; before !== sent && sent < 24; await nextTask()) before = sent;
  assert.ok(sent < 24, `${sent} frames were taken`);
  for await (const { index, data } of media.packets({ to: 99 }))
    assert.ok(data.length === large.length - 4 && sent < index + 24);
  await rejectsWith(media.getPacket(0), 'limit', /last 64 MiB/);
  media.close();
});

test('a live frame is given as soon as its last byte is there', async () => {
  const [header, fragment] = mp4Fragments([counterTrack(1)]);
  for (const bytes of [
    rawStream([counterFrame(0)]),
    join(header, fragment),
    mkv.matroska([mkv.videoEntry([counterFrame(0)], 320, 64)], { live: true }),
  ]) {
    const media = await openMedia(new ReadableStream({ start: (controller) => controller.enqueue(bytes) }));
    assert.deepEqual((await media.getPacket(0)).data, counterFrame(0));
    media.close();
  }
});
