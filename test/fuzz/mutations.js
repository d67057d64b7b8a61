// Mutated files must end in a picture or an ApvError: never a trap, a hang, another frame's samples or runaway memory.
import assert from 'node:assert/strict';
import { ApvError, createDecoder, createFilterChain, openMedia, remux } from '../../dist/core.js';
import { join, random, streamOf, text, u16, u32, u8 } from '../support/files/bytes.js';
import { scenery } from '../support/files/clips.js';
import { cll, encode, encodeFrame, hdr10Plus, mdcv, metadataUnit, rawStream, unit } from '../support/files/encoder.js';
import { grainUnit, randomGrainSet } from '../support/files/film-grain.js';
import * as mkv from '../support/files/matroska.js';
import {
  box,
  codedTrack,
  full,
  mp4,
  mp4Fragments,
  metadataBox,
  pcm16Track,
  pcmTrack,
  soundEntry,
  sphericalBox,
  timecodeTrack,
  videoTrack,
} from '../support/files/mp4.js';

/** Milliseconds. A case takes a few, so only a hang reaches this. */
const HANG = 20000;
/** What one case may cost, in microseconds of the processor and in bytes. */
const MAX_TIME = 5e6;
const MAX_MEMORY = 300e6;
const INTERESTING = [
  0,
  1,
  2,
  4,
  7,
  8,
  16,
  255,
  256,
  0x3fff,
  0x4000,
  0xffff,
  2 ** 24 - 1,
  2 ** 24,
  2 ** 29,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];

const small = (seed, options) => ({
  width: 40,
  height: 24,
  tileWidth: 2,
  tileHeight: 1,
  qp: 34,
  sample: scenery(seed),
  ...options,
});
const metadata = metadataUnit([
  mdcv(1000),
  cll(9, 8),
  hdr10Plus({ maxscl: [1, 2, 3], curve: [0.1, 0.2, 0.5] }),
  [4, u8(0xb5, 0x58, 0x90, 1, 0x80, 0xa0)],
  [170, new Uint8Array(20)],
]);
const frames = [
  encode(small(1, { color: [9, 16, 9] }), metadata),
  encode(
    small(2, { chroma: 4, bitDepth: 12, qp: 50, sizesInHeader: true, dummyBytes: 2 }),
    unit(27, encodeFrame(small(3, { chroma: 0 }))),
  ),
  encode(small(4, { width: 16, height: 16, qp: 0, matrices: Array(3).fill(Array(64).fill(9)) })),
];
const boxes = [
  box('colr', text('nclx'), u16(9, 16, 9), u8(0)),
  box('pasp', u32(2, 1)),
  box('clap', u32(30, 1, 20, 1, 0, 1, 0, 1)),
  box('clli', u16(1, 2)),
  sphericalBox(full('equi', 0, u32(0, 0, 0, 0))),
];
const video = videoTrack(frames, 40, 24, {
  boxes,
  edits: [
    [10, -1],
    [90, 100],
  ],
});
const pcm = pcmTrack(new Uint8Array(200), 16, soundEntry('ipcm', 16, full('pcmC', 0, u8(1, 16))));
const coded = (codec) =>
  codedTrack({
    codec,
    packets: [u8(1, 2), u8(3), u8(4)],
    description: u8(0x11, 0x90),
    frameSize: 1024,
    priming: 312,
    length: 2400,
  });
const laced = [
  [2, u8(2, 4, 4)],
  [4, u8(2)],
  [6, u8(2, 0x84, 0xbf)],
].map(([flags, header], i) => ({ time: i, flags, bytes: join(header, new Uint8Array(12)) }));
const matroskaVideo = mkv.videoEntry(frames, 40, 24, {
  video: [
    mkv.element(0x55b0, mkv.uint(0x55ba, 16), mkv.element(0x55d0, mkv.float(0x55d9, 9))),
    mkv.element(0x7670, mkv.uint(0x7671, 2)),
  ],
});

// The pictures are small, so that most changes land in the messages.
const tiny = { width: 34, height: 18, sample: () => 400 };
const grainSets = [1, 2, 3].map((seed) => ({ ...randomGrainSet(random(seed), tiny), slot: seed }));
const predicted = {
  ...grainSets[0],
  lag: 0,
  fromLuma: false,
  planes: [{ predicted: { gain: 20, bias: 3 }, weights: [] }],
};
const grainFrames = [grainSets.slice(0, 2), [grainSets[2]], [{ slot: 2 }, predicted], [{ slot: 3, seed: 1 }]].map(
  (sets) => encode(tiny, grainUnit(...sets)),
);

const SEEDS = [
  rawStream(frames),
  rawStream(frames.map((frame) => frame.subarray(4))),
  mp4([video, coded('aac'), timecodeTrack(9, 1)]),
  mp4([video, pcm], { indexLast: true, wide: true, brand: 'qt  ' }),
  mp4(
    [
      {
        ...video,
        entries: [video.entry, video.entry],
        entryOf: (i) => i % 2,
        edits: [
          [40, 0, 0],
          [30, 0, 2],
        ],
      },
      pcm16Track(new Uint8Array(240), 6, 96000, full('chan', 0, u16(123, 6), u32(0, 0))),
      {
        ...pcm,
        group: 1,
        name: 'Mix',
        edits: [
          [1, 0],
          [9e6, -1],
          [1, 20],
        ],
      },
      { ...timecodeTrack(9, 1), samples: [u32(9), u32(99)], durations: [1001, 2002] },
    ],
    { extra: metadataBox({ make: 'Acme' }) },
  ),
  join(mp4Fragments([video, coded('opus'), timecodeTrack(9, 1)], 0.05)),
  mkv.matroska([matroskaVideo, mkv.soundEntry('A_PCM/INT/LIT', laced, { bits: 16 })], {
    duration: 100,
    extra: [mkv.tags({ TIMECODE: '01:00:00;02' })],
  }),
  mkv.matroska([matroskaVideo], { live: true, groups: true }),
  rawStream(grainFrames),
  mp4([videoTrack(grainFrames, 34, 18)]),
  rawStream(grainFrames.toReversed()),
];

