export interface ClockState {
  /** The media time at `since`, which is by `performance.now()`. */
  time: number;
  since: number;
  rate: number;
  running: boolean;
}

/** Media time, in seconds, that runs with the page's clock. */
export class Clock {
  rate: number = 1;
  running: boolean = false;
  #time: number = 0;
  #since: number = 0;
  /** A correction may slow the clock, but never turns it back. */
  #furthest: number = 0;

  get state(): ClockState {
    return { time: this.#time, since: this.#since, rate: this.rate, running: this.running };
  }

  /** Makes it a copy of another thread's clock. */
  follow({ time, since, rate, running }: ClockState): void {
    this.set(time);
    this.#since = since;
    this.rate = rate;
    this.running = running;
  }

  now(): number {
    if (!this.running) return this.#time;
    const time = this.#time + (Math.max(0, performance.now() - this.#since) / 1000) * this.rate;
    return (this.#furthest = this.rate > 0 ? Math.max(time, this.#furthest) : time);
  }

  set(time: number): void {
    this.#furthest = this.#time = time;
    this.#since = performance.now();
  }

  /** `delay` is in seconds, for sound that takes that long to be heard. */
  start(delay: number): void {
    this.#since = performance.now() + delay * 1000;
    this.running = true;
  }

  stop(): void {
    this.set(this.now());
    this.running = false;
  }

  nudge(seconds: number): void {
    this.#time += seconds;
  }
}
