// An HDR canvas, where WebGL has an extended range of its own.
import type { Size } from '../placement.js';
import { Renderer } from '../renderer.js';
import type { Scene } from '../scene.js';
import type { AnySurface } from '../surface.js';

interface ExtendedContext extends WebGL2RenderingContext {
  drawingBufferStorage(format: number, width: number, height: number): void;
  drawingBufferToneMapping(options: { mode: 'extended' }): void;
}

export function hasExtendedWebgl(): boolean {
  return (
    typeof Reflect.getOwnPropertyDescriptor(WebGL2RenderingContext.prototype, 'drawingBufferToneMapping')?.value ===
    'function'
  );
}

export class WebglSurface implements AnySurface {
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly renderer: Renderer = new Renderer(this.canvas);

  constructor(private readonly onLost: () => void) {
    const gl = this.canvas.getContext('webgl2') as ExtendedContext;
    gl.getExtension('EXT_color_buffer_float');
    // The format outlasts a change of size.
    gl.drawingBufferStorage(gl.RGBA16F, 1, 1);
    gl.drawingBufferToneMapping({ mode: 'extended' });
    if (gl.getError() !== gl.NO_ERROR) {
      this.renderer.dispose();
      throw new Error('The canvas takes no floats.');
    }
    this.canvas.addEventListener('webglcontextlost', onLost);
  }

  draw(scene: Scene | undefined, size: Size): void {
    this.renderer.draw(scene, size);
  }

  dispose(): void {
    this.canvas.removeEventListener('webglcontextlost', this.onLost);
    this.canvas.remove();
    this.renderer.dispose();
  }
}
