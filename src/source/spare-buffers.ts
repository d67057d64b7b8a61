// Buffers of frames that have played, so that the next frames need no new memory.
import { MIB } from '../base/limits.js';

/** A smaller buffer is cheap to make. */
const MIN_BYTES: number = MIB / 8;
/** Spare buffers are released once none has been asked for in this many milliseconds. */
const LIFE: number = 2000;
/** A source that cannot read into a given buffer never takes one back, so there must be a bound. */
const MAX_BUFFERS: number = 8;
/** Frames differ in size, so a buffer that will be used again is made this much larger. */
const HEADROOM: number = 1.25;

export class SpareBuffers {
  /** Largest first. Absent until one has come back. */
  #buffers?: ArrayBuffer[];
  #expiry?: ReturnType<typeof setTimeout>;

  recycle({ buffer }: Uint8Array): void {
    if (buffer.byteLength <= MIN_BYTES) return;
    this.#buffers = [...(this.#buffers ?? []), buffer as ArrayBuffer]
      .sort((a, b) => b.byteLength - a.byteLength)
      .slice(0, MAX_BUFFERS);
    if (this.#expiry === undefined) this.#postponeExpiry();
  }

  allocate(length: number): Uint8Array<ArrayBuffer> {
    if (!this.#buffers || length <= MIN_BYTES) return new Uint8Array(length);
    this.#postponeExpiry();
    // If none fits, the smallest goes all the same, so that there are never more buffers than were once in use.
    const at = this.#buffers.findLastIndex((buffer) => buffer.byteLength >= length);
    const [spare] = this.#buffers.splice(at, 1);
    return new Uint8Array(at < 0 ? new ArrayBuffer(Math.ceil(length * HEADROOM)) : spare, 0, length);
  }

  drop(): void {
    clearTimeout(this.#expiry);
    this.#expiry = undefined;
    this.#buffers &&= [];
  }

  #postponeExpiry(): void {
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.drop(), LIFE);
    // In Node, the timer must not keep the process alive.
    this.#expiry.unref?.();
  }
}
