import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { decode as decodePng } from 'fast-png';
import { folderWith, run, start } from '../support/command.js';
import { decode } from '../support/core.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { counterFrames, counterMp4, counterRaw } from '../support/files/clips.js';

const H264 = readFileSync(new URL('../fixtures/other-codecs/h264.mp4', import.meta.url));
const filesBelow = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('.'))
    .sort();

async function piped(input, ...args) {
  const { child, ended } = start(folderWith({}), ...args);
  const chunks = [];
  child.stdout.setEncoding('latin1').on('data', (text) => chunks.push(text));
  child.stdin.end(input);
  return { ...(await ended), bytes: Buffer.from(chunks.join(''), 'latin1') };
}

test('a card becomes a folder of ProRes that mirrors it, past a bad clip and without overwriting', async () => {
  const folder = folderWith({
    'card/A/bad.mp4': new Uint8Array(999).fill(255),
    'card/A/one.mp4': counterMp4(3),
    'card/A/one.apv': counterRaw(2),
    'card/B/phone.mp4': H264,
    'card/B/two.mp4': counterMp4(4),
    'card/B/photo.jpg': 'no clip',
  });
  const { code, stdout, stderr } = await run(folder, 'convert', 'card', '-o', 'out');
  assert.deepEqual([code, filesBelow(`${folder}/out`)], [1, ['A/one-2.mov', 'A/one.mov', 'B/two.mov']]);
  assert.match(stdout, /phone.mp4: skipped[^]*3 clips converted, 1 skipped, 1 failed/);
  assert.match(stderr, /bad.mp4/);
  assert.equal(readWithFfmpeg(readFileSync(`${folder}/out/B/two.mov`), 'mov').frames.length, 4);
  assert.match((await run(folder, 'convert', 'card/B', '-o', 'out/B')).stderr, /two.mov exists. Add --force/);
  assert.equal((await run(folder, 'convert', 'card/B', '-o', 'out/B', '--force')).code, 0);
  assert.equal((await run(folder, 'convert', 'card', '-o', 'all.mov')).code, 2);
  const { stdout: json } = await run(folder, 'info', 'out/B', '--json');
  assert.deepEqual(
    JSON.parse(json).map(({ file, codec }) => [file, codec]),
    [['out/B/two.mov', 'prores']],
  );
});

test('y4m and yuv hold the exact samples, in a file or through pipes', async () => {
  const expected = await Promise.all(
    counterFrames(4)
      .slice(1, 3)
      .map(async (frame) => (await decode(frame)).planes),
  );
  const folder = folderWith({ 'a.mp4': counterMp4(4) });
  await run(folder, 'convert', 'a.mp4', '-o', 'a.yuv', '--from', '1', '--to', '2');
  assert.deepEqual(
    readFileSync(`${folder}/a.yuv`),
    Buffer.concat(expected.flat().map(({ buffer }) => Buffer.from(buffer))),
  );
  const { bytes, code, stderr } = await piped(
    counterRaw(4),
    ...'convert - -o - --format y4m --from 1 --to 2'.split(' '),
  );
  assert.deepEqual([code, readWithFfmpeg(bytes, 'y4m').frames], [0, expected]);
  assert.match(stderr, /2 frames/);
  assert.match(
    (await run(folder, 'convert', 'a.mp4', '-o', '-')).stderr,
    /needs --format, which must be mov, y4m or yuv/,
  );
});

test('the other subcommands read and write pipes too', async () => {
  const clip = counterRaw(3);
  assert.equal(JSON.parse((await piped(clip, 'info', '-', '--json')).stdout).frameCount, 3);
  assert.deepEqual([(await piped(clip, 'check', '-')).code, (await piped('text', 'check', '-')).code], [0, 1]);
  assert.deepEqual((await piped(clip, 'cut', '-', '-o', '-', '--format', 'apv')).bytes, Buffer.from(clip));
  const { width, height } = decodePng((await piped(clip, 'still', '-', '-o', '-', '--height', '32')).bytes);
  assert.deepEqual([width, height], [160, 32]);
});
