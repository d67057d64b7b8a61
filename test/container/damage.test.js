import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { indexOfText, join, patched, random, streamOf, u32 } from '../support/files/bytes.js';
import { beeps, counterFrames, counterMp4, counterRaw, counterTrack, toPcm } from '../support/files/clips.js';
import { readAll, rejectsWith } from '../support/core.js';
import { rawStream } from '../support/files/encoder.js';
import * as mkv from '../support/files/matroska.js';
import { box, fileType, mp4, mp4Fragments, pcmTrack, soundEntry } from '../support/files/mp4.js';

const frames = counterFrames(24);
const sound = pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16));
const garbage = Uint8Array.from({ length: 3001 }, random(1)).map((_, i) => (i * i * 31 + 7) % 251);
const matroska = mkv.matroska([mkv.videoEntry(frames, 320, 64)]);
const startOf = (bytes, frame) =>
  Array.from({ length: frame + 1 }).reduce((at) => indexOfText(bytes, 'aPv1', at + 1), -1);

async function assertGives(bytes, expected, warning) {
  for (const source of [bytes, streamOf(bytes)]) {
    const clip = await readAll(source);
    assert.deepEqual(clip.frames, expected);
    assert.match(clip.warnings.join(), warning);
  }
}

test('a truncated file gives the frames that it holds', async () => {
  for (const bytes of [counterRaw(24), join(mp4Fragments([counterTrack(24)])), matroska]) {
    await assertGives(bytes.subarray(0, startOf(bytes, 10) + 100), frames.slice(0, 10), /truncated.*10 whole frames/);
  }
  const bytes = mp4([counterTrack(24), sound]);
  const clip = await readAll(bytes.subarray(0, startOf(bytes, 10) + 100));
  assert.deepEqual([clip.frames, clip.duration], [frames.slice(0, 10), 10 / 30]);
});

test('an MP4 that lost its index gives its frames, with sound between them, with au_size or without', async () => {
  for (const bare of [false, true]) {
    const bytes = mp4([counterTrack(24, { bare }), sound], { indexLast: true });
    await assertGives(bytes.subarray(0, startOf(bytes, 20) + 100), frames.slice(0, 20), /moov.*recovered/);
    await assertGives(bytes.subarray(0, -50), frames, /moov.*recovered/);
    await assertGives(
      patched(bytes.subarray(0, indexOfText(bytes, 'moov') - 4), fileType().length, u32(0)),
      frames,
      /moov.*recovered/,
    );
  }
});

test('a raw stream finds the next access unit after garbage', async () => {
  const head = rawStream(frames.slice(0, 5));
  const tail = rawStream(frames.slice(5));
  await assertGives(join(head, garbage, tail), frames, /skipped/);
  await assertGives(join(garbage, head, tail, garbage), frames, /skipped/);
  await assertGives(join(head, new Uint8Array(70000), tail), frames, /skipped/);
  const unsigned = frames.map((frame) => frame.subarray(4));
  await assertGives(join(rawStream(unsigned.slice(0, 5)), garbage, rawStream(unsigned.slice(5))), unsigned, /skipped/);
});

test('a wrong au_size loses no frame', async () => {
  const bytes = counterRaw(24);
  for (const size of [0, 20, frames[3].length + 900, 2 ** 28, 0xffffffff]) {
    const clip = await readAll(patched(bytes, startOf(bytes, 3) - 4, u32(size)));
    assert.deepEqual(clip.frames, frames, `au_size ${size}`);
    assert.equal(clip.warnings.length, 1);
  }
  const inMp4 = counterMp4(24);
  await assertGives(patched(inMp4, startOf(inMp4, 3) - 4, u32(99999)), frames, /Frame 3 claims 99999 bytes/);
});

test('fragments and clusters are found again after damage', async () => {
  const [header, first, ...rest] = mp4Fragments([counterTrack(24)]);
  await assertGives(join(header, first, garbage, rest), frames, /skipped/);
  await assertGives(
    patched(matroska, startOf(matroska, 5) - 9, garbage.subarray(0, 9)),
    [...frames.slice(0, 5), ...frames.slice(15)],
    /skipped/,
  );
});

test('counts are checked against the bytes that hold them, and the frames are recovered', async () => {
  const bytes = counterMp4(24);
  for (const [type, at] of [
    ['stts', 8],
    ['stsc', 8],
    ['stco', 8],
    ['stsz', 12],
  ]) {
    await assertGives(
      patched(bytes, indexOfText(bytes, type) + at, u32(1e6)),
      frames,
      new RegExp(`${type} box claims 1000000`),
    );
  }
});

test('past a limit, the error says which', async () => {
  const bytes = counterMp4(24);
  await rejectsWith(
    openMedia(patched(bytes, indexOfText(bytes, 'stsz') + 8, u32(1, 2 ** 31))),
    'limit',
    /samples in a track/,
  );
  const nested = Array.from({ length: 40 }).reduce((inner) => box('trak', inner), box('free'));
  await rejectsWith(openMedia(join(fileType(), box('moov', nested))), 'limit', /nested boxes/);
  await rejectsWith(openMedia(patched(counterRaw(1), 0, u32(2 ** 29 + 1))), 'limit', /bytes in an access unit/);
  const fragments = join(mp4Fragments([counterTrack(24)]));
  await rejectsWith(
    openMedia(patched(fragments, indexOfText(fragments, 'trun') + 4, u32(1, 2 ** 31))),
    'limit',
    /samples in a track/,
  );
});
