// A plane goes to its texture band by band, as the workers returned it.
import { subsampling, type Rectangle } from '../bitstream/frame-header.js';
import { intersect } from '../bitstream/geometry.js';
import type { DecodedFrame } from '../decoder/frame.js';
import type { Texture } from './texture.js';

/** The window into a plane that is too large for a texture moves in steps of this many samples. */
export const WINDOW_STEP: number = 256;

/** `seen` is in coded pixels. Returns the samples that the texture holds. */
export function uploadPlane(
  gl: WebGL2RenderingContext,
  texture: Texture,
  frame: DecodedFrame,
  plane: number,
  seen: Rectangle,
  maxSize: number,
): Rectangle {
  const { bands, header, scale } = frame.picture;
  const width = frame.planeWidth(plane);
  const height = frame.height;
  const start = (middle: number, size: number): number =>
    Math.max(0, Math.min(size - maxSize, Math.round((middle - maxSize / 2) / WINDOW_STEP) * WINDOW_STEP));
  const x = start((seen.x + seen.width / 2) / scale / subsampling(header, plane), width);
  const y = start((seen.y + seen.height / 2) / scale, height);
  const window = { x, y, width: Math.min(width, maxSize), height: Math.min(height, maxSize) };
  const held = texture.content as { bands: unknown; x: number; y: number } | undefined;
  if (held?.bands === bands && held.x === x && held.y === y) return window;

  texture.prepare(gl.R16UI, window.width, window.height);
  texture.content = { bands, x, y };
  for (const band of bands) {
    const part = band.plane === plane ? intersect(band, window) : undefined;
    if (!part?.width || !part.height) continue;
    gl.pixelStorei(gl.UNPACK_ROW_LENGTH, band.width);
    const offset = (part.y - band.y) * band.width + part.x - band.x;
    gl.texSubImage2D(
      gl.TEXTURE_2D,
      0,
      part.x - x,
      part.y - y,
      part.width,
      part.height,
      gl.RED_INTEGER,
      gl.UNSIGNED_SHORT,
      band.samples,
      offset,
    );
  }
  gl.pixelStorei(gl.UNPACK_ROW_LENGTH, 0);
  return window;
}
