// Chooses ProRes's weights for a frame, and the scale of each slice.
//
// A ProRes step is weight × scale. Where it equals APV's step the levels stay as they are, and nothing is lost. That is
// not always possible, because APV has a step for each tile and plane, while ProRes has two matrices for the frame and
// one scale for each slice. A finer step then costs bits and another step costs accuracy, so the choices are compared
// by an estimate of both.
import { clamp } from '../../base/clamp.js';

const MIN_WEIGHT: number = 2;
const MAX_WEIGHT: number = 63;
const MAX_SCALE: number = 512;
/** Above this, scales are multiples of four. */
const MAX_FINE_SCALE: number = 128;
/**
 * The squared error, in units of 10 bits, that one more bit for each sample has to remove. With one QP a close match is
 * nearly free, so accuracy counts most. Where the QP varies, each gain needs finer steps, and the file would grow by a third.
 */
const ERROR_PER_BIT = { oneQp: 0.5, varyingQp: 1.2 } as const;
/** The share of AC levels that have each size, roughly as in footage. Both costs grow with it, so only its shape counts. */
const LEVEL_SHARES: readonly [size: number, share: number][] = [
  [1, 0.14],
  [2, 0.05],
  [3, 0.02],
  [4, 0.015],
  [7, 0.012],
  [12, 0.008],
  [23, 0.004],
  [53, 0.002],
];
/** A coefficient is four times the orthonormal one, so its squared error is 16 times that of the samples. */
const ERROR_GAIN: number = 16;
/** Scales are tried down to this fraction of the one that matches the source. */
const FINEST_DIVISOR: number = 3;
const MAX_CACHED: number = 256;

/** The source's quantizer without its tiles' part: for each plane, 64 weights in raster order. */
export type SourceWeights = readonly Float64Array[];
/** The tiles' part of the step, for each plane. */
export type TileSteps = readonly number[];

/** Slices that lie in tiles with the same steps. */
export interface SliceKind {
  key: string;
  tiles: TileSteps[];
  count: number;
}

export interface Quantization {
  /** For luma, and then for chroma. */
  weights: Uint8Array;
  scaleOf(kind: SliceKind): number;
}

function acCost(source: number, step: number, errorPerBit: number): number {
  let cost = 0;
  for (const [size, share] of LEVEL_SHARES) {
    const level = Math.round((size * source) / step);
    // A Golomb code grows by two bits when its value doubles.
    const bits = 2 * Math.log2(Math.max(1, level / size));
    cost += share * ((size * source - level * step) ** 2 / ERROR_GAIN + errorPerBit * bits);
  }
  return cost;
}

/** DC levels are large, so their error is spread evenly over a step unless that divides the source's. */
function dcCost(source: number, step: number, errorPerBit: number, isShifted: boolean): number {
  const isExact = !isShifted && Math.abs(source / step - Math.round(source / step)) < 1e-4;
  return (isExact ? 0 : step ** 2 / 12 / ERROR_GAIN) + errorPerBit * Math.max(0, Math.log2(source / step));
}

function cheapest<T>(choices: Iterable<T>, costOf: (choice: T) => number): [choice: T, cost: number] {
  let best: [T, number] | undefined;
  for (const choice of choices) {
    const cost = costOf(choice);
    if (!best || cost < best[1]) best = [choice, cost];
  }
  return best!;
}

function scalesAround(ideal: number): number[] {
  const unit = ideal > MAX_FINE_SCALE ? 4 : 1;
  return [Math.floor, Math.ceil].map((round) => clamp(unit * round(ideal / unit), 1, MAX_SCALE));
}

/** One pair of matrices, with the best scale for each kind of slice that it has been asked about. */
class Candidate implements Quantization {
  readonly #best: Map<string, [scale: number, cost: number]> = new Map();
  /** The AC positions that differ, with how many there are of each. Flat matrices have only a few. */
  readonly #classes: { plane: number; source: number; weight: number; count: number }[];

  constructor(
    readonly weights: Uint8Array,
    private readonly planner: QuantizerPlanner,
  ) {
    const classes = new Map<string, { plane: number; source: number; weight: number; count: number }>();
    planner.source.forEach((matrix, plane) => {
      for (let i = 1; i < 64; i++) {
        const weight = weights[plane > 0 ? 64 + i : i];
        const key = `${plane} ${matrix[i]} ${weight}`;
        classes.set(key, { plane, source: matrix[i], weight, count: (classes.get(key)?.count ?? 0) + 1 });
      }
    });
    this.#classes = [...classes.values()];
  }

