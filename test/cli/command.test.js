import { decode } from 'fast-png';
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { linkSync, readdirSync, readFileSync, symlinkSync, watch } from 'node:fs';
import { once } from 'node:events';
import { after, test } from 'node:test';
import { counterFrames, counterMp4, counterRaw, counterTrack } from '../support/files/clips.js';
import { folderWith, run, start } from '../support/command.js';
import { readAll } from '../support/core.js';
import { metadataBox, mp4, timecodeTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { ROOT, startServer } from '../support/server.js';

const server = await startServer();
after(() => server.close());
const clip = mp4([counterTrack(12, { duration: 1001 }), timecodeTrack(108000, 0)]);

test('info prints a table or JSON, of a file or a URL', async () => {
  const card = folderWith({ 'a#1.mp4': clip });
  assert.match((await run(card, 'info', 'a#1.mp4')).stdout, /Length {4}12 frames.*Timecode {2}01:00:00:00/s);
  assert.equal(JSON.parse((await run(card, 'info', '--json', server.add(clip).url)).stdout).frameCount, 12);
  const { code, stdout, stderr } = await run(card, 'info', '--json', 'gone.mp4', 'a#1.mp4');
  assert.deepEqual(
    [code, JSON.parse(stdout).map(({ file }) => file), stderr],
    [1, ['a#1.mp4'], 'apv-player: gone.mp4: There is no such file.\n'],
  );
});

test('check goes through a card in order, skips other files, and fails on damage', async () => {
  const card = folderWith({
    'day/2.mp4': clip.subarray(0, -99),
    'day/10.apv': counterRaw(2),
    'day/._10.apv': 'x',
    'empty.mp4': '',
    'h264.mp4': counterMp4(1, { codec: 'avc1' }),
    'notes.txt': 'words',
    'zeros.mp4': new Uint8Array(999),
  });
  symlinkSync(card, `${card}/day/loop`);
  const { code, stdout } = await run(card, 'check', '.', '--json');
  assert.deepEqual(
    JSON.parse(stdout).map(({ file, ok, frames }) => [file, ok, frames]),
    [
      ['day/2.mp4', false, 11],
      ['day/10.apv', true, 2],
      ['empty.mp4', false, 0],
      ['h264.mp4', undefined, 0],
      ['notes.txt', undefined, 0],
      ['zeros.mp4', false, 0],
    ],
  );
  const good = await run(card, 'check', 'day/10.apv', 'notes.txt');
  assert.deepEqual([code, good.code, good.stderr], [1, 0, '']);
  assert.match(good.stdout, /1 clip: 1 ok, 0 damaged or unreadable; 1 other file skipped/);
});

test('cut takes frames and timecodes, and the format follows the name', async () => {
  const card = folderWith({ 'a.mp4': clip });
  for (const format of ['mp4', 'apv']) {
    assert.equal((await run(card, 'cut', 'a.mp4', '-o', `b.${format}`, '--from', '01:00:00:03', '--to', '5')).code, 0);
    const written = await readAll(readFileSync(`${card}/b.${format}`));
    assert.deepEqual(
      [written.format, written.frames.map((bytes) => Buffer.from(bytes))],
      [
        format,
        counterFrames(6)
          .slice(3)
          .map((bytes) => Buffer.from(bytes)),
      ],
    );
  }
});

test('cut and still read times as seconds, and print what they used', async () => {
  const card = folderWith({ 'a.mp4': mp4([counterTrack(150), timecodeTrack(108000, 0, 30000, 1000)]) });
  for (const [from, to, range] of [
    ['00:00:02', '00:00:04', '60 to 119'],
    ['0:02', '2.5', '60 to 74'],
    ['2s', '2100ms', '60 to 62'],
    ['2', '01:00:00:04', '2 to 4'],
  ]) {
    const { stdout } = await run(card, 'cut', 'a.mp4', '-fo', 'b.mp4', '--from', from, '--to', to);
    const [first, last] = range.split(' to ').map(Number);
    assert.match(stdout, new RegExp(`Range: frames ${range},`));
    assert.deepEqual(
      (await readAll(new Uint8Array(readFileSync(`${card}/b.mp4`)))).frames,
      counterFrames(last + 1).slice(first),
    );
  }
  assert.match((await run(card, 'still', 'a.mp4', '-o', 'a.png', '--frame', '0:02')).stdout, /frame 60 at 01:00:02:00/);
});

test('cut says that it assumes the rate of a raw stream, and takes the real one', async () => {
  const card = folderWith({ 'a.apv': counterRaw(4) });
  assert.match((await run(card, 'cut', 'a.apv', '-o', 'a.mp4')).stderr, /30 fps is assumed.*--frame-rate/);
  assert.equal((await run(card, 'cut', 'a.apv', '-o', 'b.mp4', '--frame-rate', '23.976')).stderr, '');
  assertNear((await readAll(readFileSync(`${card}/b.mp4`))).frameRate, 24000 / 1001, 1e-9);
});

test('cut ends with 1 when it copies frames of zeros', async () => {
  const card = folderWith({ 'a.mp4': counterMp4(12).fill(0, -counterFrames(12)[11].length - 4) });
  const { code, stderr } = await run(card, 'cut', 'a.mp4', '-o', 'b.mp4');
  assert.deepEqual([code, (await run(card, 'cut', 'a.mp4', '-o', 'c.mp4', '--to', '10')).stderr], [1, '']);
  assert.match(stderr, /1 damaged frame of the source: 11\./);
});

test('still writes the frame at a width, through a LUT', async () => {
  const card = folderWith({ 'a.mp4': clip, 'invert.cube': 'LUT_1D_SIZE 2\n1 1 1\n0 0 0\n' });
  assert.equal(
    (await run(card, 'still', 'a.mp4', '-o', 'a.png', '--frame', '1', '--width', '160', '--lut', 'invert.cube')).code,
    0,
  );
  const { width, height, data } = decode(readFileSync(`${card}/a.png`));
  assertNear([width, height, data[4 * 8], data[4 * 152]], [160, 32, 255, 0], 1);
});

test('a wrong call ends with 2 and a message, and writes nothing', async () => {
  const card = folderWith({ 'a.mp4': clip, 'old.mp4': 'old' });
  linkSync(`${card}/a.mp4`, `${card}/link.mp4`);
  for (const [call, message] of [
    ['cut a.mp4', /--output/],
    ['cut a.mp4 -o b.avi', /\.mp4 or \.apv/],
    ['cut a.mp4 -o old.mp4', /--force/],
    ['cut a.mp4 -o link.mp4 --force', /never overwritten/],
    ['cut a.mp4 -o b.mp4 --from 5 --to 2', /lies after/],
    ['cut a.mp4 -o b.mp4 --filters sharpen', /sharpen/],
    ['still a.mp4 -o b.png --frame 12', /frames 0 to 11/],
    [`cut FILE://${card}/a.mp4 -o a.mp4 --force`, /never overwritten/],
    ['cut a.mp4 -o b.mp4 --from 1 --from 2', /--from.*more than once/],
    ['cut a.mp4 -o b.mp4 --to 9s', /0.4 seconds long/],
    ['cut a.mp4 -o b.mp4 --to 0:61', /a time such as/],
    ['cut a.mp4 -o b.mp4 --frame-rate 25', /frame times of its own/],
    ['info a.mp4 --loud', /--loud/],
  ]) {
    const { code, stdout, stderr } = await run(card, ...call.split(' '));
    assert.deepEqual([call, code, stdout, /\n\s+at /.test(stderr)], [call, 2, '', false]);
    assert.match(stderr, message);
  }
  assert.deepEqual(readdirSync(card), ['a.mp4', 'link.mp4', 'old.mp4']);
  assert.match((await run(card, 'cut', '--help')).stdout, /Example:\n {2}apv-player cut/);
  const forced = await run(card, 'cut', 'a.mp4', '-o', 'old.mp4', '--force');
  assert.equal(forced.code, 0);
  assert.match(forced.stdout, /, [1-9]\d* kB\n/);
});

test('Ctrl-C, or a write that fails, leaves no half file', async () => {
  const card = folderWith({ 'a.mp4': counterMp4(200) });
  const watcher = watch(card);
  const { child, ended } = start(card, 'cut', server.add(counterMp4(400), 'hold=400000').url, '-o', 'b.mp4');
  await once(watcher, 'change').finally(() => watcher.close());
  child.kill('SIGINT');
  assert.equal((await ended).code, 130);
  const limited = spawnSync(
    'sh',
    ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, `${ROOT}dist/cli/main.js`, 'cut', 'a.mp4', '-o', 'b.mp4'],
    { cwd: card, encoding: 'utf8' },
  );
  assert.match(limited.stderr, /^apv-player: b.mp4 cannot be written: .*too large/);
  assert.deepEqual([limited.status, readdirSync(card)], [1, ['a.mp4']]);
});

