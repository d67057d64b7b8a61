// Damage to a container that decoding its frames does not meet.
import CRC32 from 'crc-32';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { describe, verify, verifyFile } from '../../dist/review.js';
import { indexOfText, join, patched, streamOf, text, u32 } from '../support/files/bytes.js';
import { beeps, counterFrames, counterMp4, counterRaw, counterTrack, toPcm } from '../support/files/clips.js';
import { exported } from '../support/core.js';
import { corpusFolder, corpusIn, fieldCorpus, needsCorpus } from '../support/corpus.js';
import { damageCopies } from '../support/files/damaged-copies.js';
import { encodeSound } from '../support/ffmpeg.js';
import * as mkv from '../support/files/matroska.js';
import {
  codedTrack,
  indexedFragments,
  mp4,
  mp4Fragments,
  pcmTrack,
  soundEntry,
  timecodeTrack,
} from '../support/files/mp4.js';

const pcm = pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16));
const aac = codedTrack(
  encodeSound(
    'aac',
    beeps(1).map((_, i) => Math.sin(i ** 1.5) / 4),
  ),
);
const video = counterTrack(24, { duration: 1200 });
const withAll = mp4([video, aac, timecodeTrack(900000, 0)], { indexLast: true });
const pcmBlocks = pcm.samples.map((bytes, i) => ({ time: 100 * i, bytes }));
const matroska = mkv.matroska([
  mkv.videoEntry(counterFrames(24), 320, 64),
  mkv.soundEntry('A_PCM/INT/LIT', pcmBlocks, { bits: 16 }),
]);

const verified = async (source) => verify(await openMedia(source), { workers: 0 });
const messagesOf = ({ problems }) => problems.map(({ message }) => message).join('\n');
const blanked = (bytes, at, length, value = 0) => bytes.slice().fill(value, at, at + length);
const nth = (bytes, name, n) => Array.from({ length: n }).reduce((at) => indexOfText(bytes, name, at + 1), 0);

async function assertFails(source, message) {
  const result = await verified(source);
  assert.equal(result.ok, false);
  assert.match(messagesOf(result), message);
}

test('whole clips pass in every container', async () => {
  const fragments = [join(mp4Fragments([video, pcm])), indexedFragments([video, pcm], 0.25, 'sidx')];
  for (const bytes of [withAll, matroska, ...fragments, join(withAll, text('data that a camera appends'))])
    for (const source of [bytes, streamOf(bytes)]) assert.deepEqual((await verified(source)).problems, []);
});

test('a hole in any table of the audio or the timecode track fails, and a trim says so', async () => {
  for (const track of [2, 3])
    for (const table of ['stts', 'stsc', 'stsz', 'stco'])
      for (const value of [0, 0xff]) {
        const bytes = blanked(withAll, nth(withAll, table, track) + 12, table === 'stco' ? 4 : 8, value);
        await assertFails(bytes, track === 2 ? /audio track|sound track/ : /timecode track/);
        const { damaged, warnings } = await exported(bytes);
        assert.deepEqual([table, damaged, /damaged/.test(warnings.join())], [table, true, true]);
      }
});

test('a track whose header is lost fails', async () => {
  await assertFails(blanked(withAll, nth(withAll, 'trak', 2) - 4, 8), /index is damaged/);
  await assertFails(patched(withAll, nth(withAll, 'trak', 3), text('trbk')), /index is damaged/);
});

test('a file that ends inside its last audio fails, also in a fragment and as a stream', async () => {
  const short = counterTrack(12);
  for (const whole of [mp4([short, pcm]), join(mp4Fragments([short, pcm]))])
    for (const source of [whole.subarray(0, -50), streamOf(whole.subarray(0, -50))])
      await assertFails(source, /truncated/);
});

test('a file that ends between two fragments fails where its index lists more', async () => {
  const whole = indexedFragments([video], 0.25, 'sidx');
  await assertFails(whole.subarray(0, nth(whole, 'moof', 3) - 4), /truncated/);
});

test('compressed audio that was erased fails', async () => {
  const bytes = mp4([counterTrack(3), aac]);
  await assertFails(blanked(bytes, bytes.length - 2000, 2000), /audio of track 2 is blank/);
});

test('a Matroska file fails if its start is lost, a cluster is renamed, or it ends between two blocks', async () => {
  const lastCluster = Buffer.from(matroska).lastIndexOf(u32(0x1f43b675));
  await assertFails(blanked(matroska, 0, 2000), /start of the file is damaged/);
  await assertFails(patched(matroska, lastCluster, u32(0x1f43b674)), /damaged/);
  await assertFails(matroska.subarray(0, lastCluster), /truncated/);
});

