import { ApvError } from '../base/error.js';
import type { ByteSource } from '../source/byte-source.js';

/** Every file may list this many samples, in all its tracks. */
const FREE_SAMPLES: number = 2 ** 20;
/** And one more for this many of its bytes, which is about what a sample costs in memory. */
const BYTES_PER_SAMPLE: number = 32;
/** Of a stream, only the index may have come so far, which has at least this much for each sample. */
const INDEX_BYTES_PER_SAMPLE: number = 4;

/** Holds the samples that a file claims against its size, so that a false count costs little time and memory. */
export class SampleBudget {
  #claimed: number = 0;

  constructor(private readonly source: Pick<ByteSource, 'size' | 'heldTo'>) {}

  claim(count: number): void {
    const { size, heldTo = 0 } = this.source;
    const earned = size === undefined ? heldTo / INDEX_BYTES_PER_SAMPLE : size / BYTES_PER_SAMPLE;
    if (this.#claimed + count > FREE_SAMPLES + earned)
      throw new ApvError('corrupt', 'The index claims more samples than the file can hold.');
    this.#claimed += count;
  }
}
