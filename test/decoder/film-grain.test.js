import fc from 'fast-check';
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { join as joinPath } from 'node:path';
import { after, describe, test } from 'node:test';
import { createDecoder, openMedia } from '../../dist/core.js';
import { renderFrame } from '../../dist/review.js';
import { GAUSSIAN } from '../../src/decoder/grain/gaussian.ts';
import { random, streamOf } from '../support/files/bytes.js';
import { decode, exported, readAll } from '../support/core.js';
import { corpusFolder, corpusIn, needsCorpus } from '../support/corpus.js';
import { accessUnit, encode, encodeFrame, metadataUnit, rawStream, unit } from '../support/files/encoder.js';
import { grainMessage, grainSet, grainUnit, randomGrainSet, withGrain } from '../support/files/film-grain.js';
import * as mkv from '../support/files/matroska.js';
import { mp4, videoTrack } from '../support/files/mp4.js';
import { startServer } from '../support/server.js';

const pool = await createDecoder({ workers: 2 });
after(() => pool.close());

const GRAIN = { filmGrain: true };
const SIZE = { width: 64, height: 48 };
const body = encodeFrame({ ...SIZE, tileWidth: 2, tileHeight: 2, sample: (_, x, y) => 300 + 5 * x + 2 * y });
const frameWith = (...sets) => accessUnit(unit(1, body), sets.length > 0 ? grainUnit(...sets) : []);
const plain = await decode(frameWith());
const full = (seed, slot = 0) => ({ ...randomGrainSet(random(seed), SIZE), slot });
const expected = (set) => (set ? withGrain(plain, set, GAUSSIAN) : plain.planes);

/** Reads each frame from a clip that has just been opened. */
async function readAlone(source, index) {
  const warnings = [];
  const media = await openMedia(source, { onWarning: ({ message }) => warnings.push(message) });
  const packet = await media.getPacket(index).finally(() => media.close());
  return { ...(await decode(structuredClone(packet), GRAIN)), warnings };
}

test('the kernel gives the samples of the reference, for any format, tiling and parameters', async () => {
  const formats = fc.record({
    width: fc.integer({ min: 1, max: 80 }).map((half) => 2 * half),
    height: fc.integer({ min: 1, max: 100 }),
    chroma: fc.constantFrom(0, 2, 2, 3, 4),
    bitDepth: fc.integer({ min: 10, max: 12 }),
    tileWidth: fc.integer({ min: 1, max: 5 }),
    tileHeight: fc.integer({ min: 1, max: 4 }),
  });
  const property = fc.asyncProperty(formats, fc.nat(), async (format, seed) => {
    const next = random(seed);
    const set = randomGrainSet(next, format);
    const bytes = encode({ ...format, sample: () => (1.2 * next() - 0.1) * 2 ** format.bitDepth }, grainUnit(set));
    assert.deepEqual((await decode(bytes, GRAIN, pool)).planes, withGrain(await decode(bytes), set, GAUSSIAN));
  });
  await fc.assert(property, { seed: 5890, numRuns: 60 });
});

test("a region has the whole frame's grain, wherever its tiles start", async () => {
  const format = { width: 160, height: 96, tileWidth: 3, tileHeight: 3 };
  const set = { ...randomGrainSet(random(4), format), overlap: true };
  const bytes = encode({ ...format, sample: () => 500 }, grainUnit(set));
  const region = { x: 50, y: 50, width: 60, height: 9 };
  const whole = await decode(bytes, GRAIN);
  const part = await decode(bytes, { ...GRAIN, region });
  whole.planes.forEach((plane, index) => {
    const [width, left, right] = [160, 48, 144].map((x) => (index ? x / 2 : x));
    const inTiles = (at) => at >= 48 * width && at % width >= left && at % width < right;
    assert.deepEqual(
      part.planes[index],
      plane.map((sample, at) => (inTiles(at) ? sample : 0)),
    );
  });
});

