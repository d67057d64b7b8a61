// A response that trickles holds up all that lies behind it, and a new request is often served at full speed.
import { forwardAbort } from '../../base/abort.js';
import { TooSlow } from './connection.js';
import { SILENCE_TIMEOUT_MS, TRICKLE_BYTES, TRICKLE_TIMEOUT_MS } from '../tuning.js';

/** Watches the tries at one download. Its timeout doubles each time, as the server may simply be slow to start. */
export class StallGuard {
  #timeout: number = TRICKLE_TIMEOUT_MS;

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
      if (this.received() - seen < TRICKLE_BYTES && performance.now() > this.link.blockedUntil) {
        this.#timeout = Math.min(SILENCE_TIMEOUT_MS, 2 * this.#timeout);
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
