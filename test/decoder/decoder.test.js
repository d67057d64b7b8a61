import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createDecoder } from '../../dist/core.js';
import { patched, u32 } from '../support/files/bytes.js';
import { scenery } from '../support/files/clips.js';
import { decode, decoder, rejectsWith } from '../support/core.js';
import { accessUnit, encode, encodeFrame, rawStream, unit } from '../support/files/encoder.js';
import { decodeFrame } from '../support/reference-decoder.js';

const SIZE = { width: 200, height: 90, tileWidth: 4, tileHeight: 2 };
const bodies = [1, 2, 3].map((seed) => encodeFrame({ ...SIZE, sample: scenery(seed) }));
const frames = bodies.map((body) => accessUnit(unit(1, body)));
const expected = bodies.map((body) => decodeFrame(body).planes);
/** The signature, the unit's header and the frame header. */
const FIRST_TILE = 32;
const tileOf = (x, y) => (y >> 5) * 4 + (x >> 6);

/** Compares each sample with `wanted(tile, exact sample)`. */
function assertByTile(planes, wanted) {
  planes.forEach((plane, i) => {
    const width = i ? 100 : 200;
    assert.deepEqual(
      plane,
      expected[0][i].map((sample, at) => wanted(tileOf((at % width) * (i ? 2 : 1), Math.floor(at / width)), sample, i)),
    );
  });
}

test('overlapping calls on two workers give each frame its own samples', async () => {
  const pool = await createDecoder({ workers: 2 });
  const large = encodeFrame({ width: 640, height: 400, sample: scenery(4) });
  const results = await Promise.all(
    [...frames, accessUnit(unit(1, large)), ...frames].map((frame) => decode(frame, {}, pool)),
  );
  pool.close();
  assert.deepEqual(
    results.map(({ planes }) => planes),
    [...expected, decodeFrame(large).planes, ...expected],
  );
});

test("an access unit's bytes stay the caller's, even while it is decoded", async () => {
  const pool = await createDecoder({ workers: 1 });
  const bytes = Buffer.from(frames[0]);
  const pending = [0, 1, 2, 3].map(() => decode(bytes, {}, pool));
  assert.deepEqual(new Uint8Array(bytes), frames[0]);
  bytes.fill(0);
  for (const { planes } of await Promise.all(pending)) assert.deepEqual(planes, expected[0]);
  pool.close();
});

test('a clone outlives its original, and use after close throws', async () => {
  const frame = await decoder.decode(frames[0]);
  const clone = frame.clone();
  frame.close();
  frame.close();
  await decode(frames[1]);
  assert.throws(() => frame.copyPlane(0), { name: 'InvalidStateError' });
  assert.throws(() => frame.clone(), { name: 'InvalidStateError' });
  assert.deepEqual(clone.copyPlane(0), expected[0][0]);
  assert.throws(() => clone.copyPlane(3), RangeError);
  clone.close();
});

test('closing aborts what is under way, and leaves other decoders of the pool at work', async () => {
  const [first, second] = await Promise.all([createDecoder({ workers: 1 }), createDecoder({ workers: 1 })]);
  const pending = first.decode(frames[0]);
  first.close();
  await assert.rejects(pending, { name: 'AbortError' });
  await assert.rejects(first.decode(frames[0]), { name: 'InvalidStateError' });
  await assert.rejects(second.decode(frames[0], { signal: AbortSignal.abort() }), { name: 'AbortError' });
  assert.deepEqual((await decode(frames[1], {}, second)).planes, expected[1]);
  second.close();
});

test('a bad option is a TypeError that names it', async () => {
  await assert.rejects(createDecoder({ workers: -1 }), /TypeError: `workers`/);
  await assert.rejects(decoder.decode(frames[0], { scale: 3 }), /TypeError: `scale`/);
  await assert.rejects(decoder.decode(frames[0], { region: { x: 0 } }), /TypeError: `region`/);
  await assert.rejects(decoder.decode(frames[0], { frameType: 'other' }), /TypeError: `frameType`.*preview/);
  await assert.rejects(decoder.decode('clip.apv'), /TypeError: `packet`/);
});

test('a reduced frame is the full one, filtered', async () => {
  const picture = (plane, x, y) =>
    512 +
    300 * Math.sin(x / 9 + plane) * Math.cos(y / 7) +
    (x > 60 ? 40 * ((x ^ (y >> 1)) & 1) + 9 * ((x * y) % 7) : 0);
  // QP 0 has large levels and fractional steps; QP 30 has neither.
  for (const [qp, bitDepth] of [
    [0, 10],
    [30, 10],
    [12, 12],
  ]) {
    const bytes = encode({
      width: 208,
      height: 96,
      qp,
      bitDepth,
      tileWidth: 3,
      sample: (...at) => picture(...at) * 2 ** (bitDepth - 10),
    });
    const full = await decode(bytes);
    for (const scale of [2, 4, 8]) {
      const reduced = await decode(bytes, { scale });
      assert.deepEqual([reduced.width, reduced.height], [208 / scale, 96 / scale]);
      reduced.planes.forEach((plane, i) => {
        const width = (i ? 104 : 208) / scale;
        const mean = (at) => {
          const corner = (Math.floor(at / width) * width * scale + (at % width)) * scale;
          return (
            Array.from(
              { length: scale ** 2 },
              (_, k) => full.planes[i][corner + Math.floor(k / scale) * width * scale + (k % scale)],
            ).reduce((a, b) => a + b) /
            scale ** 2
          );
        };
        const worst = Math.max(...Array.from(plane, (sample, at) => Math.abs(sample - mean(at))));
        assert.ok(worst <= 3 * 2 ** (bitDepth - 10), `QP ${qp}, scale ${scale}, plane ${i}: off by ${worst}`);
      });
    }
  }
});

