// Where a flat picture lies on the canvas.
import type { Rectangle } from '../bitstream/frame-header.js';
import type { Geometry } from '../bitstream/geometry.js';

export interface Size {
  width: number;
  height: number;
}

/** x′ = a·x + c·y + e, y′ = b·x + d·y + f, as in CSS's matrix(). */
export type Affine = [a: number, b: number, c: number, d: number, e: number, f: number];

/** From the shown picture to the coded one, both 0 to 1 each way, for each clockwise turn. */
const UNTURN: Readonly<Record<Geometry['rotation'], Affine>> = {
  0: [1, 0, 0, 1, 0, 0],
  90: [0, -1, 1, 0, 0, 1],
  180: [-1, 0, 0, -1, 1, 1],
  270: [0, 1, -1, 0, 1, 0],
};

export function transformPoint([a, b, c, d, e, f]: Affine, x: number, y: number): [number, number] {
  return [a * x + c * y + e, b * x + d * y + f];
}

/** Applies the steps from first to last. */
export function chain(...steps: Affine[]): Affine {
  return steps.reduce(([a, b, c, d, e, f], next): Affine => {
    const linear: Affine = [next[0], next[1], next[2], next[3], 0, 0];
    return [...transformPoint(linear, a, b), ...transformPoint(linear, c, d), ...transformPoint(next, e, f)];
  });
}

export function invertAffine([a, b, c, d, e, f]: Affine): Affine {
  const det = a * d - b * c;
  return [d / det, -b / det, -c / det, a / det, (c * f - d * e) / det, (b * e - a * f) / det];
}

/** From 0..1 each way to the rectangle. */
export function spanning({ x, y, width, height }: Rectangle): Affine {
  return [width, 0, 0, height, x, y];
}

/** From a canvas of size `box`, 0 to 1 each way, to the coded `area`, which is shown at `place`. */
export function canvasToCoded(box: Size, place: Rectangle, { rotation, mirrored }: Geometry, area: Rectangle): Affine {
  const unmirror: Affine = mirrored ? [-1, 0, 0, 1, 1, 0] : UNTURN[0];
  return chain(
    spanning({ x: 0, y: 0, ...box }),
    invertAffine(spanning(place)),
    UNTURN[rotation],
    unmirror,
    spanning(area),
  );
}

export function transformRectangle(transform: Affine, { x, y, width, height }: Rectangle): Rectangle {
  const [x0, y0] = transformPoint(transform, x, y);
  const [x1, y1] = transformPoint(transform, x + width, y + height);
  return { x: Math.min(x0, x1), y: Math.min(y0, y1), width: Math.abs(x1 - x0), height: Math.abs(y1 - y0) };
}

export function grow({ x, y, width, height }: Rectangle, margin: number): Rectangle {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export const UNIT: Readonly<Rectangle> = { x: 0, y: 0, width: 1, height: 1 };

/** A computed position is a percentage, a length, or calc() of both. */
function offsetOf(position: string, free: number): number {
  const terms = [...position.replaceAll(' ', '').matchAll(/([+-]?[\d.]+(?:e[+-]?\d+)?)(%|px)/g)];
  return terms.reduce((sum, [, value, unit]) => sum + Number(value) * (unit === '%' ? free / 100 : 1), 0);
}

/** Places a picture in a box, by the computed values of CSS's `object-fit` and `object-position`. */
export function fitPicture(box: Size, natural: Size, fit: string, position: string): Rectangle {
  const ratios = [box.width / natural.width, box.height / natural.height];
  const zooms: Record<string, number> = { cover: Math.max(...ratios), none: 1, 'scale-down': Math.min(1, ...ratios) };
  const zoom = zooms[fit] ?? Math.min(...ratios);
  const { width, height } = fit === 'fill' ? box : { width: natural.width * zoom, height: natural.height * zoom };
  const [x = '50%', y = '50%'] = position.match(/calc\(.*?\)|\S+/g) ?? [];
  return { x: offsetOf(x, box.width - width), y: offsetOf(y, box.height - height), width, height };
}
