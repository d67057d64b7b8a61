// Starts a decoder, on workers that it shares with others or on the calling thread.
import workerSource from 'virtual:worker';
import { ApvError } from '../base/error.js';
import { type Decoder, TileDecoder } from './decoder.js';
import { createInlineExecutor } from './executor.js';
import { compileKernel } from './kernel.js';
import { coreCount, startThread } from '../base/thread.js';
import { WorkerPool, type ThreadSupply } from './worker-pool.js';

const MAX_DEFAULT_WORKERS: number = 16;
const MAX_WORKERS: number = 256;

/** Options of {@link createDecoder}. */
export interface DecoderOptions {
  /** By default one for each core, up to 16. With 0, frames are decoded on the calling thread. */
  workers?: number;
  /** Where the page hosts this package's `worker.js`, if its security policy forbids blob workers. */
  workerUrl?: string | URL;
}

const pools: Map<string, WorkerPool> = new Map();

function supplyOf(kernel: WebAssembly.Module, url: string | undefined): ThreadSupply {
  const remedy = url
    ? `Check that ${url} is this package's worker.js, on the page's origin, and that worker-src allows it.`
    : 'If the page has a content security policy, allow blob: in worker-src, or host worker.js and set the worker URL. If it has trusted-types, allow apv-player.';
  return {
    kernel,
    start: (listener) => startThread({ name: 'apv-decoder', source: workerSource, url }, listener),
    failure: (reason) => new ApvError('environment', `The decoder's workers could not start: ${reason}. ${remedy}`),
  };
}

/** Starts a decoder. Decoders with the same options share one pool of workers. */
export function createDecoder(options: DecoderOptions = {}): Promise<Decoder> {
  return startDecoder(options);
}

/** Does the same as {@link createDecoder}, with the members that only the package itself uses. */
export async function startDecoder({
  workers = Math.min(coreCount(), MAX_DEFAULT_WORKERS),
  workerUrl,
}: DecoderOptions): Promise<TileDecoder> {
  if (!Number.isInteger(workers) || workers < 0 || workers > MAX_WORKERS) {
    throw new TypeError(`\`workers\` must be a whole number from 0 to ${MAX_WORKERS}.`);
  }
  const kernel = await compileKernel();
  if (workers === 0) return new TileDecoder(await createInlineExecutor(kernel));
  const key = `${workers} ${workerUrl}`;
  if (!pools.get(key)?.usable) pools.set(key, new WorkerPool(workers, supplyOf(kernel, workerUrl?.toString())));
  return new TileDecoder(await pools.get(key)!.acquire());
}
