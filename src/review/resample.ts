// A plane at another size, by a triangle filter as wide as the reduction, so that fine detail does not alias.
import { clamp } from '../base/clamp.js';

/** One direction of a plane. Places are in its own samples, whose first one spans 0 to 1. */
export interface Axis {
  start: number;
  length: number;
  /** How many samples there are, and how many to make. */
  available: number;
  count: number;
}

interface Taps {
  places: Int32Array;
  weights: Float32Array;
  /** For each sample that is made. */
  width: number;
}

function tapsOf({ start, length, available, count }: Axis): Taps {
  const radius = Math.max(1, length / count);
  const width = Math.ceil(2 * radius);
  const places = new Int32Array(count * width);
  const weights = new Float32Array(count * width);
  const first = Math.floor(start);
  const last = Math.min(available, Math.ceil(start + length)) - 1;
  for (let i = 0; i < count; i++) {
    const middle = start + ((i + 0.5) * length) / count - 0.5;
    const lowest = Math.floor(middle - radius) + 1;
    let sum = 0;
    for (let k = 0; k < width; k++) {
      places[i * width + k] = clamp(lowest + k, Math.min(first, last), last);
      sum += weights[i * width + k] = Math.max(0, radius - Math.abs(lowest + k - middle));
    }
    for (let k = 0; k < width; k++) weights[i * width + k] /= sum;
  }
  return { places, weights, width };
}

/** Gives any row of the result, in an array that is used again for the next. */
export function resampler(samples: Uint16Array, across: Axis, down: Axis): (y: number) => Float32Array {
  const columns = tapsOf(across);
  const rows = tapsOf(down);
  const stride = across.available;
  const line = new Float32Array(stride);
  const row = new Float32Array(across.count);
  return (y) => {
    line.fill(0);
    for (let k = y * rows.width; k < (y + 1) * rows.width; k++) {
      const offset = rows.places[k] * stride;
      const weight = rows.weights[k];
      if (weight > 0) for (let x = 0; x < stride; x++) line[x] += weight * samples[offset + x];
    }
    for (let x = 0, k = 0; x < row.length; x++) {
      let sum = 0;
      for (const end = k + columns.width; k < end; k++) sum += columns.weights[k] * line[columns.places[k]];
      row[x] = sum;
    }
    return row;
  };
}
