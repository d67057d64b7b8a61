// The sound and the picture keep together, on a fake clock and a fake audio device.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { join, u8 } from '../../support/files/bytes.js';
import { beeps, counterFrame, LARGE, largeFrame, paddedFrame, toPcm } from '../../support/files/clips.js';
import { remoteFile } from '../../support/simulation/link.js';
import * as mkv from '../../support/files/matroska.js';
import { full, mp4, pcmTrack, soundEntry, videoTrack } from '../../support/files/mp4.js';
import { assertNear } from '../../support/near.js';
import {
  beepsHeard,
  device,
  loaded,
  pass,
  passUntil,
  range,
  screenOf,
  settled,
} from '../../support/simulation/simulation.js';

const FRAME = 1 / 30;
const pictures = (seconds) => Array(30 * seconds).fill(counterFrame(0));
const pcm16 = (seconds) => pcmTrack(toPcm(beeps(seconds), 16), 16, soundEntry('sowt', 16));
const withSound = (track, seconds = 3) => mp4([videoTrack(pictures(seconds), 320, 64), track]);
const clip = withSound(pcm16(3));

/** Each block holds a frame's time of sound, in two laces. */
function inMatroska(frames) {
  const samples = beeps(frames.length / 30);
  const laces = frames.map((_, i) => ({
    time: Math.round(i / 0.03),
    flags: 0x84,
    bytes: join(u8(1), toPcm(samples.subarray(3200 * i, 3200 * (i + 1)), 24)),
  }));
  const tracks = [mkv.videoEntry(frames, 320, 64, { rate: 30 }), mkv.soundEntry('A_PCM/INT/LIT', laces, { bits: 24 })];
  return mkv.matroska(tracks, { cues: (all) => all });
}

async function playTo({ media }, time) {
  void media.play();
  await passUntil(() => media.currentTime >= time);
}

/** The picture is drawn half a paint ahead of the sound at most, and half a paint behind it. */
function assertHeardAt(player, times) {
  const heard = beepsHeard(player);
  assertNear(
    heard.map(({ pictureTime }) => pictureTime),
    times,
    FRAME / 2,
  );
  return heard;
}

const FILES = {
  '16-bit PCM': clip,
  '24-bit PCM in laced Matroska': inMatroska(pictures(3)),
  '32-bit PCM': withSound(pcmTrack(toPcm(beeps(3), 32, { littleEndian: false }), 32, soundEntry('in32', 16))),
  'float PCM': withSound(
    pcmTrack(toPcm(beeps(3), 32, { float: true }), 32, soundEntry('fpcm', 32, full('pcmC', 0, u8(1, 32)))),
  ),
  'the sound of a clip in a worker': new Blob([
    mp4([videoTrack(Array(90).fill(largeFrame(0)), LARGE.width, LARGE.height), pcm16(3)]),
  ]),
};

for (const [name, bytes] of Object.entries(FILES)) {
  test(`${name} is with the picture, after a start and after a seek`, async () => {
    const player = await loaded(bytes);
    await playTo(player, 0.5);
    player.media.seek({ to: { time: 1.7 }, rough: false });
    await playTo(player, 2.5);
    const [, { level, length, pitch }] = assertHeardAt(player, [0, 2]);
    assertNear([level, length, pitch / 1000], [0.5, 0.1, 1], 0.002);
    assert.equal(screenOf(player).inWorker, bytes instanceof Blob);
  });
}

for (const latency of [0.005, 0.2]) {
  test(`it starts only once the device has told its latency of ${latency} s`, async () => {
    let told = false;
    Object.assign(device, { latency, stamp: (stamp) => (told ? stamp : { ...stamp, performanceTime: 0 }) });
    const player = await loaded(clip);
    void player.media.play();
    await pass(500);
    assert.equal(player.media.currentTime, 0);
    told = true;
    await playTo(player, 0.5);
    assertHeardAt(player, [0]);
  });
}

test('it stays with the picture after rate changes, with its pitch or without', async () => {
  const player = await loaded(clip);
  await settled(player.media.seekToFrame(15));
  player.media.configure({ rate: 1.5 });
  await playTo(player, 1.5);
  player.media.configure({ rate: 0.75, preservesPitch: false });
  await playTo(player, 2.5);
  const heard = beepsHeard(player);
  assertNear([heard.length, heard[0].pictureTime, heard[1].pictureTime], [2, 1, 2], FRAME);
  assertNear([heard[0].pitch, heard[1].pitch], [1000, 750], 30);
});

test('it stays with the picture after a stall', async () => {
  const file = remoteFile(mp4([videoTrack(Array(210).fill(paddedFrame(0, 40000)), 320, 64), pcm16(7)]), 100);
  const player = await loaded(file.url);
  await playTo(player, 0.8);
  file.link.mbits = 0;
  await passUntil(() => player.media.readyState < 3);
  await pass(400);
  file.link.mbits = 100;
  await playTo(player, 6.5);
  assertHeardAt(player, range(0, 6));
});

for (const speed of [0.98, 1.02]) {
  test(`it does not drift when the device's clock runs at ${speed} of the page's`, async () => {
    device.speed = speed;
    const player = await loaded(withSound(pcm16(7), 7));
    await playTo(player, 6.5);
    assertHeardAt(player, range(0, 6));
  });
}

