// In milliseconds since a size was last asked for.
/** A spare buffer of this age is dropped for one of a size that is wanted now. */
const STALE_AFTER: number = 250;
/** A spare buffer of this age is dropped in any case. */
const DROP_AFTER: number = 3000;

interface Shelf {
  buffers: ArrayBuffer[];
  usedAt: number;
}

/** Keeps buffers for reuse, by exact size. It grows only when nothing fits, so steady playback allocates nothing. */
export class BufferPool {
  readonly #shelves: Map<number, Shelf> = new Map();
  #sweeper?: ReturnType<typeof setTimeout>;
  #usedAt: number = 0;
  #busySince: number = 0;
  #closed: boolean = false;

  take(size: number): ArrayBuffer {
    const shelf = this.#shelves.get(size) ?? { buffers: [], usedAt: 0 };
    this.#shelves.set(size, shelf);
    shelf.usedAt = performance.now();
    if (shelf.usedAt - this.#usedAt > STALE_AFTER) this.#busySince = shelf.usedAt;
    this.#usedAt = shelf.usedAt;
    const buffer = shelf.buffers.pop();
    // Just after a pause every size looks stale, though the next frame wants them all again.
    if (!buffer || this.#usedAt - this.#busySince > STALE_AFTER) this.#drop(STALE_AFTER);
    return buffer ?? new ArrayBuffer(size);
  }

  /** For contents whose size varies: rounds up, so that the buffer fits again. */
  takeAtLeast(size: number): ArrayBuffer {
    return this.take(2 ** Math.ceil(Math.log2(Math.max(size, 4096))));
  }

  give(buffer: ArrayBuffer): void {
    if (this.#closed || buffer.byteLength === 0) return;
    const shelf = this.#shelves.get(buffer.byteLength);
    if (!shelf || shelf.usedAt < this.#usedAt - STALE_AFTER) return;
    shelf.buffers.push(buffer);
    this.#sweepLater();
  }

  /** Lets go of the spare buffers, and of those that come back later. */
  empty(): void {
    this.#shelves.clear();
  }

  close(): void {
    this.#closed = true;
    this.empty();
    clearTimeout(this.#sweeper);
  }

  #drop(age: number): void {
    for (const [size, { usedAt }] of this.#shelves) if (performance.now() - usedAt > age) this.#shelves.delete(size);
  }

  #sweepLater(): void {
    if (this.#sweeper) return;
    this.#sweeper = setTimeout(() => {
      this.#sweeper = undefined;
      this.#drop(DROP_AFTER);
      if ([...this.#shelves.values()].some(({ buffers }) => buffers.length > 0)) this.#sweepLater();
    }, DROP_AFTER);
    // In Node, it must not keep the process alive.
    this.#sweeper.unref?.();
  }
}
