/** The one canvas that shows the picture: the page's own, or the playback worker's. */
export class CanvasSlot {
  canvas?: HTMLCanvasElement;
  #onRemoved?: () => void;

  constructor(private readonly element: HTMLElement) {}

  /** Puts a canvas under the one that shows, where it can be drawn on before it takes that one's place. */
  prepare(canvas: HTMLCanvasElement): void {
    if (canvas.parentNode) return;
    canvas.setAttribute('part', 'picture');
    this.element.prepend(canvas);
  }

  show(canvas: HTMLCanvasElement | undefined, onRemoved?: () => void): void {
    if (canvas === this.canvas) return;
    if (canvas) this.prepare(canvas);
    this.canvas?.remove();
    this.#onRemoved?.();
    this.canvas = canvas;
    this.#onRemoved = onRemoved;
  }
}
