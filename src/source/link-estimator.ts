// Measures the link from the requests that are made anyway.

// In milliseconds.
/** The throughput is that of so much time in which the link was busy. */
const WINDOW: number = 600;
/** With less than this, a connection that is still speeding up would pass for a slow link. */
const EVIDENCE: number = 450;
/** Timers are too coarse to tell the rate of a shorter burst. */
const MIN_TIME: number = 10;
/** A longer silence is an outage, unless it is the link's habit to pause after a few bytes. */
const SILENCE: number = 250;
const LONGEST_HABIT: number = 3000;
const HABIT_BYTES: number = 2 ** 19;
/** A page that starts up stands still now and then, so a few pauses this long among the first bytes do not count. */
const HITCH: number = 100;
const HITCHES: number = 2;
const LATENCY_SAMPLES: number = 16;

export interface Link {
  /** Bytes a second. Absent until some have come. */
  throughput?: number;
  /** Seconds from a request to its response. */
  latency: number;
  /** The throughput rests on enough evidence to act on. */
  measured: boolean;
}

export class LinkEstimator {
  readonly #samples: { bytes: number; time: number }[] = [];
  readonly #latencies: number[] = [];
  readonly #sum: { bytes: number; time: number } = { bytes: 0, time: 0 };
  #lastArrival: number = -Infinity;
  #bytesSinceSilence: number = Infinity;
  #hitches: number = 0;

  get link(): Link {
    const { bytes, time } = this.#sum;
    const throughput = bytes > 0 ? (1000 * bytes) / Math.max(time, MIN_TIME) : undefined;
    return { throughput, latency: this.#latency / 1000, measured: time >= EVIDENCE };
  }

  /** The quickest response did not queue behind others. */
  get #latency(): number {
    return this.#latencies.length > 0 ? Math.min(...this.#latencies) : 0;
  }

  addResponse(latency: number): void {
    if (this.#latencies.push(latency) > LATENCY_SAMPLES) this.#latencies.shift();
  }

  /** `askedAt` is when the oldest of the large requests that are under way was made. */
  addBytes(bytes: number, arrivedAt: number, askedAt: number): void {
    const time = Math.max(0, arrivedAt - Math.max(this.#lastArrival, askedAt + this.#latency));
    this.#lastArrival = Math.max(this.#lastArrival, arrivedAt);
    const outage = time > LONGEST_HABIT || (time > SILENCE && this.#bytesSinceSilence > HABIT_BYTES);
    this.#bytesSinceSilence = time > SILENCE ? 0 : this.#bytesSinceSilence + bytes;
    const [samples, sum] = [this.#samples, this.#sum];
    if (outage || (time > HITCH && sum.time < EVIDENCE && this.#hitches++ < HITCHES)) return;
    samples.push({ bytes, time });
    [sum.bytes, sum.time] = [sum.bytes + bytes, sum.time + time];
    while (sum.time - samples[0].time >= WINDOW) {
      const oldest = samples.shift()!;
      [sum.bytes, sum.time] = [sum.bytes - oldest.bytes, sum.time - oldest.time];
    }
  }
}
