// When the machine is too slow, it reduces the scale first, and then skips frames.

/** Milliseconds over which misses are counted. */
const WINDOW: number = 500;
const TOLERATED_MISSES: number = 0.15;
const MAX_STRIDE: number = 60;
/** Calm windows before a step back up. It doubles each time that such a step fails. */
const FIRST_PATIENCE: number = 4;
const MAX_PATIENCE: number = 64;

export class Governor {
  /** By how much to reduce the scale beyond what the screen allows: 1, 2 or 4. */
  shrink: number = 1;
  /** Every so-manyth frame is played. */
  stride: number = 1;
  #shown: number = 0;
  #missed: number = 0;
  #windowStart: number = 0;
  #calmWindows: number = 0;
  #patience: number = FIRST_PATIENCE;
  #trying: boolean = false;
  /** The window after a change still holds frames from before it. */
  #settling: boolean = false;

  restart(now: number): void {
    this.#shown = this.#missed = 0;
    this.#windowStart = now;
  }

  /** Counts a frame that was shown, and the planned ones that were missed before it or came late. */
  record(missed: number, now: number, canShrink: boolean): void {
    this.#shown++;
    this.#missed += missed;
    if (now - this.#windowStart < WINDOW) return;
    const share = this.#missed / (this.#shown + this.#missed);
    if (this.#settling) this.#settling = false;
    else if (share > TOLERATED_MISSES) this.#ease(share, canShrink);
    else if (share === 0 && ++this.#calmWindows >= this.#patience) this.#recover();
    else if (this.#calmWindows > 2) this.#trying = false;
    this.restart(now);
  }

  #ease(missedShare: number, canShrink: boolean): void {
    if (canShrink && this.shrink < 4) this.shrink *= 2;
    else this.stride = Math.min(MAX_STRIDE, Math.max(this.stride + 1, Math.round(this.stride / (1 - missedShare))));
    if (this.#trying) this.#patience = Math.min(MAX_PATIENCE, this.#patience * 2);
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
