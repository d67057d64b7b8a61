import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { createDecoder } from '../../dist/core.js';
import { decode, decoder, exported, readAll, rejectsWith } from '../support/core.js';
import { corpus, corpusFolder, needsCorpus } from '../support/corpus.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { assertNear } from '../support/near.js';

const pool = await createDecoder({ workers: 2 });
after(() => pool.close());

const digest = (planes) => planes.reduce((hash, plane) => hash.update(plane), createHash('md5')).digest('hex');

async function check(entry) {
  const path = join(corpusFolder, entry.file);
  if (entry.error)
    return rejectsWith(
      readAll(path).then(({ packets }) => decode(packets[0])),
      entry.error,
      /\w/,
    );
  const { media, packets, frameRate, times, tracks } = await readAll(path);
  for (const using of [decoder, pool]) {
    const frames = await Promise.all(packets.map((packet) => decode(packet, {}, using)));
    assert.deepEqual(
      frames.map(({ planes, damagedTiles }) => (damagedTiles.length ? null : digest(planes))),
      entry.md5 ?? entry.playable,
    );
    if (entry.damagedTiles) assert.deepEqual(frames[entry.damagedFrame].damagedTiles, entry.damagedTiles);
  }
  for (const [frameType, md5] of Object.entries(entry.auxiliaryMd5 ?? {}))
    assert.equal(digest((await decode(packets[0], { frameType })).planes), md5);
  for (const [index, time] of Object.entries(entry.times ?? {})) assertNear(times[index], time, 1e-9);
  for (const [index, timecode] of Object.entries(entry.timecodes ?? {}))
    assert.equal(media.timecodeOf(Number(index)), timecode);
  if (entry.frameRate) assertNear(frameRate, entry.frameRate, 1e-9);
  if (entry.rotation) assert.equal(tracks[0].rotation, entry.rotation);
  if (entry.audio) assert.ok(tracks.some(({ codec }) => codec.startsWith(entry.audio)));
}

async function checkExport(entry) {
  const path = join(corpusFolder, entry.file);
  const { times } = await readAll(path);
  const theirs = readWithFfmpeg((await exported(path, { from: 1 })).file);
  assert.deepEqual(theirs.frames.map(digest), (entry.md5 ?? entry.playable).slice(1));
  assertNear(
    theirs.times,
    times.slice(1).map((time) => time - times[1]),
    1e-6,
  );
  if (entry.audio)
    assertNear(theirs.sound.findIndex((sample, i) => i > 24000 && Math.abs(sample) > 0.1) / 48000, 1 - times[1], 0.002);
}

describe('the corpus', needsCorpus, () => {
  for (const entry of corpus) {
    test(`${entry.file} gives what its manifest says`, () => check(entry));
    if (/^(containers|spherical)\/|no-moov/.test(entry.file))
      test(`${entry.file} exports to an MP4 that FFmpeg reads alike`, () => checkExport(entry));
  }
});
