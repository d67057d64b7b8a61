// Ranges of a URL, each resumed until it is whole.
import type { Span } from '../spans.js';
import { Connection } from './connection.js';
import { Endpoint } from './endpoint.js';
import type { FileVersion } from './file-version.js';
import { type Fetcher, fetchRange, PIECE_BYTES, RangeIgnored } from './range-request.js';
import type { Target } from './redirects.js';

/** A cold cache answers some ranges with the whole file. After so many such answers, it is read up to the range. */
const IGNORED_RANGES: number = 3;
/** The fetcher's thread is given up after so many requests in a row that failed there and worked here. */
const FETCHER_FAILURES: number = 2;

/** Times are by `performance.now()`. */
export interface DownloadListener {
  onResponse(latency: number): void;
  onPiece(bytes: Uint8Array, arrivedAt: number): void;
}

export class HttpRanges {
  /** No byte lies at or past this offset. It comes down to the size of a file that does not tell it. */
  limit: number;
  #fetcherFailures: number = 0;

  constructor(
    readonly endpoint: Endpoint,
    readonly version: FileVersion,
    /** The response for the file's first bytes. */
    private first?: Connection,
    /** It makes the first try at large ranges. */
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
    let [at, ignored] = [start, 0];
    const attempt = async (target: Target): Promise<void> => {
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
      const delegate = !opened && end - at > PIECE_BYTES / 2 ? this.fetcher?.() : undefined;
      const delegated = await (delegate &&
        run(delegate).then(
          () => true,
          () => false,
        ));
      if (delegated) return void (this.#fetcherFailures = 0);
      await run(fetchRange).catch((error: unknown) => {
        ignored += Number(error instanceof RangeIgnored);
        throw error;
      });
      if (delegate && ++this.#fetcherFailures >= FETCHER_FAILURES) this.fetcher = undefined;
    };
    while (at < Math.min(end, this.limit)) await this.endpoint.retrying(attempt, signal, () => at);
  }

  close(): void {
    this.first?.close();
  }
}
