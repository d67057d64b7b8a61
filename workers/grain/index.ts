// The film grain kernel's entry (AFGS1, 8.2). It adds grain to samples that the decoding kernel has just made.
import { addNoise, lookUpStrengths, mixLevels } from './add';
import { FREE, INPUT, LEVELS, NOISE, NOISE_STRIDE, PARAMETERS_SIZE, planeAt, PREPARED, settings } from './layout';
import { makeNoise, NO_BLOCK } from './noise';
import { nextState, preparePlane } from './templates';

export { FREE, INPUT };

/** Of a block, in luma samples. */
const SIDE: u32 = 32;

let isPrepared: bool = false;

/** A frame is several jobs, of which only the first has this work. */
function prepare(): void {
  if (isPrepared && memory.compare(INPUT, PREPARED, PARAMETERS_SIZE) == 0) return;
  for (let plane: u32 = 0; plane < 3; plane++) if (planeAt(plane).active) preparePlane(plane);
  memory.copy(PREPARED, INPUT, PARAMETERS_SIZE);
  isPrepared = true;
}

/** A band can start and end in the middle of a block. */
@inline
function nextBlock(position: u32): u32 {
  return (position / SIDE + 1) * SIDE;
}

/** The generator's state once this many blocks of this row of blocks have drawn. */
function stateAfter(blockRow: u32, blocks: u32): u32 {
  let state: u32 = u32(settings().seed) ^ ((((37 * blockRow + 178) & 255) << 8) | ((173 * blockRow + 105) & 255));
  for (; blocks; blocks--) state = nextState(state);
  return state;
}

/**
 * The parameters are at INPUT. The area is in luma samples and in whole macroblocks, and each plane of it lies at its
 * address in rows without padding.
 */
export function addGrain(x: u32, y: u32, width: u32, height: u32, luma: u32, cb: u32, cr: u32): void {
  prepare();
  const overlap: bool = settings().overlap != 0;
  const narrow: u32 = settings().narrow;
  for (let top: u32 = y; top < y + height; top = nextBlock(top)) {
    const bottom: u32 = min<u32>(y + height, nextBlock(top));
    let state: u32 = stateAfter(top / SIDE, x / SIDE);
    let stateAbove: u32 = stateAfter(top / SIDE - 1, x / SIDE);
    for (let left: u32 = x; left < x + width; left = nextBlock(left)) {
      const right: u32 = min<u32>(x + width, nextBlock(left));
      const drawLeft: u32 = overlap && left >= SIDE ? state >> 8 : NO_BLOCK;
      const drawAboveLeft: u32 = overlap && left >= SIDE ? stateAbove >> 8 : NO_BLOCK;
      state = nextState(state);
      stateAbove = nextState(stateAbove);
      const drawAbove: u32 = overlap && top >= SIDE ? stateAbove >> 8 : NO_BLOCK;
      const place: u32 = 2 * ((top - y) * width + left - x);
      // Luma comes last, as chroma reads it without grain.
      for (let plane: i32 = 2; plane >= 0; plane--) {
        if (!planeAt(plane).active) continue;
        makeNoise(plane, state >> 8, drawLeft, drawAbove, drawAboveLeft);
        const shift: u32 = plane ? narrow : 0;
        const noise: u32 = NOISE + (top % SIDE) * NOISE_STRIDE + ((2 * (left % SIDE)) >> shift);
        const bytes: u32 = (2 * (right - left)) >> shift;
        const samples: u32 = (plane == 0 ? luma : plane == 1 ? cb : cr) + (place >> shift);
        const stride: u32 = (2 * width) >> shift;
        if (plane) mixLevels(plane, samples, stride, bytes, bottom - top, luma + place);
        lookUpStrengths(plane ? LEVELS : samples, plane ? NOISE_STRIDE : stride, bytes, bottom - top);
        addNoise(planeAt(plane), samples, stride, bytes, bottom - top, noise);
      }
    }
  }
}
