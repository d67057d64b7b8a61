// Stands in for WebGL in the simulation. It notes on its canvas what was drawn.
export class Renderer {
  maxTextureSize = 16384;

  constructor(canvas) {
    if (canvas.refusesContext) throw new Error('There is no WebGL2.');
    this.canvas = canvas;
  }

  draw(scene) {
    const { picture: { timestamp } = {}, width } = scene?.main.frame ?? {};
    this.canvas.onDraw?.();
    this.canvas.picture = scene && { timestamp, width, fullRange: scene.main.color.fullRange, lut: scene.look.lut };
    if (scene) this.canvas.drawn.push(timestamp);
  }

  warm() {
    return 0;
  }

  dispose() {
    this.canvas.picture = undefined;
    this.canvas.disposed = true;
  }
}

export class Surface {
  canvas = document.createElement('canvas');
  renderer = new Renderer(this.canvas);

  draw(scene) {
    this.renderer.draw(scene);
  }

  dispose() {
    this.canvas.remove();
  }
}