test('a reduced frame rounds its size up', async () => {
  const { width, height, planes } = await decode(encode({ width: 50, height: 19, sample: () => 700 }), { scale: 8 });
  assert.deepEqual([width, height, planes.map((plane) => plane.length)], [7, 3, [21, 12, 12]]);
  assert.ok(planes.every((plane) => plane.every((sample) => sample === 700)));
});

test('a region gives the exact samples of the tiles that it touches, and zeros elsewhere', async () => {
  await decode(frames[1]);
  const { planes } = await decode(frames[0], {
    region: [
      { x: 63, y: 32, width: 2, height: 32 },
      { x: 199, y: 89, width: 50, height: 50 },
    ],
  });
  assertByTile(planes, (tile, sample) => ([4, 5, 11].includes(tile) ? sample : 0));
});

test('a corrupt tile is concealed and listed, and the rest stays exact', async () => {
  await decode(frames[1]);
  const { planes, damagedTiles } = await decode(patched(frames[0], FIRST_TILE + 24, [0x40, 0, 0, 0, 0, 0]));
  assert.deepEqual(damagedTiles, [0]);
  assertByTile(planes, (tile, sample, plane) => (tile === 0 && plane === 0 ? 512 : sample));
});

test('a broken tile header costs only that tile, and a wrong tile size costs nothing', async () => {
  const lost = await decode(patched(frames[0], FIRST_TILE, new Uint8Array(12).fill(0xee)));
  assert.deepEqual(lost.damagedTiles, [0]);
  assertByTile(lost.planes, (tile, sample) => (tile === 0 ? 512 : sample));
  for (const size of [0, 7, 0x7fffffff])
    assert.deepEqual((await decode(patched(frames[0], FIRST_TILE, u32(size)))).planes, expected[0]);
});

test("a picture's only tile is concealed too", async () => {
  const { planes, damagedTiles } = await decode(
    patched(encode({ width: 32, height: 16, sample: scenery(1) }), FIRST_TILE + 8, u32(2 ** 30)),
  );
  assert.deepEqual([damagedTiles, planes[0]], [[0], new Uint16Array(512).fill(512)]);
});

test('an access unit that is cut short keeps its whole tiles', async () => {
  const { planes, damagedTiles } = await decode(frames[0].subarray(0, -5));
  assert.deepEqual(damagedTiles, [11]);
  assertByTile(planes, (tile, sample) => (tile === 11 ? 512 : sample));
});

test('a header that cannot be decoded is an error that names the field', async () => {
  const changed = (at, ...bytes) => decoder.decode(patched(frames[0], 12 + at, bytes));
  await rejectsWith(changed(3, 0, 0x40, 2), 'limit', /16386 pixels a side/);
  await rejectsWith(changed(3, 0, 0x40, 0, 0, 0x40, 0), 'limit', /pixels a frame/);
  await rejectsWith(changed(3, 0, 0x40, 0, 0, 0x20, 0), 'corrupt', /holds only/);
  await rejectsWith(changed(3, 0, 0, 0), 'corrupt', /0x90/);
  await rejectsWith(changed(5, 199), 'unsupported', /frame_width/);
  await rejectsWith(changed(9, 0x12), 'unsupported', /chroma_format_idc 1/);
  await rejectsWith(changed(9, 0x20), 'unsupported', /bit depth of 8/);
  await rejectsWith(changed(13, 0, 0, 0), 'corrupt', /tile size/);
  await rejectsWith(changed(12, 1), 'unsupported', /reserved/);
  await rejectsWith(decoder.decode(frames[0].subarray(0, 20)), 'corrupt', /ends early/);
  await rejectsWith(decoder.decode(new Uint8Array(0)), 'corrupt', /no primary frame/);
});

test('units to skip are skipped, and the signature may be missing', async () => {
  const units = [
    unit(40, bodies[1]),
    unit(1, bodies[1], 1, 7),
    unit(1, patched(bodies[2], 11, [1])),
    unit(67, Uint8Array.of(255, 255), 0),
    unit(1, bodies[0]),
  ];
  assert.deepEqual((await decode(accessUnit(...units))).planes, expected[0]);
  assert.deepEqual((await decode(frames[0].subarray(4))).planes, expected[0]);
});

test('frameType chooses among the frames of an access unit', async () => {
  const bytes = accessUnit(unit(1, bodies[0]), unit(25, bodies[1], 2), unit(27, bodies[2], 3));
  assert.deepEqual((await decode(bytes, { frameType: 'preview' })).planes, expected[1]);
  assert.deepEqual((await decode(bytes, { frameType: 'alpha' })).planes, expected[2]);
  await rejectsWith(decoder.decode(bytes, { frameType: 'depth' }), 'unsupported', /no depth frame/);
});

test('an access unit may still have its au_size', async () => {
  const bytes = encode({ width: 32, height: 16, sample: scenery(1) });
  const { planes } = await decode(bytes);
  for (const unsized of [bytes, bytes.subarray(4)])
    assert.deepEqual((await decode(rawStream([unsized]))).planes, planes);
});
