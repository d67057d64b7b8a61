/** One timer, of which the last setting counts. Times are by `performance.now()`. */
export class Alarm {
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly ring: () => void) {}

  set(time: number): void {
    this.cancel();
    this.#timer = setTimeout(this.ring, time - performance.now() + 1);
  }

  /** If that time has not come, it rings then. */
  isPast(time: number): boolean {
    if (performance.now() >= time) return true;
    this.set(time);
    return false;
  }

  cancel(): void {
    clearTimeout(this.#timer);
  }
}
