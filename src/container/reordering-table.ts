// Codecs with B-frames store their frames in decoding order. Frames are numbered in the order in which they are shown.
import { SampleTable } from './sample-table.js';

/** H.264 and HEVC hold at most 16 frames back, or twice as many fields. */
const MAX_DELAY: number = 32;

type Sample = Parameters<SampleTable['add']>;

/** A table that takes samples in decoding order. A sample joins it once no earlier one can follow, so its number is final. */
export class ReorderingTable extends SampleTable {
  readonly #pending: Sample[] = [];

  /** Without `hasDurations`, the durations that it is given are guesses, and the last frame lasts as long as the one before. */
  constructor(
    timescale: number,
    private readonly hasDurations: boolean,
  ) {
    super(timescale);
  }

  /** Gives a table that goes on from these samples. */
  static after(samples: SampleTable): ReorderingTable {
    const table = new ReorderingTable(samples.timescale, true);
    for (let i = 0; i < samples.count; i++)
      table.add(samples.offset(i), samples.size(i), samples.time(i), samples.duration(i), samples.part(i));
    return table;
  }

  override add(...sample: Sample): void {
    const pending = this.#pending;
    pending.splice(pending.findLastIndex(([, , time]) => time <= sample[2]) + 1, 0, sample);
    if (pending.length > MAX_DELAY) this.#release();
  }

  #release(): void {
    const [offset, size, time, duration, part] = this.#pending.shift()!;
    const own = this.hasDurations || this.count === 0 ? duration : time - this.time(this.count - 1);
    super.add(offset, size, time, this.#pending.length > 0 ? this.#pending[0][2] - time : own, part);
  }

  /** Call this after the last sample. */
  flush(): void {
    while (this.#pending.length > 0) this.#release();
  }

  /** Runs a scan that fills this table, and flushes it at the end. */
  async *during(scan: AsyncGenerator<void>): AsyncGenerator<void> {
    try {
      yield* scan;
    } finally {
      this.flush();
    }
  }
}
