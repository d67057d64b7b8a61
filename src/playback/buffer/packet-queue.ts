// Coded packets that wait to be decoded. Reads that are no longer planned are cancelled, and their packets dropped.
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import { QUEUE_TIME } from './tuning.js';

const PARALLEL_READS: number = 3;
/** A local file needs only as many packets as cover a slow read. */
const LOCAL_PACKETS: number = 4;
const MAX_PACKETS: number = 256;
const MAX_RETIRED: number = 4;
/** In milliseconds. */
const FAILURE_LIFE: number = 1000;

interface Read {
  controller: AbortController;
  packet?: Packet;
  failure?: unknown;
  failedAt?: number;
}

export class PacketQueue {
  readonly #reads: Map<number, Read> = new Map();
  /** Packets that are no longer planned, but may still belong to a frame. */
  #retired: Packet[] = [];
  #active: number = 0;

  constructor(
    private readonly media: OpenMedia,
    private readonly onChange: () => void,
  ) {}

  /** The frames that are held, in order. */
  held(): number[] {
    return [...this.#reads].flatMap(([index, read]) => (read.packet ? [index] : [])).sort((a, b) => a - b);
  }

  get(index: number): { packet?: Packet; failure?: unknown } | undefined {
    return this.#reads.get(index);
  }

  add(packet: Packet): void {
    this.#reads.set(packet.index, { controller: new AbortController(), packet });
  }

  /** Reads `needed`, and then as many of `further` as are worth holding when `perSecond` of them play in a second. */
  fill(needed: readonly number[], further: Iterable<number>, perSecond: number, bytes: number): void {
    const { samples, source } = this.media;
    const ahead =
      source.kind === 'local' ? LOCAL_PACKETS : Math.min(MAX_PACKETS, QUEUE_TIME * perSecond - needed.length);
    const wanted = new Set(needed);
    for (const index of further) {
      if (wanted.has(index)) continue;
      // A buffer that is used again is larger than its packet.
      bytes -= this.get(index)?.packet?.data.buffer.byteLength ?? 1.5 * samples.size(index);
      if (wanted.size >= needed.length + ahead || bytes < 0) break;
      wanted.add(index);
    }
    this.plan([...wanted]);
  }

  /** Reads `wanted` in that order. */
  plan(wanted: readonly number[]): void {
    const planned = new Set(wanted);
    for (const [index, read] of this.#reads) {
      if (planned.has(index)) continue;
      if (!read.packet && !read.failure) this.#active--;
      if (read.packet) this.#retired = [...this.#retired.slice(1 - MAX_RETIRED), read.packet];
      else read.controller.abort();
      this.#reads.delete(index);
    }
    for (const index of wanted) {
      if (this.#reads.has(index)) continue;
      // The first is the one that is waited for, so it never queues.
      if (this.#active >= PARALLEL_READS && index !== wanted[0]) break;
      this.#read(index);
    }
  }

  /** Gives the memory of retired packets back to the source, unless `inUse` says that a frame refers to them. */
  recycle(inUse: (index: number) => boolean): void {
    for (const { index, data } of this.#retired) if (!inUse(index)) this.media.source.recycle?.(data);
    this.#retired = this.#retired.filter(({ index }) => inUse(index));
  }

  /** Reads a frame again if its failure is old: the network may have come back since. Returns whether it does. */
  retry(index: number): boolean {
    const stale = performance.now() - (this.#reads.get(index)?.failedAt ?? Infinity) > FAILURE_LIFE;
    if (stale) this.#read(index);
    return stale;
  }

  /** Lets go of the retired packets, where no next frame is coming to reuse their memory. */
  forget(): void {
    this.#retired = [];
  }

  #read(index: number): void {
    const read: Read = { controller: new AbortController() };
    const { signal } = read.controller;
    this.#reads.set(index, read);
    this.#active++;
    const finish = (outcome: Partial<Read>): void => {
      if (signal.aborted) return;
      Object.assign(read, outcome);
      this.#active--;
      this.onChange();
    };
    this.media.getPacket(index, { signal }).then(
      (packet) => finish({ packet }),
      (failure: unknown) => finish({ failure, failedAt: performance.now() }),
    );
  }
}
