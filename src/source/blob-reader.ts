// Reads a Blob. Each slice costs the browser a pipe of its own, which takes longer than decoding the frame in it,
// so frames that follow one another come from one stream.
import { follows, MAX_GAP } from './byte-source.js';
import { type Allocate, type RangeReader } from './cached-source.js';
import { MAX_CACHED_READ } from './tuning.js';

/** A stream keeps its file open, so it is let go after this many idle milliseconds. */
const IDLE_TIME: number = 2000;

class Cursor {
  /** Where the reads that are queued will end. */
  position: number;
  readonly #reader: ReadableStreamBYOBReader;
  #queue: Promise<Uint8Array> = Promise.resolve(new Uint8Array(0));
  #gap: Uint8Array<ArrayBuffer> = new Uint8Array(MAX_GAP);

  constructor(blob: Blob, offset: number) {
    this.position = offset;
    this.#reader = blob.slice(offset).stream().getReader({ mode: 'byob' });
  }

  read(offset: number, target: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
    const gap = offset - this.position;
    this.position = offset + target.length;
    return (this.#queue = this.#queue.then(async () => {
      if (gap > 0) this.#gap = new Uint8Array((await this.#fill(this.#gap.subarray(0, gap))).buffer);
      return this.#fill(target);
    }));
  }

  async #fill({ buffer, length }: Uint8Array<ArrayBuffer>): Promise<Uint8Array<ArrayBuffer>> {
    for (let filled = 0; filled < length;) {
      const { value } = await this.#reader.read(new Uint8Array(buffer, filled, length - filled), {
        min: length - filled,
      });
      if (!value?.length) throw new Error('it ends early');
      buffer = value.buffer;
      filled += value.length;
    }
    return new Uint8Array(buffer, 0, length);
  }

  /** Lets the queued reads finish. */
  close(): void {
    const cancel = (): Promise<void> => this.#reader.cancel().catch(() => {});
    void this.#queue.then(cancel, cancel);
  }
}

export class BlobReader implements RangeReader {
  readonly size: number;
  #cursor?: Cursor;
  /**
   * Node's streams of a Blob take no buffers, and WebKit's can stall or crash: see
   * https://github.com/Vanilagy/mediabunny/issues/184. A worker has no `navigator.vendor`, so this reads the user agent.
   */
  #streams: boolean = typeof location !== 'undefined' && !/AppleWebKit(?!.*Chrome\/)/.test(navigator.userAgent);
  #lastEnd: number = -Infinity;
  #inOrder: number = 0;
  #idle?: ReturnType<typeof setTimeout>;

  constructor(
    readonly blob: Blob,
    private readonly fail: (cause: unknown) => never,
  ) {
    this.size = blob.size;
  }

  async fetch(offset: number, length: number, allocate: Allocate): Promise<Uint8Array> {
    const cursor = length > MAX_CACHED_READ ? this.#cursorFor(offset, length) : undefined;
    if (!cursor)
      return new Uint8Array(
        await this.blob
          .slice(offset, offset + length)
          .arrayBuffer()
          .catch(this.fail),
      );
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => this.close(), IDLE_TIME);
    return cursor.read(offset, allocate(length)).catch(this.fail);
  }

  /** The third frame in a row starts a stream: a seek and a step should not set the browser reading ahead. */
  #cursorFor(offset: number, length: number): Cursor | undefined {
    this.#inOrder = follows(this.#lastEnd, offset) ? this.#inOrder + 1 : 0;
    this.#lastEnd = offset + length;
    if (this.#cursor && follows(this.#cursor.position, offset)) return this.#cursor;
    if (this.#inOrder < 2 || !this.#streams) return undefined;
    this.close();
    try {
      return (this.#cursor = new Cursor(this.blob, offset));
    } catch {
      this.#streams = false;
      return undefined;
    }
  }

  close(): void {
    clearTimeout(this.#idle);
    this.#cursor?.close();
    this.#cursor = undefined;
  }
}
