// The CRC-32 of a part of a file, without reading again the frames that have been read for decoding.
import CRC32 from 'crc-32';
import { MIB } from '../../base/limits.js';
import { partitionPoint } from '../../base/partition-point.js';
import type { ByteReader } from '../../source/byte-source.js';
import type { Span } from '../../base/spans.js';
import type { SampleTable } from '../sample-table.js';

/** The CRC's polynomial and the polynomials 1 and x^8, with the lowest power in the highest bit. */
const POLYNOMIAL: number = 0xedb88320;
const ONE: number = 1 << 31;
const ONE_BYTE_SHIFT: number = 1 << 23;
/** The size of the au_size field, which a sample may have before its access unit. */
const SIZE_FIELD: number = 4;

function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    if (a < 0) product ^= b;
    b = (b >>> 1) ^ (b & 1 ? POLYNOMIAL : 0);
  }
  return product;
}

/** The checksum of two pieces in a row is the first one's times x to the second one's bits, plus the second one's. */
function append(first: number, second: number, secondLength: number): number {
  let shift = ONE;
  for (let power = ONE_BYTE_SHIFT, bits = secondLength; bits > 0; bits >>>= 1) {
    if (bits & 1) shift = multiply(shift, power);
    power = multiply(power, power);
  }
  return multiply(shift, first) ^ second;
}

export class Checksums {
  readonly #ofFrames: number[] = [];
  readonly #lengths: number[] = [];

  /** `frames` are the samples of the track whose access units `addFrame` is given. */
  constructor(
    private readonly source: ByteReader,
    private readonly frames?: SampleTable,
  ) {}

  addFrame(index: number, accessUnit: Uint8Array): void {
    this.#ofFrames[index] = CRC32.buf(accessUnit);
    this.#lengths[index] = accessUnit.length;
  }

  async #read([start, end]: Span, checksum: number): Promise<number> {
    for (let at = start; at < end; at += MIB)
      checksum = CRC32.buf(await this.source.read(at, Math.min(MIB, end - at)), checksum);
    return checksum;
  }

  async of([start, end]: Span): Promise<number> {
    const { frames } = this;
    let checksum = 0;
    let at = start;
    let index = frames ? partitionPoint(frames.count, (i) => frames.offset(i) < start) : 0;
    for (; frames && index < frames.count && frames.endOffset(index) <= end; index++) {
      const length = this.#lengths[index];
      if (length !== frames.size(index) && length !== frames.size(index) - SIZE_FIELD) continue;
      checksum = await this.#read([at, frames.endOffset(index) - length], checksum);
      checksum = append(checksum, this.#ofFrames[index], length);
      at = frames.endOffset(index);
    }
    return (await this.#read([at, end], checksum)) >>> 0;
  }
}
