import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planeCount, ZIGZAG } from '../support/files/apv-tables.js';
import { patched, random } from '../support/files/bytes.js';
import { scenery } from '../support/files/clips.js';
import { decode } from '../support/core.js';
import { accessUnit, encode, encodeFrame, rawStream, unit } from '../support/files/encoder.js';
import { readWithFfmpeg } from '../support/ffmpeg.js';
import { decodeFrame } from '../support/reference-decoder.js';

const streams = fc.record({
  width: fc.integer({ min: 1, max: 160 }).map((half) => 2 * half),
  odd: fc.boolean(),
  height: fc.integer({ min: 1, max: 70 }),
  chroma: fc.constantFrom(0, 2, 3, 4),
  bitDepth: fc.integer({ min: 10, max: 16 }),
  tileWidth: fc.integer({ min: 1, max: 20 }),
  tileHeight: fc.integer({ min: 1, max: 5 }),
  customMatrices: fc.boolean(),
  sizesInHeader: fc.boolean(),
  dummyBytes: fc.nat(3),
  filler: fc.nat(3),
  seed: fc.nat(),
});

/** Blocks of every kind: empty, low, narrow, sparse and dense, with levels up to the largest. */
function randomFrame({ seed, odd, customMatrices, ...format }) {
  const next = random(seed);
  const pick = (...choices) => choices[Math.floor(next() * choices.length)];
  const level = (bits) => Math.max(-32768, Math.min(32767, Math.round((next() < 0.5 ? -1 : 1) * 2 ** (next() * bits))));
  const matrices = customMatrices
    ? [0, 1, 2, 3].map(() => Array.from({ length: 64 }, () => 1 + Math.floor(next() ** 2 * 255)))
    : undefined;
  const levels = () => {
    const extent = pick(1, 10, 25, 64, 64);
    const density = pick(0.03, 0.3, 1);
    const bits = pick(1, 3, 7, 15.5);
    const block = new Array(64).fill(0);
    const rows = pick(4, 8, 8);
    const columns = pick(4, 8, 8);
    for (let i = 0; i < extent; i++)
      if (i === 0 || (next() < density && ZIGZAG[i] >> 3 < rows && (ZIGZAG[i] & 7) < columns))
        block[ZIGZAG[i]] = level(bits);
    return block;
  };
  const qp = () => Math.floor(next() * (52 + 6 * (format.bitDepth - 8)));
  return encodeFrame({ ...format, width: format.width - Number(odd && format.chroma !== 2), matrices, qp, levels });
}

test('the kernel gives the samples of the reference decoder, for any size, tiling, QP, matrix and levels', async () => {
  const property = fc.asyncProperty(streams, async (stream) => {
    const body = randomFrame(stream);
    const frame = await decode(accessUnit(unit(1, body)));
    assert.deepEqual(frame.damagedTiles, []);
    assert.deepEqual(frame.planes, decodeFrame(body).planes);
  });
  await fc.assert(property, { seed: 9924, numRuns: 200 });
});

test('after a changed byte, a frame is either marked as damaged or equals the reference', async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 255 }), fc.nat(40), async (place, flip, qp) => {
    const whole = encodeFrame({ width: 48, height: 32, qp, sample: scenery(qp) });
    const at = 44 + (place % (whole.length - 44));
    const body = patched(whole, at, [whole[at] ^ flip]);
    const frame = await decode(accessUnit(unit(1, body)));
    outcomes.add(frame.damagedTiles.length);
    if (frame.damagedTiles.length === 0) assert.deepEqual(frame.planes, decodeFrame(body).planes);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
  assert.deepEqual([...outcomes].sort(), [0, 1]);
});

test('the reference decoder and the kernel agree with FFmpeg on all seven profiles', async () => {
  for (const [chroma, bitDepth] of [
    [2, 10],
    [2, 12],
    [3, 10],
    [3, 12],
    [4, 10],
    [4, 12],
    [0, 10],
  ]) {
    const matrices = [0, 1, 2, 3].map((plane) =>
      Array.from({ length: 64 }, (_, i) => 8 + plane + (i & 7) * 3 + (i >> 3)),
    );
    const body = encodeFrame({
      width: 300,
      height: 140,
      chroma,
      bitDepth,
      matrices,
      qp: (tile, plane) => 9 + 5 * tile + plane,
      sample: scenery(1, { bitDepth }),
    });
    const [theirs] = readWithFfmpeg(rawStream([accessUnit(unit(1, body))]), 'apv').frames;
    assert.equal(theirs.length, planeCount(chroma));
    assert.deepEqual(decodeFrame(body).planes, theirs);
    assert.deepEqual((await decode(accessUnit(unit(1, body)))).planes, theirs);
  }
});

test('the companded profiles expand 12 bits to 16', async () => {
  const codes = [1000, 1024, 2048, 4095];
  const frame = await decode(
    encode({
      width: 32,
      height: 16,
      chroma: 3,
      bitDepth: 12,
      profile: 140,
      companded: true,
      qp: 0,
      sample: (_, x) => codes[x >> 3],
    }),
  );
  assert.equal(frame.bitDepth, 16);
  assert.deepEqual(
    codes.map((_, i) => frame.planes[0][8 * i]),
    [1000, 1024, 4096, 65472],
  );
});
