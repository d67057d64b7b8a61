// A URL that takes ranges. Frames, sound and index all read from one cache, so no byte comes twice for two readers.
import { abortError, Changes, untilAborted } from '../base/abort.js';
import { clamp } from '../base/clamp.js';
import { coalesce } from '../base/coalesce.js';
import { addSpan, covers, joinSpans, lengthOf, overlaps, type Span, uncovered } from '../base/spans.js';
import { type ByteSource, MAX_GAP, type ReadOptions } from './byte-source.js';
import { Endpoint } from './http/endpoint.js';
import { HttpRanges } from './http/http-ranges.js';
import type { Link } from './http/link-estimator.js';
import { PieceStore } from './piece-store.js';
import { RequestQueue, type PendingRange } from './http/request-queue.js';
import { SpareBuffers } from './spare-buffers.js';
import {
  BRIDGED_GAP,
  BULK_BYTES,
  CONNECTIONS,
  DEFAULT_CAPACITY,
  MIN_STRIPE,
  RECENT_READS,
  SMALL_GAP,
} from './tuning.js';

interface Read {
  span: Span;
  /** With what it asked for ahead. */
  reach: Span;
  resolve(bytes: Uint8Array): void;
  reject(error: unknown): void;
}

export class RangeCache implements ByteSource {
  readonly kind: ByteSource['kind'] = 'ranges';
  /** Changes when a request is made or ends. */
  readonly changes: Changes = new Changes();
  /** Bytes so far. */
  received: number = 0;
  /** When a request last failed for good. */
  failedAt: number = -Infinity;
  readonly #store: PieceStore = new PieceStore();
  readonly #queue: RequestQueue;
  readonly #spares: SpareBuffers = new SpareBuffers();
  readonly #reads: Set<Read> = new Set();
  /** After the current microtasks, so that reads which are asked for together can share a request. */
  readonly #schedule: () => void = coalesce(() => this.#closed || this.#request());
  #recent: Span[] = [];
  #kept: readonly Span[] = [];
  #capacity: number = DEFAULT_CAPACITY;
  #closed: boolean = false;

