// One track of an exported MP4: its samples as they are written, and its boxes.
import { ascii, totalLength } from '../../bitstream/bytes.js';
import type { Geometry } from '../../bitstream/geometry.js';
import { box, fullBox, MAX_UINT32, table, u16, u32, u64, zeros, type Part } from './box-writer.js';

const UNDETERMINED_LANGUAGE: number = 0x55c4;
const ONE: number = 0x10000;
const DATA_OFFSET: number = 0x1;
const DURATIONS_AND_SIZES: number = 0x300;
const BASE_IS_MOOF: number = 0x20000;

/** Samples that lie together in the file. */
export interface Run {
  track: TrackWriter;
  parts: Uint8Array[];
  /** For PCM these are empty: each frame of sound is a sample of one tick. */
  sizes: number[];
  durations: number[];
}

export interface TrackDescription {
  entry: Uint8Array;
  /** A picture's size on screen before it is turned, and how it is turned. */
  picture?: { width: number; height: number; geometry: Geometry };
  timecodeTrack?: number;
  /** In the track's ticks. The track starts `delay` late, `skip` into its samples, and plays for `duration`. */
  edit?: { delay: number; skip: number; duration: number };
}

export function matrixOf(
  { rotation, mirrored }: Pick<Geometry, 'rotation' | 'mirrored'>,
  width: number,
  height: number,
): Uint8Array {
  const [cos, sin] = [Math.cos, Math.sin].map((project) => Math.round(project((rotation * Math.PI) / 180)));
  const [a, b, c, d] = mirrored ? [-cos, -sin, -sin, cos] : [cos, sin, -sin, cos];
  const shift = (across: number, down: number): number =>
    Math.round((Number(across < 0) * width + Number(down < 0) * height) * ONE);
  return u32(a * ONE, b * ONE, 0, c * ONE, d * ONE, 0, shift(a, c), shift(b, d), 0x40000000);
}

export class TrackWriter {
  /** In ticks: of the samples so far. */
  duration: number = 0;
  readonly #sizes: number[] = [];
  /** Pairs of count and duration. */
  readonly #durations: number[] = [];
  readonly #chunkOffsets: number[] = [];
  /** Triples, as in stsc. */
  readonly #chunkRuns: number[] = [];
  #count: number = 0;

  /** `frameSize` is that of PCM, else 0. */
  constructor(
    readonly id: number,
    readonly handler: 'vide' | 'soun' | 'tmcd',
    readonly timescale: number,
    readonly frameSize: number = 0,
  ) {}

  #countOf(run: Run): number {
    return this.frameSize ? totalLength(run.parts) / this.frameSize : run.sizes.length;
  }

  /** Enters a run in the sample table. */
  addChunk(run: Run, offset: number): void {
    const count = this.#countOf(run);
    this.#chunkOffsets.push(offset);
    if (this.#chunkRuns.at(-2) !== count) this.#chunkRuns.push(this.#chunkOffsets.length, count, 1);
    const addDurations = (repeats: number, duration: number): void => {
      if (this.#durations.at(-1) === duration) this.#durations[this.#durations.length - 2] += repeats;
      else this.#durations.push(repeats, duration);
      this.duration += repeats * duration;
    };
    if (this.frameSize) addDurations(count, 1);
    for (const duration of run.durations) addDurations(1, duration);
    for (const size of run.sizes) this.#sizes.push(size);
    this.#count += count;
  }

  /** A run's track fragment box. `offset` counts from the start of the movie fragment. */
  fragment(run: Run, offset: number): Uint8Array {
    const rows = run.sizes.flatMap((size, i) => [run.durations[i], size]);
    return box(
      'traf',
      fullBox('tfhd', 0, BASE_IS_MOOF, u32(this.id)),
      fullBox('tfdt', 1, 0, u64(this.duration)),
      fullBox(
        'trun',
        0,
        DATA_OFFSET | (this.frameSize ? 0 : DURATIONS_AND_SIZES),
        u32(this.#countOf(run), offset),
        table(4, rows),
      ),
    );
  }

  endFragment(run: Run): void {
    this.duration += this.frameSize ? this.#countOf(run) : run.durations.reduce((sum, duration) => sum + duration, 0);
  }

  /** The defaults of its fragments. Every sample is a sync sample. */
  get extension(): Uint8Array {
    return fullBox('trex', 0, 0, u32(this.id, 1, this.frameSize ? 1 : 0, this.frameSize, 0));
  }

  #sampleTable(entry: Uint8Array): Uint8Array {
    const offsets = this.#chunkOffsets;
    const wide = (offsets.at(-1) ?? 0) > MAX_UINT32;
    return box(
      'stbl',
      fullBox('stsd', 0, 0, u32(1), entry),
      fullBox('stts', 0, 0, u32(this.#durations.length / 2), table(4, this.#durations)),
      fullBox('stsc', 0, 0, u32(this.#chunkRuns.length / 3), table(4, this.#chunkRuns)),
      fullBox('stsz', 0, 0, u32(this.#count ? this.frameSize : 0, this.#count), table(4, this.#sizes)),
      fullBox(wide ? 'co64' : 'stco', 0, 0, u32(offsets.length), table(wide ? 8 : 4, offsets)),
    );
  }

  trackBox({ entry, picture, timecodeTrack, edit }: TrackDescription, movieTimescale: number): Uint8Array {
    const inMovie = (ticks: number): number => Math.round((ticks * movieTimescale) / this.timescale);
    const { width = 0, height = 0, geometry = { rotation: 0, mirrored: false } as const } = picture ?? {};
    const edits = edit ? [...(edit.delay > 0 ? [[edit.delay, -1]] : []), [edit.duration, edit.skip]] : [];
    const headers: Record<string, Part> = {
      vide: fullBox('vmhd', 0, 1, zeros(8)),
      soun: fullBox('smhd', 0, 0, zeros(4)),
      tmcd: fullBox('nmhd', 0, 0),
    };
    return box(
      'trak',
      fullBox(
        'tkhd',
        1,
        this.handler === 'tmcd' ? 2 : 3,
        zeros(16),
        u32(this.id, 0),
        u64(inMovie(edit?.duration ? edit.delay + edit.duration : this.duration)),
        zeros(12),
        u16(this.handler === 'soun' ? 0x100 : 0, 0),
        matrixOf(geometry, width, height),
        u32(Math.round(width * ONE), height * ONE),
      ),
      edit &&
        box(
          'edts',
          fullBox(
            'elst',
            1,
            0,
            u32(edits.length),
            ...edits.flatMap(([duration, start]) => [u64(inMovie(duration), start), u32(ONE)]),
          ),
        ),
      timecodeTrack && box('tref', box('tmcd', u32(timecodeTrack))),
      box(
        'mdia',
        fullBox('mdhd', 1, 0, zeros(16), u32(this.timescale), u64(this.duration), u16(UNDETERMINED_LANGUAGE, 0)),
        fullBox('hdlr', 0, 0, zeros(4), ascii(this.handler), zeros(13)),
        box(
          'minf',
          headers[this.handler],
          box('dinf', fullBox('dref', 0, 0, u32(1), fullBox('url ', 0, 1))),
          this.#sampleTable(entry),
        ),
      ),
    );
  }
}
