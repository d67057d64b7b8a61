// node --expose-gc export-memory.ts <path> <frames>: prints the most bytes that an export holds after any frame.
// It has a process of its own, so that the rest of the benchmark's heap is not in the figure.
import { core } from '../scripts/built.js';

function held(): number {
  // Buffers are freed by the collection after the one that finds them.
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const [path, frames]: string[] = process.argv.slice(2);
const before: number = held();
let peak: number = 0;
const media: Awaited<ReturnType<typeof core.openMedia>> = await core.openMedia(path);
await core.remux(media, {
  format: 'mp4',
  to: Number(frames) - 1,
  target: new WritableStream(),
  onProgress: () => (peak = Math.max(peak, held())),
});
media.close();
console.log(String(peak - before));
