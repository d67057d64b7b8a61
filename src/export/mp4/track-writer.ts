// One track of an exported MP4: its samples as they are written, and its boxes.
import { ascii, totalLength } from '../../bitstream/bytes.js';
import type { Geometry } from '../../bitstream/geometry.js';
import type { SampleEntry, Track } from '../../container/container.js';
import { languageOf } from '../../container/sound/choice.js';
import { box, fullBox, MAX_UINT32, table, u16, u32, u64, zeros, type Part } from './box-writer.js';
import { baseMediaHeader, quickTimeHandler } from './quicktime.js';

/** Readers take a sample's duration as signed. */
export const MAX_DURATION: number = 2 ** 31 - 1;

const ONE: number = 0x10000;
const NAMES_ENTRY: number = 0x2;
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
  /** Which sample entry describes them, from 0. */
  entry?: number;
  /** The ticks before them in which the track has nothing. */
  gap?: number;
}

export interface TrackDescription {
  entries: SampleEntry[];
  /** Whose flags, name and language it takes. */
  source?: Pick<Track, 'label' | 'language'> & Partial<Pick<Track, 'enabled' | 'alternateGroup'>>;
  /** A picture's size on screen before it is turned, and how it is turned. */
  picture?: { width: number; height: number; geometry: Geometry };
  /** In place of the source's flag. */
  isEnabled?: boolean;
  handlerName?: string;
  /** The ids of the tracks that it refers to, by the kind of reference. */
  references?: Record<string, number | undefined>;
  /** In the track's ticks. A media time of -1 is a pause, and a duration of 0 lasts to the end. */
  edits?: [duration: number, mediaTime: number][];
}

export interface Movie {
  timescale: number;
  isQuickTime?: boolean;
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
  /** The pauses in a plain file, which its edit list must tell. */
  readonly gaps: { at: number; length: number }[] = [];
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
    readonly handler: string,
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
    const entry = (run.entry ?? 0) + 1;
    if (this.#chunkRuns.at(-2) !== count || this.#chunkRuns.at(-1) !== entry)
      this.#chunkRuns.push(this.#chunkOffsets.length, count, entry);
    if (run.gap) this.gaps.push({ at: this.duration, length: run.gap });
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
  fragment(run: Run, start: number, offset: number): Uint8Array {
    const rows = run.sizes.flatMap((size, i) => [run.durations[i], size]);
    return box(
      'traf',
      fullBox(
        'tfhd',
        0,
        BASE_IS_MOOF | (run.entry ? NAMES_ENTRY : 0),
        u32(this.id),
        run.entry ? u32(run.entry + 1) : undefined,
      ),
      fullBox('tfdt', 1, 0, u64(start)),
      fullBox(
        'trun',
        0,
        DATA_OFFSET | (this.frameSize ? 0 : DURATIONS_AND_SIZES),
        u32(this.#countOf(run), offset),
        table(4, rows),
      ),
    );
  }

  /** Counts in a run that goes into a fragment, and returns its start. */
  addToFragment(run: Run): number {
    const start = this.duration + (run.gap ?? 0);
    this.duration =
      start + (this.frameSize ? this.#countOf(run) : run.durations.reduce((sum, duration) => sum + duration, 0));
    return start;
  }

  /** The defaults of its fragments. Every sample is a sync sample. */
  get extension(): Uint8Array {
    return fullBox('trex', 0, 0, u32(this.id, 1, this.frameSize ? 1 : 0, this.frameSize, 0));
  }

  #sampleTable(entries: SampleEntry[]): Uint8Array {
    const offsets = this.#chunkOffsets;
    const wide = (offsets.at(-1) ?? 0) > MAX_UINT32;
    return box(
      'stbl',
      fullBox('stsd', entries[0].version, 0, u32(entries.length), ...entries.map(({ bytes }) => bytes)),
      fullBox('stts', 0, 0, u32(this.#durations.length / 2), table(4, this.#durations)),
      fullBox('stsc', 0, 0, u32(this.#chunkRuns.length / 3), table(4, this.#chunkRuns)),
      fullBox('stsz', 0, 0, u32(this.#count ? this.frameSize : 0, this.#count), table(4, this.#sizes)),
      fullBox(wide ? 'co64' : 'stco', 0, 0, u32(offsets.length), table(wide ? 8 : 4, offsets)),
    );
  }

  trackBox(description: TrackDescription, { timescale: movieTimescale, isQuickTime }: Movie): Uint8Array {
    const { entries, source, picture, references = {}, handlerName = '', edits } = description;
    const { isEnabled = this.handler !== 'tmcd' && source?.enabled !== false } = description;
    const referenceBoxes = Object.entries(references).flatMap(([kind, id]) => (id ? box(kind, u32(id)) : []));
    const inMovie = (ticks: number): number => Math.round((ticks * movieTimescale) / this.timescale);
    const { width = 0, height = 0, geometry = { rotation: 0, mirrored: false } as const } = picture ?? {};
    const edited = edits?.at(-1)![0] ? edits.reduce((sum, [duration]) => sum + duration, 0) : this.duration;
    const code = source?.language?.code?.slice(0, 3) ?? '';
    const tag = source && languageOf(source);
    const language = [...(/^[a-z]{3}$/.test(code) ? code : 'und')].reduce(
      (packed, letter) => 32 * packed + letter.charCodeAt(0) - 0x60,
      0,
    );
    const label = new TextEncoder().encode(source?.label ?? '');
    const headers: Record<string, Part> = {
      vide: fullBox('vmhd', 0, 1, zeros(8)),
      soun: fullBox('smhd', 0, 0, zeros(4)),
    };
    return box(
      'trak',
      fullBox(
        'tkhd',
        1,
        isEnabled ? 3 : 2,
        zeros(16),
        u32(this.id, 0),
        u64(inMovie(edited)),
        zeros(10),
        u16(source?.alternateGroup ?? 0, this.handler === 'soun' ? 0x100 : 0, 0),
        matrixOf(geometry, width, height),
        u32(Math.round(width * ONE), height * ONE),
      ),
      edits &&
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
      referenceBoxes.length > 0 && box('tref', ...referenceBoxes),
      box(
        'mdia',
        fullBox('mdhd', 1, 0, zeros(16), u32(this.timescale), u64(this.duration), u16(language, 0)),
        isQuickTime
          ? quickTimeHandler('mhlr', this.handler, handlerName)
          : fullBox(
              'hdlr',
              0,
              0,
              zeros(4),
              ascii(this.handler),
              zeros(12),
              new TextEncoder().encode(`${handlerName}\0`),
            ),
        !!tag && fullBox('elng', 0, 0, ascii(`${tag}\0`)),
        box(
          'minf',
          headers[this.handler] ?? (isQuickTime ? baseMediaHeader(this.handler) : fullBox('nmhd', 0, 0)),
          isQuickTime && quickTimeHandler('dhlr', 'url ', ''),
          box('dinf', fullBox('dref', 0, 0, u32(1), fullBox('url ', 0, 1))),
          this.#sampleTable(entries),
        ),
      ),
      label.length > 0 && box('udta', box('name', label)),
    );
  }
}
