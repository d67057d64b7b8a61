// Pictures and sound whose right answers are known.
import { join, random } from './bytes.js';
import { encode, fromRgb, rawStream, unit } from './encoder.js';
import { mp4, videoTrack } from './mp4.js';

export const COUNTER = { width: 320, height: 64 };
const counters = [];

/** The top 32 rows show the index in ten cells, highest bit first. Below, the left corner is red. */
export function counterFrame(index) {
  const rgb = (x, y) =>
    y < 32 ? Array(3).fill((index >> (9 - (x >> 5))) & 1) : x < 32 ? [1, 0, 0] : [0.25, 0.25, 0.25];
  return (counters[index] ??= encode({ ...COUNTER, flatBlocks: true, sample: fromRgb(rgb) }));
}

/** A counter with so many bytes of filler. */
export const paddedFrame = (index, size) => join(counterFrame(index), unit(67, new Uint8Array(size).fill(255), 0));

export const counterFrames = (count) => Array.from({ length: count }, (_, i) => counterFrame(i));
export const counterRaw = (count) => rawStream(counterFrames(count));
export const counterTrack = (count, options) =>
  videoTrack(counterFrames(count), COUNTER.width, COUNTER.height, options);
export const counterMp4 = (count, options) => mp4([counterTrack(count, options)]);

export const LARGE = { width: 1280, height: 720 };
const largeCounters = [];

/** A counter that is large enough to play in a worker, padded to the size of a real frame. Below the cells it is grey. */
export function largeFrame(index) {
  const [white, black, grey] = [2000, -2000, 0].map((dc) => Int32Array.from({ length: 64 }, (_, i) => (i ? 0 : dc)));
  const levels = (plane, x, y) => (plane || y >= 128 ? grey : (index >> (9 - (x >> 7))) & 1 ? white : black);
  return (largeCounters[index] ??= encode({ ...LARGE, levels }, unit(67, new Uint8Array(120000).fill(255), 0)));
}

export const largeFrames = (count) => Array.from({ length: count }, (_, i) => largeFrame(i));
export const largeTrack = (count) => videoTrack(largeFrames(count), LARGE.width, LARGE.height);

/** Like a photograph: smooth shapes, edges and some grain. */
export function scenery(seed, { bitDepth = 10, grain = 6 } = {}) {
  const noise = random(seed);
  return (plane, x, y) => {
    const detail = Math.max(0, Math.sin(x / 190 + seed) * Math.cos(y / 130) + 0.35);
    const shapes =
      Math.sin(x / 41 + plane + seed) * Math.cos(y / 29) +
      0.3 * detail * Math.sign(Math.sin(x / 7 + 3 * Math.sin(y / 11)));
    return (
      2 ** (bitDepth - 10) *
      (512 + (plane ? 60 : 220) * shapes + (noise() + noise() - 1) * grain * (plane ? 0.6 : 1) * (0.5 + 3 * detail))
    );
  };
}

/** A frame of patches, 32 pixels each, eight to a row. */
export function patchFrame(colors, options = {}, ...units) {
  const rgb = (x, y) => colors[(y >> 5) * 8 + (x >> 5)] ?? [0, 0, 0];
  return encode(
    {
      width: 256,
      height: 32 * Math.ceil(colors.length / 8),
      qp: options.bitDepth > 12 ? 24 : 0,
      sample: fromRgb(rgb, options),
      flatBlocks: !options.sample,
      ...options,
    },
    units,
  );
}

/** Stereo at 48 kHz, interleaved, with 100 ms of 1 kHz at each whole second. */
export function beeps(seconds) {
  return Float32Array.from({ length: 2 * 48000 * seconds }, (_, i) =>
    (i >> 1) % 48000 < 4800 ? 0.5 * Math.sin((2 * Math.PI * (i >> 1)) / 48) : 0,
  );
}

export function toPcm(samples, bits, { float = false, littleEndian = true } = {}) {
  const size = bits / 8;
  const bytes = new Uint8Array(samples.length * size);
  const view = new DataView(bytes.buffer);
  samples.forEach((sample, i) => {
    if (float) return view.setFloat32(i * size, sample, littleEndian);
    const value = Math.round(sample * 2 ** (bits - 1));
    for (let k = 0; k < size; k++) bytes[i * size + (littleEndian ? k : size - 1 - k)] = value >> (8 * k);
  });
  return bytes;
}
