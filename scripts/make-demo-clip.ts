// Writes public/demo.mp4 with the test encoder: `npm run demo-clip`.
import { writeFileSync } from 'node:fs';
import { resolveColor } from '../src/color/picture-rule.js';
import type { DecodedFrame } from '../src/decoder/frame.js';
import { measureFrame } from '../src/inspector/analysis/scope-data.js';
import { inSlices } from '../src/base/slices.js';
import { join } from '../test/support/files/bytes.js';
import { cll, encode, fromRgb, mdcv, metadataUnit, pq } from '../test/support/files/encoder.js';
import { mp4, videoTrack } from '../test/support/files/mp4.js';
import { core } from './built.js';
import { land, scene, type Rgb } from './demo-scene.js';

const WIDTH: number = 960;
const HEIGHT: number = 540;
const FRAMES: number = 60;
const RATE: number = 24;
const MAX_BYTES: number = 4_000_000;
const MASTERING_PEAK: number = 4000;
const QP: number = 28;
/** The low frequencies get fine steps, so that the sky stays smooth at a rate far below APV's usual. */
const MATRIX: number[] = Array.from({ length: 64 }, (_, i) => Math.min(64, 4 + 3 * ((i >> 3) + (i & 7)) + 2 * (i & 7)));

function tabulate<T>(make: (x: number, y: number) => T): T[] {
  return Array.from({ length: WIDTH * HEIGHT }, (_, i) => make((i % WIDTH) / HEIGHT, Math.floor(i / WIDTH) / HEIGHT));
}

const still: Rgb[] = tabulate(land);

function above(x: number, y: number): Rgb {
  const column = Math.max(0, Math.min(WIDTH - 1, Math.round(x * HEIGHT)));
  const row = Math.floor(y * HEIGHT + 1e-6);
  const upper = still[row * WIDTH + column];
  const lower = still[(row + 1) * WIDTH + column];
  return upper.map((nits, i) => nits + (lower[i] - nits) * (y * HEIGHT - row)) as Rgb;
}

const signals: Float32Array[] = Array.from({ length: FRAMES }, (_, frame) => {
  const signal = new Float32Array(3 * WIDTH * HEIGHT);
  tabulate((x, y) => scene(x, y, frame / FRAMES, above)).forEach((pixel, i) => signal.set(pixel.map(pq), 3 * i));
  return signal;
});

function encodeFrames(qp: number): Uint8Array[] {
  return signals.map((signal) => {
    const rgb = (x: number, y: number): Float32Array => signal.subarray(3 * (y * WIDTH + x), 3 * (y * WIDTH + x + 1));
    const sample = fromRgb(rgb, { kr: 0.2627, kb: 0.0593 });
    return encode({
      width: WIDTH,
      height: HEIGHT,
      qp,
      level: 60,
      band: 0,
      color: [9, 16, 9],
      matrices: [MATRIX, MATRIX, MATRIX],
      sample,
    });
  });
}

/** From the decoded frames, since coding moves single pixels. */
async function measureLight(frames: Uint8Array[]): Promise<[number, number]> {
  const decoder = await core.createDecoder({ workers: 0 });
  const light: [number, number] = [0, 0];
  for (const bytes of frames) {
    const frame = (await decoder.decode(bytes)) as DecodedFrame;
    const { peak, average } = await inSlices(
      measureFrame(frame, resolveColor(frame.sideData, {}), { kind: 'histogram', unit: 'code', gain: 1 }, 1, {
        rotation: 0,
        mirrored: false,
      }),
    );
    [peak, average].forEach((nits, i) => (light[i] = Math.max(light[i], Math.ceil(nits))));
    frame.close();
  }
  decoder.close();
  return light;
}

const frames: Uint8Array[] = encodeFrames(QP);
const metadata: Uint8Array = metadataUnit([mdcv(MASTERING_PEAK), cll(...(await measureLight(frames)))]);
const clip: Uint8Array = mp4([
  videoTrack(
    frames.map((frame) => join(frame, metadata)),
    WIDTH,
    HEIGHT,
    { timescale: RATE * 1000 },
  ),
]);
if (clip.length > MAX_BYTES) throw new Error(`The clip has ${clip.length} bytes. Raise the QP.`);
writeFileSync(new URL('../public/demo.mp4', import.meta.url), clip);
console.log(`public/demo.mp4: ${clip.length} bytes`);
