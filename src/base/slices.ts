import { delay } from './abort.js';

/** Milliseconds of work before the page gets its turn. */
const SLICE: number = 10;

/** Runs work that yields now and then, without holding up the page. */
export async function inSlices<T>(work: Generator<void, T>, signal?: AbortSignal): Promise<T> {
  for (let start = performance.now(); ;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() - start < SLICE) continue;
    await delay(0, signal);
    start = performance.now();
  }
}
