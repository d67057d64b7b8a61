// Movie fragments (ISO/IEC 14496-12, 8.8).
import { uint32, uint64 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import { PCM_PACKET_FRAMES, pcmFrameSize } from '../container.js';
import { allBoxes, findBox, versioned, type Box } from './boxes.js';
import type { MediaSample } from './edit-list.js';
import { entryOf, type MovieTrack } from './movie.js';

interface Defaults {
  /** Counted from 1. */
  entry: number;
  duration: number;
  size: number;
}

/** Reads the fields whose flags are set, in turn. */
function optionalFields(
  body: Uint8Array,
  start: number,
): { at: number; next(flag: number, width?: number): number | undefined } {
  const flags = uint32(body, 0);
  return {
    at: start,
    next(flag: number, width: number = 4): number | undefined {
      if (!(flags & flag)) return undefined;
      this.at += width;
      return (width === 8 ? uint64 : uint32)(body, this.at - width);
    },
  };
}

export class FragmentReader {
  readonly #defaults: Map<number, Defaults>;
  readonly #nextTime: Map<number, number>;

  constructor(moov: Box, tracks: MovieTrack[]) {
    const extensions = allBoxes(findBox(moov.children, 'mvex')?.children, 'trex');
    this.#defaults = new Map(
      extensions.map(({ body }) => [
        uint32(body, 4),
        { entry: uint32(body, 8), duration: uint32(body, 12), size: uint32(body, 16) },
      ]),
    );
    this.#nextTime = new Map(tracks.map((track) => [track.id, track.mediaEnd]));
  }

  /** The samples of one track in the fragment at `moofOffset`. */
  *samplesOf(wanted: MovieTrack, moof: Box, moofOffset: number): Generator<MediaSample> {
    let offset = moofOffset;
    for (const traf of allBoxes(moof.children, 'traf')) {
      const header = findBox(traf.children, 'tfhd')?.body;
      if (!header) continue;
      const id = uint32(header, 4);
      const fields = optionalFields(header, 8);
      const base = fields.next(0x1, 8) ?? (uint32(header, 0) & 0x20000 ? moofOffset : offset);
      const inherited = this.#defaults.get(id);
      const defaults: Defaults = {
        entry: fields.next(0x2) ?? inherited?.entry ?? 1,
        duration: fields.next(0x8) ?? inherited?.duration ?? 0,
        size: fields.next(0x10) ?? inherited?.size ?? 0,
      };
      const track = id === wanted.id ? wanted : undefined;
      const tfdt = findBox(traf.children, 'tfdt');
      if (track && tfdt) this.#nextTime.set(id, versioned(tfdt, 4, 4));
      offset = base;
      for (const trun of allBoxes(traf.children, 'trun'))
        offset = yield* this.#run(trun, track, defaults, base, offset);
    }
  }

  /** Returns the offset behind the run's data. */
  *#run(
    { body }: Box,
    track: MovieTrack | undefined,
    defaults: Defaults,
    base: number,
    follows: number,
  ): Generator<MediaSample, number> {
    const count = uint32(body, 4);
    checkLimit('samples in a track', count);
    const fields = optionalFields(body, 8);
    const dataOffset = fields.next(0x1);
    fields.next(0x4);
    let offset = dataOffset === undefined ? follows : base + (dataOffset | 0);
    const rowSize = 4 * [0x100, 0x200, 0x400, 0x800].filter((flag) => uint32(body, 0) & flag).length;
    if (count * rowSize > body.length - fields.at)
      throw new ApvError('corrupt', `A trun box claims ${count} samples that it does not hold.`);
    if (offset < 0) throw new ApvError('corrupt', 'A trun box points before the start of the file.');
    if (rowSize === 0 && (!track || defaults.size === 0 || track.foreignEntries.includes(defaults.entry - 1)))
      return offset + count * defaults.size;
    const grouped = rowSize === 0 && track?.audio && pcmFrameSize(track.audio) === defaults.size;
    for (let i = 0; i < count;) {
      const taken = grouped ? Math.min(PCM_PACKET_FRAMES, count - i) : 1;
      const duration = fields.next(0x100) ?? defaults.duration * taken;
      const size = fields.next(0x200) ?? defaults.size * taken;
      fields.next(0x400);
      const shift = (fields.next(0x800) ?? 0) | 0;
      if (track) {
        const time = this.#nextTime.get(track.id)!;
        this.#nextTime.set(track.id, time + duration);
        const entry = entryOf(track, defaults.entry - 1);
        if (size > 0 && entry !== undefined) yield { offset, size, time: time + shift, duration, entry };
      }
      offset += size;
      i += taken;
    }
    return offset;
  }
}
