// Runs a kernel that makes one thing of a whole frame, such as a ProRes frame or a scaled picture. Such kernels load
// with their feature, and travel with each job. workers/shared/job.ts has their side of the memory.
import type { Band, KernelCode, KernelJob, KernelResult } from './job.js';

interface FrameKernel {
  memory: WebAssembly.Memory;
  FREE: WebAssembly.Global;
  initialize(): void;
  run(job: number): void;
}

const PAGE: number = 65536;
/** Where the fields of a job stand, in words of 32 bits. */
const FIELDS = { free: 0, output: 1, outputSize: 2, status: 3, planes: 4, strides: 8, tables: 12 } as const;
/** Vectors may be read a little past the end of a table or a plane. */
const SLACK: number = 64;

/** `base64` comes from the build. It is decoded on first use. */
export function kernelCode(name: string, base64: string): () => KernelCode {
  let bytes: Uint8Array<ArrayBuffer> | undefined;
  return () => ({ name, bytes: (bytes ??= Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))) });
}

function copyBand({ x, y, width, height, samples }: Band, plane: Uint16Array, stride: number): void {
  if (width === stride) return plane.set(samples, y * stride);
  for (let row = 0; row < height; row++)
    plane.set(samples.subarray(row * width, (row + 1) * width), (y + row) * stride + x);
}

export class FrameKernelRunner {
  readonly #kernels: Map<string, FrameKernel> = new Map();

  #kernelOf({ name, bytes }: KernelCode): FrameKernel {
    if (!this.#kernels.has(name)) {
      const kernel = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as FrameKernel;
      kernel.initialize();
      this.#kernels.set(name, kernel);
    }
    return this.#kernels.get(name)!;
  }

  run({ kernel: code, tables, coded, bands }: KernelJob): KernelResult {
    const kernel = this.#kernelOf(code);
    const inputs = coded ? [...tables, coded] : tables;
    const start = kernel.FREE.value as number;
    let end = start;
    const reserve = (size: number): number => {
      const address = end;
      end += Math.ceil(size / SLACK + 1) * SLACK;
      return address;
    };
    reserve(4 * (FIELDS.tables + inputs.length));
    const addresses = inputs.map(({ byteLength }) => reserve(byteLength));
    const extent = (plane: number, endOf: (band: Band) => number): number =>
      bands.reduce((most, band) => (band.plane === plane ? Math.max(most, endOf(band)) : most), 0);
    const widths = [0, 1, 2, 3].map((plane) => extent(plane, ({ x, width }) => x + width));
    const planes = widths.map((width, plane) => reserve(2 * width * extent(plane, ({ y, height }) => y + height)));
    if (end > kernel.memory.buffer.byteLength)
      kernel.memory.grow(Math.ceil((end - kernel.memory.buffer.byteLength) / PAGE));

    const { buffer } = kernel.memory;
    new Uint32Array(buffer, start).set([end, 0, 0, 0, ...planes, ...widths.map((width) => 2 * width), ...addresses]);
    inputs.forEach((input, i) =>
      new Uint8Array(buffer).set(new Uint8Array(input.buffer, input.byteOffset, input.byteLength), addresses[i]),
    );
    for (const band of bands) copyBand(band, new Uint16Array(buffer, planes[band.plane]), widths[band.plane]);
    kernel.run(start);

    // The kernel may have grown its memory, which replaces the buffer.
    const job = new Uint32Array(kernel.memory.buffer, start, FIELDS.planes);
    const output = kernel.memory.buffer.slice(job[FIELDS.output], job[FIELDS.output] + job[FIELDS.outputSize]);
    return { output, status: job[FIELDS.status], coded, bands };
  }
}
