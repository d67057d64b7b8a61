// Files like those of cameras, editors and muxers, with their right answers. The fields are those of the corpus's
// field/manifest.json, but for `bytes`, and for `frames` and `frameAt`, which name frames of the counter.
import { join, text, u16, u32, u8, patched, indexOfText, random } from './bytes.js';
import { beeps, counterFrame, counterFrames, counterTrack, toPcm } from './clips.js';
import { encode, rawStream } from './encoder.js';
import { encodeSound } from '../ffmpeg.js';
import * as mkv from './matroska.js';
import { box, codedTrack, full, metadataBox, mp4, mp4Fragments, pcm16Track, timecodeTrack, videoTrack } from './mp4.js';
import { tones } from '../tones.js';

const SECONDS = 1.2;
const upTo = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const mkvVideo = (options, count = 36) => mkv.videoEntry(counterFrames(count), 320, 64, { rate: 30, ...options });
const withSound = (...tracks) => mp4([counterTrack(36), ...tracks]);
const pcm = (speakers, rate, ...boxes) =>
  pcm16Track(toPcm(tones(Object.values(speakers), SECONDS, rate), 16), Object.keys(speakers).length, rate, ...boxes);
const chanTag = (tag, channels) => full('chan', 0, u16(tag, channels), u32(0, 0));
const chanLabel = (label) => full('chan', 0, u32(0, 0, 1, label, 0, 0, 0, 0));
const described = (speakers, more) => ({ enabled: true, sampleRate: 48000, tones: speakers, ...more });

const STEREO = { FL: 700, FR: 1100 };
const OTHER = { FL: 1500, FR: 1900 };
const SURROUND = { FL: 700, FR: 1100, FC: 1500, LFE: 60, SL: 1900, SR: 2300 };
const heardOf = ({ FL, FR }) => ({ left: [FL], right: [FR] });
const SURROUND_HEARD = { left: [700, 1500, 1900], right: [1100, 1500, 2300] };
const reordered = (names) => Object.fromEntries(names.split(' ').map((name) => [name, SURROUND[name]]));

const MATROSKA_CODECS = { aac: 'A_AAC', opus: 'A_OPUS', flac: 'A_FLAC', mp3: 'A_MPEG/L3', vorbis: 'A_VORBIS' };

/** The picture starts with the sound's first sample, after the encoder's delay. */
export function codedMatroska(codec, samples, channels = 2) {
  const { packets, times, description, length } = encodeSound(codec, samples, channels);
  const blocks = packets.map((bytes, i) => ({ time: Math.round((times[i] - times[0]) * 1000), bytes }));
  const sound = mkv.soundEntry(MATROSKA_CODECS[codec], blocks, {
    channels,
    delay: Math.round(-times[0] * 1e9),
    description:
      codec === 'flac' ? join(text('fLaC'), u8(0x80, 0, 0, 34), description) : description.length > 0 && description,
  });
  return mkv.matroska([mkvVideo({}, Math.round(length / 1600)), sound]);
}

/** Each packet's time is off by up to a millisecond. */
function jittered(track) {
  const next = random(3);
  const errors = track.durations.map((_, i) => (i ? Math.round(96 * (next() - 0.5)) : 0));
  return {
    ...track,
    frameSize: undefined,
    durations: track.durations.map((ticks, i) => ticks + (errors[i + 1] ?? 0) - errors[i]),
  };
}

const pcmBlocks = (starts, seconds) => starts.map((time) => ({ time, bytes: toPcm(tones([700, 1100], seconds), 16) }));
const aac = codedTrack(encodeSound('aac', tones([700, 1100], SECONDS)));

