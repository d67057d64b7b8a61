// Between the window and the pixels of the coded picture.
import { invertAffine, transformPoint } from '../render/placement.js';
import type { View } from '../render/scene.js';
import { codedAt } from '../render/sphere.js';
import { viewOf } from '../render/viewpoint.js';
import type { PictureState } from '../ui/player-model.js';

/** In CSS pixels of the window, or in coded pixels of the picture. */
export interface Point {
  /** Pixels from the left. */
  x: number;
  /** Pixels from the top. */
  y: number;
}

function currentView({ viewpoint, format, box }: PictureState): View | undefined {
  return format && box.width * box.height > 0 ? viewOf(viewpoint, format, box) : undefined;
}

/** A 360 mapping has no inverse here, so this closes in on the point. Undefined where it is out of view. */
function searchSphere(view: View, x: number, y: number): number[] | undefined {
  let best = [0.5, 0.5, Infinity];
  for (let step = 1 / 32; step > 1e-6; step /= 8) {
    const [middleU, middleV] = best;
    for (let i = 0; i < 33 * 33; i++) {
      const u = middleU + step * ((i % 33) - 16);
      const v = middleV + step * (Math.floor(i / 33) - 16);
      const [codedX, codedY] = codedAt(view, u, v);
      const distance = Math.hypot(codedX - x, codedY - y);
      if (distance < best[2]) best = [u, v, distance];
    }
  }
  return best[2] < 1 ? best : undefined;
}

export function clientToPicture(picture: PictureState, clientX: number, clientY: number): Point | null {
  const view = currentView(picture);
  const { left, top, width, height } = picture.element.getBoundingClientRect();
  if (!view) return null;
  const [x, y] = codedAt(view, (clientX - left) / width, (clientY - top) / height);
  return { x, y };
}

export function pictureToClient(picture: PictureState, x: number, y: number): Point | null {
  const view = currentView(picture);
  const { left, top, width, height } = picture.element.getBoundingClientRect();
  const point =
    view && (view.kind === 'flat' ? transformPoint(invertAffine(view.toCoded), x, y) : searchSphere(view, x, y));
  return point ? { x: left + point[0] * width, y: top + point[1] * height } : null;
}
