// The messages between the pool and its workers.

import type { Rectangle } from '../bitstream/frame-header.js';

/** One component of one tile. */
export interface StreamJob {
  tile: number;
  /** In the job's `coded` bytes. A size of 0 stands for a tile that is lost. */
  offset: number;
  size: number;
  qp: number;
  /** Width in macroblocks. */
  columns: number;
}

/** One plane of a run of neighbouring tiles, which become one rectangle of samples. */
export interface BandJob {
  plane: number;
  /** Height in macroblocks. */
  rows: number;
  /** Blocks across a macroblock: 1 for 4:2:2 chroma, else 2. */
  blocksWide: number;
  streams: StreamJob[];
}

/** Film grain, for a job that has one band of each plane. See workers/grain/index.ts. */
export interface GrainJob {
  kernel: Uint8Array<ArrayBuffer>;
  parameters: Int16Array;
  area: [x: number, y: number, width: number, height: number];
}

export interface JobPlan {
  bitDepth: number;
  scale: number;
  companded: boolean;
  matrices?: Uint8Array;
  bands: BandJob[];
  codedSize: number;
  grain?: GrainJob;
}

/** These are transferred to the worker and back, and then reused. */
export interface JobBuffers {
  coded: ArrayBuffer;
  /** There is one buffer for each band. */
  samples: ArrayBuffer[];
}

export type Job = JobPlan & JobBuffers;

export interface JobResult extends JobBuffers {
  damagedTiles: number[];
  milliseconds: number;
}

/** A rectangle of one plane, as a worker returned it. It can pass the picture's right and bottom edge. */
export interface Band extends Rectangle {
  plane: number;
  samples: Uint16Array<ArrayBuffer>;
}

/** A job carries its kernel's bytes, as not every browser can post a compiled module through a port. */
export interface KernelCode {
  name: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** The large inputs of a frame kernel. They are transferred to the worker and back. */
export interface KernelInputs {
  /** The kernel sees these bytes as its last table. */
  coded?: Uint8Array<ArrayBuffer>;
  bands: Band[];
}

/** A job for a kernel that works on a whole frame. See frame-kernel.ts. */
export interface KernelJob extends KernelInputs {
  kernel: KernelCode;
  tables: ArrayBufferView[];
}

export interface KernelResult extends KernelInputs {
  output: ArrayBuffer;
  status: number;
}

export type AnyJob = Job | KernelJob;
export type ResultOf<Kind extends AnyJob> = Kind extends KernelJob ? KernelResult : JobResult;

export type ToWorker =
  | { type: 'start'; kernel?: WebAssembly.Module }
  | { type: 'job'; job: AnyJob }
  /** The worker also takes messages from this port, and answers them there. */
  | { type: 'lend'; port: MessagePort };
export type FromWorker =
  { type: 'ready' } | { type: 'done'; result: ResultOf<AnyJob> } | { type: 'failed'; message: string };

export function buffersOf(message: JobBuffers | KernelJob | KernelResult): ArrayBuffer[] {
  if ('samples' in message) return [message.coded, ...message.samples];
  const inputs = [message.coded ?? [], message.bands.map(({ samples }) => samples)].flat().map(({ buffer }) => buffer);
  return 'output' in message ? [...inputs, message.output] : inputs;
}