const SOUND = [
  {
    what: 'a mono track for the left, the right and the centre',
    bytes: withSound(
      pcm({ FL: 700 }, 48000, chanLabel(1)),
      pcm({ FR: 1100 }, 48000, chanLabel(2)),
      pcm({ FC: 1500 }, 48000, chanLabel(3)),
    ),
    soundTracks: [{ FL: 700 }, { FR: 1100 }, { FC: 1500 }].map((speakers) => described(speakers)),
    heard: { left: [700, 1500], right: [1100, 1500] },
    exportKeeps: ['tracks', 'speakers'],
  },
  {
    what: 'two mixes that play together, at different rates',
    bytes: withSound(pcm(STEREO, 48000), pcm(OTHER, 44100)),
    soundTracks: [described(STEREO), described(OTHER, { sampleRate: 44100 })],
    heard: { left: [700, 1500], right: [1100, 1900] },
    exportKeeps: ['tracks', 'samples'],
  },
  {
    what: 'two languages in one alternate group',
    bytes: withSound(
      { ...pcm(STEREO, 48000), group: 1, disabled: true, name: '<b>Ton</b>', language: 'deu' },
      { ...pcm(OTHER, 48000), group: 1, name: 'Son', language: 'fra' },
    ),
    soundTracks: [
      described(STEREO, { enabled: false, label: '<b>Ton</b>', language: 'de', heardAlone: heardOf(STEREO) }),
      described(OTHER, { label: 'Son', language: 'fr' }),
    ],
    heard: heardOf(OTHER),
    exportKeeps: ['tracks'],
  },
  ...[
    ['5.1 in film order, by a chan tag', 'FL FC FR SL SR LFE', chanTag(123, 6)],
    ['5.1 with the centre first, by a chnl configuration', 'FC FL FR SL SR LFE', full('chnl', 0, u8(1, 6), u32(0, 0))],
    ['5.0 backwards, by chnl positions', 'SR SL FC FR FL', full('chnl', 0, u8(1, 0, 5, 4, 2, 1, 0))],
  ].map(([what, order, layout]) => ({
    what,
    bytes: withSound(pcm(reordered(order), 48000, layout)),
    soundTracks: [described(reordered(order))],
    heard: SURROUND_HEARD,
    exportKeeps: ['speakers'],
  })),
  ...['aac', 'opus', 'flac'].map((codec) => ({
    what: `5.1 in the order of ${codec}`,
    bytes: codedMatroska(codec, tones(Object.values(SURROUND), SECONDS), 6),
    soundTracks: [described(SURROUND)],
    heard: SURROUND_HEARD,
    exportKeeps: ['tracks'],
  })),
  {
    what: '5.1 in Vorbis',
    bytes: codedMatroska('vorbis', tones(Object.values(SURROUND), SECONDS), 6),
    refusedInChromium: true,
  },
  ...['flac', 'mp3', 'vorbis'].map((codec) => ({
    what: `beeps in ${codec}`,
    bytes: codedMatroska(codec, beeps(3)),
    beeps: true,
  })),
  {
    what: 'AAC without a decoder configuration',
    bytes: withSound(
      codedTrack({ ...encodeSound('aac', tones([700, 1100], SECONDS)), description: new Uint8Array(0) }),
    ),
    soundTracks: [described(STEREO)],
    heard: heardOf(STEREO),
    exportKeeps: ['tracks'],
  },
  ...Object.entries({ AAC: aac, PCM: pcm(STEREO, 48000) }).map(([name, track]) => ({
    what: `${name} whose timestamps jitter`,
    bytes: withSound(jittered(track)),
    duration: SECONDS,
    soundTracks: [described(STEREO)],
    heard: heardOf(STEREO),
    continuous: true,
  })),
  {
    what: 'PCM at 96 kHz',
    bytes: withSound(pcm(STEREO, 96000)),
    soundTracks: [described(STEREO, { sampleRate: 96000 })],
    exportKeeps: ['samples'],
  },
  {
    what: 'PCM in blocks of 10 ms',
    bytes: mkv.matroska([
      mkvVideo(),
      mkv.soundEntry(
        'A_PCM/INT/LIT',
        pcmBlocks(
          upTo(120).map((i) => 10 * i),
          0.01,
        ),
        { bits: 16 },
      ),
    ]),
    soundTracks: [described(STEREO)],
    duration: SECONDS,
    exportKeeps: ['samples', 'quiet'],
  },
  {
    what: 'a pause of 90 s',
    bytes: mkv.matroska([
      { ...mkvVideo(), blocks: [0, 500, 91000, 91500, 92000].map((time, i) => ({ time, bytes: counterFrame(i) })) },
      mkv.soundEntry('A_PCM/INT/LIT', pcmBlocks([0, 91000], 1), { bits: 16 }),
    ]),
    times: { 1: 0.5, 2: 91 },
    soundSpans: [
      [0, 1],
      [91, 92],
    ],
    exportKeeps: ['times', 'soundSpans'],
  },
];

