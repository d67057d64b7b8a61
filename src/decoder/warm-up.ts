// An engine first runs WebAssembly through a quick compiler, and optimizes only what has been run enough. So a worker
// decodes a little while the clip is still on its way.
import type { Job } from './job.js';
import type { JobRunner } from './run-job.js';

/** In all, about a quarter of a 1080p frame. */
const ROUNDS: number = 12;
const COLUMNS: number = 16;
const ROWS: number = 8;
/** Ones are valid codes, of blocks that are full of small levels. A block takes fewer bytes than this. */
const BLOCK_BYTES: number = 26;

/** Returns a function that stops it. */
export function warmUp(runner: JobRunner): () => void {
  const size = 4 * COLUMNS * ROWS * BLOCK_BYTES;
  const stream = { tile: 0, offset: 0, size, qp: 30, columns: COLUMNS };
  const job: Job = {
    bitDepth: 10,
    scale: 1,
    companded: false,
    bands: [{ plane: 0, rows: ROWS, blocksWide: 2, streams: [stream, stream, stream] }],
    codedSize: 3 * size,
    coded: new Uint8Array(size).fill(0xff).buffer,
    samples: [new ArrayBuffer(3 * 2 * 256 * COLUMNS * ROWS)],
  };
  let timer: ReturnType<typeof setTimeout>;
  const next = (left: number): void => {
    if (left > 0) timer = setTimeout(() => (runner.run(job), next(left - 1)));
  };
  next(ROUNDS);
  return () => clearTimeout(timer);
}
