import { decode } from 'fast-png';
import { ALL_FORMATS, BufferSource, EncodedPacketSink, Input } from 'mediabunny';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { indexOfText, join } from '../support/files/bytes.js';
import {
  beeps,
  counterFrame,
  counterFrames,
  counterMp4,
  counterTrack,
  patchFrame,
  toPcm,
} from '../support/files/clips.js';
import { readAll } from '../support/core.js';
import { cll, encode, mdcv, metadataUnit, pq, rawStream, unit } from '../support/files/encoder.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { inspect } from '../support/inspector.js';
import { mp4, pcm16Track, timecodeTrack, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { cdn, eventually, pixelsOf } from '../support/pages.js';
import { decodeFrame } from '../support/reference-decoder.js';

test('a frame saves as displayed, as a tagged 16-bit PNG, and as its raw planes', async () => {
  const frame = patchFrame(
    [Array(3).fill(pq(203)), [0.6, 0.4, 0.2]],
    { kr: 0.2627, kb: 0.0593, color: [9, 16, 9], bitDepth: 12 },
    metadataUnit([mdcv(1000), cll(1000, 9)]),
  );
  const { save } = await inspect(mp4([videoTrack([frame], 256, 32, { matrix: [0, 1, -1, 0] })]), 'Save');
  const shown = pixelsOf((await save('PNG as displayed')).bytes);
  assertNear([shown.width, shown.height, ...shown.at(16, 16)], [32, 256, 229, 229, 229], 1);

  const deep = (await save('16-bit PNG')).bytes;
  assert.equal(decode(deep, { checkCrc: true }).depth, 16);
  assertNear(
    pixelsOf(deep).at(16, 48),
    [0.6, 0.4, 0.2].map((signal) => 65535 * signal),
    30,
  );
  const chunk = (type, length) => Buffer.from(deep.subarray(indexOfText(deep, type) + 4)).subarray(0, length);
  assert.deepEqual([[...chunk('cICP', 4)], chunk('cLLI', 4).readUInt32BE()], [[9, 16, 0, 1], 1e7]);
  assertNear(chunk('mDCV', 2).readUInt16BE(), 34000, 1);

  const raw = await save('Raw planes');
  assert.match(raw.name, /-0-256x32-yuv422p12le\.yuv$/);
  assert.deepEqual(raw.bytes, join(decodeFrame(frame.subarray(12)).planes.map(({ buffer }) => new Uint8Array(buffer))));
});

test('a saved wipe lies where it does in the picture, which is narrower than its box', async () => {
  const flat = (luma) =>
    rawStream([encode({ width: 64, height: 100, qp: 0, sample: (plane) => (plane ? 512 : luma) })]);
  const { page, pick, show, picture, save } = await inspect(flat(64), 'Compare');
  await pick('Open a second clip', 'b.apv', flat(940));
  const showsWhiteAt = (x) => eventually(async () => assert.equal((await picture()).at(x, 40)[0], 255));
  await showsWhiteAt(300);
  // The picture lies from 128 to 384, so this is a quarter of it.
  await page.mouse.move(256, 100);
  await page.mouse.down();
  await page.mouse.move(192, 100);
  await page.mouse.up();
  await showsWhiteAt(220);
  await show('Save');
  const { at } = pixelsOf((await save('PNG as displayed')).bytes);
  assert.deepEqual([at(14, 50)[0], at(18, 50)[0]], [0, 255]);
});

test('the range between the in and out points saves as MP4 or raw APV', async () => {
  const { page, press, save } = await inspect(counterMp4(30, { duration: 1200 }), 'Save');
  await press('.', '.', 'i', 'Shift+Period', 'o');
  const clip = await readAll((await save('Save the range')).bytes);
  assert.deepEqual([clip.frames, clip.frameRate], [counterFrames(13).slice(2), 25]);
  await page.getByLabel('Format').selectOption('Raw APV');
  assert.equal((await readAll((await save('Save the range')).bytes)).format, 'apv');
  await page.getByText('cannot carry the timestamps').waitFor();
});

test('an MP4 that lost its index saves whole', async () => {
  const { save } = await inspect(mp4([counterTrack(12)], { indexLast: true }).subarray(0, -200), 'Save');
  const clip = await readAll((await save('Save the clip')).bytes);
  assert.deepEqual([clip.frames, clip.warnings], [counterFrames(12), []]);
});

test('saving shows its progress, and can be cancelled', async () => {
  const frames = Array(40).fill(join(counterFrame(0), unit(67, new Uint8Array(200000).fill(255), 0)));
  const { page, button } = await inspect(cdn.add(mp4([videoTrack(frames, 320, 64)]), 'hold=4100000').url, 'Save');
  page.on('download', () => assert.fail('nothing is saved'));
  await button('Save the clip').click();
  await eventually(async () => assert.equal(await page.getByRole('progressbar').evaluate(({ value }) => value), 0.5));
  await button('Cancel').click();
  await page.getByText('Cancelled.').waitFor();
});

test('an H.264 export has the range, the desqueeze and audio, and FFmpeg reads it', async () => {
  const clip = mp4([counterTrack(60), pcm16Track(toPcm(beeps(2), 16), 2, 48000)]);
  const { page, player, press, save } = await inspect(clip, 'Save', 'desqueeze="1.5"');
  for (const [frame, key] of [
    [15, 'i'],
    [44, 'o'],
  ])
    await player.evaluate((element, index) => element.seekToFrame(index), frame).then(() => press(key));
  await page.getByText(/with the desqueeze: frames 15 to 44, 480\s×\s64, about \d/).waitFor();
  const { name, bytes } = await save('Export');
  const { times, sound, size } = readWithFfmpeg(bytes);
  assert.match(name, /-15-44-h264.mp4$/);
  assert.deepEqual(size, [480, 64]);
  assertNear(
    times,
    Array.from({ length: 30 }, (_, i) => i / 30),
    1e-4,
  );
  assertNear(sound.findIndex((sample) => Math.abs(sample) > 0.2) / 48000, 0.5, 0.008);
});

test("a copy makes a good proxy: it has the source's timecode, its constant rate, and a key frame each second", async () => {
  const { player, save } = await inspect(mp4([counterTrack(80, { duration: 1001 }), timecodeTrack(107892, 1)]), 'Save');
  await player.evaluate((element) => (element.range = { from: 10, to: 79 }));
  const { bytes } = await save('Export');
  assert.equal(readWithFfmpeg(bytes).timecode, '01:00:00;10');
  const track = await new Input({ source: new BufferSource(bytes), formats: ALL_FORMATS }).getPrimaryVideoTrack();
  const packets = [];
  for await (const packet of new EncodedPacketSink(track).packets()) packets.push(packet);
  assertNear(
    packets.map(({ timestamp }) => timestamp),
    packets.map((_, i) => (i * 1001) / 30000),
    1e-9,
  );
  assert.ok([0, 29, 58].every((i) => packets[i].type === 'key'));
});
