// A response that trickles holds up all that lies behind it, and a new request is often served at full speed.
import { forwardAbort } from '../../base/abort.js';
import { SILENCE_LIMIT, TooSlow } from './connection.js';

/** In milliseconds. TCP sends a lost packet again well within it. */
const FIRST_TIMEOUT: number = 2000;
/** Three packets. Any link that can play a clip brings far more in that time. */
const LEAST_BYTES: number = 4096;

/** Watches the tries at one download. Its timeout doubles each time, as the server may simply be slow to start. */
export class StallGuard {
  #timeout: number = FIRST_TIMEOUT;

  /** `received` counts bytes. */
  constructor(
    private readonly name: string,
    private readonly received: () => number,
    private readonly link: { readonly blockedUntil: number },
  ) {}

  async run<T>(attempt: (signal: AbortSignal) => Promise<T>, signal: AbortSignal): Promise<T> {
    const controller = new AbortController();
    const unlink = forwardAbort(signal, controller);
    let seen = this.received();
    const check = (): void => {
      if (this.received() - seen < LEAST_BYTES && performance.now() > this.link.blockedUntil) {
        this.#timeout = Math.min(SILENCE_LIMIT, 2 * this.#timeout);
        controller.abort(new TooSlow(`The server stopped answering for ${this.name}.`));
      }
      seen = this.received();
    };
    const timer = setInterval(check, this.#timeout);
    try {
      return await attempt(controller.signal);
    } catch (error) {
      controller.signal.throwIfAborted();
      throw error;
    } finally {
      clearInterval(timer);
      unlink();
    }
  }
}
