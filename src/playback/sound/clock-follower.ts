// Moves the clock towards the sound. No single reading of the device decides anything, and the clock never stops.
import type { Clock } from '../timing/clock.js';

/** The median of this many readings counts. */
const READINGS: number = 5;
/** A correction may take this share of the clock's speed. */
const MAX_SLOWING: number = 0.4;
// In seconds.
/** Past this, the sound starts again where the picture is. */
const LOST_SYNC: number = 0.25;
/** A smaller difference from the clock is mostly noise in the device's timestamps, and is followed slowly. */
const JITTER: number = 0.008;

export class ClockFollower {
  /** By how much the sound was ahead of the clock. */
  #errors: number[] = [];
  #last?: { at: number; deviceTime: number };

  constructor(private readonly clock: Clock) {}

  /** `soundTime` is in the clip, and `deviceTime` any time that runs with the device. Returns false if they have parted. */
  follow(soundTime: number, deviceTime: number): boolean {
    const { clock } = this;
    const last = this.#last;
    const at = performance.now() / 1000;
    // A device that stands still says nothing of the time.
    if (deviceTime === last?.deviceTime && at - last.at < LOST_SYNC) return true;
    this.#last = { at, deviceTime };
    if (deviceTime === last?.deviceTime) return false;
    this.#errors = [...this.#errors.slice(1 - READINGS), soundTime - clock.now()];
    if (!last || this.#errors.length < 3) return true;
    const error = [...this.#errors].sort((a, b) => a - b)[this.#errors.length >> 1];
    if (Math.abs(error) > LOST_SYNC * Math.max(1, clock.rate)) return false;
    const step = Math.max(
      error * (Math.abs(error) > JITTER ? 0.5 : 0.1),
      -MAX_SLOWING * Math.min(at - last.at, 0.05) * clock.rate,
    );
    clock.nudge(step);
    this.#errors = this.#errors.map((earlier) => earlier - step);
    return true;
  }
}
