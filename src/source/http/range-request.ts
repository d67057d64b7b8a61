// One try at one range of a file, on whichever thread.
import { ApvError } from '../../base/error.js';
import { MIB } from '../../base/limits.js';
import { Connection, nameOf, TransientError } from './connection.js';
import { checkVersion, contentRange, type FileVersion } from './file-version.js';
import type { Target } from './redirects.js';
import { PIECE_BYTES, PIECE_DELAY_MS } from '../tuning.js';

export interface RangeRequest {
  target: Target;
  version: FileVersion;
  start: number;
  end: number;
  /** If the server sends the whole file, read on to the range. Otherwise that is a failure. */
  skips: boolean;
  /** Buffers of `PIECE_BYTES`. It takes those that it uses. */
  spares: ArrayBuffer[];
}

/** `elapsed` is in milliseconds since the request was made. */
export interface RangeListener {
  onResponse(elapsed: number): void;
  onPiece(bytes: Uint8Array, elapsed: number): void;
}

/** Resolves with false if the range lies past the end of a file of unknown size. The server may send less. */
export type FetchRange = (request: RangeRequest, listener: RangeListener, signal: AbortSignal) => Promise<boolean>;

/** Gives another thread's way to fetch, if that thread is ready. */
export type Fetcher = () => FetchRange | undefined;

export class RangeIgnored extends TransientError {}

/** Gathers the network's small parts into pieces. */
class PieceWriter {
  #buffer?: Uint8Array;
  #scratch?: ArrayBuffer;
  #filled: number = 0;
  #writtenAt: number = 0;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(
    private left: number,
    private readonly spares: ArrayBuffer[],
    private readonly emit: (bytes: Uint8Array, writtenAt: number) => void,
  ) {}

  /** Memory to read the next part into. The part then ends with a piece at the latest, and may be a whole one. */
  room(): Uint8Array<ArrayBuffer> {
    if (!this.#scratch?.byteLength) this.#scratch = this.spares.pop() ?? new ArrayBuffer(PIECE_BYTES);
    return new Uint8Array(this.#scratch, 0, PIECE_BYTES - this.#filled);
  }

  write(part: Uint8Array): void {
    this.#writtenAt = performance.now();
    const isInScratch = part.buffer.byteLength === PIECE_BYTES && part.byteOffset === 0;
    if (isInScratch && part.length === PIECE_BYTES && this.#filled === 0) {
      // On a fast link most parts are whole pieces, which need no copy.
      this.left -= part.length;
      return this.emit(part, this.#writtenAt);
    }
    if (isInScratch) this.#scratch = part.buffer as ArrayBuffer;
    while (part.length > 0) {
      const spare = this.#buffer || this.left < PIECE_BYTES / 2 ? undefined : this.spares.pop();
      const buffer = (this.#buffer ??= spare
        ? new Uint8Array(spare)
        : new Uint8Array(Math.min(this.left, PIECE_BYTES)));
      const taken = part.subarray(0, buffer.length - this.#filled);
      buffer.set(taken, this.#filled);
      part = part.subarray(taken.length);
      this.#filled += taken.length;
      this.left -= taken.length;
      if (this.#filled === buffer.length || this.left === 0) this.flush();
    }
    if (this.#filled > 0) this.#timer ??= setTimeout(() => this.flush(), PIECE_DELAY_MS);
  }

  flush(): void {
    clearTimeout(this.#timer);
    const buffer = this.#buffer;
    const filled = this.#filled;
    this.#timer = undefined;
    this.#filled = 0;
    if (!buffer || filled === 0) return;
    if (filled === buffer.length) this.#buffer = undefined;
    this.emit(this.#buffer ? buffer.slice(0, filled) : buffer, this.#writtenAt);
  }
}

/** `opened` is a response to this very range, which is there already. */
export async function fetchRange(
  { target, version, start, end, skips, spares }: RangeRequest,
  listener: RangeListener,
  signal: AbortSignal,
  opened?: Connection,
): Promise<boolean> {
  const sentAt = performance.now();
  const connection = opened ?? (await Connection.open(target, { range: `${start}-${end - 1}` }, signal));
  const { response } = connection;
  const writer = new PieceWriter(end - start, spares, (bytes, at) => listener.onPiece(bytes, at - sentAt));
  const close = (): void => connection.close();
  signal.addEventListener('abort', close);
  try {
    if (!opened) listener.onResponse(performance.now() - sentAt);
    checkVersion(version, response, target);
    if (response.status === 416) return false;
    let at = response.status === 206 ? (contentRange(response).start ?? start) : 0;
    if (at > start) throw new ApvError('network', `The server sent the wrong range of ${nameOf(target)}.`);
    if (start - at > MIB && !skips) throw new RangeIgnored(`The server ignored a range of ${nameOf(target)}.`);
    const next = (): Promise<Uint8Array | undefined> =>
      end - start > PIECE_BYTES / 2 ? connection.nextInto(writer.room()) : connection.next();
    // Reading on to the end of the body keeps the connection for the next request.
    for (let part; at <= end && (part = await next()); at += part.length)
      if (at + part.length > start && at < end) writer.write(part.subarray(Math.max(0, start - at), end - at));
    if (at <= start) throw new TransientError(`The server sent no data for ${nameOf(target)}.`);
    return true;
  } finally {
    signal.removeEventListener('abort', close);
    close();
    writer.flush();
  }
}
