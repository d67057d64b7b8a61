// Draws on the canvas that the page has handed over, as the page would.
import type { Lut } from '../../color/lut.js';
import { Renderer } from '../../render/renderer.js';
import { NO_BOX } from '../../render/viewpoint.js';
import { type Drawable, VideoOutput, type Viewport } from '../video/video-output.js';
import type { PageState } from './messages.js';

export class OffscreenOutput extends VideoOutput {
  viewport: Viewport = { box: NO_BOX, inView: true, wideGamut: false, hidden: false };
  protected readonly surface: Drawable;
  #view?: string;

  constructor(canvas: OffscreenCanvas) {
    super();
    const renderer = new Renderer(canvas);
    this.surface = { renderer, draw: (scene, size) => renderer.draw(scene, size) };
  }

  /** The state also changes for other reasons than the view, and those need no drawing. */
  setView({ viewpoint, overrides, box, inView, wideGamut, hidden }: PageState): void {
    const view = JSON.stringify([viewpoint, overrides, box, wideGamut]);
    const changed = view !== this.#view;
    this.#view = view;
    this.viewport = { box: changed ? box : this.box, inView, wideGamut, hidden };
    if (!changed) return;
    if (JSON.stringify(viewpoint) !== JSON.stringify(this.viewpoint)) this.moveView(viewpoint);
    this.overrides = overrides;
    if (this.frameSet) this.draw();
  }

  setLut(lut: Lut | undefined): void {
    this.lut = lut;
    if (this.frameSet) this.draw();
  }

  dispose(): void {
    this.surface.renderer.dispose();
  }

  protected openSurface(): Drawable {
    return this.surface;
  }

  protected draw(): void {
    this.paint();
  }
}
