// Compares a file of a backup with the card's, byte for byte. Verification reads the backup through it, so that
// neither file is read twice.
import type { RandomAccessInput } from 'apv-player/core';
import { type FileHandle, open } from 'node:fs/promises';

const BLOCK_BYTES: number = 2 ** 22;

async function readFully(file: FileHandle, offset: number, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let filled = 0; filled < length;) {
    const { bytesRead } = await file.read(bytes, filled, length - filled, offset + filled);
    if (bytesRead === 0) throw new Error('The file became shorter while it was read.');
    filled += bytesRead;
  }
  return bytes;
}

export class Comparison implements RandomAccessInput {
  /** The parts that have not been compared yet, in order. */
  #pending: { start: number; end: number }[];
  readonly #running: Set<Promise<void>> = new Set();
  #firstDifference: number = Infinity;
  #cardFailure?: Error;

  static async open(backupPath: string, cardPath: string): Promise<Comparison> {
    const backup = await open(backupPath);
    try {
      const card = await open(cardPath);
      return new Comparison(backup, card, (await backup.stat()).size, (await card.stat()).size);
    } catch (error) {
      await backup.close();
      throw error;
    }
  }

  private constructor(
    private readonly backup: FileHandle,
    private readonly card: FileHandle,
    readonly size: number,
    private readonly cardSize: number,
  ) {
    this.#pending = size === cardSize && size > 0 ? [{ start: 0, end: size }] : [];
  }

  /** Takes the parts of a range that have not been compared off the list. */
  #claim(from: number, to: number): { start: number; end: number }[] {
    const first = this.#pending.findIndex(({ end }) => end > from);
    const claimed: { start: number; end: number }[] = [];
    const rest: { start: number; end: number }[] = [];
    for (let i = first; i >= 0 && i < this.#pending.length && this.#pending[i].start < to; i++) {
      const { start, end } = this.#pending[i];
      claimed.push({ start: Math.max(start, from), end: Math.min(end, to) });
      if (start < from) rest.push({ start, end: from });
      if (end > to) rest.push({ start: to, end });
    }
    this.#pending.splice(first, claimed.length, ...rest);
    return claimed;
  }

  async #compare(bytes: Buffer, offset: number): Promise<void> {
    for (const { start, end } of this.#claim(offset, offset + bytes.length)) {
      const original = await readFully(this.card, start, end - start);
      const copy = bytes.subarray(start - offset, end - offset);
      if (copy.equals(original)) continue;
      const at = start + copy.findIndex((byte, i) => byte !== original[i]);
      this.#firstDifference = Math.min(this.#firstDifference, at);
    }
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = await readFully(this.backup, offset, length);
    const comparing = this.#compare(bytes, offset).catch((error: Error) => void (this.#cardFailure ??= error));
    this.#running.add(comparing);
    await comparing;
    this.#running.delete(comparing);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  }

  /** Compares what has not been read so far, and says how the files differ, if they do. */
  async finish(): Promise<string | undefined> {
    while (this.#pending.length > 0 && this.#pending[0].start < this.#firstDifference && !this.#cardFailure) {
      const [{ start, end }] = this.#pending;
      await this.read(start, Math.min(BLOCK_BYTES, end - start));
    }
    await Promise.all(this.#running);
    if (this.size !== this.cardSize) return `It has ${this.size} bytes, and the card's file has ${this.cardSize}.`;
    if (this.#cardFailure) throw new Error(`The card's file cannot be read: ${this.#cardFailure.message}`);
    return this.#firstDifference < Infinity
      ? `It differs from the card's file at byte ${this.#firstDifference}.`
      : undefined;
  }

  async close(): Promise<void> {
    await Promise.all([this.backup.close(), this.card.close()]);
  }
}
