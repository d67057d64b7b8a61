// A small APV encoder, for fixtures, benchmarks and the demo clip.
import { LEVEL_SCALE, planeCount, planeWidth, tileLayout, TRANSFORM, ZIGZAG } from './apv-tables.js';
import { Bits, join, text, u16, u32, u8 } from './bytes.js';

const BASIS = Float64Array.from(
  TRANSFORM.flatMap((row) => row.map((weight) => weight / row.reduce((sum, w) => sum + w * w, 0))),
);

function putCode(bits, k, value) {
  if (value < 1 << k) return bits.put(1, 1).put(k, value);
  if (value < 2 << k) return bits.put(2, 0).put(k, value - (1 << k));
  const zeros = 31 - Math.clz32((value >> k) - 1);
  return bits
    .put(2, 1)
    .put(zeros + 1, 1)
    .put(k + zeros, value - (((1 << zeros) + 1) << k));
}

function putBlock(bits, levels, state) {
  const difference = levels[0] - state.dc;
  putCode(bits, Math.min(5, state.difference >> 1), Math.abs(difference));
  if (difference) bits.put(1, difference < 0);
  Object.assign(state, { dc: levels[0], difference: Math.abs(difference) });
  let run = 0;
  let lastRun = 0;
  let lastLevel = state.firstLevel;
  let first = true;
  for (let position = 1; position < 64; position++) {
    const level = levels[ZIGZAG[position]];
    if (!level) {
      run++;
      continue;
    }
    putCode(bits, Math.min(2, lastRun >> 2), run);
    putCode(bits, Math.min(4, lastLevel >> 2), Math.abs(level) - 1).put(1, level < 0);
    lastRun = run;
    lastLevel = Math.abs(level);
    run = 0;
    if (first) state.firstLevel = lastLevel;
    first = false;
  }
  if (run) putCode(bits, Math.min(2, lastRun >> 2), run);
}

function quantize(samples, matrix, qp, depth) {
  const half = new Float64Array(64);
  for (let i = 0; i < 64; i++)
    for (let x = 0; x < 8; x++) half[i] += BASIS[(i & 7) * 8 + x] * (samples[(i & 56) + x] - 2 ** (depth - 1));
  const unit = 2 ** 25 / (LEVEL_SCALE[qp % 6] * 2 ** Math.floor(qp / 6));
  const levels = new Int32Array(64);
  for (let i = 0; i < 64; i++) {
    let sum = 0;
    for (let y = 0; y < 8; y++) sum += BASIS[(i & 56) + y] * half[y * 8 + (i & 7)];
    const steps = (sum * unit) / (matrix?.[i] ?? 16);
    levels[i] = Math.sign(steps) * Math.min(32767, Math.floor(Math.abs(steps) + (i ? 0.36 : 0.5)));
  }
  return levels;
}

/**
 * The body of a frame unit. The picture is `sample(plane, x, y)`, with x in the plane's own samples, or else
 * `levels(plane, x, y)`, which gives a block's 64 levels. `qp` is a number or `qp(tile, plane)`. `flatBlocks` says
 * that each block is of one colour, which saves most of the work.
 */
export function encodeFrame(options) {
  const {
    width,
    height,
    chroma = 2,
    bitDepth = 10,
    tileWidth = 16,
    tileHeight = 8,
    qp = 12 + 6 * (bitDepth - 10),
    color,
    matrices,
    sample,
    levels,
  } = options;
  const format = { width, height, chroma, tileWidth, tileHeight };
  const samples = new Float64Array(64);
  const flatLevels = {};
  const blockAt = (plane, left, top, blockQp) => {
    if (levels) return levels(plane, left, top);
    if (options.flatBlocks) {
      const value = sample(plane, left, top);
      return (flatLevels[`${plane} ${blockQp} ${value}`] ??= quantize(
        samples.fill(value),
        matrices?.[plane],
        blockQp,
        bitDepth,
      ));
    }
    const last = planeWidth(format, plane) - 1;
    for (let i = 0; i < 64; i++)
      samples[i] = sample(plane, Math.min(last, left + (i & 7)), Math.min(height - 1, top + (i >> 3)));
    return quantize(samples, matrices?.[plane], blockQp, bitDepth);
  };
  const tiles = tileLayout(format).map((planes, tile) => {
    const qps = planes.map((_, plane) => (typeof qp === 'function' ? qp(tile, plane) : qp));
    const streams = planes.map((blocks, plane) => {
      const bits = new Bits();
      const state = { dc: 0, difference: 20, firstLevel: 0 };
      for (const [x, y] of blocks) putBlock(bits, blockAt(plane, x, y, qps[plane]), state);
      return bits.bytes;
    });
    return join(
      u16(5 + 5 * planes.length, tile),
      u32(...streams.map((stream) => stream.length)),
      u8(...qps, 0),
      streams,
      new Uint8Array(options.dummyBytes ?? 0).fill(0x5a),
    );
  });

  const profile = options.profile ?? (chroma === 0 ? 99 : 33 + 22 * (chroma - 2) + (bitDepth > 10 ? 11 : 0));
  const header = new Bits()
    .put(8, profile)
    .put(8, options.level ?? 123)
    .put(3, options.band ?? 2)
    .put(5, 0)
    .put(24, width)
    .put(24, height);
  header
    .put(4, chroma)
    .put(4, bitDepth - 8)
    .put(8, options.captureTime ?? 0)
    .put(8, options.companded ? 0x80 : 0)
    .put(8, 0)
    .put(1, !!color);
  if (color)
    header
      .put(8, color[0])
      .put(8, color[1])
      .put(8, color[2])
      .put(1, color[3] ?? 0);
  header.put(1, !!matrices);
  for (const matrix of matrices?.slice(0, planeCount(chroma)) ?? []) for (const value of matrix) header.put(8, value);
  header.put(20, tileWidth).put(20, tileHeight).put(1, !!options.sizesInHeader);
  for (const tile of options.sizesInHeader ? tiles : []) header.put(32, tile.length);
  return join(
    header.put(8, 0).bytes,
    tiles.map((tile) => [u32(tile.length), tile]),
    new Uint8Array(options.filler ?? 0).fill(0xff),
  );
}

