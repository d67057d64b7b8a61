// Mediabunny goes back to fill in the size of its mdat box, which a stream does not allow, and fragments do not play
// everywhere. So its samples go out in several mdat boxes of known size, and its index is moved to match.
import { ascii, concat, uint32, uint64 } from '../bitstream/bytes.js';
import { u32 } from '../export/mp4/box-writer.js';
import type { Output } from '../export/output.js';
import { allBoxes, findBox, parseBoxes } from '../container/mp4/boxes.js';
import { ApvError } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { partitionPoint } from '../base/partition-point.js';

/** A player hops over every box to find the index, so they are not small. */
const MDAT_BYTES: number = 4 * MIB;
const HEADER: number = 8;

const header = (type: string, bodySize: number): Uint8Array => concat([u32(HEADER + bodySize), ascii(type)]);

export class AppendOnlyFile {
  /** In the writer's own offsets: where each mdat box starts, how far it has written, and where the index is. */
  readonly #starts: number[] = [];
  #end: number = 0;
  moovAt?: number;
  /** Gives what is written for the index. */
  finish: (moov: Uint8Array) => Uint8Array[] = (moov) => [moov];
  #held: Uint8Array[] = [];

  constructor(private readonly output: Output) {}

  async write(data: Uint8Array, position: number): Promise<void> {
    if (position < this.#end) return;
    if (position === 0) await this.#writeHead(data);
    else if (position === this.moovAt)
      await this.#flush().then(() => this.output.write(this.finish(this.#moved(data))));
    else {
      if (this.#held.push(data) === 1) this.#starts.push(position);
      if (position + data.length - this.#starts.at(-1)! >= MDAT_BYTES) await this.#flush();
    }
    this.#end = position + data.length;
  }

  /** The ftyp box. What was to be the header of the mdat box becomes padding. */
  #writeHead(data: Uint8Array): Promise<void> {
    const size = uint32(data, 0);
    const padding = data.length - size - HEADER;
    return this.output.write([data.subarray(0, size), header('free', padding), new Uint8Array(padding)]);
  }

  async #flush(): Promise<void> {
    const parts = this.#held.splice(0);
    if (parts.length > 0)
      await this.output.write([
        header(
          'mdat',
          parts.reduce((sum, { length }) => sum + length, 0),
        ),
        ...parts,
      ]);
  }

  #moved(moov: Uint8Array): Uint8Array {
    const starts = this.#starts;
    const unmet = new Set(starts);
    for (const trak of allBoxes(parseBoxes(moov)[0].children, 'trak')) {
      const tables = findBox(trak.children, 'mdia', 'minf', 'stbl')?.children;
      const { type, body } = (findBox(tables, 'stco') ?? findBox(tables, 'co64'))!;
      const wide = type === 'co64';
      for (let at = 8; at < body.length; at += wide ? 8 : 4) {
        const offset = (wide ? uint64 : uint32)(body, at);
        const moved = offset + HEADER * partitionPoint(starts.length, (i) => starts[i] <= offset);
        if (!wide && moved >= 2 ** 32)
          throw new ApvError(
            'limit',
            'The export ends just at 4 GiB, where its index does not fit. Try another bit rate.',
          );
        body.set(wide ? u32(Math.floor(moved / 2 ** 32), moved % 2 ** 32) : u32(moved), at);
        unmet.delete(offset);
      }
    }
    if (unmet.size > 0) throw new ApvError('environment', 'The MP4 writer has split a chunk of samples.');
    return moov;
  }
}
