import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Decoder, Frame } from 'turbores';
import { openMedia, remux, transcode } from '../../dist/core.js';
import { describe, verifyFile } from '../../dist/review.js';
import { decode, readAll, rejectsWith } from '../support/core.js';
import { corpus, corpusFolder, corpusIn, needsCorpus } from '../support/corpus.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { LEVEL_SCALE } from '../support/files/apv-tables.js';
import { patched, random, u32 } from '../support/files/bytes.js';
import { beeps, counterFrames, counterRaw, counterTrack, scenery, toPcm } from '../support/files/clips.js';
import { cll, encode, fromRgb, mdcv, metadataUnit, rawStream } from '../support/files/encoder.js';
import { box, metadataBox, mp4, pcm16Track, timecodeTrack, videoTrack } from '../support/files/mp4.js';
import { readCoefficients } from '../support/prores-reader.js';

async function toProRes(source, options) {
  const media = await openMedia(source);
  const blob = await transcode(media, { codec: 'prores', workers: 0, ...options }).finally(() => media.close());
  return { ...blob, type: blob.type, file: new Uint8Array(await blob.arrayBuffer()) };
}
const picturesOf = async ({ file }) => (await readAll(file, { anyCodec: true })).frames;
const infoOf = async (file) => describe(await openMedia(file, { anyCodec: true }));

/** Over all planes, each given as [samples, expected(i)], in units of 10 bits. ProRes clips to 4 and 1019. */
function psnrOf(pairs) {
  let sum = 0;
  for (const [samples, expected] of pairs)
    samples.forEach((sample, i) => (sum += (sample - Math.min(1019, Math.max(4, expected(i)))) ** 2));
  return 10 * Math.log10((1023 ** 2 * pairs.reduce((count, [{ length }]) => count + length, 0)) / sum);
}

/** FFmpeg gives 4444 in 12 bits. */
function planesByFfmpeg({ file }) {
  const [planes] = readWithFfmpeg(file, 'mov').frames;
  return planes.map((plane) =>
    Float64Array.from(plane, (sample) => sample / (planes[1].length === planes[0].length ? 4 : 1)),
  );
}

test('every coefficient is the nearest that ProRes has, for any tiles, QPs and matrices', () => {
  const format = fc.record({
    width: fc.integer({ min: 1, max: 150 }).map((half) => 2 * half),
    height: fc.integer({ min: 1, max: 50 }),
    chroma: fc.constantFrom(2, 3),
    bitDepth: fc.constantFrom(10, 12),
    tileWidth: fc.constantFrom(1, 3, 5, 8, 16),
    tileHeight: fc.integer({ min: 1, max: 3 }),
    seed: fc.nat(),
    density: fc.constantFrom(0.002, 0.1, 0.9),
    spread: fc.constantFrom(0, 40),
    hasMatrices: fc.boolean(),
  });
  const check = async ({ seed, density, spread, hasMatrices, ...size }) => {
    const noise = random(seed);
    const matrices = [0, 1, 2].map(() =>
      Array.from({ length: 64 }, () => (hasMatrices ? 8 + Math.floor(40 * noise()) : 16)),
    );
    const qp = (tile, plane) => (seed % 20) + ((seed + 7 * tile + 3 * plane) % (spread + 1));
    const expected = new Map();
    const levels = (plane, x, y) => {
      const column = Math.floor(((plane > 0 && size.chroma === 2 ? 2 : 1) * x) / 16 / size.tileWidth);
      const own = qp(
        Math.floor(y / 16 / size.tileHeight) * Math.ceil(size.width / 16 / size.tileWidth) + column,
        plane,
      );
      const steps = matrices[plane].map(
        (weight) => (weight * LEVEL_SCALE[own % 6] * 2 ** Math.floor(own / 6)) / 2 ** (size.bitDepth - 2),
      );
      const block = Int32Array.from(steps, (step, i) =>
        i === 0 || noise() < density ? (2 * noise() - 1) ** 9 * Math.min(3000, 12000 / step) + noise() * 2 : 0,
      );
      expected.set(
        `${plane} ${x} ${y}`,
        steps.map((step, i) => step * block[i]),
      );
      return block;
    };
    const [picture] = await picturesOf(await toProRes(rawStream([encode({ ...size, qp, matrices, levels })])));
    const blocks = readCoefficients(picture);
    assert.equal(blocks.length, expected.size);
    const gain = (frequency) => (frequency % 4 === 2 ? 1.0054 : 1);
    for (const { plane, x, y, levels: found, steps } of blocks)
      expected.get(`${plane} ${x} ${y}`).forEach((coefficient, i) => {
        const error = Math.abs(found[i] * steps[i] - coefficient * gain(i % 8) * gain(i >> 3));
        if (error > 0.56 * steps[i])
          assert.fail(`Plane ${plane} at ${x}, ${y}: position ${i} is off by ${error} in steps of ${steps[i]}.`);
      });
  };
  return fc.assert(fc.asyncProperty(format, check), { seed: 35, numRuns: 40 });
});

