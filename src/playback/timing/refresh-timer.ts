/** A hidden page paints nothing, but its clip must still end, and tell the time. In milliseconds. */
const FALLBACK_INTERVAL: number = 100;
/** No display refreshes less often than 23.976 times a second, so a longer gap is not the display's. */
const LONGEST_REFRESH: number = 1000 / 23;
const GAPS_KEPT: number = 32;
/** A missed refresh doubles the gap. This leaves room for jitter. */
const MISSED_REFRESH: number = 1.7;

/** Calls back before each paint, or from a timer where there is none. It also measures the display's refresh rate. */
export class RefreshTimer {
  /** Milliseconds between the display's refreshes. */
  interval: number = 1000 / 60;
  /** The machine has missed a refresh just before this call. */
  missedRefresh: boolean = false;
  #gaps: number[] = [];
  #frame?: number;
  #timer?: ReturnType<typeof setInterval>;
  #lastTick: number = 0;

  constructor(private readonly onTick: () => void) {}

  /** Returns whether it had been stopped. */
  start(): boolean {
    if (this.#timer !== undefined) return false;
    let lastPaint = -Infinity;
    const paint = (time: number): void => {
      this.#frame = requestAnimationFrame(paint);
      this.#measure(time - lastPaint);
      lastPaint = time;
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

  /** A busy machine makes gaps longer but never shorter, so the short ones tell the display's rate. */
  #measure(gap: number): void {
    if (gap < 1 || gap > LONGEST_REFRESH) return;
    this.#gaps = [...this.#gaps.slice(1 - GAPS_KEPT), gap];
    this.interval = [...this.#gaps].sort((a, b) => a - b)[this.#gaps.length >> 3];
  }

  #tick(): void {
    const now = performance.now();
    this.missedRefresh = now - this.#lastTick > MISSED_REFRESH * this.interval;
    this.#lastTick = now;
    this.onTick();
  }

  stop(): void {
    if (this.#frame !== undefined) cancelAnimationFrame(this.#frame);
    clearInterval(this.#timer);
    this.#frame = this.#timer = undefined;
  }
}
