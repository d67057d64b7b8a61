import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { join, streamOf, text, u16, u32, u8 } from '../support/files/bytes.js';
import { beeps, counterFrames, counterMp4, counterRaw, counterTrack, toPcm } from '../support/files/clips.js';
import { decode, readAll, rejectsWith } from '../support/core.js';
import { encode, masteringBytes, rawStream } from '../support/files/encoder.js';
import * as mkv from '../support/files/matroska.js';
import {
  box,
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

const frames = counterFrames(20);
const unsigned = frames.map((frame) => frame.subarray(4));
const sound = pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16));
const matroskaOf = (options, fileOptions) => mkv.matroska([mkv.videoEntry(frames, 320, 64, options)], fileOptions);
const bare = encode({ width: 16, height: 16, sample: () => 512 });

const FILES = {
  'a raw stream': [counterRaw(20), 'apv', 30],
  'a raw stream without signatures': [rawStream(unsigned), 'apv', 30, unsigned],
  'MP4 with sound': [mp4([sound, counterTrack(20, { duration: 1001 })]), 'mp4', 30000 / 1001],
  'MOV with its index last': [
    mp4([counterTrack(20, { duration: 1200 })], { brand: 'qt  ', indexLast: true }),
    'mov',
    25,
  ],
  'MP4 without au_size': [counterMp4(20, { bare: true }), 'mp4', 30],
  'MP4 without signatures': [mp4([videoTrack(unsigned, 320, 64)]), 'mp4', 30, unsigned],
  'MP4 with neither': [mp4([videoTrack(unsigned, 320, 64, { bare: true })]), 'mp4', 30, unsigned],
  'MP4 with 64-bit offsets': [mp4([counterTrack(20)], { wide: true }), 'mp4', 30],
  'fragmented MP4 that starts late': [join(mp4Fragments([counterTrack(20, { start: 9e9 })])), 'mp4', 30],
  Matroska: [matroskaOf(), 'matroska', 30000 / 1001],
  'live Matroska with block groups and no stated rate': [
    matroskaOf({ statesRate: false, rate: 24 }, { live: true, groups: true }),
    'matroska',
    24,
  ],
};

for (const [name, [bytes, format, rate, expected = frames]] of Object.entries(FILES)) {
  test(`${name} gives its frames, from bytes, a Blob and a stream`, async () => {
    for (const source of [bytes, bytes.buffer, new Blob([bytes]), streamOf(bytes)]) {
      const clip = await readAll(source);
      assert.deepEqual([clip.format, clip.frameCount, clip.warnings], [format, 20, []]);
      assert.deepEqual(clip.frames, expected);
      assertNear(
        [clip.frameRate, clip.duration, ...clip.times],
        [rate, 20 / rate, ...frames.map((_, i) => i / rate)],
        0.001,
      );
    }
  });
}

test('the media lists its tracks, and passes over those it does not play', async () => {
  const other = { ...counterTrack(20, { codec: 'avc1' }), matrix: undefined };
  const { tracks } = await readAll(
    mp4([other, counterTrack(20), sound, { ...timecodeTrack(0, 0), handler: 'meta', entry: box('mett') }]),
  );
  assert.deepEqual(
    tracks.map(({ type, codec }) => `${type} ${codec}`),
    ['video avc1', 'video apv', 'audio pcm-s16le', 'other mett'],
  );
  assert.deepEqual(tracks[1], {
    id: 2,
    type: 'video',
    codec: 'apv',
    duration: 20 / 30,
    width: 320,
    height: 64,
    displayWidth: 320,
    displayHeight: 64,
    rotation: 0,
    mirrored: false,
    frameRate: 30,
  });
  assert.deepEqual(tracks[2], {
    id: 3,
    type: 'audio',
    codec: 'pcm-s16le',
    duration: 1,
    sampleRate: 48000,
    channels: 2,
  });
});

test("a raw stream's rate is its capture times, or the one that is given", async () => {
  const bytes = rawStream(
    [0, 40, 40].map((captureTime) => encode({ width: 16, height: 16, captureTime, sample: () => 512 })),
  );
  assert.deepEqual((await readAll(bytes)).times, [0, 0.04, 0.08]);
  assert.equal((await readAll(bytes)).frameRate, 25);
  assert.deepEqual((await readAll(bytes, { frameRate: 50 })).times, [0, 0.02, 0.04]);
});

test('a variable rate keeps its times', async () => {
  const clip = await readAll(counterMp4(4, { durations: [1000, 3000, 1000, 500] }));
  assertNear([...clip.times, clip.duration, clip.frameRate], [0, 1 / 30, 4 / 30, 5 / 30, 5.5 / 30, 30], 1e-9);
});

test('an edit list chooses the frames, and time starts at the first', async () => {
  const clip = await readAll(
    counterMp4(20, {
      edits: [
        [500, -1],
        [100, 5000],
        [67, 1000],
      ],
    }),
  );
  assert.deepEqual(
    clip.frames,
    [5, 6, 7, 1, 2].map((i) => frames[i]),
  );
  assertNear(
    clip.times,
    [0, 1, 2, 3, 4].map((i) => i / 30),
    1e-9,
  );
});

