// A line of text, white on a dark box, at the bottom of the picture.
import { mix } from '../color/matrix3.js';
import type { Nv12 } from './nv12.js';

/** As a share of the picture's shorter side. */
const TEXT_SIZE: number = 0.05;
/** How much of the picture shows through the box. */
const SHINE_THROUGH: number = 0.3;
const BLACK: number = 16;
const WHITE: number = 235;
const NEUTRAL: number = 128;

const even = (length: number): number => 2 * Math.floor(length / 2);

export class BurnIn {
  readonly #context: CanvasRenderingContext2D = document
    .createElement('canvas')
    .getContext('2d', { willReadFrequently: true })!;

  #render(text: string, { width, height }: Nv12): ImageData {
    const context = this.#context;
    const size = Math.max(9, Math.round(TEXT_SIZE * Math.min(width, height)));
    const style = {
      font: `${size}px ui-monospace, Menlo, Consolas, monospace`,
      textAlign: 'center',
      textBaseline: 'middle',
    };
    const box = {
      width: even(Math.min(width, Object.assign(context, style).measureText(text).width + size)),
      height: even(Math.min(height, 1.5 * size)),
    };
    // That clears the canvas, and its style.
    Object.assign(context.canvas, box);
    Object.assign(context, style).fillText(text, box.width / 2, box.height / 2 + 0.05 * size, box.width);
    return context.getImageData(0, 0, box.width, box.height);
  }

  write(text: string, picture: Nv12): void {
    const { data, stride } = picture;
    const { width, height, data: letters } = this.#render(text, picture);
    const left = even((picture.width - width) / 2);
    const top = even(Math.max(0, picture.height - 1.6 * height));
    for (let y = 0; y < height; y++) {
      const [luma, chroma] = [top + y, picture.height + (top + y) / 2].map((row) => row * stride + left);
      for (let x = 0; x < width; x++) {
        const shade = mix(BLACK, data[luma + x], SHINE_THROUGH);
        data[luma + x] = mix(shade, WHITE, letters[4 * (y * width + x) + 3] / 255);
        if (y % 2 === 0) data[chroma + x] = NEUTRAL;
      }
    }
  }
}
