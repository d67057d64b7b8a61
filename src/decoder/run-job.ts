// Drives the kernel through one job: in a worker, or on the calling thread.
import type { BandJob, Job, JobResult } from './job.js';

/** See workers/kernel/index.ts. */
interface Kernel {
  memory: WebAssembly.Memory;
  FREE: WebAssembly.Global;
  READ_SLACK: WebAssembly.Global;
  initialize(): void;
  setMatrices(bitDepth: number, scale: number): void;
  setQuantizer(matrix: number, qp: number, bitDepth: number): void;
  decodeStream(source: number, size: number, scratch: number, target: number, stride: number, columns: number, rows: number, blocksWide: number, scale: number): number;
}

const PAGE: number = 65536;
const MATRIX_SIZE: number = 64;
const FLAT_MATRIX_VALUE: number = 16;

function align(address: number): number {
  return Math.ceil(address / 64) * 64;
}

/** OpenAPV's 16C12: 12 coded bits stand for 16. */
function expand(samples: Uint16Array): void {
  for (let i = 0; i < samples.length; i++) {
    const step = (samples[i] >> 9) - 1;
    if (step > 0) samples[i] = (samples[i] - 512 * step) << step;
  }
}

export class JobRunner {
  readonly #kernel: Kernel;
  readonly #matrix: number;
  readonly #scratch: number;
  readonly #slack: number;

  constructor(instance: WebAssembly.Instance) {
    this.#kernel = instance.exports as unknown as Kernel;
    this.#kernel.initialize();
    this.#matrix = this.#kernel.FREE.value as number;
    this.#scratch = this.#matrix + MATRIX_SIZE;
    this.#slack = this.#kernel.READ_SLACK.value as number;
  }

  run(job: Job): JobResult {
    const start = performance.now();
    const damagedTiles: number[] = [];
    this.#kernel.setMatrices(job.bitDepth, job.scale);
    job.bands.forEach((band, i) => this.#decodeBand(job, band, new Uint16Array(job.samples[i]), damagedTiles));
    return { coded: job.coded, samples: job.samples, damagedTiles, milliseconds: performance.now() - start };
  }

  /** Every band goes through the same place in memory, which so stays in the cache. */
  #decodeBand(job: Job, band: BandJob, output: Uint16Array, damagedTiles: number[]): void {
    const kernel = this.#kernel;
    const largest = band.streams.reduce((size, stream) => Math.max(size, stream.size), 0);
    const source = align(this.#scratch + this.#slack + largest);
    const target = align(source + largest);
    const missing = target + output.byteLength - kernel.memory.buffer.byteLength;
    if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE));
    const memory = new Uint8Array(kernel.memory.buffer);
    const samples = new Uint16Array(memory.buffer, target, output.length);

    if (job.matrices) memory.set(job.matrices.subarray(band.plane * MATRIX_SIZE, (band.plane + 1) * MATRIX_SIZE), this.#matrix);
    else memory.fill(FLAT_MATRIX_VALUE, this.#matrix, this.#matrix + MATRIX_SIZE);

    const stride = output.length / ((band.rows * 16) / job.scale);
    let x = 0;
    let qp = -1;
    for (const stream of band.streams) {
      const width = (stream.columns * band.blocksWide * 8) / job.scale;
      if (stream.qp !== qp) kernel.setQuantizer(this.#matrix, (qp = stream.qp), job.bitDepth);
      memory.set(new Uint8Array(job.coded, stream.offset, stream.size), source);
      const whole = kernel.decodeStream(source, stream.size, this.#scratch, target + x * 2, stride * 2, stream.columns, band.rows, band.blocksWide, job.scale);
      if (!whole) {
        damagedTiles.push(stream.tile);
        // Mid-grey, over whatever an earlier frame left here. A lost alpha becomes opaque, so that the loss shows.
        const fill = band.plane === 3 ? 2 ** job.bitDepth - 1 : 2 ** (job.bitDepth - 1);
        for (let at = x; at < samples.length; at += stride) samples.fill(fill, at, at + width);
      }
      x += width;
    }
    if (job.companded) expand(samples);
    output.set(samples);
  }
}