test('rotation, mirroring, pixel aspect and clean aperture give the size on screen', async () => {
  const shape = async (bytes) => {
    const [{ displayWidth, displayHeight, rotation, mirrored }] = (await readAll(bytes)).tracks;
    return [displayWidth, displayHeight, rotation, mirrored];
  };
  const boxes = [box('pasp', u32(3, 2)), box('clap', u32(200, 1, 60, 1, 0, 1, 0, 1))];
  assert.deepEqual(await shape(counterMp4(1, { boxes, matrix: [0, 1, -1, 0] })), [60, 300, 90, false]);
  assert.deepEqual(await shape(counterMp4(1, { matrix: [1, 0, 0, -1] })), [320, 64, 180, true]);
  assert.deepEqual(await shape(mp4([counterTrack(1, { matrix: [0, 1, -1, 0] })], { movieMatrix: [-1, 0, 0, -1] })), [
    64,
    320,
    270,
    false,
  ]);
  const video = [
    mkv.uint(0x54cc, 20),
    mkv.uint(0x54b0, 600),
    mkv.uint(0x54ba, 64),
    mkv.element(0x7670, mkv.float(0x7673, 180), mkv.float(0x7675, 90)),
  ];
  assert.deepEqual(await shape(matroskaOf({ video })), [64, 600, 270, true]);
});

test('colour, mastering data and the spherical mapping count from the container', async () => {
  const boxes = [
    box('colr', text('nclx'), u16(9, 16, 9), u8(0x80)),
    box('mdcv', masteringBytes(400, 0.01, ['green', 'blue', 'red', 'white'], [50000, 10000, 10000])),
    box('clli', u16(300, 100)),
    full('st3d', 0, u8(1)),
    sphericalBox(full('equi', 0, u32(0, 0, 2 ** 30, 2 ** 30)), [-90, 10, 0]),
  ];
  const points = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329, 400, 0.01].map((value, i) =>
    mkv.float(0x55d1 + i, value),
  );
  const video = [
    mkv.element(
      0x55b0,
      [
        [0x55bb, 9],
        [0x55ba, 16],
        [0x55b1, 9],
        [0x55b9, 2],
        [0x55bc, 300],
        [0x55bd, 100],
      ].map((field) => mkv.uint(...field)),
      mkv.element(0x55d0, points),
    ),
    mkv.uint(0x53b8, 3),
    mkv.element(
      0x7670,
      mkv.uint(0x7671, 1),
      mkv.element(0x7672, u32(0, 0, 0, 2 ** 30, 2 ** 30)),
      mkv.float(0x7673, -90),
      mkv.float(0x7674, 10),
    ),
  ];
  for (const bytes of [
    mp4([videoTrack([bare], 16, 16, { boxes })]),
    mkv.matroska([mkv.videoEntry([bare], 16, 16, { video })]),
  ]) {
    const { sideData } = await decode((await readAll(bytes)).packets[0]);
    assert.deepEqual(sideData.color, { primaries: 9, transfer: 16, matrix: 9, fullRange: true });
    assert.deepEqual(
      [sideData.masteringDisplay.red, sideData.masteringDisplay.maxLuminance, sideData.contentLight],
      [{ x: 0.68, y: 0.32 }, 400, { maxCLL: 300, maxFALL: 100 }],
    );
    assert.deepEqual(sideData.spherical, {
      projection: 'equirectangular',
      yaw: -90,
      pitch: 10,
      roll: 0,
      bounds: { top: 0, bottom: 0, left: 0.25, right: 0.25 },
    });
    assert.equal(sideData.stereo, 'top-bottom');
  }
});

test('timecode comes from its track, drop-frame included, or else from the frame number', async () => {
  const labels = async (track, ...indices) => {
    const { media } = await readAll(mp4([counterTrack(3, { duration: 1001 }), ...track]));
    return indices.map((index) => media.timecodeOf(index));
  };
  assert.deepEqual(await labels([timecodeTrack(1799, 1)], 0, 1, 16183), ['00:00:59;29', '00:01:00;02', '00:10:00;00']);
  assert.deepEqual(await labels([timecodeTrack(3600, 1, 60000)], 0), ['00:01:00;04']);
  assert.deepEqual(await labels([timecodeTrack(30 * 86400 - 1, 2)], 0, 1), ['23:59:59:29', '00:00:00:00']);
  assert.deepEqual(await labels([], 0, 1831), ['00:00:00:00', '00:01:01:01']);
});

test('what is not APV is named for what it is', async () => {
  await rejectsWith(openMedia(new Uint8Array(0)), 'unrecognized', /empty/);
  await rejectsWith(openMedia(text('\n<!DOCTYPE html><title>Sign in</title>')), 'unrecognized', /web page/);
  await rejectsWith(openMedia(new Uint8Array(5000).fill(7)), 'unrecognized', /not APV, MP4, MOV or Matroska/);
  await rejectsWith(openMedia(counterMp4(1, { codec: 'hvc1' })), 'unsupported', /HEVC \(hvc1\)/);
  await rejectsWith(openMedia(matroskaOf({ codec: 'V_VP9' })), 'unsupported', /VP9/);
  await rejectsWith(openMedia(mp4([sound])), 'unsupported', /no video track/);
  await assert.rejects(openMedia(42), /TypeError: `source`/);
});

test('a frame past the end is a RangeError, and a closed media refuses', async () => {
  const media = await openMedia(counterRaw(3));
  await assert.rejects(media.getPacket(3), /RangeError.*0 to 2/);
  (await media.getPacket(1)).data.fill(0);
  assert.deepEqual((await media.getPacket(1)).data, frames[1]);
  media.close();
  await assert.rejects(media.getPacket(0), { name: 'InvalidStateError' });
});

test('an abort ends an opening that waits, and cancels the stream', async () => {
  let cancelled = false;
  const controller = new AbortController();
  const silent = { pull: () => controller.abort(), cancel: () => void (cancelled = true) };
  const opening = openMedia(new ReadableStream(silent, { highWaterMark: 0 }), { signal: controller.signal });
  await assert.rejects(opening, { name: 'AbortError' });
  assert.ok(cancelled);
});
