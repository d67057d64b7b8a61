// A track at a lower rate than the others, brought up to theirs.

/** Of the Lanczos kernel, in samples each way. */
export const RESAMPLING_REACH: number = 4;
const PHASES: number = 512;

let kernel: Float32Array | undefined;

function makeKernel(): Float32Array {
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  return Float32Array.from(
    { length: RESAMPLING_REACH * PHASES + 1 },
    (_, i) => sinc(i / PHASES) * sinc(i / PHASES / RESAMPLING_REACH),
  );
}

/** `length` samples, `step` apart from the position `first` on, which must lie `RESAMPLING_REACH` inside the plane. */
export function resample(plane: Float32Array, first: number, step: number, length: number): Float32Array<ArrayBuffer> {
  const weights = (kernel ??= makeKernel());
  const output = new Float32Array(length);
  for (let i = 0; i < length; i++) {
    const at = first + i * step;
    for (let tap = Math.floor(at) - RESAMPLING_REACH + 1; tap <= at + RESAMPLING_REACH; tap++)
      output[i] += plane[tap] * weights[Math.round(Math.abs(tap - at) * PHASES)];
  }
  return output;
}
