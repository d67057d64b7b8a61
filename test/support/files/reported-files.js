// Files of the kinds that players get wrong, with their right answers. The fields are those of the corpus's
// reports/manifest.json, but for `bytes`.
import { deflateSync } from 'node:zlib';
import { indexOfText, join, patched, text, u16, u32, u64, u8 } from './bytes.js';
import { counterFrames, counterTrack, toPcm } from './clips.js';
import * as mkv from './matroska.js';
import { box, full, mp4, mp4Fragments, pcm16Track } from './mp4.js';
import { tones } from '../tones.js';

const video = (count, options) => mkv.videoEntry(counterFrames(count), 320, 64, { rate: 30, ...options });
function timed(count, timeOf, defaultDuration) {
  const entry = video(count, { statesRate: false });
  entry.blocks.forEach((block, i) => (block.time = Math.round(timeOf(i))));
  return mkv.matroska([
    { ...entry, elements: [...entry.elements, defaultDuration && mkv.uint(0x23e383, defaultDuration)] },
  ]);
}

function withHeaderSize(bytes, width, height) {
  return patched(bytes, indexOfText(bytes, 'tkhd') + 80, u32(width * 65536, height * 65536));
}

/** Each fragment's frames stand before it. */
function misplaced() {
  const track = counterTrack(20);
  const [header, ...fragments] = mp4Fragments([track], 1 / 3);
  return join(
    header,
    fragments.map((fragment, i) => [
      track.samples.slice(10 * i, 10 * i + 10),
      fragment.subarray(0, indexOfText(fragment, 'mdat') - 4),
      box('mdat'),
    ]),
  );
}

const LINES = [
  [200, 400, 'One <i>small</i> step'],
  [800, 300, 'Grüße\nto 2 < 3'],
];
const subtitles = [
  {
    language: 'de',
    shows: { 0.1: '', 0.4: 'One small step', 0.7: '', 0.9: 'Grüße\nto 2 < 3' },
  },
];
const textTrack = (samples, more) => ({
  handler: 'text',
  timescale: 1000,
  entry: box('tx3g', new Uint8Array(38)),
  samples: samples.map(([, line]) => join(u16(text(line).length), text(line))),
  durations: samples.map(([duration]) => duration),
  ...more,
});
const timedText = textTrack(
  [
    [200, ''],
    [400, LINES[0][2]],
    [200, ''],
    [300, LINES[1][2]],
  ],
  { language: 'deu' },
);
const textEntry = (deflated) => ({
  blocks: LINES.map(([time, duration, line]) => ({ time, duration, bytes: deflated ? deflateSync(line) : text(line) })),
  elements: [
    mkv.uint(0x83, 17),
    mkv.element(0x86, text('S_TEXT/UTF8')),
    mkv.element(0x22b59c, text('ger')),
    deflated && mkv.element(0x6d80, mkv.element(0x6240, mkv.element(0x5034))),
  ],
});
const chapters = { '0.000': 'Slate', '0.500': 'Take <1>' };
const listed = Object.entries(chapters);
const chapterList = full(
  'chpl',
  2 ** 24,
  u32(0),
  u8(2),
  listed.map(([time, title]) => [u64(time * 1e7), u8(title.length), text(title)]),
);
const edition = mkv.element(
  0x45b9,
  listed.map(([time, title]) =>
    mkv.element(0xb6, mkv.uint(0x91, time * 1e9), mkv.element(0x80, mkv.element(0x85, text(title)))),
  ),
);

/** From the front, the left and the right, as W, Y, Z and X. */
const SOURCES = { front: 700, left: 1100, right: 1900 };
const [front, left, right] = Object.values(SOURCES).map((tone) => tones([tone], 1.2));
const field = Float32Array.from({ length: 4 * front.length }, (_, at) => {
  const i = at >> 2;
  return [front[i] + left[i] + right[i], left[i] - right[i], 0, front[i]][at & 3];
});
const ambisonic = pcm16Track(toPcm(field, 16), 4, 48000, box('SA3D', u8(0, 0), u32(1), u8(0, 0), u32(4, 0, 1, 2, 3)));

export const reportedFiles = [
  {
    file: 'lost frames',
    bytes: timed(100, (i) => ((i + Math.floor(i / 40)) * 100) / 3),
    frameRate: 30,
    timecodes: { 99: '00:00:03:11' },
  },
  {
    file: 'a rounded rate',
    bytes: timed(200, (i) => (i * 1001) / 24, 42e6),
    frameRate: 23.976,
    timecodes: { 199: '00:00:08:07' },
  },
  { file: "a field's rate", bytes: timed(40, (i) => 40 * i, 20e6), frameRate: 25, timecodes: { 39: '00:00:01:14' } },
  { file: 'misplaced fragments', bytes: misplaced(), frameCount: 20 },
  { file: 'a still first', bytes: mp4([counterTrack(1), counterTrack(9)]), frameCount: 9 },
  {
    file: 'turned and anamorphic',
    bytes: withHeaderSize(mp4([counterTrack(2, { matrix: [0, 1, -1, 0] })]), 480, 64),
    displaySize: [64, 480],
  },
  {
    file: 'turned, with its size as shown',
    bytes: withHeaderSize(mp4([counterTrack(2, { matrix: [0, 1, -1, 0] })]), 64, 320),
    displaySize: [64, 320],
  },
  {
    file: 'stretched by its matrix',
    bytes: mp4([counterTrack(2, { matrix: [1.5, 0, 0, 1] })]),
    displaySize: [480, 64],
  },
  {
    file: 'interlaced MP4',
    bytes: mp4([counterTrack(2, { boxes: box('fiel', u8(2, 9)) })]),
    exportKeepsOrNames: 'fieldOrder',
  },
  {
    file: 'interlaced Matroska',
    bytes: mkv.matroska([video(2, { video: [mkv.uint(0x9a, 1), mkv.uint(0x9d, 6)] })]),
    exportKeepsOrNames: 'fieldOrder',
  },
  { file: 'subtitles in MP4', bytes: mp4([counterTrack(36), timedText]), subtitles },
  { file: 'subtitles in fragments', bytes: join(mp4Fragments([counterTrack(36), timedText])), subtitles },
  { file: 'subtitles in Matroska', bytes: mkv.matroska([video(36), textEntry(false)]), subtitles },
  { file: 'compressed subtitles', bytes: mkv.matroska([video(36), textEntry(true)]), subtitles },
  {
    file: 'a list of chapters',
    bytes: mp4([counterTrack(30)], { extra: box('udta', chapterList) }),
    chapters,
    exportKeepsOrNames: 'chapters',
  },
  {
    file: 'a track of chapters',
    bytes: mp4([
      counterTrack(30, { references: box('chap', u32(2)) }),
      textTrack(listed.map(([, title]) => [500, title])),
    ]),
    chapters,
    exportKeepsOrNames: 'chapters',
  },
  {
    file: 'chapters in Matroska',
    bytes: mkv.matroska([video(30)], { extra: [mkv.element(0x1043a770, edition)] }),
    chapters,
    exportKeepsOrNames: 'chapters',
  },
  { file: 'ambisonics', bytes: mp4([counterTrack(36), ambisonic]), sources: SOURCES },
];
