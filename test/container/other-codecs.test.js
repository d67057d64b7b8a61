// Clips that are not APV, opened with `anyCodec`. The fixtures' README says how they were made.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { openMedia, remux } from '../../dist/core.js';
import { describe, renderFrame, verify } from '../../dist/review.js';

const bytesOf = (name) => readFileSync(new URL(`../fixtures/other-codecs/${name}`, import.meta.url));
const open = (name) => openMedia(bytesOf(name), { anyCodec: true });

for (const [name, codec, frameCount, slotOf = (i) => i] of [
  ['h264.mp4', 'h264', 60],
  ['no-edit-list.mp4', 'h264', 60],
  ['trimmed.mov', 'h264', 39],
  ['uneven.mp4', 'h264', 60, (i) => i + Math.floor(i / 5)],
  ['fragmented.mp4', 'h264', 60],
  ['h264.mkv', 'h264', 60],
  ['vp9.webm', 'vp9', 60],
])
  test(`${name} has its frames in presentation order`, async () => {
    const media = await open(name);
    const info = await describe(media);
    assert.deepEqual(
      [info.codec, info.frameCount, info.width, info.height, info.chromaFormat, info.bitDepth],
      [codec, frameCount, 320, 64, '4:2:0', 8],
    );
    const slots = [];
    for await (const { timestamp } of media.packets()) slots.push(Math.round(30 * timestamp));
    assert.deepEqual(
      slots,
      Array.from({ length: frameCount }, (_, i) => slotOf(i)),
    );
    assert.equal(Math.round(30 * info.duration), slotOf(frameCount - 1) + 1);
  });

test('the timecode and the profile are read', async () => {
  const media = await open('h264.mp4');
  assert.deepEqual([media.timecodeOf(31), (await describe(media)).profile], ['01:00:01:01', 'High']);
  const { codec, profile, bitDepth } = await describe(await open('prores.mov'));
  assert.deepEqual([codec, profile, bitDepth], ['prores', '422 Proxy', 10]);
});

test('without the option the clip is refused, and so is work that needs APV', async () => {
  await assert.rejects(openMedia(bytesOf('h264.mp4')), { code: 'unsupported', message: /H\.264/ });
  const media = await open('h264.mp4');
  for (const work of [
    verify(media),
    renderFrame(media, 0),
    remux(media, { format: 'mp4', target: new WritableStream() }),
  ])
    await assert.rejects(work, { code: 'unsupported', message: /needs an APV clip.*H\.264/ });
});
