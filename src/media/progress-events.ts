import type { BufferState } from '../playback/buffer/clip-buffer.js';
import type { EventQueue } from './event-queue.js';

/** Milliseconds between `progress` events, and of silence before `stalled`, as HTML has them. */
const PROGRESS_INTERVAL: number = 350;
const STALL_TIMEOUT: number = 3000;

/** Turns reading into a media element's `progress`, `suspend` and `stalled` events. */
export class ProgressEvents {
  loading: boolean = false;
  #timer?: ReturnType<typeof setInterval>;
  #reported: number = 0;
  #quietSince: number = 0;

  constructor(
    private readonly sample: () => Pick<BufferState, 'fetching' | 'received'>,
    private readonly events: EventQueue,
  ) {}

  get isStalled(): boolean {
    return this.loading && this.#quietSince === Infinity;
  }

  start(): void {
    if (this.loading) return;
    this.loading = true;
    this.#quietSince = performance.now();
    this.#timer = setInterval(() => this.report(), PROGRESS_INTERVAL);
  }

  report(): void {
    const { fetching, received } = this.sample();
    if (received !== this.#reported) {
      this.#reported = received;
      this.#quietSince = performance.now();
      this.events.fire('progress');
    } else if (fetching && performance.now() - this.#quietSince > STALL_TIMEOUT) {
      this.#quietSince = Infinity;
      this.events.fire('stalled');
    }
    if (fetching) return;
    this.stop();
    this.events.fire('suspend');
  }

  stop(): void {
    this.loading = false;
    clearInterval(this.#timer);
  }
}
