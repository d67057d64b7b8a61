// A worker that is killed says nothing, so its silence is counted.
// Time is counted in ticks, which unlike the clock stand still while this thread is busy or the machine sleeps.

/** In milliseconds. */
const TICK: number = 500;

export class Watchdog {
  #ticks: number = 0;
  #expected: boolean = false;
  #timer?: ReturnType<typeof setInterval>;

  /** `timeout` gives the milliseconds of silence that are too many. */
  constructor(
    private readonly timeout: () => number,
    private readonly onSilent: () => void,
  ) {}

  /** Silence counts only while a message is expected. That changes with every frame, so the timer runs on between. */
  expect(expected: boolean): void {
    this.#expected = expected;
    if (expected) this.#timer ??= setInterval(() => this.#tick(), TICK);
    else this.heard();
    // In Node, the worker keeps the process alive while it has work.
    this.#timer?.unref?.();
  }

  #tick(): void {
    if (!this.#expected) this.stop();
    else if (++this.#ticks * TICK > this.timeout()) this.onSilent();
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.heard();
  }

  heard(): void {
    this.#ticks = 0;
  }
}
