// Draws a scene apart from any player's canvas, for a copy to be taken at once.
import { ApvError } from '../base/error.js';
import type { Size } from './placement.js';
import { Renderer } from './renderer.js';
import type { Scene } from './scene.js';

/** A page gets few contexts, so this one goes after this many milliseconds of rest. */
const IDLE_TIME: number = 3000;

let renderer: Renderer | undefined;
let idle: ReturnType<typeof setTimeout> | undefined;

function dispose(): void {
  renderer?.dispose();
  renderer = undefined;
}

/** The canvas holds the picture until the next call. */
export function snapshot(scene: Scene, size: Size): HTMLCanvasElement {
  if (!renderer || renderer.lost) renderer = new Renderer(document.createElement('canvas'));
  clearTimeout(idle);
  idle = setTimeout(dispose, IDLE_TIME);
  const { frame } = scene.main;
  if (Math.max(size.width, size.height, frame.width, frame.height) > renderer.maxTextureSize)
    throw new ApvError('limit', `This device draws ${renderer.maxTextureSize} pixels a side at most.`);
  renderer.draw(scene, size);
  return renderer.canvas as HTMLCanvasElement;
}
