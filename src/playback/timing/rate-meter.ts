/** In milliseconds. */
const WINDOW: number = 3000;

/** How often something happens. */
export class RateMeter {
  #times: number[] = [];

  /** Absent until it has happened twice. */
  get perSecond(): number | undefined {
    const times = this.#times;
    return times.length > 1 ? (1000 * (times.length - 1)) / (times.at(-1)! - times[0]) : undefined;
  }

  count(): void {
    const now = performance.now();
    this.#times.push(now);
    while (this.#times.length > 2 && now - this.#times[0] > WINDOW) this.#times.shift();
  }

  reset(): void {
    this.#times = [];
  }
}
