import assert from 'node:assert/strict';
import { closeSync, ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join as joinPath } from 'node:path';
import { after, test } from 'node:test';
import { setImmediate as nextTask } from 'node:timers/promises';
import { openMedia, remux } from '../../dist/core.js';
import { indexOfText, join, streamOf, text, u16, u32, u8 } from '../support/files/bytes.js';
import {
  beeps,
  counterFrame,
  counterFrames,
  counterMp4,
  counterRaw,
  counterTrack,
  toPcm,
} from '../support/files/clips.js';
import { decode, exported, readAll } from '../support/core.js';
import { encode, masteringBytes, rawStream, unit } from '../support/files/encoder.js';
import { encodeSound, readWithFfmpeg } from '../support/ffmpeg.js';
import * as mkv from '../support/files/matroska.js';
import {
  box,
  codedTrack,
  full,
  mp4,
  mp4Fragments,
  pcmTrack,
  soundEntry,
  sphericalBox,
  timecodeTrack,
  videoTrack,
} from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { startServer } from '../support/server.js';

const server = await startServer();
after(() => server.close());

const frames = counterFrames(75);
const planesOf = async (list) => Promise.all(list.map(async (frame) => (await decode(frame)).planes));
const tone = Float32Array.from({ length: 2 * 120000 }, (_, i) => 0.4 * Math.sin((i >> 1) ** 1.3 / 900));
const [aac, opus] = ['aac', 'opus'].map((codec) => encodeSound(codec, tone));
const blocksOf = ({ packets, frameSize }) =>
  packets.map((bytes, i) => ({ time: Math.round((i * frameSize) / 48), bytes }));
const inMatroska = (sound) => mkv.matroska([mkv.videoEntry(frames, 320, 64, { rate: 30 }), sound]);
const pcm24 = pcmTrack(toPcm(tone, 24, { littleEndian: false }), 24, soundEntry('in24', 16));
const pcm16 = pcmTrack(toPcm(tone, 16), 16, soundEntry('sowt', 16));

const SOURCES = {
  'AAC in MP4': [mp4([counterTrack(75), codedTrack(aac)]), 0.03],
  'Opus in MP4': [mp4([counterTrack(75), codedTrack(opus)]), 0.06],
  '24-bit PCM in MOV': [mp4([counterTrack(75), pcm24], { brand: 'qt  ' }), 1e-6],
  'PCM in fragments': [join(mp4Fragments([counterTrack(75), pcm16])), 1e-4],
  'float PCM in Matroska': [
    inMatroska(
      mkv.soundEntry('A_PCM/FLOAT/IEEE', [{ time: 0, bytes: toPcm(tone, 32, { float: true }) }], { bits: 32 }),
    ),
    0,
  ],
  'Opus in Matroska': [
    inMatroska(
      mkv.soundEntry('A_OPUS', blocksOf(opus), {
        description: opus.description,
        delay: Math.round((opus.priming * 1e9) / 48000),
      }),
    ),
    0.06,
  ],
};

for (const [name, [source, tolerance]] of Object.entries(SOURCES)) {
  for (const fragmented of [false, true]) {
    test(`a range of ${name} keeps its samples, times and sound in FFmpeg${fragmented ? ', in fragments' : ''}`, async () => {
      const { file, warnings } = await exported(source, { from: 24, to: 59, fragmented });
      const theirs = readWithFfmpeg(file);
      assert.deepEqual([theirs.frames, warnings], [await planesOf(frames.slice(24, 60)), []]);
      assertNear(
        theirs.times,
        theirs.frames.map((_, i) => i / 30),
        0.001,
        'times',
      );
      assertNear(
        theirs.sound.slice(0, 57600),
        Array.from({ length: 57600 }, (_, i) => tone[2 * (38400 + i)]),
        tolerance,
        'sound',
      );
      // FFmpeg plays a coded packet to its end.
      assertNear(theirs.sound.length, 57600, tolerance > 0.01 ? 1024 : 0, 'length of the sound');
      assert.deepEqual((await readAll(file)).frames, frames.slice(24, 60));
    });
  }
}

