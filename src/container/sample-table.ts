import { checkLimit } from '../base/limits.js';
import { partitionPoint } from '../base/partition-point.js';
import type { Span } from '../base/spans.js';

const FIELDS: number = 3;

/** The end of a table, in a form that can be posted to a worker. */
export interface SampleRows {
  from: number;
  rows: Float64Array;
  end: number;
  parts: PartStart[];
}

interface PartStart {
  sample: number;
  part: number;
}

/** Where each sample of a track lies and when it starts, in ticks. It takes 24 bytes a sample. */
export class SampleTable {
  count: number = 0;
  /** When the last sample ends. */
  end: number = 0;
  /** Each sample lies behind the one before it, which an edit list can undo. */
  inOrder: boolean = true;
  #rows: Float64Array = new Float64Array(64 * FIELDS);
  #parts: PartStart[] = [];

  constructor(readonly timescale: number) {}

  /** A time that runs backwards is held, so that the table can be searched. */
  add(offset: number, size: number, time: number, duration: number, part: number = 0): void {
    checkLimit('samples in a track', this.count + 1);
    const row = this.count * FIELDS;
    if (row === this.#rows.length) {
      const grown = new Float64Array(row * 2);
      grown.set(this.#rows);
      this.#rows = grown;
    }
    const start = this.count > 0 ? Math.max(time, this.time(this.count - 1)) : time;
    if (this.count > 0 && offset < this.offset(this.count - 1)) this.inOrder = false;
    this.#rows[row] = offset;
    this.#rows[row + 1] = size;
    this.#rows[row + 2] = start;
    if (part !== (this.#parts.at(-1)?.part ?? 0)) this.#parts.push({ sample: this.count, part });
    this.end = start + duration;
    this.count++;
  }

  rowsFrom(from: number): SampleRows {
    return { from, rows: this.#rows.slice(from * FIELDS, this.count * FIELDS), end: this.end, parts: this.#parts };
  }

  setRows({ from, rows, end, parts }: SampleRows): void {
    this.count = from;
    for (let row = 0; row < rows.length; row += FIELDS) this.add(rows[row], rows[row + 1], rows[row + 2], 0);
    this.end = end;
    this.#parts = parts;
  }

  offset(index: number): number {
    return this.#rows[index * FIELDS];
  }

  size(index: number): number {
    return this.#rows[index * FIELDS + 1];
  }

  /** Which of its track's sample entries describes a picture, or which of its cuts a packet of sound belongs to. */
  part(index: number): number {
    const parts = this.#parts;
    return parts[partitionPoint(parts.length, (i) => parts[i].sample <= index) - 1]?.part ?? 0;
  }

  endOffset(index: number): number {
    return this.offset(index) + this.size(index);
  }

  move(index: number, offset: number, size: number): void {
    this.#rows[index * FIELDS] = offset;
    this.resize(index, size);
  }

  resize(index: number, size: number): void {
    this.#rows[index * FIELDS + 1] = size;
  }

  /** `count` as the index gives the end. */
  time(index: number): number {
    return index < this.count ? this.#rows[index * FIELDS + 2] : this.end;
  }

  duration(index: number): number {
    return this.time(index + 1) - this.time(index);
  }

  /** The bytes of the samples that last into these seconds. */
  spansBetween([start, end]: Span): Span[] {
    const from = start * this.timescale;
    const to = end * this.timescale;
    const spans: Span[] = [];
    for (let i = this.indexAt(from); from < this.end && i < this.count && this.time(i) < to; i++)
      spans.push([this.offset(i), this.endOffset(i)]);
    return spans;
  }

  /** The last sample that starts at or before `time`, or 0. */
  indexAt(time: number): number {
    return Math.max(0, partitionPoint(this.count, (index) => this.time(index) <= time) - 1);
  }
}