  constructor(
    readonly ranges: HttpRanges,
    readonly answer: ByteSource['answer'],
  ) {
    this.#queue = new RequestQueue(ranges, {
      onPiece: (offset, bytes): void => {
        this.received += bytes.length;
        this.#store.add(offset, bytes);
        this.#settle();
      },
      onEnd: (failure): void => {
        if (failure) this.#fail(failure.unfinished, failure.error);
        this.#settle();
        this.changes.notify();
      },
    });
  }

  get size(): number | undefined {
    return this.ranges.version.size;
  }

  get endpoint(): Endpoint {
    return this.ranges.endpoint;
  }

  get link(): Link {
    return this.#queue.link;
  }

  get openings(): number {
    return this.#queue.openings;
  }

  /** Many small ranges cost about as much as one. Undefined until that has been tried. */
  get takesLists(): boolean | undefined {
    return this.ranges.takesLists;
  }

  get fetching(): boolean {
    return this.#queue.isBusy;
  }

  /** For how many seconds requests have brought nothing. */
  get silence(): number {
    const since = Math.max(this.#queue.heardAt, this.ranges.blockedUntil);
    return this.fetching ? Math.max(0, performance.now() - since) / 1000 : 0;
  }

  get held(): readonly Span[] {
    return this.#store.held;
  }

  /** The bytes that are asked for, and yet to come. */
  coming(): Span[] {
    return this.#queue.coming();
  }

  /** The parts of a span that are neither here nor on their way. */
  missing(span: Span, coming: readonly Span[] = this.coming()): Span[] {
    return uncovered(this.held, this.#clip(span)).flatMap((part) => uncovered(coming, part));
  }

  holds(span: Span): boolean {
    return covers(this.held, this.#clip(span));
  }

  async read(offset: number, length: number, { signal, ahead = 0 }: ReadOptions = {}): Promise<Uint8Array> {
    if (this.#closed) throw abortError('The media was closed.');
    signal?.throwIfAborted();
    const span: Span = [offset, offset + length];
    if (this.holds(span)) return this.#copy(span);
    const reach: Span = [offset, offset + Math.max(length, ahead)];
    let read!: Read;
    const bytes = new Promise<Uint8Array>((resolve, reject) =>
      this.#reads.add((read = { span, reach, resolve, reject })),
    );
    this.#schedule();
    try {
      return await untilAborted(bytes, signal);
    } finally {
      this.#reads.delete(read);
      this.#schedule();
    }
  }

  /**
   * Fetches these without anyone waiting for them. They must be among the bytes to keep. With `striped`, frames are split
   * among the connections: where packets are lost, each connection is slow by itself, and more of them carry more.
   */
  prefetch(wishes: readonly PendingRange[], striped: boolean = false): void {
    const { throughput = 0, latency } = this.link;
    const stripe = striped && !this.#queue.isMultiplexed ? Math.max(MIN_STRIPE, throughput * latency) : Infinity;
    const coming = this.coming();
    for (const { span, bulk } of wishes)
      for (const part of joinSpans(this.missing(span, coming), BRIDGED_GAP)) {
        // A scrap of a frame is all latency, and would pass for a slow link.
        const scrap = lengthOf([part]) < Math.min(BULK_BYTES, lengthOf([span]) / 4);
        const count = bulk ? clamp(Math.floor(lengthOf([part]) / stripe), 1, CONNECTIONS) : 1;
        const edge = (i: number): number => part[0] + Math.round((i * lengthOf([part])) / count);
        for (let i = 0; i < count; i++) this.#queue.add({ span: [edge(i), edge(i + 1)], bulk: bulk && !scrap });
      }
    this.#schedule();
    if (wishes.length > 0) this.changes.notify();
  }

  /** Gives up the frames that are on their way. What a read waits for is asked for again. */
  cancelFrames(): void {
    this.#queue.cancelFrames();
    this.#schedule();
  }

  /** Keeps these bytes in the cache, and others up to `capacity` in all. Prefetches of other bytes are cancelled. */
  keep(spans: readonly Span[], capacity: number = DEFAULT_CAPACITY): void {
    this.#kept = spans;
    this.#capacity = capacity;
    this.#settle();
  }

  recycle(bytes: Uint8Array): void {
    if (!this.#closed) this.#spares.recycle(bytes);
  }

  close(): void {
    this.#closed = true;
    this.#queue.close();
    this.ranges.close();
    this.#fail([0, Infinity], abortError('The media was closed.'));
    this.#store.evict(0, () => false);
    this.#spares.drop();
    this.changes.notify();
  }

  #clip([start, end]: Span): Span {
    return [start, Math.max(start, Math.min(end, this.ranges.limit))];
  }

  /** A length that a file claims is allocated only here, once its bytes have come. */
  #copy(span: Span): Uint8Array {
    const [start, end] = this.#clip(span);
    return this.#store.copy(start, this.#spares.allocate(end - start));
  }

  #fail(span: Span, error: unknown): void {
    this.failedAt = performance.now();
    for (const read of this.#reads) if (overlaps([span], read.span) && this.#reads.delete(read)) read.reject(error);
  }

  #awaited(): Span[] {
    return joinSpans([...this.#reads].map(({ span }) => span));
  }

  #settle(): void {
    for (const read of this.#reads) {
      if (!this.holds(read.span)) continue;
      this.#reads.delete(read);
      if (read.reach[1] > read.span[1]) this.#recent = [...this.#recent.slice(1 - RECENT_READS), read.reach];
      read.resolve(this.#copy(read.span));
    }
    if (this.#store.size > this.#capacity) {
      const awaited = this.#awaited();
      const freed = this.#store.evict(this.#capacity, (span) => overlaps(this.#kept, span) || overlaps(awaited, span));
      for (const bytes of freed) this.#queue.recycle(bytes);
    }
    this.#schedule();
  }

  #request(): void {
    const queue = this.#queue;
    const awaited = this.#awaited();
    queue.cancelAllBut(joinSpans([...this.#kept, ...this.#recent, ...awaited]));
    const coming = queue.coming();
    const wishes: PendingRange[] = [];
    for (const { span, reach } of this.#reads) {
      if (this.missing(span, coming).length === 0) continue;
      for (const part of joinSpans(this.missing(reach, coming), BRIDGED_GAP)) {
        const last = wishes.at(-1);
        const bulk = part[1] - part[0] >= BULK_BYTES;
        const gap = last ? part[0] - last.span[1] : -1;
        if (last && gap >= 0 && gap <= (bulk && last.bulk ? MAX_GAP : SMALL_GAP)) {
          last.span[1] = part[1];
          last.bulk ||= bulk;
        } else wishes.push({ span: part, bulk });
        addSpan(coming, wishes.at(-1)!.span);
      }
    }
    for (const wish of wishes) queue.add(wish);
    queue.start(awaited);
    if (wishes.length > 0) this.changes.notify();
  }
}