const SIZE = { width: 250, height: 70 };
for (const [name, options, profile, least] of [
  ['4:2:2', { qp: 22 }, '422 HQ', 63],
  ['a coarse 4:2:2', { qp: 46 }, '422 LT', 63],
  ['a QP for each tile', { tileWidth: 8, tileHeight: 1, qp: (tile) => 16 + ((5 * tile) % 19) }, '422 HQ', 60],
  ['4:4:4 in 12 bits', { chroma: 3, bitDepth: 12, qp: 30 }, '4444', 63],
])
  test(`FFmpeg decodes ${name} as ${profile}, close to the APV and no larger`, async () => {
    const source = encode({ ...SIZE, ...options, sample: scenery(1, { bitDepth: options.bitDepth, grain: 12 }) });
    const result = await toProRes(rawStream([source]));
    const { planes, bitDepth } = await decode(source);
    const psnr = psnrOf(planesByFfmpeg(result).map((plane, p) => [plane, (i) => planes[p][i] / 2 ** (bitDepth - 10)]));
    assert.ok(psnr >= least, `${psnr} dB`);
    assert.ok((await picturesOf(result))[0].length < 1.15 * source.length + 300, 'the size');
    assert.deepEqual([(await infoOf(result.file)).profile, result.type], [profile, 'video/quicktime']);
  });

test('TurboRes decodes the same picture', async () => {
  const source = encode({ width: 256, height: 64, qp: 22, sample: scenery(2) });
  const [picture] = await picturesOf(await toProRes(rawStream([source])));
  const decoder = await Decoder.create({ proresFourCc: 'apch', useSharedMemory: false, concurrency: 0 });
  const { frameData, pixelFormat } = await decoder.decode(picture, new Frame());
  const samples = new Uint16Array(frameData.slice().buffer);
  await decoder.close();
  const expected = (await decode(source)).planes.flatMap((plane) => [...plane]);
  assert.equal(pixelFormat, 'I422P10');
  assert.ok(psnrOf([[samples, (i) => expected[i]]]) > 58);
});

test('full range, R′G′B′ and 4:0:0 become the same colours in video range', async () => {
  const rgb = (x, y) => [x / 300, 0.8 - y / 100, 0.4];
  const fromFull = (plane, x, y) =>
    (fromRgb(rgb)(plane, x, y) - (plane ? 512 : 64)) * (1023 / (plane ? 896 : 876)) + (plane ? 512 : 0);
  for (const [options, chroma, expected = fromRgb(rgb, { chroma })] of [
    [{ color: [1, 1, 1, 1], sample: fromFull }, 2],
    [{ color: [1, 1, 0, 1], chroma: 3, sample: (plane, x, y) => 1023 * rgb(x, y)[(plane + 1) % 3] }, 3],
    [{ chroma: 0, sample: fromRgb(rgb) }, 2, (plane, x, y) => (plane ? 512 : fromRgb(rgb)(0, x, y))],
  ]) {
    const result = await toProRes(rawStream([encode({ ...SIZE, qp: 0, ...options })]));
    const pairs = planesByFfmpeg(result).map((plane, p) => {
      const width = plane.length / SIZE.height;
      return [plane, (i) => expected(p, i % width, Math.floor(i / width))];
    });
    assert.ok(psnrOf(pairs) > 63, `${psnrOf(pairs)} dB for ${JSON.stringify(options)}`);
    const { matrix, range } = (await infoOf(result.file)).color;
    assert.deepEqual([matrix, range], ['BT.709', 'limited']);
  }
});

test('alpha loses nothing', async () => {
  const noise = random(3);
  const sample = (plane, x, y) => (plane < 3 ? 2048 : y < 20 ? 4095 : y < 40 ? 16 * x : 4095 * noise());
  const source = encode({ ...SIZE, chroma: 4, bitDepth: 12, sample });
  const [planes] = readWithFfmpeg((await toProRes(rawStream([source]))).file, 'mov').frames;
  assert.deepEqual(planes[3], (await decode(source)).planes[3]);
});

