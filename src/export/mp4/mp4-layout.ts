// Where an MP4's samples go: into one mdat with the index behind it, or into fragments.
import { concat, totalLength } from '../../bitstream/bytes.js';
import { MIB } from '../../base/limits.js';
import { box, boxHeader, fullBox, u32, u64, zeros } from './box-writer.js';
import type { Output } from '../output.js';
import type { Run } from './track-writer.js';

/** Where the sizes are not known in advance, an mdat gathers this much. */
const MDAT_BYTES: number = 16 * MIB;

export interface Layout {
  write(runs: Run[]): Promise<void>;
  finish(): Promise<void>;
}

export function sizeOf(runs: Run[]): number {
  return runs.reduce((sum, run) => sum + totalLength(run.parts), 0);
}

/**
 * A stream cannot go back to fill in an mdat's size. So the size is worked out first where it can be, and
 * otherwise the file gets several mdat boxes, each as long as what was gathered for it.
 */
export class PlainLayout implements Layout {
  #gathered: Run[] = [];
  /** Bytes still owed to the open mdat. */
  #room: number = 0;

  constructor(
    private readonly output: Output,
    private readonly movieBox: () => Uint8Array,
    private expectedSize: number | undefined,
  ) {}

  async write(runs: Run[]): Promise<void> {
    this.#gathered.push(...runs);
    const size = sizeOf(this.#gathered);
    if (size <= this.#room || size >= MDAT_BYTES || this.expectedSize) await this.#flush(size);
  }

  async #flush(size: number): Promise<void> {
    const { output } = this;
    if (size > this.#room) {
      await this.#pad();
      this.#room = Math.max(size, this.expectedSize ?? 0);
      this.expectedSize = undefined;
      await output.write([boxHeader('mdat', this.#room)]);
    }
    const runs = this.#gathered.splice(0);
    let offset = output.position;
    for (const run of runs) {
      run.track.addChunk(run, offset);
      offset += totalLength(run.parts);
    }
    this.#room -= size;
    await output.write(runs.flatMap((run) => run.parts));
  }

  /** A source comes out shorter than its index said if it is damaged, or if the location is taken out of a track. */
  async #pad(): Promise<void> {
    for (; this.#room > 0; this.#room -= Math.min(this.#room, MIB))
      await this.output.write([zeros(Math.min(this.#room, MIB))]);
  }

  async finish(): Promise<void> {
    await this.#flush(sizeOf(this.#gathered));
    await this.#pad();
    await this.output.write([this.movieBox()]);
  }
}

export class FragmentedLayout implements Layout {
  #sequence: number = 0;
  /** For each track, the start time and the offset of each fragment that holds it, and its place there. */
  readonly #entries: Map<number, Uint8Array[]> = new Map();

  constructor(
    private readonly output: Output,
    private readonly movieBox: () => Uint8Array,
  ) {}

  async write(runs: Run[]): Promise<void> {
    if (this.#sequence++ === 0) await this.output.write([this.movieBox()]);
    const header = boxHeader('mdat', sizeOf(runs));
    const starts = runs.map((run) => run.track.addToFragment(run));
    const offsets = runs.reduce((all, run) => [...all, all.at(-1)! + sizeOf([run])], [0]);
    const fragment = (dataStart: number): Uint8Array =>
      box(
        'moof',
        fullBox('mfhd', 0, 0, u32(this.#sequence)),
        ...runs.map((run, i) => run.track.fragment(run, starts[i], dataStart + offsets[i])),
      );
    const moof = fragment(fragment(0).length + header.length);
    runs.slice(0, 0xff).forEach(({ track: { id } }, i) => {
      const entries = this.#entries.get(id) ?? [];
      entries.push(concat([u64(starts[i]), u64(this.output.position), Uint8Array.of(i + 1, 1, 1)]));
      this.#entries.set(id, entries);
    });
    await this.output.write([moof, header, ...runs.flatMap((run) => run.parts)]);
  }

  /** The mfra box lets a reader seek without hopping over every fragment (ISO/IEC 14496-12, 8.8.9). */
  async finish(): Promise<void> {
    const tables = [...this.#entries].map(([id, rows]) => fullBox('tfra', 1, 0, u32(id, 0, rows.length), concat(rows)));
    const mfra = (size: number): Uint8Array => box('mfra', ...tables, fullBox('mfro', 0, 0, u32(size)));
    await this.output.write([mfra(mfra(0).length)]);
  }
}
