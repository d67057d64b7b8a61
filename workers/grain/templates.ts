// What a frame's parameters give before any sample is seen: a template of filtered noise and a table of strengths
// for each plane (AFGS1, 8.2).
import { CURVE, GAUSSIAN, Plane, planeAt, settings, STRENGTHS, STRENGTHS_SIZE, TEMPLATE_ROWS, TEMPLATE_STRIDE, templateOf, WEIGHTS } from './layout';

/** The filter leaves out this many cells at the top and on each side. */
const BORDER: u32 = 3;

/** The next state of the random number generator. A draw is the state's top bits. */
@inline
export function nextState(state: u32): u32 {
  return (state >> 1) | (((state ^ (state >> 1) ^ (state >> 3) ^ (state >> 12)) & 1) << 15);
}

@inline
function round(value: i32, shift: i32): i32 {
  return (value + ((1 << shift) >> 1)) >> shift;
}

function fill(template: u32, columns: u32, state: u32): void {
  const shift: i32 = 12 - settings().bitDepth + settings().noiseShift;
  for (let row: u32 = template; row < template + TEMPLATE_ROWS * TEMPLATE_STRIDE; row += TEMPLATE_STRIDE) {
    for (let cell: u32 = row; cell < row + 2 * columns; cell += 2) {
      state = nextState(state);
      store<i16>(cell, round(load<i16>((state >> 5) * 2, GAUSSIAN), shift));
    }
  }
}

/** The finished luma template at a chroma cell. */
@inline
function lumaAt(x: u32, y: u32, narrow: bool): i32 {
  const row: u32 = templateOf(0) + y * TEMPLATE_STRIDE;
  return narrow ? round(i32(load<i16>(row + 4 * x - 6)) + i32(load<i16>(row + 4 * x - 4)), 1) : load<i16>(row + 2 * x);
}

function filter(template: u32, columns: u32, plane: Plane, narrow: bool): void {
  const weights: u32 = changetype<u32>(plane) + WEIGHTS;
  const shift: i32 = settings().weightShift;
  const most: i32 = (1 << i32(settings().bitDepth - 1)) - 1;
  for (let y: u32 = BORDER; y < TEMPLATE_ROWS; y++) {
    // The three cells to the left stay in registers, as a wide load of cells that were just stored would stall.
    const row: u32 = template + y * TEMPLATE_STRIDE;
    let third: i32 = load<i16>(row);
    let second: i32 = load<i16>(row, 2);
    let last: i32 = load<i16>(row, 4);
    for (let x: u32 = BORDER; x < columns - BORDER; x++) {
      const corner: u32 = row - BORDER * TEMPLATE_STRIDE + 2 * (x - BORDER);
      let above: v128 = i32x4.dot_i16x8_s(v128.load(corner), v128.load(weights));
      above = i32x4.add(above, i32x4.dot_i16x8_s(v128.load(corner, TEMPLATE_STRIDE), v128.load(weights, 16)));
      above = i32x4.add(above, i32x4.dot_i16x8_s(v128.load(corner, 2 * TEMPLATE_STRIDE), v128.load(weights, 32)));
      above = i32x4.add(above, i32x4.shuffle(above, above, 2, 3, 0, 1));
      let sum: i32 = i32x4.extract_lane(above, 0) + i32x4.extract_lane(above, 1);
      if (plane.lumaWeight) sum += i32(plane.lumaWeight) * lumaAt(x, y, narrow);
      sum += third * i32(load<i16>(weights, 48)) + second * i32(load<i16>(weights, 50)) + last * i32(load<i16>(weights, 52));
      third = second;
      second = last;
      last = max<i32>(~most, min<i32>(most, i32(load<i16>(row + 2 * x)) + round(sum, shift)));
      store<i16>(row + 2 * x, last);
    }
  }
}

/** The curve has 256 levels. Those between them are interpolated. */
function spreadCurve(curve: u32, table: u32): void {
  const shift: i32 = settings().bitDepth - 8;
  for (let level: i32 = 0; level < 256 << shift; level++) {
    const below: i32 = load<i16>(curve + 2 * (level >> shift));
    const above: i32 = load<i16>(curve + 2 * min<i32>(255, (level >> shift) + 1));
    store<u8>(table + level, below + round((above - below) * (level & ((1 << shift) - 1)), shift));
  }
}

export function preparePlane(index: u32): void {
  const plane: Plane = planeAt(index);
  const narrow: bool = index > 0 && settings().narrow != 0;
  const columns: u32 = narrow ? 44 : 82;
  fill(templateOf(index), columns, u32(settings().seed) ^ (index == 0 ? 0 : index == 1 ? 0xb524 : 0x49d8));
  filter(templateOf(index), columns, plane, narrow);
  spreadCurve(changetype<u32>(plane) + CURVE, STRENGTHS + index * STRENGTHS_SIZE);
}