test('only a primary frame at full size gets grain, when it is asked for and a set fits', async () => {
  const set = grainSet(64, 48);
  const has = async (bytes, options = GRAIN) => (await decode(bytes, options)).filmGrain;
  assert.equal(await has(frameWith({ ...set, width: 32, slot: 1 }, set)), true);
  assert.deepEqual((await decode(frameWith(set))).planes, plain.planes);
  const others = [
    has(frameWith(set), {}),
    has(frameWith(set), { ...GRAIN, scale: 2 }),
    has(accessUnit(unit(1, body), unit(2, body), grainUnit(set)), { ...GRAIN, frameType: 'non-primary' }),
    has(frameWith({ ...set, height: 50 })),
    has(frameWith({ ...set, narrow: false })),
    has(encode({ ...SIZE, bitDepth: 14, sample: () => 9000 }, grainUnit(set))),
  ];
  assert.deepEqual(await Promise.all(others), Array(6).fill(false));
});

const first = full(1, 3);
const second = full(2, 5);
const third = grainSet(64, 48, { slot: 3 });
const halved = { ...third, slot: 6, planes: [{ points: [[0, 80]], weights: [] }, null, null] };
const predicted = { ...halved, planes: [{ predicted: { gain: 8, bias: 0 }, weights: [] }, null, null] };
/** Each frame's sets, and the set that its grain must equal. */
const REUSE = [
  [[first], first],
  [[{ slot: 3, seed: 7 }], { ...first, seed: 7 }],
  [[second], second],
  [[], undefined],
  [[{ slot: 3 }], undefined],
  [[{ slot: 3, seed: 8 }], { ...first, seed: 8 }],
  [[third], third],
  [[{ slot: 5, seed: 9 }], { ...second, seed: 9 }],
  [[{ slot: 3 }, predicted], halved],
  [[{ slot: 6, seed: 10 }], { ...halved, seed: 10 }],
];
const reusing = REUSE.map(([sets]) => frameWith(...sets));
const results = REUSE.map(([, set]) => expected(set));

test('a frame that reuses a slot is the same in any order of reading, in any container', async () => {
  const files = [
    rawStream(reusing),
    mp4([videoTrack(reusing, 64, 48)]),
    mkv.matroska([mkv.videoEntry(reusing, 64, 48)]),
  ];
  for (const file of files) {
    for (const [index, planes] of results.entries()) {
      const alone = await readAlone(file, index);
      assert.deepEqual([alone.planes, alone.warnings], [planes, []], `frame ${index}`);
    }
    const { packets } = await readAll(streamOf(file));
    for (const [index, planes] of results.entries())
      assert.deepEqual((await decode(packets[index], GRAIN)).planes, planes);
  }
});

test('the search goes back 300 frames, and past that there is no grain and one warning', async () => {
  const file = rawStream([frameWith(first), ...Array(302).fill(frameWith({ slot: 3, seed: 7 }))]);
  const within = await readAlone(file, 300);
  const past = await readAlone(file, 301);
  const inOrder = await readAll(file);
  assert.deepEqual([within.planes, within.warnings], [results[1], []]);
  assert.deepEqual(past.planes, plain.planes);
  assert.match(
    past.warnings.join(),
    /^Film grain is left out where its parameters are not in the 300 frames before\.$/,
  );
  assert.deepEqual([(await decode(inOrder.packets[301], GRAIN)).filmGrain, inOrder.warnings], [false, past.warnings]);
});

test('the search fetches no pictures', async (t) => {
  const server = await startServer();
  t.after(() => server.close());
  const filler = unit(67, new Uint8Array(2 ** 20).fill(255));
  const padded = (set) => accessUnit(unit(1, body), filler, grainUnit(set));
  const frames = [padded(first), ...Array(20).fill(padded({ slot: 3, seed: 7 }))];
  const media = await openMedia(server.add(mp4([videoTrack(frames, 64, 48)])).url);
  t.after(() => media.close());
  assert.deepEqual((await decode(await media.getPacket(20), GRAIN)).planes, results[1]);
  assert.ok(media.source.received < 2 ** 21, `${media.source.received} bytes`);
});