test("a changed bit in Matroska's audio fails where its cluster has a checksum", async () => {
  const blocks = counterFrames(3).map((frame, i) => mkv.element(0xa3, Uint8Array.of(0x81, 0, 33 * i, 0x80), frame));
  const body = join(mkv.uint(0xe7, 0), blocks, mkv.element(0xa3, Uint8Array.of(0x82, 0, 0, 0x80), pcm.samples[0]));
  const cluster = mkv.element(0x1f43b675, mkv.element(0xbf, u32(CRC32.buf(body) >>> 0).reverse()), body);
  const tracks = [mkv.videoEntry([], 320, 64), mkv.soundEntry('A_PCM/INT/LIT', [], { bits: 16 })];
  const bytes = mkv.matroska(tracks, { extra: [cluster] });
  assert.deepEqual(await verified(bytes), { ok: true, frames: 3, hashed: 0, problems: [] });
  await assertFails(bytes.with(-9, bytes.at(-9) ^ 1), /does not match its checksum/);
});

test('a clip whose first block is lost keeps its frame rate and audio, and only its start is called damaged', async () => {
  const bytes = blanked(mp4([video, pcm], { indexLast: true }), 0, 512);
  const { frameRate, frameCount, tracks } = await describe(await openMedia(bytes));
  assert.deepEqual([frameRate, frameCount, tracks.map(({ type }) => type)], [25, 24, ['video', 'audio']]);
  await assertFails(bytes, /start of the file is damaged/);
  assert.doesNotMatch(messagesOf(await verified(bytes)), /skipped|audio/);
});

test('what a file that does not open means depends on its name', async () => {
  const h264 = counterMp4(4, { codec: 'avc1' });
  const heic = join(u32(16), text('ftypheic'), u32(0));
  for (const [name, bytes, status] of [
    ['erased.mp4', new Uint8Array(9999).fill(0xff), 'damaged'],
    ['foreign.MOV', text('Some other words. '.repeat(99)), 'damaged'],
    ['photo.mp4', heic, 'damaged'],
    ['erased.mts', new Uint8Array(9999).fill(0xff), 'damaged'],
    ['label.mp4', counterMp4(4, { codec: 'apw1' }), 'damaged'],
    ['short.mp4', h264.subarray(0, -9), 'damaged'],
    ['h264.mp4', h264, 'other-video'],
    ['film.avi', text('RIFF....AVI LIST'), 'other-video'],
    ['photo.heic', heic, 'not-a-clip'],
    ['SONYCARD.IND', new Uint8Array(0), 'not-a-clip'],
    ['no-extension', counterRaw(2), 'verified'],
    ['unplugged.mp4', { size: 999, read: () => Promise.reject(new Error('No such device')) }, 'unreachable'],
  ])
    assert.deepEqual([name, (await verifyFile(bytes, name, { workers: 0 })).status], [name, status]);
});

test('no copy that is cut short, or has noise in its index, passes while it reads differently', async () => {
  const clips = {
    'a.mp4': withAll,
    'b.mp4': indexedFragments([video], 0.25, 'sidx'),
    'c.mkv': mkv.matroska([mkv.videoEntry(counterFrames(24), 320, 64)]),
  };
  const { failed, passed } = await damageCopies(clips, { count: 150, seed: 31, kinds: ['cut', 'noise'] });
  assert.deepEqual(
    passed.map(({ name, kind, at }) => `${name}: ${kind} at ${at}`),
    [],
  );
  assert.ok(failed > 140, `${failed} failed`);
});

test('the copies of the corpus fail, and its files from the field pass', needsCorpus, async () => {
  for (const { file, ok, frameRate, soundTracks } of corpusIn('cards').filter((entry) => 'ok' in entry)) {
    const media = await openMedia(`${corpusFolder}/${file}`);
    assert.deepEqual([file, (await verify(media)).ok], [file, ok]);
    const audio = media.tracks.filter(({ type }) => type === 'audio');
    if (frameRate) assert.deepEqual([media.frameRate, audio.length], [frameRate, soundTracks]);
  }
  for (const { file } of fieldCorpus.filter(({ task }) => !task))
    assert.deepEqual([file, (await verified(`${corpusFolder}/${file}`)).problems], [file, []]);
});
