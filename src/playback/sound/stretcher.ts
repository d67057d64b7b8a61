// Sound at another speed. Each output sample is tied to its time in the source, so nothing drifts.
import type { SoundMixer } from './sound-mixer.js';

/** Seconds between the grains that keep the pitch. A grain is twice as long. */
const HOP: number = 0.012;
/** How far a grain may move to match the one before, as a share of the hop. */
const REACH: number = 0.5;
const HOPS_PER_BLOCK: number = 8;
/** Seconds of the source that a block may need beyond its own. */
export const LOOK_AROUND: number = 4 * HOP;

type Planes = Float32Array<ArrayBuffer>[];

export class Stretcher {
  /** Output samples so far. */
  produced: number = 0;
  readonly blockSize: number;
  readonly #hop: number;
  readonly #start: number;
  /** Where in the source the last grain would go on. */
  #continuation: number;

  constructor(
    private readonly reader: SoundMixer,
    from: number,
    private readonly rate: number,
    private readonly preservesPitch: boolean,
  ) {
    this.#hop = Math.round(HOP * reader.sampleRate);
    this.blockSize = this.#hop * HOPS_PER_BLOCK;
    this.#continuation = this.#start = Math.round(from * reader.sampleRate);
  }

  /** The place in the source, in samples, that belongs `ahead` output samples from here. */
  sourceAt(ahead: number): number {
    return this.#start + (this.produced + ahead) * this.rate;
  }

  nextBlock(): Planes {
    const block =
      this.rate === 1
        ? this.reader.read(this.sourceAt(0), this.blockSize)
        : this.preservesPitch
          ? this.#overlapGrains()
          : this.#resample();
    this.produced += this.blockSize;
    this.reader.forgetBefore(
      Math.min(this.sourceAt(0), this.rate !== 1 && this.preservesPitch ? this.#continuation : Infinity) - this.#hop,
    );
    return block;
  }

  #resample(): Planes {
    const first = Math.floor(this.sourceAt(0));
    return this.reader.read(first, Math.ceil(this.blockSize * this.rate) + 2).map((plane) =>
      new Float32Array(this.blockSize).map((_, i) => {
        const at = this.sourceAt(i) - first;
        const low = Math.floor(at);
        return plane[low] + (plane[low + 1] - plane[low]) * (at - low);
      }),
    );
  }

  /** WSOLA: each hop fades from where the last grain goes on to the best match near the place that is due. */
  #overlapGrains(): Planes {
    const hop = this.#hop;
    const reach = Math.round(hop * REACH);
    const block = Array.from({ length: this.reader.channels }, () => new Float32Array(this.blockSize));
    for (let at = 0; at < this.blockSize; at += hop) {
      const earliest = Math.round(this.sourceAt(at)) - reach;
      const fading = this.reader.read(this.#continuation, hop);
      const candidates = this.reader.read(earliest, hop + 2 * reach);
      const shift = bestMatch(fading, candidates, reach);
      block.forEach((plane, channel) => {
        for (let i = 0; i < hop; i++)
          plane[at + i] = fading[channel][i] + (candidates[channel][shift + i] - fading[channel][i]) * (i / hop);
      });
      this.#continuation = earliest + shift + hop;
    }
    return block;
  }
}

/** The shift, from 0 to twice `middle`, at which `candidates` are most like `wanted`. Every fourth sample tells enough. */
function bestMatch(wanted: Planes, candidates: Planes, middle: number): number {
  let best = middle;
  let bestScore = 0;
  for (let shift = 0; shift <= 2 * middle; shift += 2) {
    let product = 0;
    let energy = 1e-9;
    for (let channel = 0; channel < Math.min(2, wanted.length); channel++) {
      const a = wanted[channel];
      const b = candidates[channel];
      for (let i = 0; i < a.length; i += 4) {
        product += a[i] * b[shift + i];
        energy += b[shift + i] ** 2;
      }
    }
    const score = product / Math.sqrt(energy);
    if (score > bestScore) {
      best = shift;
      bestScore = score;
    }
  }
  return best;
}
