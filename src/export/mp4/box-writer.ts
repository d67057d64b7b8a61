import { ascii, concat, totalLength, viewOf } from '../../bitstream/bytes.js';

export const MAX_UINT32: number = 0xffffffff;

/** Big-endian integers of `size` bytes each. Negative values become two's complement. */
export function table(size: 1 | 2 | 4 | 8, values: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(size * values.length);
  const view = viewOf(bytes);
  for (let i = 0; i < values.length; i++) {
    if (size === 8) view.setBigInt64(i * 8, BigInt(values[i]));
    else view[size === 4 ? 'setUint32' : size === 2 ? 'setUint16' : 'setUint8'](i * size, values[i]);
  }
  return bytes;
}

export const u8 = (...values: number[]): Uint8Array => table(1, values);
export const u16 = (...values: number[]): Uint8Array => table(2, values);
export const u32 = (...values: number[]): Uint8Array => table(4, values);
export const u64 = (...values: number[]): Uint8Array => table(8, values);
export const zeros = (length: number): Uint8Array => new Uint8Array(length);

/** A box that a file does not need is given as undefined, false or 0. */
export type Part = Uint8Array | undefined | false | 0;

export function boxHeader(type: string, bodySize: number): Uint8Array {
  return concat(
    bodySize + 8 > MAX_UINT32 ? [u32(1), ascii(type), u64(bodySize + 16)] : [u32(bodySize + 8), ascii(type)],
  );
}

export function box(type: string, ...parts: Part[]): Uint8Array {
  const body = parts.filter((part) => part instanceof Uint8Array);
  return concat([boxHeader(type, totalLength(body)), ...body]);
}

export function fullBox(type: string, version: number, flags: number, ...parts: Part[]): Uint8Array {
  return box(type, u32(version * 2 ** 24 + flags), ...parts);
}
