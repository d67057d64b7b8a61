// Writes public/demo.mp4 with the test encoder: `npm run demo-clip`.
import { writeFileSync } from 'node:fs';
import { cll, encode, fromRgb, mdcv, metadataUnit, pq } from '../test/support/encoder.js';
import { mp4, videoTrack } from '../test/support/mp4.js';
import { land, scene, type Rgb } from './demo-scene.js';

const [WIDTH, HEIGHT, FRAMES, RATE]: number[] = [960, 540, 60, 24];
const MAX_BYTES: number = 4_000_000;
const PEAK: number = 4000;
/** The low frequencies get fine steps, so that the sky stays smooth at a rate far below APV's usual. */
const MATRIX: number[] = Array.from({ length: 64 }, (_, i) => Math.min(64, 4 + 3 * ((i >> 3) + (i & 7)) + 2 * (i & 7)));

function tabulate<T>(make: (x: number, y: number) => T): T[] {
  return Array.from({ length: WIDTH * HEIGHT }, (_, i) => make((i % WIDTH) / HEIGHT, Math.floor(i / WIDTH) / HEIGHT));
}

const still: Rgb[] = tabulate(land);

function above(x: number, y: number): Rgb {
  const column = Math.max(0, Math.min(WIDTH - 1, Math.round(x * HEIGHT)));
  const row = Math.floor(y * HEIGHT + 1e-6);
  const [upper, lower] = [still[row * WIDTH + column], still[(row + 1) * WIDTH + column]];
  return upper.map((nits, i) => nits + (lower[i] - nits) * (y * HEIGHT - row)) as Rgb;
}

let [maxCll, maxFall]: number[] = [0, 0];
const signals: Float32Array[] = Array.from({ length: FRAMES }, (_, frame) => {
  const pixels = tabulate((x, y) => scene(x, y, frame / FRAMES, above).map((nits) => Math.min(PEAK, nits)));
  const brightest = pixels.map((pixel) => Math.max(...pixel));
  maxCll = brightest.reduce((a, b) => Math.max(a, b), maxCll);
  maxFall = Math.max(maxFall, brightest.reduce((a, b) => a + b) / brightest.length);
  return Float32Array.from(pixels.flat(), pq);
});

function encodeClip(qp: number): Uint8Array {
  const metadata = metadataUnit([mdcv(PEAK), cll(Math.ceil(maxCll), Math.ceil(maxFall))]);
  const frames = signals.map((signal) => {
    const sample = fromRgb((x: number, y: number) => signal.subarray(3 * (y * WIDTH + x), 3 * (y * WIDTH + x + 1)), {
      kr: 0.2627,
      kb: 0.0593,
    });
    return encode(
      {
        width: WIDTH,
        height: HEIGHT,
        qp,
        level: 60,
        band: 0,
        color: [9, 16, 9],
        matrices: [MATRIX, MATRIX, MATRIX],
        sample,
      },
      metadata,
    );
  });
  return mp4([videoTrack(frames, WIDTH, HEIGHT, { timescale: RATE * 1000 })]);
}

for (let qp = 27; ; qp++) {
  const clip = encodeClip(qp);
  if (clip.length > MAX_BYTES) continue;
  writeFileSync(new URL('../public/demo.mp4', import.meta.url), clip);
  console.log(`public/demo.mp4: ${clip.length} bytes at QP ${qp}`);
  break;
}