test('a malformed message gives no grain, fills no slot, and warns once', async () => {
  const luma = (...points) => ({ ...third, planes: [{ points, weights: [] }, null, null] });
  const faults = {
    'do not rise': grainMessage(luma([5, 9], [5, 9])),
    'above 255': grainMessage(luma([200, 9], [300, 9])),
    '15 points': grainMessage(luma(...Array.from({ length: 15 }, (_, i) => [i, 9]))),
    'no curve to predict': grainMessage({ ...predicted, slot: 3 }),
    'wrong size': grainMessage(third, second).subarray(0, -1),
  };
  for (const [reason, message] of Object.entries(faults)) {
    const broken = accessUnit(unit(1, body), metadataUnit([[4, message]]));
    const { packets, warnings } = await readAll(rawStream([reusing[0], broken, broken, reusing[1]]));
    const frame = await decode(packets[1], GRAIN);
    const later = await decode(packets[3], GRAIN);
    assert.deepEqual([frame.planes, frame.filmGrain, later.planes], [plain.planes, false, results[1]]);
    assert.match(frame.sideData.metadata[0].malformed, new RegExp(reason));
    assert.deepEqual(
      warnings.map((warning) => warning.includes(reason)),
      [true],
    );
  }
});

test('an export that leaves out the frame with the parameters keeps the grain, and a whole one changes no byte', async () => {
  const source = rawStream(reusing);
  assert.deepEqual((await readAll((await exported(source)).file)).frames, reusing);
  for (let from = 1; from < reusing.length; from++) {
    const { file, warnings } = await exported(source, { from, format: from % 2 ? 'mp4' : 'apv' });
    const cut = await readAll(file);
    const frames = await Promise.all(cut.packets.map((packet) => decode(packet, GRAIN)));
    assert.deepEqual([frames.map(({ planes }) => planes), cut.warnings], [results.slice(from), []], `from ${from}`);
    assert.doesNotMatch(warnings.join(), /grain/);
  }
});

test('crop_tiles drops the message, and the export says so', async () => {
  const { file, warnings } = await exported(rawStream(reusing), { filters: 'crop_tiles=x=32' });
  assert.deepEqual((await decode((await readAll(file)).packets[0])).sideData.metadata, []);
  assert.match(warnings.join(), /The film grain is left out/);
});

test('renderFrame adds grain at any size, unless it is told not to', async () => {
  const render = async (bytes, options) =>
    (await renderFrame(await openMedia(rawStream([bytes])), 0, { workers: 0, ...options })).data;
  for (const width of [64, 16]) {
    const without = await render(frameWith(), { width });
    assert.notDeepEqual(await render(frameWith(third), { width }), without);
    assert.deepEqual(await render(frameWith(third), { width, filmGrain: false }), without);
  }
});

describe('the corpus of film grain', needsCorpus, () => {
  const digest = ({ planes }) => planes.reduce((hash, plane) => hash.update(plane), createHash('md5')).digest('hex');
  for (const { file, md5, grainMd5, warning } of corpusIn('grain')) {
    test(file, async () => {
      const path = joinPath(corpusFolder, file);
      const { packets, warnings } = await readAll(path);
      const digests = (list, options) => Promise.all(list.map((packet) => decode(packet, options, pool).then(digest)));
      assert.deepEqual([await digests(packets), await digests(packets, GRAIN)], [md5, grainMd5]);
      assert.equal(warnings.length, warning ? 1 : 0);
      for (const [from, alone] of grainMd5.entries()) {
        assert.equal(digest(await readAlone(path, from)), alone);
        const cut = await readAll((await exported(path, { from })).file);
        assert.deepEqual(await digests(cut.packets, GRAIN), grainMd5.slice(from));
      }
    });
  }
});
