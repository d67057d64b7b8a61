import type { Vector3 } from './matrix3.js';

/**
 * Each zone reaches from the one before up to its own luminance, in nits. White's zone ends a little above 203, as its
 * nearest code value may lie above it.
 */
export const FALSE_COLOR_ZONES: readonly { below: number; color: Vector3 }[] = [
  { below: 0.1, color: [72, 24, 120] },
  { below: 1, color: [40, 70, 200] },
  { below: 10, color: [30, 150, 190] },
  { below: 22, color: [96, 96, 96] },
  { below: 32, color: [60, 180, 80] },
  { below: 100, color: [160, 160, 160] },
  { below: 205, color: [240, 170, 190] },
  { below: 400, color: [245, 220, 60] },
  { below: 1000, color: [250, 140, 30] },
  { below: 4000, color: [230, 40, 40] },
  { below: Infinity, color: [255, 255, 255] },
];
