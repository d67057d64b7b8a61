// The requests for one file: which goes next, and which is no longer worth finishing.
import { joinSpans, lengthOf, overlaps, type Span } from '../../base/spans.js';
import { MAX_GAP } from '../byte-source.js';
import { HttpRanges } from './http-ranges.js';
import { type Link, LinkEstimator } from './link-estimator.js';
import { isMultiplexed } from './protocol.js';
import {
  BULK_CONNECTIONS,
  CONNECTIONS,
  DRAIN_ERROR,
  LIST_BYTES,
  MAX_DRAIN_SECONDS,
  MAX_LIST,
  MAX_SPARES,
  MIN_LIST,
  PIECE_BYTES,
  STREAMS,
  WORTH_CANCELLING,
} from '../tuning.js';

export interface PendingRange {
  span: Span;
  /** Whether the range holds frames. Smaller reads go first, and say nothing about the throughput. */
  bulk: boolean;
}

interface Request extends PendingRange {
  /** Present once it is under way. Its span then shrinks as the bytes arrive. Those of one list share it. */
  sent?: { at: number; controller: AbortController };
  /** Whether the request has been tried in a list. */
  listed?: boolean;
}

export interface RequestListener {
  onPiece(offset: number, bytes: Uint8Array): void;
  /** `unfinished` is what was left when it failed. */
  onEnd(failure?: { error: unknown; unfinished: Span }): void;
}

export class RequestQueue {
  /** When bytes last arrived, or the link last got work after a rest. */
  heardAt: number = 0;
  readonly #estimator: LinkEstimator = new LinkEstimator();
  readonly #requests: Set<Request> = new Set();
  #spares: ArrayBuffer[] = [];

  constructor(
    private readonly ranges: HttpRanges,
    private readonly listener: RequestListener,
  ) {}

  get link(): Link {
    return this.#estimator.link;
  }

  get isBusy(): boolean {
    return this.#requests.size > 0;
  }

  get isMultiplexed(): boolean {
    return isMultiplexed(this.ranges.endpoint.target.url);
  }

