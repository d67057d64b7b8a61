// The clip that is compared. The first one does not wait long for it, so that it plays on when this one cannot be fetched.
import { delay } from '../base/abort.js';
import type { Packet } from '../bitstream/packet.js';
import type { OpenMedia } from '../container/media.js';
import { isAbort, messageOf } from '../base/error.js';

/** In milliseconds. */
const TIMEOUT_MS: number = 1500;
const LATE: string = 'Its frames do not arrive in time.';

export interface SecondClipListener {
  onProblem(message: string): void;
  /** A frame that was late has come. */
  onBack(): void;
}

export class SecondClipReader {
  /** A read is overdue. Until it ends, no other is tried. */
  #late: boolean = false;
  #reported?: string;

  constructor(
    readonly media: OpenMedia,
    readonly name: string,
    private readonly listener: SecondClipListener,
  ) {}

  has(index: number): Promise<boolean> {
    return this.#inTime(() => this.media.has(index));
  }

  getPacket(index: number): Promise<Packet> {
    return this.#inTime(() => this.media.getPacket(index));
  }

  async #inTime<T>(read: () => Promise<T>): Promise<T> {
    const waiting = new AbortController();
    try {
      if (this.#late) throw new Error(LATE);
      const reading = read();
      const overdue = async (): Promise<never> => {
        await delay(TIMEOUT_MS, waiting.signal);
        if (!this.#late) void reading.catch(() => {}).then(() => this.#end());
        this.#late = true;
        throw new Error(LATE);
      };
      return await Promise.race([reading, overdue()]);
    } catch (error) {
      if (!isAbort(error) && messageOf(error) !== this.#reported)
        this.listener.onProblem((this.#reported = messageOf(error)));
      throw error;
    } finally {
      waiting.abort();
    }
  }

  #end(): void {
    this.#late = false;
    this.listener.onBack();
  }
}
