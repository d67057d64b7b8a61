// What is written over an export's picture: the markers' drawings, and a line of text on a dark box.
import { HLG, PQ } from '../color/code-points.js';
import { nitsToPq, WHITE_NITS } from '../color/transfer.js';
import { outputTransform, type PictureSettings } from '../picture/painter.js';
import { paintDrawings } from '../render/drawings.js';
import { type FullMarker, markersAt } from '../review/marker.js';

/** As a share of the picture's shorter side. */
const TEXT_SIZE: number = 0.05;
/** The signal of graphics white in HLG (BT.2408). */
const HLG_WHITE: number = 0.75;

const even = (length: number): number => 2 * Math.floor(length / 2);

/** An image, and the first and last column that are not clear in each of its rows. */
interface Layer {
  image: ImageData;
  left: number;
  top: number;
  spans: [first: number, end: number][];
}

export class Overlay {
  readonly #context: CanvasRenderingContext2D = document
    .createElement('canvas')
    .getContext('2d', { willReadFrequently: true })!;
  #drawings?: { markers: FullMarker[]; layer: Layer };

  constructor(
    private readonly settings: PictureSettings,
    private readonly markers: readonly FullMarker[],
  ) {}

  #layerAt(left: number, top: number): Layer {
    const { width, height } = this.#context.canvas;
    const image = this.#context.getImageData(0, 0, width, height);
    const pixels = new Uint32Array(image.data.buffer);
    const spans = Array.from({ length: height }, (_, y): [number, number] => {
      let first = 0;
      let end = width;
      while (first < end && pixels[y * width + first] === 0) first++;
      while (end > first && pixels[y * width + end - 1] === 0) end--;
      return [first, end];
    });
    return { image, left, top, spans };
  }

  #textLayer(text: string): Layer {
    const context = this.#context;
    const { width, height } = this.settings;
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
    // Setting the size clears the canvas, and its style.
    Object.assign(context.canvas, box);
    Object.assign(context, { fillStyle: 'rgb(0 0 0 / 0.7)' }).fillRect(0, 0, box.width, box.height);
    Object.assign(context, style, { fillStyle: 'white' }).fillText(
      text,
      box.width / 2,
      box.height / 2 + 0.05 * size,
      box.width,
    );
    return this.#layerAt(even((width - box.width) / 2), even(Math.max(0, height - 1.6 * box.height)));
  }

  /** A drawing usually stays for many frames, so the last layer is kept. */
  #drawingsLayer(index: number): Layer | undefined {
    const { width, height } = this.settings;
    const markers = markersAt(this.markers, index).filter(({ shapes }) => shapes?.length);
    if (markers.length === 0) return undefined;
    const kept = this.#drawings?.markers;
    if (kept?.length !== markers.length || markers.some((marker, i) => marker !== kept[i])) {
      Object.assign(this.#context.canvas, { width, height });
      paintDrawings(this.#context, markers, { x: 0, y: 0, width, height });
      this.#drawings = { markers, layer: this.#layerAt(0, 0) };
    }
    return this.#drawings!.layer;
  }

  #blend({ image: { data, width: stride }, left, top, spans }: Layer, samples: Uint8Array | Uint16Array): void {
    const { width, height, color } = this.settings;
    const { matrix, offset } = outputTransform(this.settings);
    const white = color?.transfer === PQ ? nitsToPq(WHITE_NITS) : color?.transfer === HLG ? HLG_WHITE : 1;
    for (let plane = 0; plane < 3; plane++) {
      const step = plane > 0 ? 2 : 1;
      const start = plane > 0 ? (width * height * (3 + plane)) / 4 : 0;
      const [red, green, blue] = matrix[plane].map((weight) => (weight * white) / 255);
      for (let y = 0; y < spans.length; y += step) {
        const row = start + ((top + y) / step) * (width / step) + left / step;
        for (let x = even(spans[y][0]); x < spans[y][1]; x += step) {
          const from = 4 * (y * stride + x);
          const value = red * data[from] + green * data[from + 1] + blue * data[from + 2] + offset[plane];
          const at = row + x / step;
          samples[at] += ((value - samples[at]) * data[from + 3]) / 255 + 0.5;
        }
      }
    }
  }

  /** `picture` is frame `index`, in planar 4:2:0. */
  writeOver(picture: ArrayBuffer, index: number, text: string): void {
    const samples = this.settings.format === 'I420' ? new Uint8Array(picture) : new Uint16Array(picture);
    for (const layer of [this.#drawingsLayer(index), text && this.#textLayer(text)])
      if (layer) this.#blend(layer, samples);
  }
}
