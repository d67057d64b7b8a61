// Film grain works in the decoding kernel's memory, behind that kernel's own part.
import { FREE as KERNEL_FREE } from '../kernel/layout';

// The caller's input, all in i16, as src/decoder/grain/pack.ts writes it: | Settings | 3 of Plane | 2048 Gaussian values |
@unmanaged
export class Settings {
  seed: u16;
  bitDepth: u16;
  noiseShift: u16;
  weightShift: u16;
  strengthShift: u16;
  overlap: u16;
  /** 1 where chroma has half as many columns. */
  narrow: u16;
  unused: u16;
}

/** WEIGHTS and CURVE follow it. */
@unmanaged
export class Plane {
  active: i16;
  lowest: i16;
  highest: i16;
  ownGain: i16;
  lumaGain: i16;
  offset: i16;
  lumaWeight: i16;
  unused: i16;
}

/** Four rows of eight, for the cells from three to the left in the three rows above and in the cell's own. */
export const WEIGHTS: u32 = 16;
/** The strengths at 256 levels. */
export const CURVE: u32 = WEIGHTS + 64;
const PLANE_SIZE: u32 = CURVE + 512;
export const PARAMETERS_SIZE: u32 = 16 + 3 * PLANE_SIZE;

export const INPUT: u32 = KERNEL_FREE;
export const GAUSSIAN: u32 = INPUT + PARAMETERS_SIZE;
/** The parameters that the templates and tables were made from. */
export const PREPARED: u32 = INPUT + 0x1800;

export const TEMPLATE_ROWS: u32 = 73;
export const TEMPLATE_STRIDE: u32 = 2 * 88;
const TEMPLATES: u32 = PREPARED + 0x800;
/** u8: for each plane, the strength at each level of up to 12 bits. */
export const STRENGTHS: u32 = TEMPLATES + 0xa000;
export const STRENGTHS_SIZE: u32 = 0x1000;
/** i16: one block's noise, and then the two rows that the block above reaches into it. */
export const NOISE: u32 = STRENGTHS + 3 * STRENGTHS_SIZE;
export const NOISE_STRIDE: u32 = 64;
export const NOISE_ABOVE: u32 = NOISE + 32 * NOISE_STRIDE;
/** One block's levels of chroma in u16, and its strengths in u8. Their rows have 32 places, as those of NOISE do. */
export const LEVELS: u32 = NOISE_ABOVE + 2 * NOISE_STRIDE;
export const BLOCK_STRENGTHS: u32 = LEVELS + 32 * NOISE_STRIDE;

export const FREE: u32 = BLOCK_STRENGTHS + 32 * 32;

@inline
export function settings(): Settings {
  return changetype<Settings>(INPUT);
}

@inline
export function planeAt(index: u32): Plane {
  return changetype<Plane>(INPUT + 16 + index * PLANE_SIZE);
}

@inline
export function templateOf(index: u32): u32 {
  return TEMPLATES + index * TEMPLATE_ROWS * TEMPLATE_STRIDE;
}