const count25 = (hours, minutes, seconds, frames) => ((hours * 60 + minutes) * 60 + seconds) * 25 + frames;
const tc25 = (...label) => ({ ...timecodeTrack(count25(...label), 0, 25, 1), durations: [500] });
const at25 = (count, options) => counterTrack(count, { timescale: 25, duration: 1, ...options });

const TIME = [
  {
    what: '50p with timecode at 25',
    bytes: mp4([counterTrack(102, { timescale: 50, duration: 1 }), tc25(10, 0, 0, 0)]),
    timecodes: { 0: '10:00:00:00', 1: '10:00:00:00', 3: '10:00:00:01', 4: '10:00:00:02', 100: '10:00:02:00' },
    exportFrom: 3,
  },
  {
    what: '59.94p with drop-frame timecode',
    bytes: mp4([
      counterTrack(9, { timescale: 60000, duration: 1001 }),
      { ...timecodeTrack(1798, 1), durations: [30000] },
    ]),
    timecodes: { 0: '00:00:59;28', 3: '00:00:59;29', 4: '00:01:00;02' },
    exportFrom: 2,
  },
  {
    what: 'frames that the recorder lost',
    bytes: mp4([at25(6, { durations: [1, 1, 51, 1, 1, 1] }), tc25(1, 0, 0, 0)]),
    timecodes: { 2: '01:00:00:02', 3: '01:00:02:03' },
    exportFrom: 1,
  },
  {
    what: 'timecode that jumps',
    bytes: mp4([
      at25(10),
      { ...tc25(0, 0, 0, 0), samples: [u32(count25(5, 0, 0, 0)), u32(count25(2, 3, 4, 5))], durations: [4, 6] },
    ]),
    timecodes: { 3: '05:00:00:03', 4: '02:03:04:05', 9: '02:03:04:10' },
    exportFrom: 2,
  },
  {
    what: "Matroska's TIMECODE tag",
    bytes: mkv.matroska([mkvVideo({ rate: 30000 / 1001 })], { extra: [mkv.tags({ TIMECODE: '00:00:59;28' })] }),
    timecodes: { 0: '00:00:59;28', 2: '00:01:00;02', 35: '00:01:01;05' },
    exportFrom: 1,
  },
  {
    what: 'an edit that holds a frame',
    bytes: mp4([
      at25(10, {
        edits: [
          [120, 0],
          [1000, 3, 0],
          [80, 4],
        ],
      }),
    ]),
    duration: 1.2,
    frameAt: { 0.1: 2, 0.13: 3, 1.1: 3, 1.13: 4, 1.19: 5 },
  },
  {
    what: 'edits at double and at half speed',
    bytes: mp4([
      at25(10, {
        edits: [
          [80, 0, 2],
          [160, 4, 0.5],
        ],
      }),
    ]),
    duration: 0.24,
    frameAt: { 0.03: 1, 0.07: 3, 0.15: 4, 0.17: 5 },
  },
  {
    what: 'an edit that ends before the fragments do',
    bytes: join(mp4Fragments([at25(25, { edits: [[400, 5]] })])),
    duration: 0.4,
    frames: upTo(10, 5),
  },
  {
    what: 'frames that were captured faster than they play',
    bytes: mp4([
      videoTrack(
        upTo(30).map(() => encode({ width: 16, height: 16, sample: () => 500, captureTime: 8 })),
        16,
        16,
      ),
    ]),
    duration: 1,
    exportKeeps: ['speed'],
  },
];

const colr = (...codes) => box('colr', text('nclx'), u16(...codes), u8(0));
const HDR = { primaries: 9, transfer: 16, matrix: 9 };
const hdrEntry = counterTrack(1, { boxes: colr(9, 16, 9) }).entry;
const small = encode({ width: 80, height: 48, sample: () => 500 });
const stripped = mkvVideo();
const avi = (chunks) =>
  join(
    text('RIFF'),
    u32(0),
    text('AVI LIST'),
    new Uint8Array(200),
    chunks.map((bytes) => [
      text('00dc'),
      u32(bytes.length).reverse(),
      bytes,
      text('01wb'),
      u32(64).reverse(),
      new Uint8Array(64).fill(0x7f),
    ]),
  );

