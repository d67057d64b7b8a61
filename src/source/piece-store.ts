// The parts of a file that are in memory.
import { partitionPoint } from '../base/partition-point.js';
import { addSpan, removeSpan, type Span, uncovered } from '../base/spans.js';

interface Piece {
  offset: number;
  bytes: Uint8Array;
}

const spanOf = ({ offset, bytes }: Piece): Span => [offset, offset + bytes.length];

export class PieceStore {
  readonly held: Span[] = [];
  size: number = 0;
  /** In the file's order. None overlaps another. */
  readonly #pieces: Piece[] = [];
  /** In the order of their arrival. */
  readonly #byAge: Set<Piece> = new Set();

  #firstPast(position: number): number {
    return partitionPoint(this.#pieces.length, (i) => spanOf(this.#pieces[i])[1] <= position);
  }

  /** The store takes ownership of the buffer. */
  add(offset: number, bytes: Uint8Array): void {
    const end = offset + bytes.length;
    for (let at = this.#firstPast(offset), old; (old = this.#pieces[at])?.offset < end;) {
      this.#remove(old);
      for (const [from, to] of uncovered([[offset, end]], spanOf(old)))
        this.#insert({ offset: from, bytes: old.bytes.slice(from - old.offset, to - old.offset) });
      at = this.#firstPast(offset);
    }
    this.#insert({ offset, bytes });
  }

  /** The bytes must be held. */
  copy(offset: number, target: Uint8Array): Uint8Array {
    for (let i = this.#firstPast(offset), filled = 0; filled < target.length; i++) {
      const piece = this.#pieces[i];
      const from = offset + filled - piece.offset;
      const part = piece.bytes.subarray(from, from + target.length - filled);
      target.set(part, filled);
      filled += part.length;
    }
    return target;
  }

  /** Lets go of the oldest pieces that are not needed, down to `capacity` bytes, and returns them. */
  evict(capacity: number, isNeeded: (span: Span) => boolean): Uint8Array[] {
    const freed: Uint8Array[] = [];
    for (const piece of this.#byAge) {
      if (this.size <= capacity) break;
      if (isNeeded(spanOf(piece))) continue;
      this.#remove(piece);
      freed.push(piece.bytes);
    }
    return freed;
  }

  #insert(piece: Piece): void {
    this.#pieces.splice(this.#firstPast(piece.offset), 0, piece);
    this.#byAge.add(piece);
    addSpan(this.held, spanOf(piece));
    this.size += piece.bytes.length;
  }

  #remove(piece: Piece): void {
    this.#pieces.splice(this.#firstPast(piece.offset), 1);
    this.#byAge.delete(piece);
    removeSpan(this.held, spanOf(piece));
    this.size -= piece.bytes.length;
  }
}
