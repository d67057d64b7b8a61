// Film grain messages, and a plain reference for their synthesis that works out each sample alone.
import { Bits, join, u8 } from './bytes.js';
import { metadataUnit } from './encoder.js';

/** Strong grain in luma, for a 4:2:2 picture. A plane is `{ points, weights, mix }`, or null. */
export function grainSet(width, height, changes) {
  const luma = { points: [[0, 160]], weights: [] };
  const shifts = { strengthShift: 8, weightShift: 6, noiseShift: 0 };
  return {
    slot: 0,
    seed: 1234,
    width,
    height,
    narrow: true,
    lag: 0,
    planes: [luma, null, null],
    ...shifts,
    ...changes,
  };
}

function putCurve(bits, plane, index) {
  if (plane?.predicted)
    return bits
      .put(9, plane.predicted.gain + 256)
      .put(9, plane.predicted.bias + 256)
      .put(3, 0);
  bits.put(4, plane?.points.length ?? 0);
  if (plane)
    bits
      .put(3, 7)
      .put(2, 3)
      .put(index ? 8 : 0, 0);
  plane?.points.forEach(([level, strength], i) =>
    bits.put(8, level - (plane.points[i - 1]?.[0] ?? 0)).put(8, strength),
  );
}

function putParameters(bits, set) {
  const { planes, lumaOnly, fromLuma } = set;
  const predicts = planes.some((plane) => plane?.predicted);
  bits.put(4, 0).put(12, set.width).put(12, set.height).put(1, lumaOnly);
  bits
    .put(lumaOnly ? 0 : 2, set.narrow ? 2 : 0)
    .put(1, 0)
    .put(1, predicts);
  const withCurves = planes.slice(0, lumaOnly || fromLuma ? 1 : 3);
  withCurves.forEach((plane, index) => {
    putCurve(bits.put(predicts ? 1 : 0, !!plane?.predicted), plane, index);
    if (index === 0 && !lumaOnly) bits.put(1, fromLuma);
  });
  bits.put(2, set.strengthShift - 8).put(2, set.lag);
  for (const plane of planes.filter(Boolean))
    plane.weights.reduce((_, weight) => bits.put(8, weight + 128), bits.put(2, 3));
  bits.put(2, set.weightShift - 6).put(2, set.noiseShift);
  for (const { mix } of withCurves.slice(1).filter((plane) => plane && !plane.predicted))
    bits
      .put(8, mix[0] + 128)
      .put(8, mix[1] + 128)
      .put(9, mix[2] + 256);
  bits.put(1, set.overlap).put(1, set.restricted);
}

/** A set without `planes` reuses its slot, and one without a `seed` adds no grain. */
export function grainMessage(...sets) {
  const write = (set, size) => {
    const bits = new Bits()
      .put(1, 0)
      .put(8, size)
      .put(3, set.slot)
      .put(1, 'seed' in set);
    if ('seed' in set) bits.put(16, set.seed).put(1, !!set.planes);
    if (set.planes) putParameters(bits, set);
    return bits.bytes;
  };
  return join(
    u8(0xb5, 0x58, 0x90, 1, 0x7f + sets.length),
    sets.map((set) => write(set, write(set, 0).length)),
  );
}

export const grainUnit = (...sets) => metadataUnit([[4, grainMessage(...sets)]]);

/** Any valid set for a picture. `next` gives random numbers. */
export function randomGrainSet(next, { width, height, chroma = 2 }) {
  const between = (least, most) => least + Math.floor(next() * (most - least + 1));
  const lag = between(0, 3);
  const lumaOnly = chroma === 0;
  const hasLuma = next() < 0.85;
  const reach = next() < 0.5 ? 12 : 127;
  const fromLuma = !lumaOnly && next() < 0.25;
  const plane = (index) => {
    const levels = new Set(Array.from({ length: between(1, index ? 10 : 14) }, () => between(0, 255)));
    return {
      points: [...levels].sort((a, b) => a - b).map((level) => [level, between(0, 255)]),
      weights: Array.from({ length: 2 * lag * (lag + 1) + (index && hasLuma ? 1 : 0) }, () =>
        between(-reach - 1, reach),
      ),
      mix: [between(-128, 127), between(-128, 127), between(-256, 255)],
    };
  };
  return grainSet(width, height, {
    ...{ lag, lumaOnly, fromLuma, narrow: chroma === 2, overlap: next() < 0.7, restricted: next() < 0.3 },
    ...{
      seed: between(0, 65535),
      strengthShift: between(8, 11),
      weightShift: between(6, 9),
      noiseShift: between(0, 3),
    },
    planes: [0, 1, 2].map((index) =>
      (index ? !lumaOnly && (fromLuma || next() < 0.8) : hasLuma) ? plane(index) : null,
    ),
  });
}

