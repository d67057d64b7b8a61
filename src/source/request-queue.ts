// The requests for one file: which goes next, and which is no longer worth finishing.
import { joinSpans, overlaps, type Span } from '../spans.js';
import { MAX_GAP } from './byte-source.js';
import { HttpRanges } from './http-ranges.js';
import { type Link, LinkEstimator } from './link-estimator.js';
import { PIECE_BYTES } from './range-request.js';

/** What a browser opens to one server over HTTP/1.1. Past that it would choose the order, and not we. */
export const CONNECTIONS: number = 6;
/** The others stay free for the sound and the index. */
const BULK_CONNECTIONS: number = 4;
/** Hanging up costs the connection, so a request with fewer bytes to go runs out. */
const WORTH_CANCELLING: number = 2 ** 16;
const MAX_SPARES: number = 32;

export interface Wish {
  span: Span;
  /** It holds frames. Smaller things go first, and say nothing of the throughput. */
  bulk: boolean;
}

interface Request extends Wish {
  /** Present once it is under way. Its span then shrinks as the bytes arrive. */
  sent?: { at: number; controller: AbortController };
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

  /** How many more requests for frames are worth making now. One may wait for a connection. */
  get openings(): number {
    const all = [...this.#requests];
    if (all.some(({ bulk, sent }) => bulk && !sent)) return 0;
    return Math.max(1, Math.min(CONNECTIONS - all.length, BULK_CONNECTIONS - all.filter(({ bulk }) => bulk).length));
  }

  /** The bytes that are yet to come. */
  coming(): Span[] {
    return joinSpans([...this.#requests].map(({ span }) => span).filter(([start, end]) => end > start));
  }

  add({ span: [start, end], bulk }: Wish): void {
    if (!this.isBusy) this.heardAt = performance.now();
    this.#requests.add({ span: [start, end], bulk });
  }

  /** Ends the requests whose next bytes are not `wanted`. */
  cancelAllBut(wanted: readonly Span[]): void {
    const { throughput = 0, latency } = this.link;
    // Bytes that pass within a round trip cost less than asking again.
    const reach = Math.max(MAX_GAP, throughput * latency);
    for (const request of this.#requests) {
      const [start, end] = request.span;
      if (request.sent && end - start < WORTH_CANCELLING) continue;
      if (overlaps(wanted, [start, Math.min(end, start + reach + 1)])) continue;
      this.#requests.delete(request);
      request.sent?.controller.abort();
    }
  }

  /** Starts what there are connections for. Within each kind, what is `awaited` goes first. */
  start(awaited: readonly Span[]): void {
    const all = [...this.#requests];
    const isAwaited = ({ span }: Request): number => Number(overlaps(awaited, span));
    const waiting = all.filter(({ sent }) => !sent).sort((a, b) => isAwaited(b) - isAwaited(a));
    const [small, bulk] = [false, true].map((kind) => waiting.filter((request) => request.bulk === kind));
    let activeBulk = all.filter((request) => request.sent && request.bulk).length;
    for (let active = all.length - waiting.length; active < CONNECTIONS; active++) {
      // Frames always have one connection, or sound that takes many requests would freeze the picture.
      const takesBulk = bulk.length > 0 && activeBulk < (small.length > 0 ? 1 : BULK_CONNECTIONS);
      const next = (takesBulk ? bulk : small).shift();
      if (!next) return;
      activeBulk += Number(takesBulk);
      this.#send(next);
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