const CONTAINERS = [
  {
    what: 'header stripping',
    bytes: mkv.matroska([
      {
        blocks: stripped.blocks.map(({ time, bytes }) => ({ time, bytes: bytes.subarray(6) })),
        elements: [
          stripped.elements,
          mkv.element(
            0x6d80,
            mkv.element(
              0x6240,
              mkv.element(0x5034, mkv.uint(0x4254, 3), mkv.element(0x4255, counterFrame(0).subarray(0, 6))),
            ),
          ),
        ],
      },
    ]),
    frames: upTo(36),
    warning: null,
  },
  {
    what: 'unknown elements among the blocks',
    bytes: mkv.matroska([mkvVideo()], { afterBlock: mkv.element(0x4abc, u8(1, 2, 3)) }),
    frames: upTo(36),
    warning: null,
  },
  {
    what: 'a sample entry in CodecPrivate',
    bytes: mkv.matroska([{ ...stripped, elements: stripped.elements.with(2, mkv.element(0x63a2, hdrEntry)) }]),
    colours: { 0: HDR },
  },
  {
    what: 'the Samsung Log marker as a Matroska tag',
    bytes: mkv.matroska([mkvVideo()], {
      extra: [mkv.tags({ 'COM.SAMSUNG.ANDROID.LOGVIDEO': '1', DATE_RECORDED: '2026-01-02', MAKE: 'Acme' })],
    }),
    logCurve: 'samsung-log',
    tags: { make: 'Acme', date: '2026-01-02' },
  },
  {
    what: 'the display size of one eye',
    bytes: mkv.matroska([mkvVideo({ video: [mkv.uint(0x53b8, 1), mkv.uint(0x54b0, 160), mkv.uint(0x54ba, 64)] })]),
    stereo: 'left-right',
    displaySizes: { 0: [160, 64] },
  },
  {
    what: 'two sample entries',
    bytes: mp4([
      videoTrack([small, small, counterFrame(0)], 80, 48, {
        entries: [videoTrack([], 80, 48, { boxes: colr(1, 1, 1) }).entry, hdrEntry],
        entryOf: (i) => i >> 1,
      }),
    ]),
    colours: { 1: { primaries: 1, transfer: 1, matrix: 1 }, 2: HDR },
    displaySizes: { 0: [80, 48], 2: [320, 64] },
  },
  { what: 'AVI', bytes: avi(counterFrames(20)), frames: upTo(20), warning: 'AVI' },
  {
    what: "QuickTime's metadata",
    bytes: mp4([counterTrack(2)], {
      extra: metadataBox({
        'com.apple.quicktime.model': '<i>X</i>',
        'com.apple.quicktime.camera.lens_model': '24 mm',
        scene: '12b',
      }),
    }),
    tags: { model: '<i>X</i>', lens: '24 mm', scene: '12b' },
  },
];

const plain = mp4([counterTrack(5)]);
const claiming = (type, at, ...values) => patched(plain, indexOfText(plain, type) + at, u32(...values));
const hugeFrame = (tileWidth, tileHeight) => {
  const frame = encode({ width: 32, height: 32, tileWidth, tileHeight, sample: () => 500 });
  return rawStream([join(patched(frame, 15, u8(0, 0x40, 0, 0, 0x20, 0)))]);
};

const COSTLY = [
  { what: 'a header that claims 16384x8192 in one tile', bytes: hugeFrame(1024, 512), task: 'decode' },
  { what: 'a false count of samples', bytes: claiming('stsz', 8, 9, 2 ** 24), task: 'decode', asStream: true },
  {
    what: 'thousands of edits over thousands of frames',
    bytes: mp4([videoTrack(Array(4000).fill(small), 80, 48, { edits: Array(4096).fill([133000, 0]) })]),
    task: 'decode',
  },
  {
    what: 'a million boxes inside moov',
    bytes: plain,
    task: 'decode',
    grow: { box: 'abcd', count: 1e6, place: 'inside' },
  },
  {
    what: 'hours of gaps in the sound',
    bytes: mkv.matroska([
      { ...stripped, blocks: [0, 1e7].map((time) => ({ time, bytes: small })) },
      mkv.soundEntry(
        'A_PCM/INT/LIT',
        pcmBlocks(
          upTo(200).map((i) => 50000 * i),
          0.001,
        ),
        { bits: 16 },
      ),
    ]),
    task: 'export',
    mustSucceed: true,
  },
];

export const productionFiles = [...SOUND, ...TIME, ...CONTAINERS, ...COSTLY];
