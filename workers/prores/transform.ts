// Decoded samples to strips of levels, for pictures that are not APV's coefficients alone: R′G′B′, film grain and
// companded samples.
import { BLOCK_SIZE, ZIGZAG } from '../kernel/layout';
import { Job } from '../shared/job';
import { blockAt, BLOCKS, COSINES, Frame, frameOf, MIXING, stripsOf, streamAt } from './layout';

/** Half the cosine of `sixteenths` · π / 16, by its series, as the library's function needs tables in low memory. */
function halfCosine(sixteenths: u32): f64 {
  const angle: f64 = (f64(i32((sixteenths + 16) % 32) - 16) * Math.PI) / 16;
  let sum: f64 = 0;
  for (let n: f64 = 0, term: f64 = 0.5; n < 30; n += 2) {
    sum += term;
    term *= (-angle * angle) / ((n + 1) * (n + 2));
  }
  return sum;
}

/** The orthonormal transform, with a row for each sample and a column for each frequency. */
export function initializeTransform(): void {
  for (let i: u32 = 0; i < BLOCK_SIZE; i++) {
    const frequency: u32 = i % 8;
    store<f32>(COSINES + 4 * i, f32(halfCosine(frequency ? (2 * (i / 8) + 1) * frequency : 4)));
  }
}

/** Transforms the columns of a block and writes them as rows, so two passes give the whole transform. */
function transformColumns(source: u32, target: u32): void {
  for (let column: u32 = 0; column < 8; column++) {
    let low: v128 = f32x4.splat(0);
    let high: v128 = low;
    for (let row: u32 = 0; row < 8; row++) {
      const sample: v128 = v128.load32_splat(source + 4 * column + 32 * row);
      low = f32x4.add(low, f32x4.mul(sample, v128.load(32 * row, COSINES)));
      high = f32x4.add(high, f32x4.mul(sample, v128.load(32 * row, COSINES + 16)));
    }
    v128.store(target + 32 * column, low);
    v128.store(target + 32 * column, high, 16);
  }
}

/** Eight samples of the source's plane `from` that lie where plane `plane` has its samples from `x` on. */
@inline
function samplesFor(frame: Frame, row: u32, x: u32, plane: u32, from: u32): v128 {
  if (frame.blocksOf(from) == frame.blocksOf(plane)) return v128.load(row + 2 * x);
  const first: v128 = v128.load(row + (plane == 0 ? x : 4 * x));
  if (plane == 0) return i16x8.shuffle(first, first, 0, 0, 1, 1, 2, 2, 3, 3);
  return i16x8.shuffle(first, v128.load(row + 4 * x, 16), 0, 2, 4, 6, 8, 10, 12, 14);
}

function mixBlock(job: Job, plane: u32, x: u32, y: u32): void {
  const frame: Frame = frameOf(job);
  const mixing: u32 = job.table(MIXING) + 16 * plane;
  for (let at: u32 = 0; at < 4 * BLOCK_SIZE; at += 16) v128.store(at, v128.load32_splat(mixing, 12), BLOCKS);
  for (let from: u32 = 0; from < frame.planes; from++) {
    if (load<f32>(mixing + 4 * from) == 0) continue;
    const factor: v128 = v128.load32_splat(mixing + 4 * from);
    for (let row: u32 = 0; row < 8; row++) {
      const samples: v128 = samplesFor(frame, job.plane(from) + (y + row) * job.stride(from), x, plane, from);
      const low: v128 = f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(samples)), factor);
      const high: v128 = f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(samples)), factor);
      v128.store(32 * row, f32x4.add(v128.load(32 * row, BLOCKS), low), BLOCKS);
      v128.store(32 * row, f32x4.add(v128.load(32 * row, BLOCKS + 16), high), BLOCKS + 16);
    }
  }
}

/** Fills the strips for one row of macroblocks. The whole frame counts as one tile. */
export function transformRow(job: Job, row: u32, levels: u32): void {
  const frame: Frame = frameOf(job);
  for (let plane: u32 = 0; plane < frame.planes; plane++) {
    const target: u32 = stripsOf(frame, levels, 0, plane);
    const stride: u32 = frame.strideOf(plane);
    // A ProRes coefficient is four times the orthonormal one.
    const gain: f32 = 4 / streamAt(job, 0, plane).step;
    for (let block: u32 = 0; block < frame.columns * frame.blocksOf(plane); block++) {
      const x: u32 = plane == 0 ? 2 * (block / 4) + block % 2 : block / 2;
      const y: u32 = plane == 0 ? (block / 2) % 2 : block % 2;
      mixBlock(job, plane, 8 * x, 16 * row + 8 * y);
      transformColumns(BLOCKS, BLOCKS + 256);
      transformColumns(BLOCKS + 256, BLOCKS);
      for (let position: u32 = 0; position < BLOCK_SIZE; position++) {
        const coefficient: f32 = load<f32>(4 * u32(load<u8>(position, ZIGZAG)), BLOCKS);
        store<i16>(blockAt(target, stride, block) + position * stride, i32(nearest<f32>(coefficient * gain)));
      }
    }
  }
}
