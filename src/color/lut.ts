import { clamp } from '../base/clamp.js';
import { map3, mix, type Vector3 } from './matrix3.js';

/** A table of RGB triples, and the input that its ends stand for. */
export interface LutTable {
  size: number;
  min: Vector3;
  max: Vector3;
  values: Float32Array;
}

/** A 3D table, red varying fastest, behind an optional table for each channel. */
export interface Lut {
  title?: string;
  shaper?: LutTable;
  cube: LutTable;
  /** The file has only the table for each channel, and the cube changes nothing. */
  is1d?: boolean;
}

function position({ min, max, size }: LutTable, channel: number, value: number): number {
  return clamp((value - min[channel]) / (max[channel] - min[channel])) * (size - 1);
}

/** The signal that the LUT takes in. It can pass 0 and 1, as video's does. */
export function domainOf({ shaper, cube }: Lut): Pick<LutTable, 'min' | 'max'> {
  return shaper ?? cube;
}

/** Where a channel's signal falls along the cube's edge, from 0 to size - 1. */
export function cubePosition({ shaper, cube }: Lut, channel: number, signal: number): number {
  if (!shaper) return position(cube, channel, signal);
  const at = position(shaper, channel, signal);
  const low = Math.min(Math.floor(at), shaper.size - 2);
  return position(cube, channel, mix(shaper.values[low * 3 + channel], shaper.values[low * 3 + 3 + channel], at - low));
}

/** Tetrahedral interpolation: from the cell's first corner to its last, along the axes in order of their share. */
export function applyLut(lut: Lut, signal: Vector3): Vector3 {
  const { size, values } = lut.cube;
  const at = map3(signal, (value, channel) => cubePosition(lut, channel, value));
  const corner = map3(at, (value) => Math.min(Math.floor(value), size - 2));
  const axes = [0, 1, 2].sort((a, b) => at[b] - corner[b] - (at[a] - corner[a]));
  return map3(signal, (_, channel) => {
    let index = corner[0] + size * (corner[1] + size * corner[2]);
    let result = values[index * 3 + channel];
    for (const axis of axes) {
      const from = values[index * 3 + channel];
      index += size ** axis;
      result += (values[index * 3 + channel] - from) * (at[axis] - corner[axis]);
    }
    return clamp(result);
  });
}
