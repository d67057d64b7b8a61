/** Milliseconds between `progress` events, and of silence before `stalled`, as HTML has them. */
const PROGRESS_INTERVAL: number = 350;
const STALL_TIMEOUT: number = 3000;

/** Turns reading into a media element's `progress`, `suspend` and `stalled` events. */
export class ProgressEvents {
  loading: boolean = false;
  #timer?: ReturnType<typeof setInterval>;
  #reported: number = 0;
  #quietSince: number = 0;

  /** `received` is any count that grows as data arrives. */
  constructor(
    private readonly sample: () => { busy: boolean; received: number },
    private readonly emit: (type: string) => void,
  ) {}

  start(): void {
    if (this.loading) return;
    this.loading = true;
    this.#quietSince = performance.now();
    this.#timer = setInterval(() => this.report(), PROGRESS_INTERVAL);
  }

  report(): void {
    const { busy, received } = this.sample();
    if (received !== this.#reported) {
      this.#reported = received;
      this.#quietSince = performance.now();
      this.emit('progress');
    } else if (busy && performance.now() - this.#quietSince > STALL_TIMEOUT) {
      this.#quietSince = Infinity;
      this.emit('stalled');
    }
    if (busy) return;
    this.stop();
    this.emit('suspend');
  }

  stop(): void {
    this.loading = false;
    clearInterval(this.#timer);
  }
}
