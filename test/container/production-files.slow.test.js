import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { indexOfText, join, patched, u32 } from '../support/files/bytes.js';
import { counterFrame, counterTrack } from '../support/files/clips.js';
import { decode, exported, readAll } from '../support/core.js';
import { corpusFolder, fieldCorpus, needsCorpus } from '../support/corpus.js';
import { encode } from '../support/files/encoder.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { box, metadataBox, mp4, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { productionFiles } from '../support/files/production-files.js';
import { AMPLITUDE, largestClick, tonesIn } from '../support/tones.js';

const digestOf = async (packet) =>
  (await decode(packet)).planes.reduce((hash, plane) => hash.update(plane), createHash('md5')).digest('hex');
const packetAt = ({ packets }, time) => packets.findLast(({ timestamp }) => timestamp <= time);
const subset = (object, like) => Object.fromEntries(Object.keys(like).map((key) => [key, object?.[key]]));

/** Each gets the clip and its field's value. They hold for the file, and for its export. */
const CHECKS = {
  md5: async ({ packets }, md5) => assert.deepEqual(await Promise.all(packets.map(digestOf)), md5),
  frames: ({ frames }, indexes) => assert.deepEqual(frames, indexes.map(counterFrame)),
  duration: ({ duration }, expected) => assertNear(duration, expected, 0.0015),
  times: ({ times }, expected) =>
    assertNear(
      Object.keys(expected).map((i) => times[i]),
      Object.values(expected),
      1e-6,
    ),
  timecodes: ({ media }, labels) =>
    assert.deepEqual(
      Object.keys(labels).map((i) => media.timecodeOf(Number(i))),
      Object.values(labels),
    ),
  async pictureAt(clip, digests) {
    for (const [time, md5] of Object.entries(digests)) assert.equal(await digestOf(packetAt(clip, time)), md5, time);
  },
  frameAt(clip, indexes) {
    for (const [time, index] of Object.entries(indexes))
      assert.deepEqual(packetAt(clip, time).data, counterFrame(index), time);
  },
  async colours({ packets }, colours) {
    for (const [index, color] of Object.entries(colours))
      assert.deepEqual(subset((await decode(packets[index])).sideData.color, color), color);
  },
  logCurve: async ({ packets }, curve) => assert.equal((await decode(packets[0])).sideData.logCurve ?? null, curve),
  stereo: async ({ packets }, layout) => assert.equal((await decode(packets[0])).sideData.stereo, layout),
  tags: ({ media }, tags) => assert.deepEqual(subset(media.tags, tags), tags),
  soundTracks({ tracks }, expected) {
    const wanted = expected.map(({ sampleRate, tones, label, language }) => ({
      sampleRate,
      channels: Object.keys(tones).length,
      ...(label && { label, language }),
    }));
    assert.deepEqual(
      tracks.filter(({ type }) => type === 'audio').map((track, i) => subset(track, wanted[i])),
      wanted,
    );
  },
};

const middleOf = (samples) => samples.slice(samples.length / 8, -samples.length / 8);
function tonesOf({ channels, sampleRate }, { tones }) {
  return channels.map((samples) => tonesIn(middleOf(samples), Object.values(tones), sampleRate).join());
}

/** Each gets what FFmpeg finds in the exported MP4, the answers, and the source's clip. */
const EXPORT_CHECKS = {
  samples: ({ soundTracks }, entry, clip) =>
    assertNear(
      soundTracks.map(({ sampleRate, channels }) => [sampleRate, channels[0].length]),
      entry.soundTracks.map(({ sampleRate }) => [sampleRate, sampleRate * (entry.duration ?? clip.duration)]),
      1,
    ),
  tracks: ({ soundTracks }, entry) =>
    assert.deepEqual(
      soundTracks.map((track, i) => [track.enabled, tonesOf(track, entry.soundTracks[i])]),
      entry.soundTracks.map(({ enabled, tones }) => [enabled, Object.values(tones).map(String)]),
    ),
  speakers({ soundTracks }, entry) {
    entry.soundTracks.forEach((expected, i) => {
      const found = tonesOf(soundTracks[i], expected).map((tone, channel) => [
        soundTracks[i].speakers[channel],
        Number(tone),
      ]);
      assert.deepEqual(Object.fromEntries(found), expected.tones);
    });
  },
  times: (theirs, { times }) => CHECKS.times(theirs, times),
  soundSpans({ soundTracks: [{ spans }] }, { soundSpans }) {
    const joined = spans.reduce(
      (all, [from, to]) => (from - all.at(-1)?.[1] < 0.01 ? all.with(-1, [all.at(-1)[0], to]) : [...all, [from, to]]),
      [],
    );
    assertNear(joined, soundSpans, 0.005);
  },
  async speed(_, { bytes, duration }) {
    const { file, warnings } = await exported(bytes, { format: 'apv' });
    const lasts = (await readAll(file)).duration;
    assert.ok(Math.abs(lasts - duration) < 0.01 || warnings.some((line) => /time|speed/.test(line)), `${lasts} s`);
  },
  quiet: (_, { bytes }) => assert.equal(runTask(bytes, 'export').stderr, ''),
  continuous({ soundTracks: [{ channels, sampleRate, spans }] }, { soundTracks: [{ tones }] }) {
    Object.values(tones).forEach((tone, i) =>
      assert.ok(largestClick(middleOf(channels[i]), tone, sampleRate) < AMPLITUDE / 10),
    );
    assertNear(
      spans.slice(1).map(([from]) => from),
      spans.slice(0, -1).map(([, to]) => to),
      1e-4,
    );
  },
};

