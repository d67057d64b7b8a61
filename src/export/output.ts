// The target of an export: back-pressure, and a stop that does not wait for a write.
import { forwardAbort, untilAborted } from '../base/abort.js';
import { concat } from '../bitstream/bytes.js';

/** Smaller parts are joined, as every write has a cost of its own. */
const MIN_WRITE: number = 2 ** 16;

export class Output {
  /** Bytes handed over so far. */
  position: number = 0;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #controller: AbortController = new AbortController();
  readonly #unlink: () => void;

  constructor(target: WritableStream<Uint8Array>, signal: AbortSignal | undefined) {
    this.#writer = target.getWriter();
    this.#unlink = forwardAbort(signal, this.#controller);
    this.#writer.closed.catch((error: unknown) => this.#controller.abort(error));
  }

  /** Aborts when the export is aborted or over, and when a write fails. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  async write(parts: readonly Uint8Array[]): Promise<void> {
    let small: Uint8Array[] = [];
    let smallSize = 0;
    for (const [i, part] of parts.entries()) {
      const large = part.length >= MIN_WRITE;
      if (!large) small.push(part);
      if (!large) smallSize += part.length;
      if (smallSize > 0 && (large || smallSize >= 4 * MIN_WRITE || i === parts.length - 1)) {
        await this.#put(concat(small));
        small = [];
        smallSize = 0;
      }
      if (large) await this.#put(part);
    }
  }

  async #put(chunk: Uint8Array): Promise<void> {
    await untilAborted(this.#writer.ready, this.signal);
    this.position += chunk.length;
    this.#writer.write(chunk).catch((error: unknown) => this.#controller.abort(error));
  }

  async close(): Promise<void> {
    this.signal.throwIfAborted();
    await untilAborted(this.#writer.close(), this.signal);
    this.#controller.abort();
    this.#release();
  }

  /** The stream calls its sink's `abort` only after a pending write, so that is not waited for. */
  abort(reason: unknown): void {
    this.#controller.abort(reason);
    this.#writer.abort(reason).catch(() => {});
    this.#release();
  }

  #release(): void {
    this.#unlink();
    this.#writer.releaseLock();
  }
}