test('it goes on at once, and in step, after a pause', async () => {
  const player = await loaded(clip);
  await playTo(player, 1.5);
  player.media.pause();
  await pass(1200);
  const start = performance.now();
  await playTo(player, 2.5);
  assertHeardAt(player, [0, 1, 2]);
  assert.ok(performance.now() - start < 1100);
});

async function assertClockRuns({ media }, end) {
  for (let time = media.currentTime; time < end; time = media.currentTime) {
    await pass(20);
    assert.ok(media.currentTime > time, `It stands at ${time}.`);
  }
}

for (const [name, stamp] of Object.entries({
  'lie far ahead': (real) => ({ ...real, performanceTime: real.performanceTime + 3000 }),
  "lie a little ahead, as WebKitGTK's do at first": (real) => ({ ...real, performanceTime: real.performanceTime + 80 }),
  'jump about': (real) => ({
    ...real,
    contextTime: real.contextTime - (Math.floor(performance.now() / 20) % 5 ? 0 : 0.09),
  }),
})) {
  test(`the clock keeps moving, and in step, where the device's timestamps ${name}`, async () => {
    device.stamp = stamp;
    const player = await loaded(clip);
    await playTo(player, 0.001);
    await assertClockRuns(player, 1.5);
    assertHeardAt(player, [0, 1]);
  });
}

test('it plays on when the device is suspended, and pauses when the system takes it', async () => {
  const player = await loaded(clip);
  await playTo(player, 0.4);
  await device.contexts[0].suspend();
  await assertClockRuns(player, 1.5);
  assertHeardAt(player, [0, 1]);
  device.contexts[0].become('interrupted');
  assert.deepEqual([player.media.paused, player.media.ended], [true, false]);
});

test('it does not skip the time for which the page is frozen', async () => {
  const player = await loaded(clip);
  await playTo(player, 0.4);
  player.media.active.setFrozen(true);
  const time = player.media.currentTime;
  await pass(700);
  player.media.active.setFrozen(false);
  assert.deepEqual([player.media.currentTime, player.media.paused], [time, false]);
  await playTo(player, 1.5);
  assertHeardAt(player, [0, 1]);
});

test('it asks for the playback session while it has sound, so that the silent switch leaves it alone', async (context) => {
  const session = (navigator.audioSession = { type: 'auto' });
  context.after(() => delete navigator.audioSession);
  const player = await loaded(clip);
  await playTo(player, 0.1);
  assert.equal(session.type, 'playback');
  player.media.suspend();
  assert.equal(session.type, 'auto');
});

test('it follows the volume, and joins in step when it is unmuted', async () => {
  const player = await loaded(clip);
  player.media.configure({ muted: true });
  await playTo(player, 1.15);
  player.media.configure({ muted: false, volume: 0.5 });
  await playTo(player, 2.5);
  assertNear(assertHeardAt(player, [2])[0].level, 0.25, 0.001);
});

test('it follows an edit list that starts the sound late', async () => {
  const edits = [
    [300, -1],
    [2000, 48000],
  ];
  const player = await loaded(withSound({ ...pcm16(3), edits }));
  await playTo(player, 0.8);
  assertHeardAt(player, [0.3]);
});

/** 10 s at 24 Mbit/s. */
const heavy = Array(300).fill(paddedFrame(0, 100000));

for (const [name, bytes] of Object.entries({
  MP4: mp4([videoTrack(heavy, 320, 64), pcm16(10)]),
  Matroska: inMatroska(heavy),
})) {
  test(`on a slow link, ${name} keeps all its sound after a far seek`, async () => {
    const player = await loaded(remoteFile(bytes, 8, 20).url);
    await settled(player.media.seekToFrame(165));
    await playTo(player, 8.5);
    assertNear(
      assertHeardAt(player, [6, 7, 8]).map(({ length, pitch }) => [length, pitch / 1000]),
      Array(3).fill([0.1, 1]),
      0.002,
    );
    assert.ok(player.media.quality.dropped > 30);
  });
}

test('it takes the sound from between the frames that it has read, with no request of its own', async () => {
  const whole = pcm16(10);
  const bytes = join(whole.samples);
  const samples = range(0, 299).map((i) => bytes.subarray(6400 * i, 6400 * (i + 1)));
  const file = remoteFile(
    mp4([videoTrack(heavy, 320, 64), { ...whole, samples, durations: Array(300).fill(1600) }]),
    500,
    2,
  );
  const player = await loaded(file.url);
  await playTo(player, 3);
  const before = file.requests.length;
  await playTo(player, 6.5);
  // That time holds 105 pieces of sound.
  assert.ok(file.requests.length - before < 30, `${file.requests.length - before} requests`);
  assertHeardAt(player, range(0, 6));
});

test("a step plays its frame's own sound, if that is asked for", async () => {
  const player = await loaded(clip);
  const stepTo = async (frame, stepSound) => {
    player.media.configure({ stepSound });
    await settled(player.media.seekToFrame(frame));
    await pass(500);
    return beepsHeard(player).map(({ length }) => length);
  };
  assert.deepEqual(await stepTo(29, true), []);
  assertNear(await stepTo(30, true), [FRAME], 0.002);
  assertNear(await stepTo(31, false), [FRAME], 0.002);
});
