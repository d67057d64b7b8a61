// Ranges of a URL, each resumed until it is whole.
import type { Span } from '../../base/spans.js';
import { Connection, nameOf } from './connection.js';
import { Endpoint } from './endpoint.js';
import type { FileVersion } from './file-version.js';
import { fetchRangeList, type Part } from '../range-list.js';
import { type Fetcher, fetchRange, RangeIgnored } from './range-request.js';
import type { Target } from './redirects.js';
import { StallGuard } from './stall-guard.js';
import { FETCHER_FAILURES, IGNORED_RANGES, PIECE_BYTES } from '../tuning.js';

/** Times are by `performance.now()`. */
export interface DownloadListener {
  onResponse(latency: number): void;
  onPiece(bytes: Uint8Array, arrivedAt: number): void;
}

export class HttpRanges {
  /** No byte lies at or past this offset. It comes down to the size of a file that does not tell it. */
  limit: number;
  /** Whether the server answers a list of ranges. Unknown until it has been tried. */
  takesLists?: boolean;
  /** Until then, cancelled responses may hold up the others. */
  blockedUntil: number = 0;
  #fetcherFailures: number = 0;

  constructor(
    readonly endpoint: Endpoint,
    readonly version: FileVersion,
    /** The response for the file's first bytes. */
    private first?: Connection,
    /** The fetcher's thread makes the first attempt at large ranges. */
    private fetcher?: Fetcher,
  ) {
    this.limit = version.size ?? Number.MAX_SAFE_INTEGER;
  }

  async download(
    [start, end]: Span,
    spares: ArrayBuffer[],
    listener: DownloadListener,
    signal: AbortSignal,
  ): Promise<void> {
    let at = start;
    let ignored = 0;
    const attempt = async (target: Target, signal: AbortSignal): Promise<void> => {
      const opened = at === 0 ? this.first : undefined;
      if (opened) this.first = undefined;
      const run = async (fetcher: typeof fetchRange): Promise<void> => {
        const sentAt = performance.now();
        const onPiece = (bytes: Uint8Array, elapsed: number): void => {
          at += bytes.length;
          listener.onPiece(bytes, sentAt + elapsed);
        };
        const range = { start: at, end: Math.min(end, this.limit), skips: ignored >= IGNORED_RANGES };
        if (range.start >= range.end) return;
        const request = { target, version: this.version, ...range, spares };
        if (await fetcher(request, { onResponse: listener.onResponse, onPiece }, signal, opened)) return;
        this.limit = Math.min(this.limit, at);
        if (at > start) this.version.size = at;
      };
      // Only this thread's requests tell the endpoint where a redirect leads.
      const mayRedirect = this.endpoint.redirects && !target.isRedirected;
      const delegate = !opened && !mayRedirect && end - at > PIECE_BYTES / 2 ? this.fetcher?.() : undefined;
      const delegated = await (delegate &&
        run(delegate).then(
          () => true,
          () => false,
        ));
      if (delegated) return void (this.#fetcherFailures = 0);
      signal.throwIfAborted();
      await run(fetchRange).catch((error: unknown) => {
        ignored += Number(error instanceof RangeIgnored);
        throw error;
      });
      if (delegate && ++this.#fetcherFailures >= FETCHER_FAILURES) this.fetcher = undefined;
    };
    const guard = new StallGuard(nameOf(this.endpoint.target), () => at, this);
    const guarded = (target: Target): Promise<void> => guard.run((own) => attempt(target, own), signal);
    while (at < Math.min(end, this.limit)) await this.endpoint.retrying(guarded, signal, () => at);
  }

  /** Makes one attempt. Whatever does not arrive is then requested range by range, which also reports what is wrong. */
  async downloadList(spans: readonly Span[], signal: AbortSignal): Promise<Part[]> {
    const { target } = this.endpoint;
    let received = 0;
    const parts = await new StallGuard('', () => received, this)
      .run((own) => fetchRangeList(target, this.version, spans, (bytes) => (received += bytes), own), signal)
      .catch(() => null);
    // Once lists have worked, a failure of the network does not turn them off.
    if (!signal.aborted && (parts !== null || !this.takesLists)) this.takesLists = !!parts;
    return parts ?? [];
  }

  close(): void {
    this.first?.close();
  }
}
