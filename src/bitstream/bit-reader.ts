import { ApvError } from '../base/error.js';

/** Told of each named field as it is read. `bit` counts from the start of the reader's bytes. */
export type FieldListener = (name: string, value: number, bit: number, width: number) => void;

/** Reads unsigned fields, most significant bit first. */
export class BitReader {
  position: number = 0;

  /** `what` names the structure in the error for data that ends early. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly what: string,
    private readonly onField?: FieldListener,
  ) {}

  get bitsLeft(): number {
    return this.bytes.length * 8 - this.position;
  }

  read(width: number, name?: string): number {
    if (width > this.bitsLeft) {
      throw new ApvError('corrupt', `The ${this.what} ends early${name ? `, inside ${name}` : ''}.`);
    }
    const start = this.position;
    let value = 0;
    for (let left = width; left > 0;) {
      const used = this.position % 8;
      const taken = Math.min(left, 8 - used);
      const byte = this.bytes[(this.position - used) / 8];
      value = value * (1 << taken) + ((byte >> (8 - used - taken)) & ((1 << taken) - 1));
      this.position += taken;
      left -= taken;
    }
    if (name) this.onField?.(name, value, start, width);
    return value;
  }

  flag(name?: string): boolean {
    return this.read(1, name) === 1;
  }

  /** Moves to the next byte boundary, and returns its offset in bytes. */
  align(): number {
    this.position = Math.ceil(this.position / 8) * 8;
    return this.position / 8;
  }
}
