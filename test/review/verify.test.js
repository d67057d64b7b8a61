import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { verify } from '../../dist/review.js';
import { join, random } from '../support/files/bytes.js';
import { counterFrame, counterFrames, counterMp4, scenery } from '../support/files/clips.js';
import { decode } from '../support/core.js';
import { corpus, corpusFolder, needsCorpus } from '../support/corpus.js';
import { accessUnit, encode, encodeFrame, metadataUnit, rawStream, unit } from '../support/files/encoder.js';
import { frameHash } from '../support/frame-hash.js';
import { mp4, videoTrack } from '../support/files/mp4.js';

const verdictOf = async (source, options) => verify(await openMedia(source), options);
const brief = ({ ok, frames, problems }) => [ok, frames, problems.map(({ code, frame }) => `${code} ${frame}`)];
const spoiled = (bytes) => bytes.slice().fill(0, -60);

test('a whole clip is ok, and tells its progress', async () => {
  const steps = [];
  const verdict = await verdictOf(counterMp4(3), {
    onProgress: ({ frames, totalFrames }) => steps.push([frames, totalFrames]),
  });
  assert.deepEqual(verdict, { ok: true, frames: 3, hashed: 0, problems: [] });
  assert.deepEqual(steps, [
    [1, 3],
    [2, 3],
    [3, 3],
  ]);
});

test('it finds damaged tiles, a wrong hash, and damage in a frame that is not the primary one', async () => {
  const [body, other] = [1, 2].map((seed) => encodeFrame({ width: 32, height: 32, sample: scenery(seed) }));
  const frames = [
    accessUnit(unit(1, body), metadataUnit([frameHash(body)])),
    spoiled(counterFrame(1)),
    accessUnit(unit(1, other), metadataUnit([frameHash(body)])),
    accessUnit(unit(1, body), unit(25, spoiled(counterFrame(1)).subarray(12), 2)),
  ];
  const verdict = await verdictOf(rawStream(frames));
  assert.deepEqual([...brief(verdict), verdict.hashed], [false, 4, ['corrupt 1', 'corrupt 2', 'corrupt 3'], 2]);
});

test('it finds a cut end, a lost index and skipped bytes', async () => {
  const frames = counterFrames(4);
  const indexLast = mp4([videoTrack(frames, 320, 64)], { indexLast: true });
  for (const [bytes, count, message] of [
    [counterMp4(4).subarray(0, -10), 3, /truncated/],
    [indexLast.subarray(0, -200), 4, /no whole index/],
    [join(rawStream(frames), new Uint8Array(99).fill(7), rawStream(frames)), 8, /skipped/],
  ]) {
    const { ok, frames: checked, problems } = await verdictOf(bytes);
    assert.deepEqual([ok, checked], [false, count]);
    assert.match(problems[0].message, message);
  }
});

test('it finds all the damage that a decoding at full size does', async () => {
  const whole = encode({ width: 64, height: 32, sample: scenery(3) });
  const next = random(23);
  const frames = Array.from({ length: 90 }, () =>
    whole.with(60 + Math.floor(next() * (whole.length - 60)), 256 * next()),
  );
  const damaged = [];
  for (const [i, frame] of frames.entries()) if ((await decode(frame)).damagedTiles.length > 0) damaged.push(i);
  assert.ok(damaged.length > 10);
  assert.deepEqual(
    (await verdictOf(rawStream(frames))).problems.map(({ frame }) => frame),
    damaged,
  );
});

test('the list is capped, and counts the rest', async () => {
  const { frames, problems } = await verdictOf(rawStream(Array(150).fill(spoiled(counterFrame(1)))));
  assert.deepEqual([frames, problems.length, problems[99].message], [150, 100, 'There are 51 more problems.']);
});

test('an abort, or closing the media, rejects and gives no verdict', async () => {
  const controller = new AbortController();
  await assert.rejects(verdictOf(counterMp4(40), { signal: controller.signal, onProgress: () => controller.abort() }), {
    name: 'AbortError',
  });
  const media = await openMedia(counterMp4(40));
  await assert.rejects(verify(media, { onProgress: () => media.close() }), { name: 'InvalidStateError' });
});

test('every sound stream of the corpus is ok', needsCorpus, async () => {
  for (const { file, md5 } of corpus.filter((entry) => entry.md5 && !entry.file.startsWith('damaged')))
    assert.deepEqual([file, ...brief(await verdictOf(`${corpusFolder}/${file}`))], [file, true, md5.length, []]);
});
