// Measures the link from the requests that are made anyway.

// In milliseconds.
/**
 * The throughput is the mean over this much time in which the link was busy. Until there is that much, it is not acted
 * on: TCP's slow start takes several round trips, and would pass for a slow link.
 */
const WINDOW: number = 500;
/** Browsers round their timers to as much as a millisecond, so a shorter burst counts as this long. */
const MIN_TIME: number = 10;
/** A gap over this length is an outage and is ignored, unless such gaps recur within `RECURRING_BYTES`. */
const OUTAGE: number = WINDOW / 2;
/** About one frame. A link that pauses in every frame is simply slow. */
const RECURRING_BYTES: number = 2 ** 19;
/** While a page starts up, long tasks delay its reading. So the first two gaps over this length are ignored too. */
const LONG_TASK: number = 100;
const LONG_TASKS_IGNORED: number = 2;
/** Enough responses that one of them did not queue, and few enough to follow a change of network. */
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
  #bytesSinceGap: number = Infinity;
  #longTasks: number = 0;

  get link(): Link {
    const { bytes, time } = this.#sum;
    const throughput = bytes > 0 ? (1000 * bytes) / Math.max(time, MIN_TIME) : undefined;
    return { throughput, latency: this.#latency / 1000, measured: time >= WINDOW };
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
    const outage = time > OUTAGE && this.#bytesSinceGap > RECURRING_BYTES;
    this.#bytesSinceGap = time > OUTAGE ? 0 : this.#bytesSinceGap + bytes;
    const samples = this.#samples;
    const sum = this.#sum;
    if (outage || (time > LONG_TASK && sum.time < WINDOW && this.#longTasks++ < LONG_TASKS_IGNORED)) return;
    samples.push({ bytes, time });
    sum.bytes += bytes;
    sum.time += time;
    while (sum.time - samples[0].time >= WINDOW) {
      const oldest = samples.shift()!;
      sum.bytes -= oldest.bytes;
      sum.time -= oldest.time;
    }
  }
}
