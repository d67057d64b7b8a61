// The messages between the pool and its workers.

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

export type ToWorker =
  | { type: 'start'; kernel?: WebAssembly.Module }
  | { type: 'job'; job: Job }
  /** The worker also takes messages from this port, and answers them there. */
  | { type: 'lend'; port: MessagePort };
export type FromWorker = { type: 'ready' } | { type: 'done'; result: JobResult } | { type: 'failed'; message: string };

export function buffersOf({ coded, samples }: JobBuffers): ArrayBuffer[] {
  return [coded, ...samples];
}
