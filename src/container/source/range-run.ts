// Frames that follow one another in a file, fetched by one request.
// A request for each frame costs the browser several times as much as decoding it.
import { forwardAbort } from '../../abort.js';
import { follows, type Passed } from './byte-source.js';
import type { Allocate } from './cached-source.js';
import type { Connection } from './connection.js';

/** What lies between the frames of a raw stream. A packet of silence is hardly longer. */
const AU_SIZE_BYTES: number = 4;

export interface RangeRead {
  offset: number;
  length: number;
  signal: AbortSignal;
  allocate: Allocate;
}

export interface RangeServer {
  /** Resolves only with a response that starts at `start`. */
  open(start: number, end: number, signal: AbortSignal): Promise<Connection>;
  readonly onPassed: Passed;
  /** The slower way, which retries, resumes, and names what went wrong. */
  fetchAlone(read: RangeRead): Promise<Uint8Array>;
}

/** It was asked for `start` to `end`, and has come as far as `at`. */
interface OpenResponse {
  connection: Connection;
  controller: AbortController;
  start: number;
  at: number;
  end: number;
}

export class RangeRun {
  readonly #reads: RangeRead[] = [];
  #queue: Promise<unknown>;
  #started: boolean = false;
  #response?: OpenResponse;

  /** It starts after the current microtasks, so that the reads which are asked for together can join it. */
  constructor(private readonly server: RangeServer) {
    this.#queue = Promise.resolve().then(() => (this.#started = true));
  }

  takes({ offset }: RangeRead): boolean {
    const last = this.#reads.at(-1);
    return !this.#started && (!last || follows(last.offset + last.length, offset));
  }

  add(read: RangeRead): Promise<Uint8Array> {
    this.#reads.push(read);
    const bytes = this.#queue.then(() => this.#fetch(read));
    const next = async (): Promise<void> => {
      this.#reads.shift();
      if (this.#reads.length === 0) await this.#finish();
    };
    this.#queue = bytes.then(next, next);
    return bytes;
  }

  async #fetch({ offset, length, signal, allocate }: RangeRead): Promise<Uint8Array> {
    signal.throwIfAborted();
    const { at = offset, end = 0 } = this.#response ?? {};
    if (offset >= end || !follows(at, offset)) this.#hangUp();
    else if (at < offset) {
      const between = new Uint8Array(offset - at);
      const whole = (await this.#fill(at, between, signal)) === between.length;
      if (whole && between.length > AU_SIZE_BYTES) this.server.onPassed(at, between);
    }
    const target = allocate(length);
    const filled = await this.#fill(offset, target, signal);
    if (filled === length) return target;
    const rest = { offset: offset + filled, length: length - filled, signal, allocate: () => target.subarray(filled) };
    return target.subarray(0, filled + (await this.server.fetchAlone(rest)).length);
  }

  /** Returns how far it came. If that is not to the end, it has hung up. */
  async #fill(offset: number, target: Uint8Array, signal: AbortSignal): Promise<number> {
    let filled = 0;
    while (filled < target.length) {
      const controller = this.#response?.controller ?? new AbortController();
      const unlink = forwardAbort(signal, controller);
      try {
        const response = (this.#response ??= await this.#open(offset + filled, controller));
        const count = await response.connection.readInto(target.subarray(filled));
        filled += count;
        response.at += count;
        // A server may send less than it was asked for, but not nothing.
        if (count === 0) this.#hangUp();
        if (response.at === response.start) break;
      } catch {
        this.#hangUp();
        signal.throwIfAborted();
        break;
      } finally {
        unlink();
      }
    }
    return filled;
  }

  /** Asks for as much as is still wanted in one piece. */
  async #open(start: number, controller: AbortController): Promise<OpenResponse> {
    let end = this.#reads[0].offset;
    for (const { offset, length, signal } of this.#reads) {
      if (signal.aborted || !follows(end, offset)) break;
      end = offset + length;
    }
    return { connection: await this.server.open(start, end, controller.signal), controller, start, at: start, end };
  }

  /** Reading on to the end of the body keeps the connection for the next request. */
  async #finish(): Promise<void> {
    const response = this.#response;
    if (response && response.at === response.end) await response.connection.readInto(new Uint8Array(1)).catch(() => 0);
    this.#hangUp();
  }

  #hangUp(): void {
    this.#response?.connection.close();
    this.#response = undefined;
  }
}
