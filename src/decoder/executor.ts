// What runs jobs: a pool of workers, or the calling thread.
import { toApvError } from '../base/error.js';
import { BufferPool } from './buffer-pool.js';
import type { Job, JobResult } from './job.js';
import { JobRunner } from './run-job.js';

/** `urgent`: somebody is looking at the screen and waiting. `ahead`: playback will need the frame soon. */
export type Priority = 'urgent' | 'normal' | 'ahead';

export interface Task {
  /** Gives the job with its buffers. It is called again if a worker dies with them. */
  load(): Job;
  /** Called in place of `load` for a task that will never run. */
  drop(): void;
  /** Goes ahead of read-ahead: somebody is waiting for it. */
  urgent: boolean;
  signal: AbortSignal;
}

export interface Executor {
  readonly buffers: BufferPool;
  /** Into how many jobs the next frame is best cut. */
  jobsPerFrame(priority: Priority): number;
  run(task: Task): Promise<JobResult>;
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
    run: async (task: Task): Promise<JobResult> => {
      try {
        return runner.run(task.load());
      } catch (error) {
        throw toApvError(error, 'environment', 'The frame could not be decoded');
      }
    },
    lend: () => [],
    release: () => buffers.close(),
  };
}
