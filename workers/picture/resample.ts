// Rows of a plane at another size, as f32. The filters' weights come with the job.

/** One direction of a plane. `count` places (u32) follow it, and then `taps` weights (f32) for each. */
@unmanaged
export class Axis {
  /** A multiple of four. */
  count: u32;
  /** Across, this is 1 where nothing changes, and otherwise a multiple of four. */
  taps: u32;

  /** The first sample that goes into result `index`. */
  @inline
  placeOf(index: u32): u32 {
    return load<u32>(changetype<u32>(this) + 4 * index, 8);
  }

  @inline
  weightsOf(index: u32): u32 {
    return changetype<u32>(this) + 8 + 4 * (this.count + index * this.taps);
  }
}

@inline
function samplesAt(address: u32): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_u(address));
}

/** Filters `width` samples of the rows from `source` down. A row with no weight is not read, as it may not exist. */
export function filterDown(source: u32, stride: u32, width: u32, weights: u32, taps: u32, target: u32): void {
  let weight: v128 = v128.load32_splat(weights);
  for (let x: u32 = 0; x < width; x += 4) v128.store(target + 4 * x, f32x4.mul(samplesAt(source + 2 * x), weight));
  for (let tap: u32 = 1; tap < taps; tap++) {
    if (load<f32>(weights + 4 * tap) == 0) continue;
    const row: u32 = source + tap * stride;
    weight = v128.load32_splat(weights + 4 * tap);
    for (let x: u32 = 0; x < width; x += 4) v128.store(target + 4 * x, f32x4.add(v128.load(target + 4 * x), f32x4.mul(samplesAt(row + 2 * x), weight)));
  }
}

@inline
function products(line: u32, weights: u32, size: u32): v128 {
  let sum: v128 = f32x4.mul(v128.load(line), v128.load(weights));
  for (let at: u32 = 16; at < size; at += 16) sum = f32x4.add(sum, f32x4.mul(v128.load(line + at), v128.load(weights + at)));
  return sum;
}

/** The sums of each pair of lanes in `a`, and then in `b`. */
@inline
export function addPairs(a: v128, b: v128): v128 {
  return f32x4.add(f32x4.shuffle(a, b, 0, 2, 4, 6), f32x4.shuffle(a, b, 1, 3, 5, 7));
}

/** `line` has `axis.taps` finite values behind its end, which have no weight. */
export function filterAcross(line: u32, axis: Axis, target: u32): void {
  const size: u32 = 4 * axis.taps;
  const count: u32 = axis.count;
  for (let x: u32 = 0, weights: u32 = axis.weightsOf(0); x < count; x += 4, weights += 4 * size) {
    const a: v128 = products(line + 4 * axis.placeOf(x), weights, size);
    const b: v128 = products(line + 4 * axis.placeOf(x + 1), weights + size, size);
    const c: v128 = products(line + 4 * axis.placeOf(x + 2), weights + 2 * size, size);
    const d: v128 = products(line + 4 * axis.placeOf(x + 3), weights + 3 * size, size);
    v128.store(target + 4 * x, addPairs(addPairs(a, b), addPairs(c, d)));
  }
}
