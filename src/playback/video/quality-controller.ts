// When the machine is too slow, it reduces the scale first, and then skips frames.

/** Milliseconds over which misses are counted. */
const WINDOW: number = 400;
/** A window is bad if this share of its frames came late, and at least two. */
const TOLERATED_MISSES: number = 0.15;
const MAX_SHRINK: number = 4;
const MAX_STRIDE: number = 64;
/** Windows with no late frame before a step back up. It doubles each time that such a step fails. */
const FIRST_WAIT: number = 5;
const MAX_WAIT: number = 80;

export class QualityController {
  /** By how much to reduce the scale beyond what the screen allows: 1, 2 or 4. */
  shrink: number = 1;
  /** Every nth frame is played. */
  stride: number = 1;
  #shown: number = 0;
  #missed: number = 0;
  #windowStart: number = 0;
  #calmWindows: number = 0;
  #wait: number = FIRST_WAIT;
  #trying: boolean = false;
  /** The window after a change still holds frames from before it, and in the very first the code is being compiled. */
  #settling: boolean = true;
  #shownAt: number = 0;
  /** One long stall of the thread has been ignored since the last window with no late frame. */
  #excused: boolean = false;

  restart(now: number): void {
    this.#shown = this.#missed = 0;
    this.#windowStart = this.#shownAt = now;
  }

  /** Counts a frame that was shown. `missed` tells that it came late, or that a planned one before it never came. */
  record(missed: boolean, now: number, canShrink: boolean): void {
    // Frames are missed after one long stall of the thread too. Only a second stall soon after it counts as overload.
    if (missed && now - this.#shownAt > WINDOW && !this.#excused) {
      this.#excused = this.#settling = true;
      return this.restart(now);
    }
    this.#shownAt = now;
    this.#shown++;
    this.#missed += Number(missed);
    if (now - this.#windowStart < WINDOW || this.#shown < 2) return;
    const share = this.#missed / this.#shown;
    if (share === 0) this.#excused = false;
    if (this.#settling) this.#settling = false;
    else if (this.#missed >= 2 && share > TOLERATED_MISSES) this.#ease(share, canShrink);
    else if (share === 0 && ++this.#calmWindows >= this.#wait) this.#recover();
    else if (this.#calmWindows > 2) this.#trying = false;
    this.restart(now);
  }

  #ease(missedShare: number, canShrink: boolean): void {
    if (canShrink && this.shrink < MAX_SHRINK) this.shrink *= 2;
    else this.stride = Math.min(MAX_STRIDE, Math.ceil(this.stride * (1 + missedShare)));
    if (this.#trying) this.#wait = Math.min(MAX_WAIT, this.#wait * 2);
    this.#trying = false;
    this.#settling = true;
    this.#calmWindows = 0;
  }

  #recover(): void {
    this.#trying = this.stride > 1 || this.shrink > 1;
    if (this.stride > 1) this.stride = Math.floor(this.stride * 0.7);
    else this.shrink = Math.max(1, this.shrink / 2);
    this.#calmWindows = 0;
  }
}
