// The range of frames that an export takes.

import type { Packet } from '../bitstream/packet.js';
import { MIB } from '../base/limits.js';
import type { OpenMedia } from '../container/media.js';
import type { Job } from './writer.js';

/** The most packets, and the most bytes, that are read ahead while a frame is written. */
const READS_AHEAD: number = 4;
const BYTES_AHEAD: number = 16 * MIB;

/** The last frame to write. Only a stream that arrives in order is not indexed first. */
export async function lastFrame(media: OpenMedia, from: number, to: number, signal: AbortSignal): Promise<number> {
  const sequential = media.source.kind === 'sequential';
  if (!sequential) await (media.container.sound.length > 0 ? media.scanWhole(signal) : media.has(to + 1, signal));
  const last = to === Infinity ? from : to;
  if (!(await media.has(sequential ? from : last, signal)) || (media.isIndexed && last >= media.frameCount)) {
    throw new RangeError(`The range goes to frame ${last}, but the clip has frames 0 to ${media.frameCount - 1}.`);
  }
  return media.isIndexed ? Math.min(to, media.frameCount - 1) : to;
}

export async function* readPackets({ media, from, to, output: { signal } }: Job): AsyncGenerator<Packet> {
  const reads: Promise<Packet>[] = [];
  for (
    let index = from, next = from, bytes = 0;
    index <= to && (await media.has(index, signal));
    bytes -= media.samples.size(index++)
  ) {
    for (
      ;
      next === index || (next <= to && next < media.frameCount && reads.length < READS_AHEAD && bytes < BYTES_AHEAD);
      next++
    ) {
      reads.push(media.getPacket(next, { signal }));
      reads.at(-1)!.catch(() => {});
      bytes += media.samples.size(next);
    }
    yield await reads.shift()!;
  }
}

/** Gives `work`'s result for each item in order, with up to `ahead` of them under way. */
export async function* inParallel<Item, Result>(
  items: AsyncIterable<Item>,
  ahead: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const queue: Promise<Result>[] = [];
  for await (const item of items) {
    queue.push(work(item));
    queue.at(-1)!.catch(() => {});
    if (queue.length >= ahead) yield await queue.shift()!;
  }
  while (queue.length > 0) yield await queue.shift()!;
}