test('the file keeps what a lossless trim keeps', async () => {
  const frame = encode({ ...SIZE, color: [9, 16, 9], sample: scenery(1) }, metadataUnit([mdcv(1000), cll(900, 200)]));
  const durations = [1001, 1001, 2002, 500, 1001, 1001];
  const source = mp4(
    [
      videoTrack(Array(6).fill(frame), SIZE.width, SIZE.height, {
        durations,
        matrix: [0, 1, -1, 0],
        boxes: box('pasp', u32(4, 3)),
      }),
      pcm16Track(toPcm(beeps(1), 16), 2, 48000),
      pcm16Track(toPcm(beeps(3), 16), 6, 48000),
      timecodeTrack(108000, 0),
    ],
    { extra: metadataBox({ 'com.android.model': 'Phone', location: '+48.1+011.5/' }) },
  );
  const range = { from: 1, to: 4 };
  const result = await toProRes(source, { ...range, workers: 2 });
  const trim = new Uint8Array(await (await remux(await openMedia(source), { format: 'mp4', ...range })).arrayBuffer());
  const [ours, theirs] = [readWithFfmpeg(result.file, 'mov'), readWithFfmpeg(trim)];
  for (const field of ['times', 'timecode', 'aspect', 'sideData', 'size'])
    assert.deepEqual(ours[field], theirs[field], field);
  assert.deepEqual(
    ours.soundTracks.map(({ channels }) => channels),
    theirs.soundTracks.map(({ channels }) => channels),
  );
  assert.deepEqual([ours.color.slice(0, 3), ours.timecode, ours.tags.major_brand], [[9, 16, 9], '01:00:00:01', 'qt  ']);
  assert.deepEqual(
    [(await infoOf(result.file)).tags, result.warnings],
    [{ model: 'Phone' }, ['The location is left out.']],
  );
  assert.deepEqual((await verifyFile(result.file, 'a.mov')).problems, []);
});

test('damage is concealed and reported, and a change of size is refused', async () => {
  const frames = counterFrames(4);
  const unreadable = (i) => patched(frames[i], 21, [0x12]);
  const result = await toProRes(
    mp4([videoTrack([unreadable(0), frames[1], unreadable(2), patched(frames[3], 90, Array(40).fill(0))], 320, 64)]),
  );
  const pictures = await picturesOf(result);
  assert.deepEqual([result.damaged, result.frames, pictures[0], pictures[2]], [true, 4, pictures[1], pictures[1]]);
  assert.match(
    result.warnings.join(),
    /repeats its neighbour.*tiles are concealed.*3 damaged frames of the source: 0, 2 to 3/,
  );
  const resized = rawStream([frames[0], encode({ ...SIZE, sample: scenery(1) })]);
  await rejectsWith(toProRes(resized), 'unsupported', /changes from 320x64 in 4:2:2 to 250x70 in 4:2:2 at frame 1/);
});

test('mutated frames give a file that FFmpeg decodes, or an error of ours', async () => {
  const noise = random(7);
  const sources = [0, 2, 3, 4].map((chroma) =>
    encode({ width: 80, height: 40, chroma, tileWidth: 3, tileHeight: 2, sample: scenery(1) }),
  );
  for (let round = 0; round < Number(process.env.APV_PRORES_ROUNDS ?? 200); round++) {
    const frame = sources[round % 4].slice();
    for (let i = 0; i <= round % 3; i++) frame[Math.floor(noise() ** 2 * frame.length)] = 256 * noise();
    const result = await toProRes(mp4([videoTrack([sources[round % 4], frame], 80, 40)])).catch((error) =>
      assert.equal(error.name, 'ApvError', error.stack),
    );
    if (result) assert.equal(readWithFfmpeg(result.file, 'mov').frames.length, 2, `round ${round}`);
  }
});

test('options that would change the picture are refused by name, and an abort aborts the target', async () => {
  for (const options of [{ height: 720 }, { lut: 'a.cube' }, { burnIn: 'frame' }, { markers: [] }, { codec: 'h264' }])
    await assert.rejects(toProRes(counterRaw(1), options), new RegExp(`TypeError: .${Object.keys(options)}`));
  const controller = new AbortController();
  const log = [];
  const target = new WritableStream({ close: () => log.push('close'), abort: () => log.push('abort') });
  const options = { target, workers: 2, signal: controller.signal, onProgress: () => controller.abort() };
  await assert.rejects(toProRes(mp4([counterTrack(30)]), options), /AbortError/);
  assert.deepEqual(log, ['abort']);
});

test("the corpus's profiles and film grain give the picture that the decoder does", needsCorpus, async () => {
  const entries = [
    ...corpus.filter(({ file, error }) => !error && /^profiles/.test(file)),
    ...corpusIn('grain').filter(({ error }) => !error),
  ];
  assert.ok(entries.length > 10);
  for (const { file } of entries) {
    const media = await openMedia(`${corpusFolder}/${file}`);
    const { planes, bitDepth, sideData } = await decode(await media.getPacket(0), { filmGrain: true });
    media.close();
    if (sideData.color.fullRange || sideData.color.matrix === 0) continue;
    const found = planesByFfmpeg(await toProRes(`${corpusFolder}/${file}`, { to: 0 }));
    const psnr = psnrOf(planes.slice(0, 3).map((plane, p) => [found[p], (i) => plane[i] / 2 ** (bitDepth - 10)]));
    assert.ok(psnr >= 58, `${file}: ${psnr} dB`);
  }
});
