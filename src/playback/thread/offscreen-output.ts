// Draws on the canvas that the page has handed over, as the page would.
import { Renderer } from '../../render/renderer.js';
import { NO_BOX } from '../../render/viewpoint.js';
import { VideoOutput, type Drawable, type Viewport } from '../video/video-output.js';
import type { PageState } from './messages.js';

export class OffscreenOutput extends VideoOutput {
  viewport: Viewport = { box: NO_BOX, inView: true, wideGamut: false, hidden: false };
  protected surface: Drawable;

  constructor(canvas: OffscreenCanvas) {
    super();
    const renderer = new Renderer(canvas);
    this.surface = { renderer, draw: (scene, size) => renderer.draw(scene, size) };
  }

  setView({ viewpoint, overrides, ...viewport }: PageState): void {
    if (JSON.stringify(viewpoint) !== JSON.stringify(this.viewpoint)) this.moveView(viewpoint);
    Object.assign(this, { overrides, viewport });
    if (this.frameSet) this.draw();
  }

  protected openSurface(): Drawable {
    return this.surface;
  }

  protected draw(): void {
    this.paint();
  }
}
