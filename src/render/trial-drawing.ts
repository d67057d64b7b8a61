// Times the program in use, in a buffer of its own.
import type { Size } from './placement.js';

/** A band of this many pixels takes long enough to be timed, and holds up the start of playback only briefly. */
const TRIAL_PIXELS: number = 2 ** 17;

/** Reading a pixel back waits for all that was asked of the GPU. */
export function waitForGpu(gl: WebGL2RenderingContext): void {
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
}

/** Returns the milliseconds that the program takes for each pixel of a canvas of this size. */
export function timePixel(gl: WebGL2RenderingContext, { width, height }: Size): number {
  const rows = Math.min(height, Math.ceil(TRIAL_PIXELS / width));
  const framebuffer = gl.createFramebuffer();
  const target = gl.createRenderbuffer();
  gl.bindRenderbuffer(gl.RENDERBUFFER, target);
  gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA8, width, rows);
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, target);
  gl.viewport(0, 0, width, rows);
  gl.enable(gl.SCISSOR_TEST);
  const time = (across: number, down: number): number => {
    const start = performance.now();
    gl.scissor(0, 0, across, down);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    waitForGpu(gl);
    return performance.now() - start;
  };
  // The first drawing waits for the compiler. The second shows what the waiting itself costs.
  time(1, 1);
  const overhead = time(1, 1);
  const milliseconds = Math.min(time(width, rows), time(width, rows));
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.deleteFramebuffer(framebuffer);
  gl.deleteRenderbuffer(target);
  return Math.max(0, milliseconds - overhead) / (width * rows);
}
