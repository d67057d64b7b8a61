// What a film grain message says (AOMedia Film Grain Synthesis 1).
import type { ColorDescription } from '../frame-header.js';

/** A sample's level and the grain's strength there, both from 0 to 255. */
export type GrainPoint = [level: number, strength: number];

/** How a chroma sample and its luma make the level that its curve is read at. The gains are in 64ths. */
export interface GrainMix {
  ownGain: number;
  lumaGain: number;
  offset: number;
}

export interface GrainPlane {
  /** Empty for chroma that takes the luma curve. */
  points: GrainPoint[];
  /** Of the filter, in raster order. Where luma has grain, a chroma plane has one more, for that. */
  weights: number[];
  mix?: GrainMix;
}

export interface GrainParameters {
  /** The picture that they are for. Its size counts in 2^unit samples. */
  unit: number;
  width: number;
  height: number;
  /** Whether chroma has half as many samples across, and down. Absent for a set with luma only. */
  subsampled?: [boolean, boolean];
  bitDepth?: number;
  color?: ColorDescription;
  chromaFromLuma: boolean;
  /** Y, Cb and Cr. A plane without grain is undefined. */
  planes: (GrainPlane | undefined)[];
  strengthShift: number;
  lag: number;
  weightShift: number;
  noiseShift: number;
  overlap: boolean;
  /** Clips to the video range. */
  restricted: boolean;
}

/** A message has one set for each picture format. */
export interface GrainSet {
  slot: number;
  /** Absent if the set adds no grain. */
  seed?: number;
  /** Whether the set brings its own parameters, and fills its slot with them. */
  update: boolean;
  /** Absent if they come from a slot that is not known. */
  parameters?: GrainParameters;
}

/** What earlier frames have left in the eight slots. */
export type GrainSlots = Record<number, GrainParameters | undefined>;

export const MAX_POINTS: readonly number[] = [14, 10, 10];