function runTask(input, task, asStream) {
  const run = spawnSync(process.execPath, ['test/support/costly-task.js', task, asStream ? 'stream' : ''], {
    input,
    encoding: 'utf8',
  });
  assert.equal(run.status, 0, run.stderr);
  return { ...JSON.parse(run.stdout), stderr: run.stderr };
}

function grown(bytes, { box: type, count, place }) {
  const start = indexOfText(bytes, 'moov') - 4;
  const size = Buffer.from(bytes).readUInt32BE(start);
  const boxes = Buffer.alloc(8 * count, box(type));
  if (place === 'before') return join(bytes.subarray(0, start), boxes, bytes.subarray(start));
  return patched(
    join(bytes.subarray(0, start + size), boxes, bytes.subarray(start + size)),
    start,
    u32(size + boxes.length),
  );
}

function checkCost({ bytes, grow, task, asStream, mustSucceed }) {
  const cost = runTask(grow ? grown(bytes, grow) : bytes, task, asStream);
  assert.ok(cost.seconds < 5 && cost.bytes < 300e6 && !(mustSucceed && cost.error), JSON.stringify(cost));
}

async function checkAnswers(clip, entry, skip = []) {
  for (const [field, check] of Object.entries(CHECKS))
    if (field in entry && !skip.includes(field)) await check(clip, entry[field]);
}

async function checkFile(entry) {
  const { bytes, warning, timecodes, exportFrom, exportKeeps = [] } = entry;
  const clip = await readAll(bytes);
  await checkAnswers(clip, entry);
  if (warning === null) assert.deepEqual(clip.warnings, []);
  if (warning) assert.match(clip.warnings.join(), new RegExp(warning));

  const { file, warnings } = await exported(bytes);
  const lostSound = warnings.some((line) => /vorbis/i.test(line));
  await checkAnswers(await readAll(file), entry, lostSound ? ['soundTracks'] : []);
  const kept = [...exportKeeps, ...(entry.continuous ? ['continuous'] : [])];
  const theirs = kept.length > 0 && readWithFfmpeg(file);
  for (const name of kept) await EXPORT_CHECKS[name](theirs, entry, clip);
  if (!timecodes) return;
  const later = Object.entries(timecodes).filter(([index]) => index >= exportFrom);
  const cut = (await exported(bytes, { from: exportFrom })).file;
  CHECKS.timecodes(await readAll(cut), Object.fromEntries(later.map(([index, label]) => [index - exportFrom, label])));
  assert.equal(readWithFfmpeg(cut).timecode, clip.media.timecodeOf(exportFrom));
}

const check = (entry) => (entry.task ? checkCost(entry) : checkFile(entry));

for (const entry of productionFiles) test(`a file with ${entry.what} reads and exports right`, () => check(entry));

describe('the files from the field', needsCorpus, () => {
  for (const entry of fieldCorpus)
    test(`${entry.file} gives what its manifest says`, () =>
      check({ ...entry, bytes: new Uint8Array(readFileSync(`${corpusFolder}/${entry.file}`)) }));
});

test('an export leaves the location out and says so, unless it is asked to keep it', async () => {
  const bytes = mp4([counterTrack(2)], {
    extra: metadataBox({ 'com.apple.quicktime.location.ISO6709': '+48.1+011.5/', 'com.apple.quicktime.make': 'Acme' }),
  });
  const without = await exported(bytes);
  const kept = await exported(bytes, { keepLocation: true });
  assert.deepEqual(
    [(await readAll(without.file)).media.tags, without.warnings],
    [{ make: 'Acme' }, ['The location is left out.']],
  );
  assert.deepEqual(
    [(await readAll(kept.file)).media.tags, kept.warnings],
    [{ make: 'Acme', location: '+48.1+011.5/' }, []],
  );
  assert.equal(readWithFfmpeg(kept.file).tags['com.apple.quicktime.make'], 'Acme');
});

test('the sample entry of an export gives the largest of changing sizes', async () => {
  const frames = [
    [32, 48],
    [64, 16],
  ].map(([width, height]) => encode({ width, height, sample: () => 500 }));
  const { file } = await exported(mp4([videoTrack(frames, 32, 48)]));
  const at = indexOfText(file, 'apv1', indexOfText(file, 'stsd')) + 28;
  assert.deepEqual([...file.subarray(at, at + 4)], [0, 64, 0, 48]);
});

test('crop_tiles keeps what is left of the clean aperture', async () => {
  const frame = encode({ width: 64, height: 32, tileWidth: 2, tileHeight: 2, sample: () => 500 });
  const bytes = mp4([videoTrack([frame], 64, 32, { boxes: box('clap', u32(56, 1, 28, 1, 0, 1, 0, 1)) })]);
  const [track] = (await readAll((await exported(bytes, { filters: 'crop_tiles=x=32' })).file)).tracks;
  assert.deepEqual([track.width, track.displayWidth, track.displayHeight], [32, 28, 28]);
});
