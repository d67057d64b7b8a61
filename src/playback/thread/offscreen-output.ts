// Draws on the canvas that the page has handed over, as the page would.
import { Painter, type Drawable } from '../video/video-output.js';
import type { Surroundings } from '../video/settings.js';
import type { Sight } from './messages.js';
import { Renderer } from '../../render/renderer.js';
import { NO_BOX } from '../../render/viewpoint.js';

export class OffscreenPainter extends Painter {
  surroundings: Surroundings = { box: NO_BOX, inView: true, wideGamut: false, hidden: false };
  protected surface: Drawable;

  constructor(canvas: OffscreenCanvas) {
    super();
    const renderer = new Renderer(canvas);
    this.surface = { renderer, draw: (scene, size) => renderer.draw(scene, size) };
  }

  see({ viewpoint, overrides, ...surroundings }: Sight): void {
    if (JSON.stringify(viewpoint) !== JSON.stringify(this.viewpoint)) this.moveView(viewpoint);
    Object.assign(this, { overrides, surroundings });
    if (this.shot) this.draw();
  }

  /** Lets go of the shot, and leaves its picture on the canvas. */
  forget(): void {
    this.shot = this.scene = this.showing = undefined;
  }

  protected openSurface(): Drawable {
    return this.surface;
  }

  protected draw(): void {
    this.paint();
  }
}
