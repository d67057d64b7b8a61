// Bytes that arrive in order: a live stream, or a server without ranges. Only a window of them is held.
import { abortError, untilAborted } from '../../abort.js';
import { concat } from '../../bitstream/bytes.js';
import { ApvError, toApvError } from '../../error.js';
import { MIB } from '../../limits.js';
import { partitionPoint } from '../sample-table.js';
import type { ByteSource, ReadOptions } from './byte-source.js';

export const WINDOW_BYTES: number = 64 * MIB;
/** The window grows to this while sound is stored far ahead of its pictures. */
const MAX_WINDOW_BYTES: number = 384 * MIB;

export interface Feed {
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
  #closed: boolean = false;
  #pulling?: Promise<void>;
  /** The reads that wait for data. */
  readonly #reads: Set<{ offset: number; end: number }> = new Set();

  constructor(
    private feed: Feed,
    public size: number | undefined,
    readonly answer?: ByteSource['answer'],
    private readonly restart?: () => Feed,
  ) {
    this.restartable = !!restart;
  }

  async read(offset: number, length: number, { signal }: ReadOptions = {}): Promise<Uint8Array> {
    const read = { offset, end: Math.min(offset + length, this.size ?? Infinity) };
    if (read.end <= offset) return new Uint8Array(0);
    this.#reads.add(read);
    try {
      for (;;) {
        if (this.#closed) throw abortError('The media was closed.');
        if (offset < this.heldFrom) this.#rewind();
        if (read.end <= this.heldTo || this.#ended) return this.#slice(offset, read.end);
        await untilAborted((this.#pulling ??= this.#pull()), signal);
      }
    } finally {
      this.#reads.delete(read);
    }
  }

  #rewind(): void {
    if (!this.restart) {
      const remedy = 'To go back that far, open the clip from a URL or a Blob, or write the MP4 with its index first.';
      throw new ApvError('limit', `Only the last ${WINDOW_BYTES / MIB} MiB of a stream are held. ${remedy}`);
    }
    this.feed.cancel();
    this.feed = this.restart();
    this.#chunks = [];
    this.heldFrom = this.heldTo = 0;
    this.#ended = false;
    this.#pulling = undefined;
  }

  async #pull(): Promise<void> {
    const { feed } = this;
    const bytes = await feed.next().catch((error: unknown) => {
      if (feed === this.feed) throw error;
    });
    if (feed !== this.feed || this.#closed) return;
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
    const needed = Math.min(
      Math.max(this.keepFrom, this.heldTo - MAX_WINDOW_BYTES),
      ...[...this.#reads].map((read) => read.offset),
    );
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
    this.#closed = true;
    this.#chunks = [];
    this.feed.cancel();
  }
}
