// Drives the kernel through one job: in a worker, or on the calling thread.
import { FrameKernelRunner } from './frame-kernel.js';
import type { AnyJob, BandJob, GrainJob, Job, JobResult, ResultOf, StreamJob } from './job.js';

/** See workers/kernel/index.ts. */
interface Kernel {
  memory: WebAssembly.Memory;
  FREE: WebAssembly.Global;
  READ_SLACK: WebAssembly.Global;
  initialize(): void;
  setFormat(bitDepth: number, scale: number): void;
  setQuantizer(lane: number, matrix: number, qp: number): void;
  start(
    lane: number,
    source: number,
    size: number,
    scratch: number,
    target: number,
    stride: number,
    columns: number,
    rows: number,
    blocksWide: number,
  ): void;
  run(): number;
}

/** See workers/grain/index.ts. It works in the other kernel's memory. */
interface GrainKernel {
  FREE: WebAssembly.Global;
  INPUT: WebAssembly.Global;
  addGrain(...areaAndPlanes: number[]): void;
}

const PAGE: number = 65536;
const MATRIX_SIZE: number = 64;
const FLAT_MATRIX_VALUE: number = 16;
const LANES: number = 3;
/** `run` adds it to the lane's number. */
const CORRUPT: number = LANES;
/** With a stream of this size in each lane, they would pass the 512 MiB that the kernel can address by the bit. */
const MAX_SHARED_SIZE: number = 2 ** 27;

/** A band in the kernel's memory, until its last stream has ended. */
interface OpenBand {
  band: BandJob;
  output: Uint16Array;
  address: number;
  /** In samples. */
  stride: number;
  unfinished: number;
}

interface Lane {
  open: OpenBand;
  stream: StreamJob;
  /** The stream's place in its band, in samples. */
  x: number;
  width: number;
}

function align(size: number): number {
  return Math.ceil(size / 64) * 64;
}

/** OpenAPV's 16C12: 12 coded bits stand for 16. */
function expand(samples: Uint16Array): void {
  for (let i = 0; i < samples.length; i++) {
    const step = (samples[i] >> 9) - 1;
    if (step > 0) samples[i] = (samples[i] - 512 * step) << step;
  }
}

/** The job's streams in order. `freeAddress` gives a band its place when its first stream is due. */
function* streamsOf(job: Job, freeAddress: (band: BandJob) => number): Generator<Lane> {
  for (const [i, band] of job.bands.entries()) {
    const output = new Uint16Array(job.samples[i]);
    const open: OpenBand = {
      band,
      output,
      address: freeAddress(band),
      stride: output.length / ((band.rows * 16) / job.scale),
      unfinished: band.streams.length,
    };
    let x = 0;
    for (const stream of band.streams) {
      const width = (stream.columns * band.blocksWide * 8) / job.scale;
      yield { open, stream, x, width };
      x += width;
    }
  }
}

export class JobRunner {
  readonly #kernel: Kernel;
  readonly #frameKernels: FrameKernelRunner = new FrameKernelRunner();
  #grainKernel?: GrainKernel;

  constructor(instance: WebAssembly.Instance) {
    this.#kernel = instance.exports as unknown as Kernel;
    this.#kernel.initialize();
  }

  /** Each lane has one band open at most, so all of a job goes through the same few places in memory. */
  #layOut(job: Job): { matrices: number; scratches: number[]; source: number; places: number[] } {
    const kernel = this.#kernel;
    const largest = job.bands.reduce(
      (most, band) => band.streams.reduce((size, stream) => Math.max(size, stream.size), most),
      0,
    );
    const bandSize = job.samples.reduce((most, buffer) => Math.max(most, buffer.byteLength), 0);
    let end = (this.#grainKernel ?? kernel).FREE.value as number;
    const reserve = (size: number): number => (end += align(size)) - align(size);
    const matrices = reserve(4 * MATRIX_SIZE);
    // More lanes than this would only slow the largest stream down, which then runs on alone.
    const lanes = largest < MAX_SHARED_SIZE ? Math.min(LANES, Math.ceil(job.codedSize / largest) || 1) : 1;
    const scratches = Array.from({ length: lanes }, () => reserve((kernel.READ_SLACK.value as number) + largest));
    const source = reserve(largest);
    const places = job.bands.slice(0, job.grain ? undefined : lanes).map(() => reserve(bandSize));
    if (end > kernel.memory.buffer.byteLength)
      kernel.memory.grow(Math.ceil((end - kernel.memory.buffer.byteLength) / PAGE));
    return { matrices, scratches, source, places };
  }