  #cost(steps: TileSteps, scale: number): number {
    const { source, shares, errorPerBit, isShifted } = this.planner;
    let cost = 0;
    for (const { plane, source: matrix, weight, count } of this.#classes)
      cost += shares[plane] * count * acCost(matrix * steps[plane], weight * scale, errorPerBit);
    source.forEach((matrix, plane) => {
      const step = this.weights[plane > 0 ? 64 : 0] * scale;
      cost += shares[plane] * dcCost(matrix[0] * steps[plane], step, errorPerBit, isShifted && plane === 0);
    });
    return cost;
  }

  best({ key, tiles }: SliceKind): [scale: number, cost: number] {
    if (this.#best.size > MAX_CACHED) this.#best.clear();
    if (!this.#best.has(key)) {
      const matching = tiles.flatMap((steps) =>
        this.planner.source.map((matrix, plane) => (matrix[1] * steps[plane]) / this.weights[plane > 0 ? 65 : 1]),
      );
      const scales = [...new Set(matching)].flatMap((ideal) =>
        Array.from({ length: FINEST_DIVISOR }, (_, i) => scalesAround(ideal / (i + 1))).flat(),
      );
      const costOf = (scale: number): number =>
        tiles.reduce((sum, steps) => sum + this.#cost(steps, scale), 0) / tiles.length;
      this.#best.set(key, cheapest(new Set(scales), costOf));
    }
    return this.#best.get(key)!;
  }

  scaleOf(kind: SliceKind): number {
    return this.best(kind)[0];
  }
}

/** Plans frames with the same matrices. It keeps its results, since a camera uses the same few QPs again and again. */
export class QuantizerPlanner {
  readonly errorPerBit: number;
  readonly #candidates: Map<string, Candidate[]> = new Map();

  /** `shares` has each plane's part of the samples. With `isShifted`, a change of range moves the DC of luma. */
  constructor(
    readonly source: SourceWeights,
    readonly shares: readonly number[],
    readonly isShifted: boolean,
    hasOneQp: boolean,
  ) {
    this.errorPerBit = hasOneQp ? ERROR_PER_BIT.oneQp : ERROR_PER_BIT.varyingQp;
  }

  /** The weights that suit tiles with these steps best, at this scale. Both chroma planes share a matrix. */
  #weightsFor(steps: TileSteps, scale: number): Uint8Array {
    const known = new Map<string, number>();
    return Uint8Array.from({ length: 128 }, (_, at) => {
      const i = at % 64;
      const planes = at < 64 || this.source.length === 1 ? [0] : [1, 2];
      const sources = planes.map((plane) => this.source[plane][i] * steps[plane]);
      const key = `${i === 0 && at} ${sources.join()}`;
      if (known.has(key)) return known.get(key)!;
      const near = sources.flatMap((source) => {
        const ideal = source / scale / Math.ceil(source / scale / MAX_WEIGHT);
        return [ideal, ideal / 2, ideal / 3].flatMap((weight) => [Math.floor(weight), Math.ceil(weight)]);
      });
      const weights = i > 0 ? near : Array.from({ length: MAX_WEIGHT }, (_, weight) => weight + 1);
      const costOf = (source: number, step: number): number =>
        i > 0
          ? acCost(source, step, this.errorPerBit)
          : dcCost(source, step, this.errorPerBit, this.isShifted && at === 0);
      const [weight] = cheapest(
        weights.map((weight) => clamp(weight, MIN_WEIGHT, MAX_WEIGHT)),
        (weight) => sources.reduce((sum, source) => sum + costOf(source, weight * scale), 0),
      );
      known.set(key, weight);
      return weight;
    });
  }

  /** Large weights follow the source's matrices closely, and small ones leave the scales fine enough for other tiles. */
  #candidatesFor(steps: TileSteps): Candidate[] {
    const finest = Math.min(...this.source[0].subarray(1)) * steps[0];
    const scales = new Set<number>();
    for (let weight = MIN_WEIGHT; weight <= MAX_WEIGHT; weight++) {
      const [scale] = cheapest(scalesAround(finest / weight), (near) => Math.abs(near - finest / weight));
      scales.add(scale);
    }
    return [...scales].flatMap((scale) => {
      const matched = this.#weightsFor(steps, scale);
      const withFineDc = matched.map((weight, at) => (at % 64 === 0 ? MIN_WEIGHT : weight));
      return [new Candidate(matched, this), new Candidate(withFineDc, this)];
    });
  }

  plan(kinds: readonly SliceKind[]): Quantization {
    const [usual] = cheapest(kinds, ({ count }) => -count);
    const key = usual.tiles[0].join();
    if (this.#candidates.size > MAX_CACHED) this.#candidates.clear();
    if (!this.#candidates.has(key)) this.#candidates.set(key, this.#candidatesFor(usual.tiles[0]));
    const costOf = (candidate: Candidate): number =>
      kinds.reduce((sum, kind) => sum + kind.count * candidate.best(kind)[1], 0);
    return cheapest(this.#candidates.get(key)!, costOf)[0];
  }
}
