/** Writes unsigned fields, most significant bit first. The last byte is filled with zeros. */
export class BitWriter {
  readonly #bytes: number[] = [];
  #free: number = 0;

  write(width: number, value: number | boolean): this {
    for (let left = width; left > 0;) {
      if (this.#free === 0) {
        this.#bytes.push(0);
        this.#free = 8;
      }
      const taken = Math.min(left, this.#free);
      left -= taken;
      this.#free -= taken;
      this.#bytes[this.#bytes.length - 1] |= (Math.floor(Number(value) / 2 ** left) & ((1 << taken) - 1)) << this.#free;
    }
    return this;
  }

  finish(): Uint8Array {
    return Uint8Array.from(this.#bytes);
  }
}

/** Fields of one width, back to back. Negative values become two's complement. */
export function fields(width: number, ...values: number[]): Uint8Array {
  return values.reduce((writer, value) => writer.write(width, value), new BitWriter()).finish();
}
