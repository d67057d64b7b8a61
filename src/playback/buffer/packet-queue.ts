// Coded packets that wait to be decoded. Whatever is no longer planned is cancelled or let go.
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import { partitionPoint } from '../../container/sample-table.js';
import { MIB } from '../../limits.js';
import { joinSpans, type Span } from '../../spans.js';

/** Leaves room for the index and the sound among a browser's six connections to a server. */
const PARALLEL_READS: number = 3;
/** Frames that share a request are asked for together, up to about so many bytes. */
export const RUN_BYTES: number = 8 * MIB;

const MAX_RETIRED: number = 4;
/** In milliseconds. */
const FAILURE_LIFE: number = 1000;

interface Read {
  controller: AbortController;
  packet?: Packet;
  failure?: unknown;
  failedAt?: number;
}

export interface BufferState {
  readonly fetching: boolean;
  /** Any count that grows as packets arrive. */
  readonly received: number;
  /** What plays without waiting for the network, in seconds. */
  buffered(): Span[];
}

export class PacketQueue implements BufferState {
  /** How many reads have ended. */
  received: number = 0;
  /** When reads were last started, and how many. */
  lastStart: { at: number; count: number } = { at: 0, count: 0 };
  readonly #reads: Map<number, Read> = new Map();
  /** Packets that are no longer planned, but may still belong to a frame. */
  #retired: Packet[] = [];
  #active: number = 0;

  constructor(
    private readonly media: OpenMedia,
    private readonly onChange: () => void,
  ) {}

  get fetching(): boolean {
    return this.#active > 0;
  }

  get hasFailure(): boolean {
    return [...this.#reads.values()].some((read) => read.failure);
  }

  /** The frames that are held, in order. */
  held(): number[] {
    return [...this.#reads].flatMap(([index, read]) => (read.packet ? [index] : [])).sort((a, b) => a - b);
  }

  buffered(): Span[] {
    const { source, frameCount, samples, timeline } = this.media;
    if (source.kind === 'local') return [[0, this.media.expectedDuration]];
    const runs = this.held().map((index): Span => [index, index + 1]);
    const first = partitionPoint(frameCount, (index) => samples.offset(index) < (source.heldFrom ?? 0));
    const end = partitionPoint(frameCount, (index) => samples.endOffset(index) <= (source.heldTo ?? 0));
    return joinSpans(end > first ? [...runs, [first, end]] : runs).map(([from, to]) => [
      timeline.timeOf(from),
      timeline.timeOf(to),
    ]);
  }

  /** Every packet that is here, planned or not. */
  all(): Packet[] {
    return [...this.#retired, ...[...this.#reads.values()].flatMap((read) => read.packet ?? [])];
  }

  get(index: number): { packet?: Packet; failure?: unknown } | undefined {
    return this.#reads.get(index);
  }

  add(packet: Packet): void {
    this.#reads.set(packet.index, { controller: new AbortController(), packet });
  }

  /** Reads `wanted` in that order. Of the others, it holds on to finished ones that `keep` accepts. */
  plan(wanted: readonly number[], keep: (index: number) => boolean = () => false): void {
    const planned = new Set(wanted);
    for (const [index, read] of this.#reads) {
      if (planned.has(index) || (read.packet && keep(index))) continue;
      if (!read.packet && !read.failure) this.#active--;
      if (read.packet) this.#retired = [...this.#retired.slice(1 - MAX_RETIRED), read.packet];
      else read.controller.abort();
      this.#reads.delete(index);
    }
    const active = this.#active;
    let run: { last: number; bytes: number } | undefined;
    for (const index of wanted) {
      if (this.#reads.has(index)) continue;
      const before = run && run.bytes < RUN_BYTES && this.media.shareRequest(run.last, index) ? run : undefined;
      // The first is the one that is waited for, so it never queues.
      if (!before && this.#active >= PARALLEL_READS && index !== wanted[0]) break;
      run = { last: index, bytes: (before?.bytes ?? 0) + this.media.samples.size(index) };
      this.#read(index);
    }
    if (run) this.lastStart = { at: performance.now(), count: this.#active - active };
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
      this.received++;
      this.onChange();
    };
    this.media.getPacket(index, { signal }).then(
      (packet) => finish({ packet }),
      (failure: unknown) => finish({ failure, failedAt: performance.now() }),
    );
  }
}
