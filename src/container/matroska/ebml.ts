// EBML elements (RFC 8794).
import { utf8, viewOf } from '../../bitstream/bytes.js';
import { checkLimit } from '../../base/limits.js';

/** An ID of four bytes and a size of eight. */
export const MAX_ELEMENT_HEADER: number = 12;

export interface ElementHeader {
  id: number;
  headerSize: number;
  /** Infinity where it is unknown, as in a live stream. */
  size: number;
}

/** A number of variable length, without its marker bit. All ones give Infinity. */
export function readVint(bytes: Uint8Array, at: number): { value: number; length: number } | undefined {
  const length = Math.clz32(bytes[at]) - 23;
  if (length > 8 || at + length > bytes.length) return undefined;
  let value = bytes[at] & (0xff >> length);
  let allOnes = value === 0xff >> length;
  for (let i = 1; i < length; i++) {
    value = value * 256 + bytes[at + i];
    allOnes &&= bytes[at + i] === 0xff;
  }
  return { value: allOnes ? Infinity : value, length };
}

export function readElementHeader(bytes: Uint8Array, at: number): ElementHeader | undefined {
  const idLength = Math.clz32(bytes[at]) - 23;
  const size = idLength <= 4 ? readVint(bytes, at + idLength) : undefined;
  return size && { id: unsigned(bytes, at, at + idLength), headerSize: idLength + size.length, size: size.value };
}

export function unsigned(bytes: Uint8Array, from: number = 0, to: number = bytes.length): number {
  let value = 0;
  for (let at = from; at < Math.min(to, from + 8); at++) value = value * 256 + bytes[at];
  return value;
}

/** The children of a master element. Only the ones asked for are parsed further, so nesting costs nothing. */
export class Master {
  /** Each child's ID, start and end. A view for each would take ten times the memory. */
  readonly #children: number[] = [];

  constructor(readonly body: Uint8Array = new Uint8Array(0)) {
    for (let at = 0, header; (header = readElementHeader(body, at)); at += header.headerSize + header.size) {
      this.#children.push(header.id, at + header.headerSize, at + header.headerSize + header.size);
      checkLimit('elements in a header of the container', this.#children.length / 3);
    }
  }

  *each(id: number): Generator<Uint8Array> {
    const children = this.#children;
    for (let i = 0; i < children.length; i += 3)
      if (children[i] === id) yield this.body.subarray(children[i + 1], children[i + 2]);
  }

  bytes(id: number): Uint8Array | undefined {
    const children = this.#children;
    for (let i = 0; i < children.length; i += 3)
      if (children[i] === id) return this.body.subarray(children[i + 1], children[i + 2]);
    return undefined;
  }

  master(id: number): Master {
    return new Master(this.bytes(id));
  }

  bodies(id: number): Uint8Array[] {
    return [...this.each(id)];
  }

  /** An empty element has its default value, as an absent one has. */
  unsigned(id: number): number | undefined {
    const body = this.bytes(id);
    return body?.length ? unsigned(body) : undefined;
  }

  float(id: number): number | undefined {
    const body = this.bytes(id);
    const value =
      body?.length === 4 ? viewOf(body).getFloat32(0) : body?.length === 8 ? viewOf(body).getFloat64(0) : undefined;
    return Number.isFinite(value) ? value : undefined;
  }

  text(id: number, limit: number = 256): string {
    return utf8(this.bytes(id)?.subarray(0, limit) ?? new Uint8Array(0));
  }
}