const round = (value, shift) => Math.floor(value / 2 ** shift + 0.5);
const within = (value, least, most) => Math.max(least, Math.min(most, value));

function generator(state) {
  return (bits) => {
    state = (state >> 1) | (([0, 1, 3, 12].filter((bit) => (state >> bit) & 1).length % 2) << 15);
    return state >> (16 - bits);
  };
}

function strengthAt(points, level, bitDepth) {
  const ofByte = (byte) => {
    const after = points.findIndex(([x]) => x > byte);
    if (after <= 0) return points.at(after)?.[1] ?? 0;
    const [x0, s0] = points[after - 1];
    const [x1, s1] = points[after];
    return s0 + round((byte - x0) * (s1 - s0) * Math.floor((65536 + ((x1 - x0) >> 1)) / (x1 - x0)), 16);
  };
  const top = level >> (bitDepth - 8);
  const fraction = level % 2 ** (bitDepth - 8);
  return ofByte(top) + round((ofByte(Math.min(255, top + 1)) - ofByte(top)) * fraction, bitDepth - 8);
}

/** The planes of a frame, with the grain of `set`. */
export function withGrain({ planes, width, bitDepth }, set, gaussian) {
  const limit = (value) => within(value, -(2 ** (bitDepth - 1)), 2 ** (bitDepth - 1) - 1);
  const templates = [];
  return planes.map((samples, index) => {
    const plane = set.planes[index];
    if (!plane) return samples;
    const narrow = index > 0 && set.narrow;
    const columns = narrow ? 44 : 82;
    const side = narrow ? 16 : 32;
    const draw = generator(set.seed ^ [0, 0xb524, 0x49d8][index]);
    const cell = () => round(gaussian[draw(11)], 12 - bitDepth + set.noiseShift);
    const cells = (templates[index] = Array.from({ length: 73 }, () => Array.from({ length: columns }, cell)));
    for (let y = 3; y < 73; y++) {
      for (let x = 3; x < columns - 3; x++) {
        const around = [];
        for (let j = -set.lag; j <= 0; j++) around.push(...cells[y + j].slice(x - set.lag, j ? x + set.lag + 1 : x));
        const luma = index > 0 && templates[0]?.[y];
        if (luma) around.push(narrow ? round(luma[2 * x - 3] + luma[2 * x - 2], 1) : luma[x]);
        const sum = around.reduce((total, value, i) => total + value * plane.weights[i], 0);
        cells[y][x] = limit(cells[y][x] + round(sum, set.weightShift));
      }
    }
    const draws = [];
    const inWindow = (r, k, i, j) => {
      const ofRow = draws[r]
        ? undefined
        : generator(set.seed ^ (256 * ((37 * r + 178) % 256) + ((173 * r + 105) % 256)));
      const offsets = (draws[r] ??= Array.from({ length: Math.ceil(width / 32) }, () => ofRow(8)))[k];
      return cells[9 + 2 * (offsets & 15) + j][(narrow ? 6 + (offsets >> 4) : 9 + 2 * (offsets >> 4)) + i];
    };
    const blend = (earlier, later, [u, v]) => limit(round(u * earlier + v * later, 5));
    const weightsAt = (i) => (i ? [17, 27] : [27, 17]);
    const across = (r, k, i, j) =>
      set.overlap && k > 0 && i < (narrow ? 1 : 2)
        ? blend(inWindow(r, k - 1, i + side, j), inWindow(r, k, i, j), narrow ? [23, 22] : weightsAt(i))
        : inWindow(r, k, i, j);
    const step = 2 ** (bitDepth - 8);
    const ownWidth = narrow ? width / 2 : width;
    const range = set.restricted ? [16 * step, (index ? 240 : 235) * step] : [0, 2 ** bitDepth - 1];
    return samples.map((sample, at) => {
      const x = at % ownWidth;
      const y = Math.floor(at / ownWidth);
      const r = y >> 5;
      const k = Math.floor(x / side);
      const i = x % side;
      const j = y % 32;
      const own = across(r, k, i, j);
      const noise = set.overlap && r > 0 && j < 2 ? blend(across(r - 1, k, i, j + 32), own, weightsAt(j)) : own;
      const luma = narrow ? round(planes[0][2 * at] + planes[0][2 * at + 1], 1) : planes[0][at];
      const asLuma = index === 0 || set.fromLuma;
      const level = asLuma ? luma : ((sample * plane.mix[0] + luma * plane.mix[1]) >> 6) + plane.mix[2] * step;
      const points = (asLuma ? set.planes[0] : plane)?.points ?? [];
      const strength = strengthAt(points, within(level, 0, 2 ** bitDepth - 1), bitDepth);
      return within(sample + round(strength * noise, set.strengthShift), ...range);
    });
  });
}
