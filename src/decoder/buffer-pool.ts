import { MIB } from '../limits.js';

const MIN_CAPACITY: number = 16 * MIB;

/** Keeps buffers for reuse, by exact size. Sizes that have not come back for longest are dropped first. */
export class BufferPool {
  readonly #idle: Map<number, ArrayBuffer[]> = new Map();
  #idleBytes: number = 0;
  #capacity: number = MIN_CAPACITY;
  #closed: boolean = false;

  /** Makes room for two idle frames of this size, so that steady playback allocates nothing. */
  expect(frameBytes: number): void {
    this.#capacity = Math.max(MIN_CAPACITY, 2 * frameBytes, this.#capacity * 0.9);
  }

  take(size: number): ArrayBuffer {
    const buffer = this.#idle.get(size)?.pop();
    if (!buffer) return new ArrayBuffer(size);
    this.#idleBytes -= size;
    return buffer;
  }

  /** For contents whose size varies: rounds up, so that the buffer fits again. */
  takeAtLeast(size: number): ArrayBuffer {
    return this.take(2 ** Math.ceil(Math.log2(Math.max(size, 4096))));
  }

  give(buffer: ArrayBuffer): void {
    const size = buffer.byteLength;
    if (this.#closed || size === 0) return;
    const buffers = this.#idle.get(size) ?? [];
    buffers.push(buffer);
    this.#idle.delete(size);
    this.#idle.set(size, buffers);
    this.#idleBytes += size;
    for (const [staleSize, stale] of this.#idle) {
      while (this.#idleBytes > this.#capacity && stale.pop()) this.#idleBytes -= staleSize;
      if (stale.length > 0) break;
      this.#idle.delete(staleSize);
    }
  }

  close(): void {
    this.#closed = true;
    this.#idle.clear();
  }
}
