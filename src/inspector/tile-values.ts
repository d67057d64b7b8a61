import type { CodedFrame } from '../bitstream/coded-frame.js';

/** For each tile, its first plane's QP or its size; undefined for one that is lost. */
export function tileValues({ tiles }: CodedFrame, measure: 'qp' | 'bytes'): (number | undefined)[] {
  return tiles.map((tile) => tile && (measure === 'qp' ? tile.components[0].qp : tile.dataEnd - tile.offset - 4));
}

export function extent(values: (number | undefined)[]): [number, number] {
  return values.reduce<[number, number]>(
    ([low, high], value) => [Math.min(low, value ?? low), Math.max(high, value ?? high)],
    [Infinity, -Infinity],
  );
}
