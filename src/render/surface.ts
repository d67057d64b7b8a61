// A player's canvas. A page gets about 16 WebGL contexts, so only the first few players have their own.
// The others share one, and keep a copy of what it drew.
import { DISPLAY_P3 } from '../color/code-points.js';
import type { Size } from './placement.js';
import { Renderer } from './renderer.js';
import type { Scene } from './scene.js';

const MAX_OWN_CONTEXTS: number = 6;

let ownContexts: number = 0;
let shared: Renderer | undefined;
let sharers: number = 0;

function sharedRenderer(): Renderer {
  if (!shared || shared.lost) shared = new Renderer(document.createElement('canvas'));
  return shared;
}

/** A canvas and what draws on it. */
export type AnySurface = Pick<Surface, 'canvas' | 'renderer' | 'draw' | 'dispose'>;

export class Surface {
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly #own?: Renderer;
  readonly #listening: AbortController = new AbortController();

  /** `onLost` must replace the surface: a new canvas works at once, where a lost context may never come back. */
  constructor(onLost: () => void) {
    if (ownContexts < MAX_OWN_CONTEXTS) {
      this.#own = new Renderer(this.canvas);
      ownContexts++;
    } else {
      sharedRenderer();
      sharers++;
    }
    for (const type of ['webglcontextlost', 'contextrestored'])
      this.canvas.addEventListener(type, onLost, { signal: this.#listening.signal });
  }

  get renderer(): Renderer {
    return this.#own ?? sharedRenderer();
  }

  draw(scene: Scene | undefined, size: Size): void {
    const { renderer } = this;
    renderer.draw(scene, size);
    if (this.#own) return;
    Object.assign(this.canvas, size);
    const wide = scene?.displayPrimaries === DISPLAY_P3 || matchMedia('(color-gamut: p3)').matches;
    this.canvas
      .getContext('2d', { colorSpace: wide ? 'display-p3' : 'srgb' })
      ?.drawImage(renderer.canvas, 0, 0, size.width, size.height);
  }

  dispose(): void {
    this.#listening.abort();
    this.canvas.remove();
    if (this.#own) {
      this.#own.dispose();
      ownContexts--;
    } else if (--sharers === 0) {
      shared?.dispose();
      shared = undefined;
    }
  }
}
