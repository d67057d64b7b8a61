// Several frames in one block (RFC 9559, 10.3).
import { readVint } from './ebml.js';

const XIPH: number = 1;
const FIXED: number = 2;

/** `head` starts at the lace count, with `size` bytes to the block's end. Undefined if the sizes do not fit. */
export function readLaces(
  lacing: number,
  head: Uint8Array,
  size: number,
): { start: number; sizes: number[] } | undefined {
  const count = head[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  for (let i = 0; i < count - 1; i++) {
    if (lacing === FIXED) sizes.push(Math.floor((size - 1) / count));
    else if (lacing === XIPH) {
      let sum = 0;
      do sum += head[at];
      while (head[at++] === 0xff);
      sizes.push(sum);
    } else {
      const number = readVint(head, at);
      if (!number) return undefined;
      const value = Math.min(number.value, 2 ** (7 * number.length) - 1);
      at += number.length;
      sizes.push(i === 0 ? value : sizes[i - 1] + value - (2 ** (7 * number.length - 1) - 1));
    }
  }
  sizes.push(sizes.reduce((left, taken) => left - taken, size - at));
  return sizes.every((taken) => taken >= 0) ? { start: at, sizes } : undefined;
}