export const unit = (type, body, group = 1, reserved = 0) =>
  join(u32(body.length + 4), u8(type), u16(group), u8(reserved), body);
export const accessUnit = (...units) => join(text('aPv1'), units);
/** An access unit of one primary frame, and any further units. */
export const encode = (options, ...units) => accessUnit(unit(1, encodeFrame(options)), units);
export const rawStream = (accessUnits) => join(accessUnits.map((bytes) => [u32(bytes.length), bytes]));

const runCoded = (number) => join(new Uint8Array(Math.floor(number / 255)).fill(255), u8(number % 255));

/** Each payload is [type, bytes]. */
export function metadataUnit(payloads, group = 1) {
  const body = join(payloads.map(([type, bytes]) => [runCoded(type), runCoded(bytes.length), bytes]));
  return unit(66, join(u32(body.length), body), group);
}

export const P3_D65 = { red: [0.68, 0.32], green: [0.265, 0.69], blue: [0.15, 0.06], white: [0.3127, 0.329] };

export function masteringBytes(max, min, order, [xy, perMax, perMin]) {
  return join(
    u16(...order.flatMap((name) => P3_D65[name]).map((value) => Math.round(value * xy))),
    u32(Math.round(max * perMax), Math.round(min * perMin)),
  );
}

export const mdcv = (max, min = 0.005, units = [65536, 256, 16384]) => [
  5,
  masteringBytes(max, min, ['red', 'green', 'blue', 'white'], units),
];
export const cll = (maxCll, maxFall) => [6, u16(maxCll, maxFall)];

/** `curve` is [knee x, knee y, ...anchors], from 0 to 1. */
export function hdr10Plus({ maxscl, target = 0, curve }) {
  const bits = new Bits().put(8, 1).put(2, 1).put(27, target).put(1, 0);
  for (const nits of [...maxscl, 50]) bits.put(17, nits * 10);
  bits.put(4, 1).put(7, 99).put(17, 3000).put(10, 250).put(1, 0).put(1, !!curve);
  if (curve)
    bits
      .put(12, Math.round(curve[0] * 4095))
      .put(12, Math.round(curve[1] * 4095))
      .put(4, curve.length - 2);
  for (const anchor of curve?.slice(2) ?? []) bits.put(10, Math.round(anchor * 1023));
  return [4, join(u8(0xb5, 0, 0x3c, 0, 1, 4), bits.put(1, 0).bytes)];
}

/** A `sample` function for limited-range Y′CbCr, from `rgb(x, y)`: R′G′B′ from 0 to 1, and perhaps alpha. */
export function fromRgb(rgb, { bitDepth = 10, chroma = 2, kr = 0.2126, kb = 0.0722 } = {}) {
  const k = 2 ** (bitDepth - 8);
  return (plane, x, y) => {
    const [r, g, b, alpha = 1] = rgb(plane > 0 && chroma === 2 ? 2 * x : x, y);
    const luma = kr * r + (1 - kr - kb) * g + kb * b;
    if (plane === 3) return alpha * (2 ** bitDepth - 1);
    return (
      k * (plane === 0 ? 16 + 219 * luma : 128 + 112 * (plane === 1 ? (b - luma) / (1 - kb) : (r - luma) / (1 - kr)))
    );
  };
}

export function pq(nits) {
  const y = (nits / 10000) ** 0.1593017578125;
  return ((0.8359375 + 18.8515625 * y) / (1 + 18.6875 * y)) ** 78.84375;
}