test('MP4 keeps colour, HDR data, rotation, aspect, crop, timecode, the sphere and a variable rate', async () => {
  const boxes = [
    box('colr', text('nclx'), u16(9, 16, 9), u8(0)),
    box('mdcv', masteringBytes(400, 0.01, ['green', 'blue', 'red', 'white'], [50000, 10000, 10000])),
    box('clli', u16(300, 100)),
    box('pasp', u32(4, 3)),
    box('clap', u32(300, 1, 60, 1, 4, 1, -2, 1)),
    full('st3d', 0, u8(2)),
    sphericalBox(full('cbmp', 0, u32(0, 8)), [30, -10, 5]),
  ];
  for (const matrix of [
    [0, 1, -1, 0],
    [0, 1, 1, 0],
  ]) {
    const source = mp4([
      counterTrack(6, { boxes, matrix, durations: [1001, 1001, 2002, 1001, 3003, 1001] }),
      timecodeTrack(1798, 1),
    ]);
    const before = readWithFfmpeg(source);
    assert.equal(Object.keys(before.sideData).length, 6);
    for (const fragmented of [false, true]) {
      const { file, warnings } = await exported(source, { from: 2, fragmented });
      const ours = readWithFfmpeg(file);
      // The translation is the one part of the matrix that is worked out afresh.
      ours.sideData.matrix.splice(6, 2, 0, 0);
      assert.deepEqual([ours.sideData, ours.color, ours.aspect, warnings], [before.sideData, before.color, 4 / 3, []]);
      assert.equal(ours.timecode, '00:01:00;02');
      assertNear(
        ours.times,
        before.times.slice(2).map((time) => time - before.times[2]),
        1e-9,
      );
      assert.equal((await readAll(file)).media.timecodeOf(1), '00:01:00;04');
    }
  }
});

test('apvC lists every format in the file', async () => {
  const second = encode({
    width: 32,
    height: 16,
    chroma: 3,
    bitDepth: 12,
    level: 30,
    band: 1,
    color: [9, 18, 9, 1],
    sample: () => 0,
  });
  const { file } = await exported(rawStream([frames[0], frames[1], second]));
  const start = indexOfText(file, 'apvC') - 4;
  const expected = full(
    'apvC',
    0,
    u8(1, 1, 1, 2),
    u8(1, 33, 123, 2),
    u32(320, 64),
    u8(0x22, 0),
    u8(3, 66, 30, 1),
    u32(32, 16),
    u8(0x34, 0, 9, 18, 9, 0x80),
  );
  assert.deepEqual(file.subarray(start, start + expected.length), expected);
});

