// A local file with a small cache, so that headers and small frames do not cost a read each.
import { abortError, untilAborted } from '../base/abort.js';
import { copyOf } from '../bitstream/bytes.js';
import type { ByteSource, ReadOptions } from './byte-source.js';
import { SpareBuffers } from './spare-buffers.js';
import { CACHE_BYTES, CACHE_CHUNKS, MAX_CACHED_READ } from './tuning.js';

/** Room for this many bytes, at the start of its buffer. */
export type Allocate = (length: number) => Uint8Array<ArrayBuffer>;

export interface RangeReader extends Pick<ByteSource, 'size' | 'blob'> {
  fetch(offset: number, length: number, allocate: Allocate): Promise<Uint8Array>;
  close?(): void;
}

interface Chunk {
  offset: number;
  length: number;
  bytes: Promise<Uint8Array>;
}

export class CachedSource implements ByteSource {
  readonly kind: ByteSource['kind'] = 'local';
  readonly blob?: Blob;
  /** Least recently used first. */
  readonly #cached: Set<Chunk> = new Set();
  readonly #spares: SpareBuffers = new SpareBuffers();
  #closed: boolean = false;

  constructor(private readonly reader: RangeReader) {
    this.blob = reader.blob;
  }

  get size(): number | undefined {
    return this.reader.size;
  }

  async read(offset: number, wanted: number, { signal, ahead = 0 }: ReadOptions = {}): Promise<Uint8Array> {
    if (this.#closed) throw abortError('The media was closed.');
    signal?.throwIfAborted();
    const available = (this.size ?? Number.MAX_SAFE_INTEGER) - offset;
    const length = Math.min(wanted, available);
    if (length <= 0) return new Uint8Array(0);
    const hit = [...this.#cached].find(
      (chunk) => chunk.offset <= offset && offset + length <= chunk.offset + chunk.length,
    );
    const shared = !!hit || length <= MAX_CACHED_READ;
    const chunk = hit ?? this.#fetch(offset, shared ? Math.min(Math.max(length, ahead), available) : length);
    if (shared) this.#remember(chunk);
    const bytes = await untilAborted(chunk.bytes, signal);
    return shared ? copyOf(bytes.subarray(offset - chunk.offset, offset - chunk.offset + length)) : bytes;
  }

  #fetch(offset: number, length: number): Chunk {
    const chunk: Chunk = {
      offset,
      length,
      bytes: this.reader.fetch(offset, length, (size) => this.#spares.allocate(size)),
    };
    chunk.bytes.catch(() => this.#cached.delete(chunk));
    return chunk;
  }

  recycle(bytes: Uint8Array): void {
    if (!this.#closed) this.#spares.recycle(bytes);
  }

  #remember(chunk: Chunk): void {
    this.#cached.delete(chunk);
    this.#cached.add(chunk);
    let bytes = [...this.#cached].reduce((sum, { length }) => sum + length, 0);
    for (const oldest of this.#cached) {
      if (bytes <= CACHE_BYTES && this.#cached.size <= CACHE_CHUNKS) break;
      this.#cached.delete(oldest);
      bytes -= oldest.length;
    }
  }

  close(): void {
    this.#closed = true;
    this.#cached.clear();
    this.#spares.drop();
    this.reader.close?.();
  }
}
