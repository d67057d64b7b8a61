// Zoom, pan and the wipe, by pointer on the picture.
import { clamp } from '../base/clamp.js';
import type { Layer, Scene } from '../render/scene.js';
import { codedAt } from '../render/sphere.js';
import { listenForGestures } from '../ui/gestures.js';
import type { PictureState } from '../ui/player-model.js';
import type { Inspection } from './inspection.js';

/** Within this many CSS pixels of the wipe's line, a drag moves the line. */
const WIPE_GRIP: number = 14;

/** A point of the viewport as one of the picture's box, 0 to 1 each way. */
export function inPicture({ element }: PictureState, clientX: number, clientY: number): [number, number] {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

/** Whether the second clip is the one that shows at a point of the box. */
export function showsOther({ other, comparison }: Scene, [u]: [number, number]): boolean {
  return (
    !!other && (comparison?.mode === 'wipe' ? u >= comparison.wipe : comparison?.mode === 'flip' && comparison.flipped)
  );
}

/** The coded pixel that is shown at a point of the box, if any. */
export function pixelAt({ view }: Layer, [u, v]: [number, number]): [number, number] | undefined {
  const [x, y] = codedAt(view, u, v);
  const { area } = view;
  return x >= area.x && y >= area.y && x < area.x + area.width && y < area.y + area.height
    ? [Math.floor(x), Math.floor(y)]
    : undefined;
}

export function listenOnPicture(inspection: Inspection, signal: AbortSignal): void {
  const { picture } = inspection.player;
  const target = picture.element;
  const devicePoint = (clientX: number, clientY: number): [number, number] => {
    const [u, v] = inPicture(picture, clientX, clientY);
    return [u * picture.box.width, v * picture.box.height];
  };
  const atWipe = ({ clientX, clientY }: PointerEvent): boolean =>
    picture.comparison?.mode === 'wipe' &&
    Math.abs(inPicture(picture, clientX, clientY)[0] - picture.comparison.wipe) * target.clientWidth < WIPE_GRIP;
  let wiping = false;

  const press = (event: PointerEvent): void => {
    if (!(wiping = atWipe(event))) return;
    event.stopImmediatePropagation();
    if (event.isTrusted) target.setPointerCapture(event.pointerId);
  };
  const move = (event: PointerEvent): void => {
    if (wiping) inspection.setComparison({ wipe: clamp(inPicture(picture, event.clientX, event.clientY)[0]) });
    target.style.cursor = wiping || atWipe(event) ? 'col-resize' : picture.projection === 'flat' ? 'crosshair' : '';
  };
  const toggleZoom = ({ clientX, clientY }: MouseEvent): void => {
    if (picture.projection !== 'flat') return;
    if (picture.viewpoint.zoom) inspection.fit();
    else
      inspection.zoomTo(
        inspection.zoomFactor < 1 ? 1 : Math.ceil(2 * inspection.zoomFactor),
        devicePoint(clientX, clientY),
      );
  };
  target.addEventListener('pointerdown', press, { signal, capture: true });
  target.addEventListener('pointermove', move, { signal });
  target.addEventListener('dblclick', toggleZoom, { signal });
  for (const type of ['pointerup', 'pointercancel']) target.addEventListener(type, () => (wiping = false), { signal });
  signal.addEventListener('abort', () => target.style.removeProperty('cursor'));

  listenForGestures(
    target,
    {
      enabled: () => picture.projection === 'flat',
      onDrag: (dx, dy) =>
        picture.viewpoint.zoom &&
        inspection.zoomTo(picture.viewpoint.zoom.factor, undefined, [
          dx * picture.box.pixelRatio,
          dy * picture.box.pixelRatio,
        ]),
      onZoom: (factor, clientX, clientY) =>
        inspection.zoomTo(
          (picture.viewpoint.zoom?.factor ?? inspection.zoomFactor) * factor,
          devicePoint(clientX, clientY),
        ),
    },
    signal,
  );
}
