// Measures the link from the requests that are made anyway.
import { LATENCY_SAMPLES, MIN_BURST_MS, OUTAGE_MS, RECURRING_BYTES, THROUGHPUT_WINDOW_MS } from '../tuning.js';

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

  get link(): Link {
    const { bytes, time } = this.#sum;
    const throughput = bytes > 0 ? (1000 * bytes) / Math.max(time, MIN_BURST_MS) : undefined;
    return { throughput, latency: this.#latency / 1000, measured: time >= THROUGHPUT_WINDOW_MS };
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
    const outage = time > OUTAGE_MS && this.#bytesSinceGap > RECURRING_BYTES;
    this.#bytesSinceGap = time > OUTAGE_MS ? 0 : this.#bytesSinceGap + bytes;
    const samples = this.#samples;
    const sum = this.#sum;
    if (outage) return;
    samples.push({ bytes, time });
    sum.bytes += bytes;
    sum.time += time;
    while (sum.time - samples[0].time >= THROUGHPUT_WINDOW_MS) {
      const oldest = samples.shift()!;
      sum.bytes -= oldest.bytes;
      sum.time -= oldest.time;
    }
  }
}