test('a raw export is the frames, and reports what it cannot carry', async () => {
  const boxes = [box('colr', text('nclx'), u16(9, 16, 9), u8(0)), box('pasp', u32(2, 1))];
  const { file, warnings } = await exported(
    mp4([counterTrack(9, { boxes, matrix: [0, 1, -1, 0], duration: 1200 }), pcm16, timecodeTrack(5, 0)]),
    { format: 'apv', from: 3, to: 5 },
  );
  assert.deepEqual(file, rawStream(frames.slice(3, 6)));
  assert.deepEqual(readWithFfmpeg(file, 'apv').frames, await planesOf(frames.slice(3, 6)));
  assert.match(warnings.join(), /audio.*timestamps \(25.*colour.*rotation.*aspect.*timecode/);
  assert.deepEqual((await exported(counterRaw(3), { format: 'apv' })).warnings, []);
});

test('filters apply, and the container follows them', async () => {
  const source = counterMp4(40, { boxes: [box('colr', text('nclx'), u16(1, 1, 1), u8(0))] });
  const { file } = await exported(source, { filters: 'crop_tiles=width=256,apv_metadata=transfer_characteristics=18' });
  const theirs = readWithFfmpeg(file);
  assert.deepEqual([theirs.frames.length, theirs.frames[0][0].length, theirs.color[1]], [40, 256 * 64, 18]);
  assert.equal((await readAll(file)).tracks[0].width, 256);
});

test('an MP4 that lost its index, and a stream, are saved whole', async () => {
  const cut = mp4([counterTrack(40), pcm16], { indexLast: true }).subarray(0, -100);
  for (const source of [cut, streamOf(counterRaw(40))]) {
    const { file } = await exported(source);
    assert.deepEqual([readWithFfmpeg(file).frames.length, (await readAll(file)).warnings], [40, []]);
    assert.deepEqual((await readAll(file)).frames, frames.slice(0, 40));
  }
});

test('pictures and sound are interleaved by time', async () => {
  const { file } = await exported(mp4([counterTrack(75), pcmTrack(toPcm(beeps(2.5), 16), 16, soundEntry('sowt', 16))]));
  const starts = [];
  while (starts.length < 75) starts.push(indexOfText(file, 'aPv1', (starts.at(-1) ?? 0) + 1));
  const soundBefore = (frame) => (starts[frame] - starts[0] - rawStream(frames.slice(0, frame)).length) / 192000;
  assertNear([15, 40, 74].map(soundBefore), [0.5, 40 / 30, 74 / 30], 0.6);
});

test('an export passes 4 GiB', async (context) => {
  // The file is sparse: only the start of each frame is written.
  const frame = join(counterFrame(5), unit(67, new Uint8Array(2 ** 22), 0));
  const path = joinPath(mkdtempSync(joinPath(tmpdir(), 'apv-test-')), 'large.apv');
  context.after(() => rmSync(dirname(path), { recursive: true }));
  const file = openSync(path, 'w');
  const stored = rawStream([frame]);
  for (let i = 0; i < 1026; i++) writeSync(file, stored, 0, stored.length - 2 ** 22, i * stored.length);
  ftruncateSync(file, 1026 * stored.length);
  closeSync(file);
  const media = await openMedia(path);
  const kept = [];
  const write = (chunk) => void kept.push(chunk.length === frame.length ? chunk.length : chunk);
  const { bytes } = await remux(media, { format: 'mp4', target: new WritableStream({ write }) });
  media.close();
  // All frames but the last become a gap of zeros.
  const lastFrame = kept.lastIndexOf(frame.length);
  const head = join(kept.slice(0, kept.indexOf(frame.length)));
  const tail = join(u32(frame.length), frame, kept.slice(lastFrame + 1));
  const again = await openMedia(
    server.add(join(head, tail), `gap=${head.length},${bytes - head.length - tail.length}`).url,
  );
  assert.ok(bytes - tail.length > 2 ** 32);
  assert.deepEqual([again.frameCount, (await again.getPacket(1025)).data], [1026, frame]);
  again.close();
});

const heavy = mp4([
  videoTrack(Array(60).fill(join(counterFrame(0), unit(67, new Uint8Array(500000).fill(255), 0))), 320, 64),
]);

test('a slow target holds the export back, and an abort ends it while a write is pending', async () => {
  const media = await openMedia(heavy);
  const controller = new AbortController();
  const seen = { progress: 0, writes: 0 };
  let finishWrite;
  const target = new WritableStream({
    write: () => (++seen.writes < 3 ? undefined : new Promise((resolve) => (finishWrite = resolve))),
    abort: (reason) => void (seen.reason = reason.name),
  });
  const running = remux(media, {
    format: 'apv',
    target,
    signal: controller.signal,
    onProgress: ({ frames: count }) => (seen.progress = count),
  });
  // The source is in memory, so all that can happen without the target has happened one task later.
  while (!finishWrite) await nextTask();
  await nextTask();
  assert.ok(seen.progress <= 2, `${seen.progress} frames were taken`);
  controller.abort();
  await assert.rejects(running, { name: 'AbortError' });
  assert.equal(target.locked, false);
  finishWrite();
  while (!seen.reason) await nextTask();
  assert.deepEqual([seen.writes, seen.reason], [3, 'AbortError']);
  assert.equal((await media.getPacket(59)).index, 59);
  media.close();
});

test('a failed write ends the export with its error, even while the source is silent', async () => {
  const media = await openMedia(new ReadableStream({ start: (controller) => controller.enqueue(counterRaw(20)) }));
  const target = new WritableStream({
    write: () => nextTask().then(() => Promise.reject(new Error('The disk is full.'))),
  });
  await assert.rejects(remux(media, { format: 'mp4', fragmented: true, target }), /disk is full/);
  media.close();
});

test('progress runs to the end, and the source stays as it was', async () => {
  const source = counterMp4(20);
  const copy = source.slice();
  const reports = [];
  const { bytes, file } = await exported(source, {
    filters: 'apv_metadata=9',
    onProgress: (progress) => reports.push(progress),
  });
  assert.deepEqual(
    reports.map(({ frames: count }) => count),
    Array.from({ length: 20 }, (_, i) => i + 1),
  );
  assert.deepEqual([reports.at(-1), bytes, source], [{ frames: 20, totalFrames: 20, bytes }, file.length, copy]);
});

test('a bad option is refused by name', async () => {
  await assert.rejects(exported(counterRaw(3), { format: 'mkv' }), /TypeError: `format`/);
  await assert.rejects(exported(counterRaw(3), { from: 2, to: 1 }), RangeError);
  await assert.rejects(exported(counterRaw(3), { to: 3 }), /RangeError.*0 to 2/);
  await assert.rejects(exported(counterRaw(3), { filters: 'filter_units=remove_types=1' }), /no frame/);
});

test('a stream that ends inside a sample of PCM keeps the whole samples before it', async () => {
  const sound = pcmTrack(toPcm(tone.subarray(0, 2 * 1600), 16), 16, soundEntry('sowt', 16));
  const whole = mp4([counterTrack(1), sound]);
  const { file } = await exported(streamOf(whole.subarray(0, -4 * 100 - 1), 300));
  assert.deepEqual(readWithFfmpeg(file).sound, readWithFfmpeg(whole).sound.slice(0, 1499));
});