  run(job: AnyJob): ResultOf<AnyJob> {
    return 'kernel' in job ? this.#frameKernels.run(job) : this.#decode(job);
  }

  #decode(job: Job): JobResult {
    const start = performance.now();
    const kernel = this.#kernel;
    const { grain } = job;
    if (grain) {
      const imports = { env: { memory: kernel.memory } };
      this.#grainKernel ??= new WebAssembly.Instance(new WebAssembly.Module(grain.kernel), imports)
        .exports as unknown as GrainKernel;
    }
    const { matrices, scratches, source, places } = this.#layOut(job);
    const memory = new Uint8Array(kernel.memory.buffer);
    if (job.matrices) memory.set(job.matrices, matrices);
    else memory.fill(FLAT_MATRIX_VALUE, matrices, matrices + 4 * MATRIX_SIZE);
    kernel.setFormat(job.bitDepth, job.scale);

    const lanes: (Lane | undefined)[] = [];
    const streams = streamsOf(job, ({ plane }) =>
      grain ? places[plane] : places.find((address) => !lanes.some((lane) => lane?.open.address === address))!,
    );
    const startNext = (number: number, before?: Lane): void => {
      lanes[number] = undefined;
      const lane = (lanes[number] = streams.next().value as Lane | undefined);
      if (!lane) return;
      const { open, stream } = lane;
      const { plane, rows, blocksWide } = open.band;
      if (stream.qp !== before?.stream.qp || plane !== before.open.band.plane)
        kernel.setQuantizer(number, matrices + plane * MATRIX_SIZE, stream.qp);
      memory.set(new Uint8Array(job.coded, stream.offset, stream.size), source);
      kernel.start(
        number,
        source,
        stream.size,
        scratches[number],
        open.address + 2 * lane.x,
        2 * open.stride,
        stream.columns,
        rows,
        blocksWide,
      );
    };

    const damagedTiles: number[] = [];
    scratches.forEach((_, number) => startNext(number));
    while (lanes.some(Boolean)) {
      const outcome = kernel.run();
      const lane = lanes[outcome % CORRUPT]!;
      if (outcome >= CORRUPT) damagedTiles.push(lane.stream.tile);
      this.#finish(job, lane, outcome >= CORRUPT);
      startNext(outcome % CORRUPT, lane);
    }
    if (grain) this.#addGrain(job, grain, places);
    return { coded: job.coded, samples: job.samples, damagedTiles, milliseconds: performance.now() - start };
  }

  #finish(job: Job, { open, x, width }: Lane, corrupt: boolean): void {
    if (--open.unfinished > 0 && !corrupt) return;
    const samples = new Uint16Array(this.#kernel.memory.buffer, open.address, open.output.length);
    // Mid-grey, over whatever an earlier frame left here. A lost alpha becomes opaque, so that the loss shows.
    const fill = open.band.plane === 3 ? 2 ** job.bitDepth - 1 : 2 ** (job.bitDepth - 1);
    for (let at = x; corrupt && at < samples.length; at += open.stride) samples.fill(fill, at, at + width);
    if (open.unfinished > 0 || job.grain) return;
    if (job.companded) expand(samples);
    open.output.set(samples);
  }

  #addGrain({ bands, samples }: Job, { parameters, area }: GrainJob, places: number[]): void {
    const { buffer } = this.#kernel.memory;
    const grainKernel = this.#grainKernel!;
    new Int16Array(buffer, grainKernel.INPUT.value as number).set(parameters);
    grainKernel.addGrain(...area, ...places);
    bands.forEach(({ plane }, i) =>
      new Uint8Array(samples[i]).set(new Uint8Array(buffer, places[plane], samples[i].byteLength)),
    );
  }
}