test('names and tags send no control codes, and a closed pipe ends it quietly', async () => {
  const name = 'a\x1b[2J\u009b.mp4';
  const card = folderWith({
    [name]: mp4([counterTrack(1)], { extra: metadataBox({ 'com.apple.quicktime.make': '\x1b]0;x\x07\u009b' }) }),
  });
  for (const call of [
    ['info', name],
    ['info', name, '--json'],
    ['check', '.'],
  ]) {
    const { stdout } = await run(card, ...call);
    assert.deepEqual([/[^\P{Cc}\n]/u.test(stdout), stdout.includes('\\u009b')], [false, true]);
  }
  const { child, ended } = start(card, 'check', '.');
  child.stdout.destroy();
  assert.deepEqual(await ended, { code: 0, stdout: '', stderr: '' });
});

test('a media that is never closed gives no warning', () => {
  const code = `const { openMedia } = await import('${ROOT}dist/core.js');
    const count = () => process.getBuiltinModule('fs').readdirSync('/dev/fd').length;
    await openMedia('a.mp4');
    for (const open = count(); count() === open; await new Promise(setImmediate)) gc();
    await new Promise(setImmediate);`;
  const { status, stderr } = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', code], {
    cwd: folderWith({ 'a.mp4': clip }),
    encoding: 'utf8',
    timeout: 60000,
  });
  assert.deepEqual([status, stderr], [0, '']);
});
