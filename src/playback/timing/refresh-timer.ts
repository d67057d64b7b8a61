/** A hidden page paints nothing, but its clip must still end, and tell the time. */
const FALLBACK_INTERVAL: number = 100;

/** Calls back before each paint, or from a timer where there is none. */
export class RefreshTimer {
  #frame?: number;
  #timer?: ReturnType<typeof setInterval>;
  #lastTick: number = 0;

  /** `gap` is the milliseconds since the last call. */
  constructor(private readonly onTick: (gap: number) => void) {}

  /** Returns whether it had been stopped. */
  start(): boolean {
    if (this.#timer !== undefined) return false;
    const paint = (): void => {
      this.#frame = requestAnimationFrame(paint);
      this.#tick();
    };
    this.#lastTick = performance.now();
    this.#frame = requestAnimationFrame(paint);
    this.#timer = setInterval(
      () => performance.now() - this.#lastTick > FALLBACK_INTERVAL && this.#tick(),
      FALLBACK_INTERVAL,
    );
    return true;
  }

  #tick(): void {
    const gap = performance.now() - this.#lastTick;
    this.#lastTick += gap;
    this.onTick(gap);
  }

  stop(): void {
    if (this.#frame !== undefined) cancelAnimationFrame(this.#frame);
    clearInterval(this.#timer);
    this.#frame = this.#timer = undefined;
  }
}
