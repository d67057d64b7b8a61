// Reads that follow one another in a file, fetched by one request.
// A request for each frame costs the browser several times as much as decoding it.
import { untilAborted } from '../../abort.js';
import { follows, type Passed } from './byte-source.js';

/** What lies between the frames of a raw stream. A packet of silence is hardly longer. */
const AU_SIZE_BYTES: number = 4;

/** Gives the bytes from `start` to `end` in order. A part is valid only during the call. */
export type Download = (
  start: number,
  end: number,
  accept: (part: Uint8Array) => void,
  signal: AbortSignal,
) => Promise<void>;

interface Read {
  target: Uint8Array;
  signal?: AbortSignal;
  resolve(bytes: Uint8Array): void;
  reject?(error: unknown): void;
}

export class RangeRun {
  readonly #reads: Read[] = [];
  readonly #controller: AbortController = new AbortController();
  #end: number;
  #started: boolean = false;
  #filled: number = 0;

  /** It starts after the current microtasks, so that the reads which are asked for together can join it. */
  constructor(
    start: number,
    download: Download,
    private readonly onPassed: Passed,
  ) {
    this.#end = start;
    queueMicrotask(() => {
      this.#started = true;
      const failed = (error: unknown): void => this.#reads.forEach(({ reject }) => reject?.(error));
      download(start, this.#end, (part) => this.#accept(part), this.#controller.signal).catch(failed);
    });
  }

  takes(offset: number): boolean {
    return !this.#started && !this.#controller.signal.aborted && follows(this.#end, offset);
  }

  add(offset: number, target: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    const end = this.#end;
    const passed = (bytes: Uint8Array): unknown => bytes.length > AU_SIZE_BYTES && this.onPassed(end, bytes);
    if (offset > end) this.#reads.push({ target: new Uint8Array(offset - end), resolve: passed });
    this.#end = offset + target.length;
    signal.addEventListener('abort', () => this.#hangUpIfUnwanted());
    return untilAborted(
      new Promise((resolve, reject) => this.#reads.push({ target, signal, resolve, reject })),
      signal,
    );
  }

  #accept(part: Uint8Array): void {
    for (let at = 0; at < part.length;) {
      const { target, resolve } = this.#reads[0];
      const taken = part.subarray(at, at + target.length - this.#filled);
      target.set(taken, this.#filled);
      at += taken.length;
      if ((this.#filled += taken.length) < target.length) return;
      this.#filled = 0;
      this.#reads.shift();
      resolve(target);
    }
    this.#hangUpIfUnwanted();
  }

  #hangUpIfUnwanted(): void {
    if (this.#reads.length > 0 && this.#reads.every(({ signal }) => signal?.aborted ?? true)) this.#controller.abort();
  }
}