  get #connections(): number {
    return this.isMultiplexed ? STREAMS : CONNECTIONS;
  }

  /** With lists of ranges, the small things take a connection only now and then. */
  get #bulkConnections(): number {
    return this.ranges.takesLists || this.isMultiplexed ? CONNECTIONS : BULK_CONNECTIONS;
  }

  /** How many more requests for frames are worth making now. One may wait for a connection. */
  get openings(): number {
    const all = [...this.#requests];
    if (all.some(({ bulk, sent }) => bulk && !sent)) return 0;
    const busy = new Set(all.map((request) => request.sent ?? request)).size;
    return Math.max(
      1,
      Math.min(this.#connections - busy, this.#bulkConnections - all.filter(({ bulk }) => bulk).length),
    );
  }

  /** The bytes that are yet to come. */
  coming(): Span[] {
    return joinSpans([...this.#requests].map(({ span }) => span).filter(([start, end]) => end > start));
  }

  add({ span: [start, end], bulk }: PendingRange): void {
    if (!this.isBusy) this.heardAt = performance.now();
    this.#requests.add({ span: [start, end], bulk });
  }

  /** Ends the requests whose next bytes are not `wanted`. */
  cancelAllBut(wanted: readonly Span[]): void {
    const { throughput = 0, latency } = this.link;
    // Bytes that pass within a round trip cost less than asking again.
    const reach = Math.max(MAX_GAP, throughput * latency);
    this.#cancel(({ span: [start, end] }) => !overlaps(wanted, [start, Math.min(end, start + reach + 1)]));
  }

  /** On a shared connection, what the server has sent of them still comes first, unseen. That is no silence. */
  cancelFrames(): void {
    const before = lengthOf(this.coming());
    this.#cancel(({ bulk }) => bulk);
    if (!this.isMultiplexed) return;
    const seconds = (before - lengthOf(this.coming())) / (this.link.throughput ?? Infinity);
    this.ranges.blockedUntil = performance.now() + Math.min(MAX_DRAIN_SECONDS, DRAIN_ERROR * seconds) * 1000;
  }

  #cancel(chosen: (request: Request) => boolean): void {
    // On a slow link, even the last bytes of a frame take longer than a new connection does.
    const { throughput = Infinity, latency } = this.link;
    const worthForFrames = Math.min(WORTH_CANCELLING, 2 * throughput * latency);
    for (const request of this.#requests) {
      const [start, end] = request.span;
      if ((request.sent && end - start < (request.bulk ? worthForFrames : WORTH_CANCELLING)) || !chosen(request))
        continue;
      this.#requests.delete(request);
      request.sent?.controller.abort();
    }
  }

  /** Starts what there are connections for. Within each kind, what is `awaited` goes first. */
  start(awaited: readonly Span[]): void {
    const all = [...this.#requests];
    const isAwaited = ({ span }: Request): number => Number(overlaps(awaited, span));
    const waiting = all.filter(({ sent }) => !sent).sort((a, b) => isAwaited(b) - isAwaited(a));
    let small = waiting.filter((request) => !request.bulk);
    const bulk = waiting.filter((request) => request.bulk);
    let activeBulk = all.filter((request) => request.sent && request.bulk).length;
    const active = new Set(all.flatMap(({ sent }) => sent ?? [])).size;
    for (let free = this.#connections - active; free > 0; free--) {
      // Frames always have one connection, or sound that takes many requests would freeze the picture.
      const takesBulk = bulk.length > 0 && activeBulk < (small.length > 0 ? 1 : this.#bulkConnections);
      if (!takesBulk && small.length === 0) return;
      const list = takesBulk ? [] : this.#listOf(small);
      if (list.length > 0) void this.#sendList(list);
      else this.#send((takesBulk ? bulk : small).shift()!);
      activeBulk += Number(takesBulk);
      small = small.filter(({ sent }) => !sent);
    }
  }

  recycle({ buffer }: Uint8Array): void {
    if (buffer.byteLength === PIECE_BYTES && this.#spares.length < MAX_SPARES) this.#spares.push(buffer as ArrayBuffer);
  }

  close(): void {
    for (const { sent } of this.#requests) sent?.controller.abort();
    this.#requests.clear();
    this.#spares = [];
  }

  /** Picks the ranges that can share a request. Until the server is known to take lists, one list is tried at a time. */
  #listOf(waiting: readonly Request[]): Request[] {
    const { takesLists } = this.ranges;
    if (!(takesLists ?? ![...this.#requests].some(({ listed }) => listed))) return [];
    let bytes = 0;
    const list = waiting
      .filter(({ listed, span: [start, end] }) => !listed && end - start < WORTH_CANCELLING)
      .filter(({ span: [start, end] }, i) => i < MAX_LIST && (bytes += end - start) <= LIST_BYTES);
    return list.length >= MIN_LIST ? list : [];
  }

  async #sendList(list: Request[]): Promise<void> {
    const sent = { at: performance.now(), controller: new AbortController() };
    const { signal } = sent.controller;
    for (const request of list) Object.assign(request, { sent, listed: true });
    const parts = await this.ranges.downloadList(joinSpans(list.map(({ span }) => span)), signal);
    if (signal.aborted) return;
    if (parts.length > 0) this.heardAt = performance.now();
    for (const request of list) {
      const [start, end] = request.span;
      const part = parts.find(({ offset, bytes }) => offset <= start && end <= offset + bytes.length);
      request.sent = undefined;
      if (part && this.#requests.delete(request))
        this.listener.onPiece(start, part.bytes.slice(start - part.offset, end - part.offset));
    }
    this.listener.onEnd();
  }

  #send(request: Request): void {
    const { span } = request;
    const { signal } = (request.sent = { at: performance.now(), controller: new AbortController() }).controller;
    const onPiece = (bytes: Uint8Array, arrivedAt: number): void => {
      if (signal.aborted) return;
      const askedAt = Math.min(...[...this.#requests].map(({ sent, bulk }) => (sent && bulk ? sent.at : Infinity)));
      if (request.bulk) this.#estimator.addBytes(bytes.length, arrivedAt, askedAt);
      this.heardAt = performance.now();
      span[0] += bytes.length;
      this.listener.onPiece(span[0] - bytes.length, bytes);
    };
    const end = (failure?: { error: unknown; unfinished: Span }): void => {
      if (this.#requests.delete(request)) this.listener.onEnd(failure);
    };
    const spares = this.#spares.splice(0, Math.floor((span[1] - span[0]) / PIECE_BYTES));
    this.ranges
      .download(span, spares, { onPiece, onResponse: (latency) => this.#estimator.addResponse(latency) }, signal)
      .then(
        () => end(),
        (error: unknown) => end({ error, unfinished: span }),
      );
  }
}