export function mutate(number) {
  const next = random(number);
  const below = (limit) => Math.floor(next() * limit);
  let bytes = SEEDS[number % SEEDS.length].slice();
  for (let count = 1 + below(4); count > 0 && bytes.length > 8; count--) {
    const at = below(bytes.length - 4);
    const kind = below(20);
    const length = 1 + below(64);
    if (kind < 6) bytes[at] ^= 1 << below(8);
    else if (kind < 10) bytes[at] = below(256);
    else if (kind < 15) bytes.set(u32(INTERESTING[below(INTERESTING.length)]), at);
    else if (kind < 16) bytes.fill(below(2) * 255, at, at + length);
    else if (kind < 17) bytes = bytes.slice(0, at);
    else if (kind < 18) bytes = join(bytes.subarray(0, at), bytes.subarray(at + length));
    else
      bytes = join(
        bytes.subarray(0, at),
        bytes.subarray(below(bytes.length)).subarray(0, 8 * length),
        bytes.subarray(at),
      );
  }
  return bytes;
}

/** Undefined for an ApvError. */
function tolerant(work) {
  return work().catch((error) => {
    // The library wraps whatever goes wrong, but a fault of its own must not pass for bad input.
    const inner = error?.cause;
    if (!(error instanceof ApvError) || error.code === 'environment' || (inner && !(inner instanceof ApvError)))
      throw inner ?? error;
  });
}

const decoder = await createDecoder({ workers: 0 });
const pollution = [100, 900].map((value) => encode(small(0, { chroma: 4, sample: () => value })));
const chain = createFilterChain('trace_headers,hdr_metadata=max_cll=5,apv_normalize,crop_tiles=y=16', { onTrace() {} });

/** Decodes after each of two other frames. Any sample that is left over from them shows as a difference. */
async function decodeTwice(packet, scale) {
  const results = [];
  for (const other of pollution) {
    (await decoder.decode(other, { scale })).close();
    const frame = await decoder.decode(packet, { scale, filmGrain: true });
    results.push([
      Array.from({ length: frame.planeCount }, (_, plane) => Buffer.from(frame.copyPlane(plane).buffer)),
      JSON.stringify([frame.sideData, frame.damagedTiles]),
    ]);
    frame.close();
  }
  assert.deepEqual(results[0], results[1]);
  // Verification decodes at scale 8, which has a loop of its own.
  if (scale === 8) {
    const whole = await decoder.decode(packet);
    assert.deepEqual(whole.damagedTiles, JSON.parse(results[0][1])[1], 'scale 8 finds the same damage as full size');
    whole.close();
  }
  return true;
}

async function play(bytes, number) {
  const media = await openMedia(number % 5 ? bytes : streamOf(bytes, 300));
  let pictures = 0;
  try {
    await tolerant(() => media.indexed);
    assert.ok(
      media.frameRate > 0 && media.duration >= 0 && JSON.stringify(media.tracks) && media.timecodeOf(0),
      'the metadata makes sense',
    );
    for (let index = 0; index < Math.min(4, media.frameCount); index++) {
      const packet = await tolerant(() => media.getPacket(index));
      if (packet && (await tolerant(() => decodeTwice(packet, [1, 1, 2, 8][number % 4])))) pictures++;
      if (packet) await tolerant(async () => chain.apply(packet));
    }
    const from = number % 7 === 0 ? Math.min(2, media.frameCount - 1) : 0;
    if (number % 3 === 0)
      await tolerant(() =>
        remux(media, { from, format: 'mp4', fragmented: number % 2 === 0, target: new WritableStream() }),
      );
  } finally {
    media.close();
  }
  return pictures;
}

const peakMemory = () => process.resourceUsage().maxRSS * 1024;

/** Runs the cases `first` to `first + count - 1`, and counts how they ended. With `onFailure`, it goes on after one. */
export async function runMutations(first, count, onFailure = assert.fail) {
  const outcomes = { pictures: 0, errors: 0 };
  for (let number = first; number < first + count; number++) {
    let timer;
    const start = process.cpuUsage();
    const held = process.memoryUsage.rss();
    const peak = peakMemory();
    const hang = new Promise((_, reject) => (timer = setTimeout(() => reject(new Error('It hangs.')), HANG)));
    try {
      outcomes[(await Promise.race([tolerant(() => play(mutate(number), number)), hang])) ? 'pictures' : 'errors']++;
      const { user, system } = process.cpuUsage(start);
      assert.ok(user + system < MAX_TIME, `It took ${user + system} microseconds.`);
      // The peak says something of this case only if this case has raised it.
      const used = peakMemory() > peak ? peakMemory() - held : 0;
      assert.ok(used < MAX_MEMORY && peakMemory() < 2 ** 30, `It took ${used} bytes, for a peak of ${peakMemory()}.`);
    } catch (cause) {
      onFailure(new Error(`Case ${number} failed. Run it alone with: npm run fuzz -- 1 ${number}`, { cause }));
    } finally {
      clearTimeout(timer);
    }
  }
  return outcomes;
}
