import type { DecodedFrame } from '../../decoder/frame.js';

const ROWS_AT_ONCE: number = 64;

/** In dB for each plane that both frames have alike; Infinity where they are equal. The lower depth is scaled up. */
export function* psnr(first: DecodedFrame, second: DecodedFrame): Generator<void, (number | undefined)[]> {
  const depth = Math.max(first.bitDepth, second.bitDepth);
  const results: (number | undefined)[] = [];
  for (let plane = 0; plane < first.planeCount; plane++) {
    const width = first.planeWidth(plane);
    const alike = plane < second.planeCount && width === second.planeWidth(plane) && first.height === second.height;
    let sum = 0;
    for (let y = 0; alike && y < first.height; y += ROWS_AT_ONCE) {
      const [a, b] = [first, second].map((frame) =>
        frame.copySamples(plane, { x: 0, y, width, height: Math.min(ROWS_AT_ONCE, first.height - y) }),
      );
      const shiftA = depth - first.bitDepth;
      const shiftB = depth - second.bitDepth;
      for (let i = 0; i < a.length; i++) sum += ((a[i] << shiftA) - (b[i] << shiftB)) ** 2;
      yield;
    }
    results.push(alike ? 10 * Math.log10(((2 ** depth - 1) ** 2 * width * first.height) / sum) : undefined);
  }
  return results;
}
