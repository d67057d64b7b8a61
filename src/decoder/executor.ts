// What runs jobs: a pool of workers, or the calling thread.
import { toApvError } from '../base/error.js';
import { BufferPool } from './buffer-pool.js';
import type { AnyJob, ResultOf } from './job.js';
import { JobRunner } from './run-job.js';

/** `urgent`: somebody is looking at the screen and waiting. `ahead`: playback will need the frame soon. */
export type Priority = 'urgent' | 'normal' | 'ahead';

export interface Task<Kind extends AnyJob = AnyJob> {
  /** Gives the job with its buffers. It is called again if a worker dies with them. */
  load(): Kind;
  /** Called in place of `load` for a task that will never run. */
  drop(): void;
  /** Goes ahead of read-ahead: somebody is waiting for it. */
  urgent: boolean;
  signal: AbortSignal;
}

export interface Executor {
  readonly buffers: BufferPool;
  /** Into how many jobs the next frame is best cut. */
  jobsPerFrame(priority: Priority, codedBytes?: number): number;
  run<Kind extends AnyJob>(task: Task<Kind>): Promise<ResultOf<Kind>>;
  /** A port to each worker, for another thread to send jobs to. */
  lend(): MessagePort[];
  release(): void;
}

export async function createInlineExecutor(kernel: WebAssembly.Module): Promise<Executor> {
  const runner = new JobRunner(await WebAssembly.instantiate(kernel));
  const buffers = new BufferPool();
  return {
    buffers,
    jobsPerFrame: () => 1,
    run: async <Kind extends AnyJob>(task: Task<Kind>): Promise<ResultOf<Kind>> => {
      try {
        return runner.run(task.load()) as ResultOf<Kind>;
      } catch (error) {
        throw toApvError(error, 'environment', 'The frame could not be decoded');
      }
    },
    lend: () => [],
    release: () => buffers.close(),
  };
}
