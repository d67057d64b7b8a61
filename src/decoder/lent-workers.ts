// A decoder for another thread, on the workers of the page's pool.
import { ApvError } from '../base/error.js';
import { TileDecoder } from './decoder.js';
import type { FromWorker } from './job.js';
import { WorkerPool } from './worker-pool.js';

/** `ports` come from `Executor.lend`. Only the lender can replace a worker, so `onLost` is told of one that stops. */
export async function borrowDecoder(ports: readonly MessagePort[], onLost: () => void): Promise<TileDecoder> {
  const unused = [...ports];
  const pool = new WorkerPool(ports.length, {
    start: ({ onMessage }) => {
      const port = unused.pop();
      if (!port) {
        queueMicrotask(onLost);
        throw new Error('there is no other');
      }
      port.onmessage = ({ data }: MessageEvent<FromWorker>): void => onMessage(data);
      return {
        post: (message, transfer) => port.postMessage(message, transfer),
        setBusy: () => {},
        terminate: () => port.close(),
      };
    },
    failure: (reason) => new ApvError('environment', `The borrowed workers have stopped: ${reason}.`),
  });
  return new TileDecoder(await pool.acquire());
}
