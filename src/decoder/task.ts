// Gives a planned job its buffers.
import { ApvError } from '../base/error.js';
import type { BufferPool } from './buffer-pool.js';
import type { Task } from './executor.js';
import type { Job } from './job.js';
import type { PlannedJob } from './plan.js';

/** Tells a reused buffer from an untouched one, by a few of its bytes. */
function fingerprint(bytes: Uint8Array): number {
  let hash = bytes.length;
  for (let at = 0; at < bytes.length; at += 1 + (bytes.length >> 7)) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
  return hash;
}

function gather({ plan, sources }: PlannedJob, body: Uint8Array, buffers: BufferPool): ArrayBuffer {
  const coded = new Uint8Array(buffers.takeAtLeast(plan.codedSize));
  let next = 0;
  for (const band of plan.bands) {
    for (const { offset, size } of band.streams) {
      const source = sources[next++];
      coded.set(body.subarray(source, source + size), offset);
    }
  }
  return coded.buffer;
}

/** The job's bytes are copied at once, since `body` stays the caller's. Its samples get room only when it runs. */
export function createTask(
  job: PlannedJob,
  body: Uint8Array,
  buffers: BufferPool,
  urgent: boolean,
  signal: AbortSignal,
): Task<Job> {
  const original = fingerprint(body);
  let gathered: ArrayBuffer | undefined = gather(job, body, buffers);
  return {
    urgent,
    signal,
    drop: (): void => gathered && buffers.give(gathered),
    load: (): Job => {
      if (!gathered && fingerprint(body) !== original) {
        throw new ApvError(
          'environment',
          "A worker stopped, and the frame's bytes have since been reused. Decode it again.",
        );
      }
      const coded = gathered ?? gather(job, body, buffers);
      gathered = undefined;
      return { ...job.plan, coded, samples: job.places.map(({ width, height }) => buffers.take(width * height * 2)) };
    },
  };
}
