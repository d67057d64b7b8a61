// A file's own index is used where it is right, and never gives a wrong frame where it is not.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { after, test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { beeps, paddedFrame } from '../support/files/clips.js';
import { exported, readAll } from '../support/core.js';
import { rawStream } from '../support/files/encoder.js';
import { encodeSound, wrapWithFfmpeg } from '../support/ffmpeg.js';
import * as mkv from '../support/files/matroska.js';
import { codedTrack, indexedFragments, mp4, videoTrack } from '../support/files/mp4.js';
import { startServer } from '../support/server.js';

const server = await startServer();
const folder = mkdtempSync(joinPath(tmpdir(), 'apv-test-'));
after(() => (server.close(), rmSync(folder, { recursive: true })));

const frames = Array.from({ length: 240 }, (_, i) => paddedFrame(i, 40000 + ((i * 7919) % 9000)));
const track = videoTrack(frames, 320, 64);
const movie = mp4([track, codedTrack(encodeSound('aac', beeps(8)))]);
const entry = mkv.videoEntry(frames, 320, 64);

function byFfmpeg(extension, options) {
  const [from, to] = ['in.mp4', `out.${extension}`].map((name) => joinPath(folder, name));
  writeFileSync(from, movie);
  wrapWithFfmpeg(from, to, options);
  return readFileSync(to);
}

/** Gives the number of requests, up to the first of these frames. Those in a list are read together. */
async function assertReads(bytes, indices) {
  const clip = server.add(bytes, 'delay=3');
  const media = await openMedia(clip.url);
  const local = await readAll(bytes);
  let requests;
  const check = async (index) => {
    const { data, timestamp } = await media.getPacket(index);
    requests ??= clip.log.requests.length;
    assert.ok(Buffer.compare(data, frames[index]) === 0, `frame ${index}`);
    assert.equal(timestamp, local.times[index]);
  };
  for (const some of indices) await Promise.all([some].flat().map(check));
  await media.indexed;
  assert.deepEqual([media.frameCount, media.duration], [240, local.duration]);
  media.close();
  return requests;
}

const FRAGMENTS = { movflags: 'empty_moov+default_base_moof', frag_duration: 500000 };
const TRUE = {
  "FFmpeg's Matroska": () => byFfmpeg('mkv'),
  "FFmpeg's fragments": () => byFfmpeg('mp4', FRAGMENTS),
  "FFmpeg's fragment for each frame": () => byFfmpeg('mp4', { movflags: 'frag_keyframe+empty_moov' }),
  "FFmpeg's sidx": () => byFfmpeg('mp4', { ...FRAGMENTS, movflags: `${FRAGMENTS.movflags}+global_sidx+skip_trailer` }),
  'block groups': () => mkv.matroska([entry], { groups: true, cues: (all) => all }),
  'no stated rate': () =>
    mkv.matroska([mkv.videoEntry(frames, 320, 64, { statesRate: false })], { cues: (all) => all }),
};
for (const [name, make] of Object.entries(TRUE)) {
  test(`a far frame of ${name} takes few requests, and all frames are right`, async () => {
    const requests = await assertReads(make(), [230, [...frames.keys()]]);
    assert.ok(requests < 36, `${requests} requests`);
  });
}

const change = (at, changes) => (all) => all.map((cue, i) => (i === at ? { ...cue, ...changes(cue, all) } : cue));
const FALSE_CUES = {
  'name every other frame': (all) => all.filter((_, i) => i % 2 === 0),
  'name each cluster': (all) => all.filter((cue, i) => cue.cluster !== all[i - 1]?.cluster),
  'leave one frame out': (all) => all.filter((_, i) => i !== 77),
  'leave out the first': (all) => all.slice(1),
  'stop early': (all) => all.slice(0, 200),
  'have no relative positions': (all) => all.map((cue) => ({ ...cue, relative: undefined })),
  'are all shifted': (all) => all.map((cue) => ({ ...cue, cluster: cue.cluster + 999 })),
  'point past the end': change(239, () => ({ cluster: 2 ** 40 })),
  'name one frame twice': (all) => [...all.slice(0, 51), ...all.slice(50)],
  'are wrong in one place': change(200, ({ relative }) => ({ relative: relative + 500 })),
  'are wrong in one time': change(200, ({ time }) => ({ time: time + 9 })),
  'are empty': () => [],
};
for (const [name, cues] of Object.entries(FALSE_CUES)) {
  test(`frames keep their numbers and times where the cues ${name}`, () =>
    assertReads(mkv.matroska([entry], { cues }), [200, 199, 201, 77, 0, 239]));
}

test('so they do where the mfra or the sidx is wrong', async () => {
  const edits = [(all) => all.map(([time, at]) => [3 * time, at + 12345]), (all) => all.filter((_, i) => i % 7 === 0)];
  for (const index of ['mfra', 'sidx'])
    for (const edit of edits) await assertReads(indexedFragments([track], 0.1, index, edit), [230, 0, 119]);
});

test('a frame that looks like the start of another does not mislead the scans that start midway', async () => {
  const decoy = rawStream([paddedFrame(999, 100)]);
  const tricky = frames.map((frame) => frame.slice());
  for (const frame of tricky) for (let at = 9000; at < 36000; at += 3000) frame.set(decoy, at);
  const media = await openMedia(server.add(rawStream(tricky), 'delay=2').url);
  assert.deepEqual((await media.getPacket(230)).data, tricky[230]);
  await media.indexed;
  assert.equal(media.frameCount, 240);
  media.close();
});

test('an export by way of cues is the same as from the whole file', async () => {
  for (const bytes of [byFfmpeg('mkv'), TRUE['block groups']()]) {
    const options = { from: 200, to: 220 };
    const remote = await exported(server.add(bytes, 'delay=1').url, options);
    const local = await exported(bytes, options);
    const a = await readAll(remote.file);
    const b = await readAll(local.file);
    assert.deepEqual([a.frames, a.times, a.tracks], [frames.slice(200, 221), b.times, b.tracks]);
  }
});

test('a fragmented export ends in an mfra that names each fragment', async () => {
  const file = Buffer.from((await exported(movie, { fragmented: true })).file);
  const mfra = file.subarray(file.length - file.readUInt32BE(file.length - 4));
  assert.deepEqual([mfra.toString('latin1', 4, 8), mfra.toString('latin1', 12, 16)], ['mfra', 'tfra']);
  const rows = Array.from({ length: mfra.readUInt32BE(28) }, (_, i) => 32 + 19 * i);
  const typeAt = (offset) => file.toString('latin1', offset + 4, offset + 8);
  assert.deepEqual(
    rows.map((row) => [Number(mfra.readBigUInt64BE(row)), typeAt(Number(mfra.readBigUInt64BE(row + 8)))]),
    Array.from({ length: 16 }, (_, i) => [15000 * i, 'moof']),
  );
});
