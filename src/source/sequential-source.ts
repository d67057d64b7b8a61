// Bytes that arrive in order: a live stream, or a server without ranges. Only a window of them is held.
import { abortError, untilAborted } from '../base/abort.js';
import { concat } from '../bitstream/bytes.js';
import { ApvError, toApvError } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { partitionPoint } from '../base/partition-point.js';
import { type ByteSource, type ReadOptions, WINDOW_BYTES } from './byte-source.js';
import { JUMP_BYTES, MAX_WINDOW_BYTES } from './tuning.js';

/** Another feed of the same bytes, which starts at `offset` or before it. */
export type Reopen = (offset: number, signal: AbortSignal) => Promise<{ feed: Feed; start: number }>;

export interface Feed {
  readonly reopen?: Reopen;
  /** Undefined at the end. */
  next(): Promise<Uint8Array | undefined>;
  cancel(): void;
}

export function feedOf(stream: ReadableStream<Uint8Array>): Feed {
  const reader = stream.getReader();
  return {
    next: async (): Promise<Uint8Array | undefined> => {
      const { value } = await reader.read().catch((error: unknown) => {
        throw toApvError(error, 'network', 'The stream failed');
      });
      const chunk: unknown = value;
      if (chunk instanceof ArrayBuffer) return new Uint8Array(chunk);
      if (chunk === undefined || ArrayBuffer.isView(chunk)) return value;
      throw new ApvError('unrecognized', 'The stream must give bytes, as Uint8Array chunks.');
    },
    cancel: () => void reader.cancel().catch(() => {}),
  };
}

export class SequentialSource implements ByteSource {
  readonly kind: ByteSource['kind'] = 'sequential';
  readonly restartable: boolean;
  keepFrom: number = Infinity;
  heldFrom: number = 0;
  heldTo: number = 0;
  #chunks: { offset: number; bytes: Uint8Array }[] = [];
  #ended: boolean = false;
  #mayJump: boolean = true;
  readonly #life: AbortController = new AbortController();
  #pulling?: Promise<void>;
  #moving?: Promise<void>;
  /** The reads that wait for data. */
  readonly #reads: Set<{ offset: number; end: number }> = new Set();

  constructor(
    private feed: Feed,
    public size: number | undefined,
    readonly answer?: ByteSource['answer'],
  ) {
    this.restartable = !!feed.reopen;
  }

  get fetching(): boolean {
    return this.#reads.size > 0;
  }

  async read(offset: number, length: number, { signal }: ReadOptions = {}): Promise<Uint8Array> {
    const read = { offset, end: Math.min(offset + length, this.size ?? Infinity) };
    if (read.end <= offset) return new Uint8Array(0);
    this.#reads.add(read);
    try {
      for (;;) {
        this.#life.signal.throwIfAborted();
        const behind = offset < this.heldFrom;
        if (!behind && (read.end <= this.heldTo || this.#ended)) return this.#slice(offset, read.end);
        const far = this.restartable && this.#mayJump && this.#earliestRead - this.heldTo > JUMP_BYTES;
        if (behind || far) this.#moving ??= this.#move(this.#earliestRead).finally(() => (this.#moving = undefined));
        await untilAborted(this.#moving ?? (this.#pulling ??= this.#pull()), signal);
      }
    } finally {
      this.#reads.delete(read);
    }
  }

  get #earliestRead(): number {
    return Math.min(...[...this.#reads].map((read) => read.offset));
  }

  async #move(offset: number): Promise<void> {
    if (!this.feed.reopen) {
      const remedy = 'To go back that far, open the clip from a URL or a Blob, or write the MP4 with its index first.';
      throw new ApvError('limit', `Only the last ${WINDOW_BYTES / MIB} MiB of a stream are held. ${remedy}`);
    }
    const { feed, start } = await this.feed.reopen(offset, this.#life.signal);
    this.#mayJump = start > 0;
    if (offset >= this.heldFrom && start <= this.heldTo) return feed.cancel();
    this.feed.cancel();
    this.feed = feed;
    this.#chunks = [];
    this.heldFrom = this.heldTo = start;
    this.#ended = false;
    this.#pulling = undefined;
  }

  async #pull(): Promise<void> {
    const { feed } = this;
    const bytes = await feed.next().catch((error: unknown) => {
      if (feed === this.feed) throw error;
    });
    if (feed !== this.feed || this.#life.signal.aborted) return;
    this.#pulling = undefined;
    if (!bytes) {
      this.#ended = true;
      this.size = this.heldTo;
    } else if (bytes.length > 0) {
      this.#chunks.push({ offset: this.heldTo, bytes });
      this.heldTo += bytes.length;
      this.#evict();
    }
  }

  #evict(): void {
    const needed = Math.min(Math.max(this.keepFrom, this.heldTo - MAX_WINDOW_BYTES), this.#earliestRead);
    const keep = Math.min(needed, this.#chunks[this.#chunks.length - 1].offset, this.heldTo - WINDOW_BYTES);
    while (this.#chunks.length > 1 && this.#chunks[1].offset <= keep) this.#chunks.shift();
    this.heldFrom = this.#chunks[0].offset;
  }

  #slice(start: number, end: number): Uint8Array {
    const chunks = this.#chunks;
    const low = Math.max(0, partitionPoint(chunks.length, (i) => chunks[i].offset <= start) - 1);
    const parts: Uint8Array[] = [];
    for (let i = low; i < this.#chunks.length && this.#chunks[i].offset < end; i++) {
      const { offset, bytes } = this.#chunks[i];
      parts.push(bytes.subarray(Math.max(0, start - offset), end - offset));
    }
    return concat(parts);
  }

  close(): void {
    this.#life.abort(abortError('The media was closed.'));
    this.#chunks = [];
    this.feed.cancel();
  }
}
