import { concat } from '../../bitstream/bytes.js';
import { checkLimit } from '../../base/limits.js';
import type { Track } from '../container.js';
import type { ByteSource } from '../../source/byte-source.js';

/**
 * The sound's packets `first` to `end` - 1. Neighbours in the file share a read.
 * With `lenient`, packets that a live stream no longer holds come back empty.
 */
export async function readSound(
  source: ByteSource,
  { samples, strippedHeader }: Track,
  first: number,
  end: number,
  signal: AbortSignal | undefined,
  lenient: boolean,
): Promise<Uint8Array[]> {
  const reads: Promise<Uint8Array[]>[] = [];
  for (let i = first; i < end; i++) checkLimit('bytes in a packet of audio', samples.size(i));
  for (let start = first, next = start + 1; start < end; start = next++) {
    while (next < end && samples.offset(next) === samples.endOffset(next - 1)) next++;
    const offset = samples.offset(start);
    const indices = Array.from({ length: next - start }, (_, i) => start + i);
    const gone = lenient && !source.restartable && offset < (source.heldFrom ?? 0);
    const bytes = gone
      ? Promise.resolve(new Uint8Array(0))
      : source.read(offset, samples.endOffset(next - 1) - offset, { signal });
    reads.push(
      bytes.then((all) => indices.map((i) => all.subarray(samples.offset(i) - offset, samples.endOffset(i) - offset))),
    );
  }
  return (await Promise.all(reads))
    .flat()
    .map((bytes) => (strippedHeader && bytes.length > 0 ? concat([strippedHeader, bytes]) : bytes));
}
