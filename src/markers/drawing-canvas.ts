// Shows the frame's drawings, and makes and moves them by mouse, pen and touch.
import type { Rectangle } from '../bitstream/frame-header.js';
import { clamp } from '../base/clamp.js';
import { boundsOf, MARKER_INKS, paintDrawings } from '../render/drawings.js';
import { grow } from '../render/placement.js';
import { shownPlace } from '../render/viewpoint.js';
import type { Shape } from '../review/marker.js';
import type { MarkerEditor } from './marker-editor.js';

// In CSS pixels.
const REACH: number = 8;
/** A shorter drag makes no arrow, rectangle or ellipse. */
const LEAST_DRAG: number = 3;

type Point = [x: number, y: number];

/** Finer than a pixel of 8K, and short in a file. */
const rounded = (value: number): number => Math.round(value * 1e4) / 1e4;

export class DrawingCanvas {
  readonly element: HTMLCanvasElement = document.createElement('canvas');
  readonly #context: CanvasRenderingContext2D = this.element.getContext('2d')!;
  /** `moved` is the selected shape as it was before the drag. */
  #drag?: { press: PointerEvent; shape: Shape; moved?: Shape };

  /** `onText` asks for the text of a shape at this point. */
  constructor(
    private readonly editor: MarkerEditor,
    onText: (point: Point) => void,
  ) {
    const { element } = this;
    element.addEventListener('pointerdown', (event) => editor.state.tool !== 'text' && this.#onPress(event));
    element.addEventListener('click', (event) => editor.state.tool === 'text' && onText(this.#pointOf(event)));
    element.addEventListener('pointermove', (event) => this.#onMove(event));
    element.addEventListener('pointerup', (event) => this.#onRelease(event));
    element.addEventListener('pointercancel', () => ((this.#drag = undefined), this.paint()));
    // The inspector zooms by the wheel, on the picture beneath.
    element.addEventListener('wheel', (event) => {
      if (!editor.player.picture.element.dispatchEvent(new WheelEvent('wheel', event))) event.preventDefault();
    });
  }

  get #place(): Rectangle {
    return shownPlace(this.editor.player.picture);
  }

  #pixelOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const { box } = this.editor.player.picture;
    return [((clientX - left) * box.width) / width, ((clientY - top) * box.height) / height];
  }

  #pointOf(event: MouseEvent): Point {
    const [x, y] = this.#pixelOf(event);
    const place = this.#place;
    return [rounded(clamp((x - place.x) / place.width)), rounded(clamp((y - place.y) / place.height))];
  }

  #outlineOf(shape: Shape): Rectangle {
    return grow(boundsOf(this.#context, shape, this.#place), REACH * this.editor.player.picture.box.pixelRatio);
  }

  /** The smallest shape there, so that one within another can be reached. */
  #shapeAt(event: PointerEvent): MarkerEditor['state']['selection'] {
    const [x, y] = this.#pixelOf(event);
    return this.editor.current
      .flatMap(({ id, shapes }) => (shapes ?? []).map((shape, index) => ({ id, index, box: this.#outlineOf(shape) })))
      .filter(({ box }) => x >= box.x && y >= box.y && x <= box.x + box.width && y <= box.y + box.height)
      .sort((a, b) => a.box.width * a.box.height - b.box.width * b.box.height)[0];
  }

  #onPress(press: PointerEvent): void {
    const { editor } = this;
    // A second finger makes it a pinch, which draws nothing.
    if (!press.isPrimary && press.pointerType === 'touch') {
      this.#drag = undefined;
      return this.paint();
    }
    if (!editor.state.tool || press.button !== 0 || this.#drag) return;
    editor.player.pause();
    editor.set({ selection: editor.state.tool === 'select' ? this.#shapeAt(press) : undefined });
    const moved = editor.selectedShape;
    const shape =
      editor.state.tool === 'select'
        ? moved
        : { kind: editor.state.tool, points: [this.#pointOf(press)], color: MARKER_INKS[editor.state.color] };
    this.#drag = shape && { press, shape, moved };
    if (press.isTrusted) this.element.setPointerCapture(press.pointerId);
  }

  #onMove(event: PointerEvent): void {
    if (event.pointerId !== this.#drag?.press.pointerId) return;
    const { press, shape, moved } = this.#drag;
    const start = this.#pointOf(press);
    const point = this.#pointOf(event);
    const shifted = moved?.points.map(([x, y]): Point => [
      rounded(x + point[0] - start[0]),
      rounded(y + point[1] - start[1]),
    ]);
    this.#drag.shape = {
      ...shape,
      points: shifted ?? (shape.kind === 'pen' ? [...shape.points, point] : [start, point]),
    };
    this.paint();
  }

  #onRelease(event: PointerEvent): void {
    if (event.pointerId !== this.#drag?.press.pointerId) return;
    const { press, shape, moved } = this.#drag;
    const isDrag = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= LEAST_DRAG;
    this.#drag = undefined;
    if (moved && isDrag) this.editor.replaceSelected(shape);
    else if (!moved && (isDrag || shape.kind === 'pen')) this.editor.addShape(shape);
    this.paint();
  }

  paint(): void {
    const { editor } = this;
    const context = this.#context;
    const place = this.#place;
    const { shape, moved } = this.#drag ?? {};
    const { box, projection } = editor.player.picture;
    const markers = projection === 'flat' ? editor.current.filter(({ shapes }) => shapes?.length) : [];
    const selected = editor.state.tool && ((moved && shape) ?? editor.selectedShape);
    // An empty canvas as large as the picture would still be blended into each frame.
    const { width, height } = markers.length > 0 || shape ? box : { width: 0, height: 0 };
    Object.assign(this.element, { width, height });
    const others = markers.map(({ color, shapes }) => ({ color, shapes: shapes!.filter((other) => other !== moved) }));
    paintDrawings(context, [...others, { shapes: shape && [shape] }], place);
    if (!selected) return;
    const outline = this.#outlineOf(selected);
    Object.assign(context, { strokeStyle: '#fff', lineWidth: box.pixelRatio }).setLineDash([5, 4]);
    context.strokeRect(outline.x, outline.y, outline.width, outline.height);
  }
}
