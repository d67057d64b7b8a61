// A frame as rows of R′G′B′, at its full depth.
import { subsampling, type ColorDescription, type Rectangle } from '../../bitstream/frame-header.js';
import { signalTransform } from '../../color/signal.js';
import type { DecodedFrame } from '../../decoder/frame.js';

export interface SignalRow {
  x: number;
  y: number;
  /** Pixels in the row, `step` apart. */
  count: number;
  /** Three values for each pixel. The array is used again for the next row. */
  rgb: Float32Array;
}

/** Every `step`th pixel of every `step`th row of the area, in the tiles that were decoded. Odd columns of 4:2:2 mix their neighbours. */
export function* signalRows(
  frame: DecodedFrame,
  color: ColorDescription,
  step: number,
  area: Rectangle = { x: 0, y: 0, width: frame.width, height: frame.height },
): Generator<SignalRow> {
  const { bands, header } = frame.picture;
  const { matrix, offset } = signalTransform(color, frame.bitDepth, frame.planeCount);
  const [[ry, ru, rv], [gy, gu, gv], [by, bu, bv]] = matrix;
  const shift = subsampling(header, 1) - 1;
  const rgb = new Float32Array(3 * frame.width);
  for (const band of bands.filter(({ plane }) => plane === 0)) {
    const first = area.x + Math.ceil(Math.max(0, band.x - area.x) / step) * step;
    const end = Math.min(band.x + band.width, frame.width);
    const right = Math.min(end, area.x + area.width);
    const top = area.y + Math.ceil(Math.max(0, band.y - area.y) / step) * step;
    const neighborDecoded = bands.some((next) => next.plane === 0 && next.y === band.y && next.x === end);
    const left = band.x >> shift;
    const width = Math.min(frame.planeWidth(1), ((end - 1) >> shift) + (neighborDecoded ? 2 : 1)) - left;
    for (let y = top; y < Math.min(band.y + band.height, frame.height, area.y + area.height); y += step) {
      const [cb, cr] = [1, 2].map((plane) => frame.copySamples(plane, { x: left, y, width, height: 1 }));
      const luma = (y - band.y) * band.width - band.x;
      let at = 0;
      for (let x = first; x < right; x += step) {
        const near = (x >> shift) - left;
        const far = Math.min(width - 1, near + (x & shift));
        const l = band.samples[luma + x];
        const u = (cb[near] + cb[far]) / 2;
        const v = (cr[near] + cr[far]) / 2;
        rgb[at++] = ry * l + ru * u + rv * v + offset[0];
        rgb[at++] = gy * l + gu * u + gv * v + offset[1];
        rgb[at++] = by * l + bu * u + bv * v + offset[2];
      }
      yield { x: first, y, count: at / 3, rgb };
    }
  }
}
