// A URL as a source: by ranges where the server has them, else in order.
import { forwardAbort } from '../../abort.js';
import { concat, copyOf } from '../../bitstream/bytes.js';
import { ApvError } from '../../error.js';
import type { ByteSource, Passed, RangesAddress } from './byte-source.js';
import { type Allocate, CachedSource, MAX_CACHED_READ, type RangeReader } from './cached-source.js';
import { Connection, type Endpoint, firstContact, nameOf, PassingFailure, retrying } from './connection.js';
import { HttpFeed } from './http-feed.js';
import { type Download, RangeRun } from './range-run.js';
import { type Feed, SequentialSource } from './sequential-source.js';

export const FIRST_READ: number = 2 ** 18;
/** Other origins see Content-Range only if the server exposes it. */
function contentRange({ headers }: Response): { start?: number; total?: number } {
  const [, start, total] = /bytes (?:(\d+)-\d+|\*)\/(\d+)?/.exec(headers.get('Content-Range') ?? '') ?? [];
  return { start: start ? Number(start) : undefined, total: total ? Number(total) : undefined };
}

function contentLength({ headers }: Response): number | undefined {
  const length = headers.get('Content-Length');
  return length && !headers.has('Content-Encoding') ? Number(length) : undefined;
}

function answerOf(response: Response): ByteSource['answer'] {
  return { status: response.status, redirectedTo: response.redirected ? nameOf(new URL(response.url)) : undefined };
}

class HttpRanges implements RangeReader {
  readonly kind: ByteSource['kind'] = 'ranges';
  readonly answer: ByteSource['answer'];
  readonly address?: RangesAddress;
  /** Until a request has worked, a failure may be a refusal that no retry will change. */
  #proven: boolean;
  #run?: RangeRun;

  constructor(
    private readonly endpoint: Endpoint,
    public size: number | undefined,
    private readonly type: string | null,
    private readonly onPassed: Passed,
    private first?: Connection,
  ) {
    const { url, headers = [], credentials } = endpoint;
    this.#proven = !!first;
    this.answer = first && answerOf(first.response);
    if (size !== undefined) this.address = { url: url.href, headers, credentials, size, type };
  }

  async fetch(offset: number, length: number, signal: AbortSignal, allocate: Allocate): Promise<Uint8Array> {
    if (length > MAX_CACHED_READ && this.size !== undefined && !this.first) {
      if (!this.#run?.takes(offset)) this.#run = new RangeRun(offset, this.#download, this.onPassed);
      return this.#run.add(offset, allocate(length), signal);
    }
    // A length that a file claims is not allocated before its bytes have come.
    const parts: Uint8Array[] = [];
    await this.#download(offset, offset + length, (part) => parts.push(copyOf(part)), signal);
    return concat(parts);
  }

  /** It retries, resumes, and names what went wrong. */
  readonly #download: Download = async (at, wanted, accept, signal) => {
    const end = (): number => Math.min(wanted, this.size ?? Infinity);
    const attempt = (): Promise<void> =>
      this.#receive(at, end(), (part) => ((at += part.length), accept(part)), signal);
    // A server may send less than it was asked for.
    while (at < end()) await (this.#proven ? retrying(attempt, signal, () => at) : attempt());
    this.#proven = true;
  };

  async #receive(start: number, end: number, accept: (part: Uint8Array) => void, signal: AbortSignal): Promise<void> {
    if (start >= end) return;
    const first = start === 0 ? this.first : undefined;
    this.close(first);
    const connection = first ?? (await Connection.open(this.endpoint, { range: `${start}-${end - 1}` }, signal));
    try {
      if (connection.response.status === 416) {
        if (this.size !== undefined) throw this.#changed();
        this.size = contentRange(connection.response).total ?? start;
        return;
      }
      let at = this.#startOf(connection.response, start);
      // Reading on to the end of the body keeps the connection for the next request.
      for (
        let part;
        at <= end && (part = await (end - start > MAX_CACHED_READ ? connection.nextInScratch() : connection.next()));
        at += part.length
      ) {
        if (at + part.length > start && at < end) accept(part.subarray(Math.max(0, start - at), end - at));
      }
      if (at <= start) throw new PassingFailure(`The server sent no data for ${nameOf(this.endpoint.url)}.`);
    } finally {
      connection.close();
    }
  }

  #startOf(response: Response, asked: number): number {
    const type = response.headers.get('Content-Type');
    if (type !== this.type && type?.startsWith('text/html')) {
      const message = `The server now sends a web page (HTTP ${response.status}) in place of the video. The sign-in may have expired.`;
      throw new ApvError('network', message, { status: response.status });
    }
    const { start = asked, total = this.size } = response.status === 206 ? contentRange(response) : { start: 0 };
    if (start > asked)
      throw new ApvError('network', `The server sent the wrong range of ${nameOf(this.endpoint.url)}.`);
    if (total !== undefined && total < (this.size ?? 0)) throw this.#changed();
    return start;
  }

  #changed(): ApvError {
    return new ApvError(
      'network',
      `${nameOf(this.endpoint.url)} changed on the server while it was read. Load it again.`,
    );
  }

  close(keep?: Connection): void {
    if (this.first !== keep) this.first?.close();
    this.first = undefined;
  }
}

async function sizeByHead(endpoint: Endpoint, signal: AbortSignal): Promise<number | undefined> {
  const connection = await Connection.open(endpoint, { method: 'HEAD' }, signal).catch(() => undefined);
  connection?.close();
  return (connection && contentLength(connection.response)) || undefined;
}

/** Reads what another thread has opened. */
export function rangesAt({ url, headers, credentials, size, type }: RangesAddress, onPassed: Passed): RangeReader {
  return new HttpRanges({ url: new URL(url), headers, credentials }, size, type, onPassed);
}

export async function openUrl(endpoint: Endpoint, signal: AbortSignal | undefined): Promise<ByteSource> {
  const controller = new AbortController();
  const unlink = forwardAbort(signal, controller);
  try {
    const first = await firstContact(endpoint, `0-${FIRST_READ - 1}`, controller.signal);
    const { response } = first;
    if (response.status === 206 || response.status === 416) {
      const size =
        response.status === 416 ? 0 : (contentRange(response).total ?? (await sizeByHead(endpoint, controller.signal)));
      const keep: Passed = (offset, bytes) => source.keep(offset, bytes);
      const source = new CachedSource(
        new HttpRanges(endpoint, size, response.headers.get('Content-Type'), keep, first),
      );
      return source;
    }
    const size = contentLength(response);
    const restart = size === undefined ? undefined : (): Feed => new HttpFeed(endpoint, size);
    return new SequentialSource(new HttpFeed(endpoint, size, first), size, answerOf(response), restart);
  } finally {
    unlink();
  }
}
