// What a view needs of the coded picture.
import type { Rectangle } from '../bitstream/frame-header.js';
import { intersect } from '../bitstream/geometry.js';
import { type Scale, SCALES } from '../decoder/decoder.js';
import { grow, type Size, transformRectangle, UNIT } from './placement.js';
import { WINDOW_STEP } from './plane-texture.js';
import type { View } from './scene.js';
import { sphereDensity, sphereRegion } from './sphere.js';

/** Coded pixels to a pixel of the canvas, across and down the coded picture. */
export function densityOf(view: View, canvas: Size): [number, number] {
  if (view.kind === 'sphere') return sphereDensity(view, canvas.width);
  const [a, b, c, d] = view.toCoded;
  return [Math.hypot(a / canvas.width, c / canvas.height), Math.hypot(b / canvas.width, d / canvas.height)];
}

/** The parts of the coded picture that drawing reads. `withMargin` leaves room for the view to move a little. */
export function regionOf(view: View, canvas: Size, withMargin: boolean): Rectangle[] {
  // The filter's radius, and a chroma sample at the smallest scale.
  const reach = Math.ceil(Math.max(...densityOf(view, canvas))) + 16;
  if (view.kind === 'sphere') return sphereRegion(view, reach, withMargin);
  const seen = intersect(transformRectangle(view.toCoded, UNIT), view.area);
  return [grow(seen, reach + (withMargin ? 16 : 0))];
}

/** The smallest picture that has a sample for each pixel, where this many coded pixels go to one. */
export function scaleFor(density: number): Scale {
  return SCALES.findLast((scale) => scale <= density + 1e-6) ?? 1;
}

/** `scale` is the smallest picture that still covers the canvas's pixels, and `minScale` the largest that fits a texture. */
export function leastQuality(
  view: View,
  canvas: Size,
  coded: Size,
  maxTextureSize: number,
): { scale: Scale; minScale: Scale } {
  const seen = view.kind === 'flat' ? intersect(regionOf(view, canvas, false)[0], { x: 0, y: 0, ...coded }) : coded;
  const fits = (scale: number): boolean =>
    (['width', 'height'] as const).every(
      (side) => coded[side] / scale <= maxTextureSize || seen[side] / scale + 2 * WINDOW_STEP <= maxTextureSize,
    );
  const minScale = SCALES.find(fits) ?? 8;
  // A reduced block that holds both a face and its padding would smear the padding into the view.
  const padded = view.kind === 'sphere' && !!view.mapping.padding;
  const density = padded ? 1 : Math.min(...densityOf(view, canvas));
  return { scale: scaleFor(Math.max(minScale, density)), minScale };
}
