export function join(...parts) {
  const flat = parts.flat(Infinity).filter(Boolean);
  const bytes = new Uint8Array(flat.reduce((sum, part) => sum + part.length, 0));
  flat.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}

export const text = (string) => new TextEncoder().encode(string);

function integers(size, values) {
  const bytes = new Uint8Array(size * values.length);
  values.forEach((value, i) => {
    for (let k = 0; k < size; k++) bytes[i * size + k] = Math.floor(value / 256 ** (size - 1 - k)) % 256;
  });
  return bytes;
}

export const u8 = (...values) => integers(1, values);
export const u16 = (...values) => integers(2, values);
export const u32 = (...values) => integers(4, values);
export const u64 = (...values) => integers(8, values);

export function indexOfText(bytes, string, from = 0) {
  const needle = text(string);
  for (let at = from; at < bytes.length; at++) if (needle.every((byte, i) => bytes[at + i] === byte)) return at;
  throw new Error(`"${string}" is not there`);
}

/** A copy with other bytes at an offset. */
export function patched(bytes, at, replacement) {
  const copy = bytes.slice();
  copy.set(replacement, at);
  return copy;
}

/** A seeded generator of numbers from 0 to 1. */
export function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x45d9f3b);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

export class Bits {
  #bytes = new Uint8Array(64);
  #length = 0;

  put(width, value) {
    if (this.#length + width > this.#bytes.length * 8)
      this.#bytes = join(this.#bytes, new Uint8Array(this.#bytes.length));
    for (let bit = width - 1; bit >= 0; bit--, this.#length++) {
      if (bit < 32 && (value >>> bit) & 1) this.#bytes[this.#length >> 3] |= 0x80 >> (this.#length & 7);
    }
    return this;
  }

  get bytes() {
    return this.#bytes.slice(0, Math.ceil(this.#length / 8));
  }
}

export function streamOf(bytes, chunkSize = 1000) {
  let at = 0;
  return new ReadableStream({
    pull: (controller) =>
      at < bytes.length ? controller.enqueue(bytes.slice(at, (at += chunkSize))) : controller.close(),
  });
}
