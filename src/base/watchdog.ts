// A worker that is killed says nothing, so its silence is counted.
// Time is counted in ticks, which unlike the clock stand still while this thread is busy or the machine sleeps.

/** In milliseconds. */
const TICK: number = 500;

export class Watchdog {
  #ticks: number = 0;
  #timer?: ReturnType<typeof setInterval>;

  /** `timeout` gives the milliseconds of silence that are too many. */
  constructor(
    private readonly timeout: () => number,
    private readonly onSilent: () => void,
  ) {}

  /** Silence counts only while a message is expected. */
  expect(expected: boolean): void {
    if (expected) this.#timer ??= setInterval(() => ++this.#ticks * TICK > this.timeout() && this.onSilent(), TICK);
    else {
      clearInterval(this.#timer);
      this.#timer = undefined;
      this.heard();
    }
  }

  heard(): void {
    this.#ticks = 0;
  }
}
