// Opening a clip for playback: the first source that works, and its first picture's size.
import { delay } from '../abort.js';
import type { FrameHeader } from '../bitstream/frame-header.js';
import type { Packet } from '../bitstream/packet.js';
import type { OpenMedia } from '../container/media.js';
import { openInput, type OpenOptions } from '../container/open-media.js';
import type { MediaInput } from '../container/source/open-source.js';
import { ApvError } from '../error.js';
import { filterPacket, primaryHeader, type FrameSelection } from './video/frame-set.js';

/** A short clip is indexed within this many milliseconds, and so starts with its true duration. */
const INDEX_PATIENCE: number = 250;
/** A clip counts as playable if one of its first so many frames is. */
const FRAMES_TRIED: number = 8;

export interface Source {
  input: MediaInput;
  /** Its type or media query rules it out. */
  unfit?: boolean;
  /** Called if this source fails. */
  onError?(): void;
}

export interface Loaded {
  input: MediaInput;
  media: OpenMedia;
  /** The first packet that can be read, as it is in the file, and its header after any filters. */
  packet: Packet;
  header: FrameHeader;
  sideData: Packet['sideData'];
}

/** The times of a media fragment, `#t=start,end` (Media Fragments URI 1.0, 4.2.1). */
export function fragmentTimes(input: MediaInput): { start?: number; end?: number } {
  const fragment = typeof input === 'string' ? input.split('#').slice(1).join('#') : '';
  const [start, end] = (new URLSearchParams(fragment).getAll('t').at(-1) ?? '')
    .replace(/^npt:/, '')
    .split(',')
    .map((text) =>
      !text
        ? undefined
        : /^(\d+:){0,2}\d+(\.\d*)?$/.test(text)
          ? text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0)
          : NaN,
    );
  return (start ?? 0) < (end ?? Infinity) ? { start, end } : {};
}

async function firstPicture(
  media: OpenMedia,
  selection: FrameSelection,
  signal: AbortSignal,
): Promise<Pick<Loaded, 'packet' | 'header' | 'sideData'>> {
  let failure: unknown;
  for (let index = 0; index < FRAMES_TRIED && (await media.has(index, signal)); index++) {
    try {
      const packet = await media.getPacket(index, { signal });
      const filtered = filterPacket(packet, selection);
      return {
        packet,
        header: primaryHeader(filtered),
        sideData: filtered.sideData,
      };
    } catch (error) {
      if (!(error instanceof ApvError) || error.code === 'network') throw error;
      failure ??= error;
    }
  }
  throw failure;
}

async function open(
  input: MediaInput,
  options: OpenOptions & { signal: AbortSignal },
  selection: FrameSelection,
): Promise<Loaded> {
  const { signal } = options;
  const media = await openInput(input, options);
  try {
    const patience = delay(media.source.size === undefined ? 20 : INDEX_PATIENCE, signal).then(
      () => false,
      () => false,
    );
    const picture = await firstPicture(media, selection, signal);
    while (!media.isIndexed && (await Promise.race([media.indexer.progress.next(signal).then(() => true), patience])));
    signal.throwIfAborted();
    return { input, media, ...picture };
  } catch (error) {
    media.close();
    throw error;
  }
}

/** Rejects with the last source's failure. */
export async function loadFirst(
  sources: readonly Source[],
  options: OpenOptions & { signal: AbortSignal },
  selection: FrameSelection,
): Promise<Loaded> {
  let failure: unknown = new ApvError('unsupported', 'None of the sources is of a type that this player takes.');
  for (const { input, unfit, onError } of sources) {
    try {
      if (unfit) throw failure;
      if (input === '') throw new ApvError('unrecognized', 'The src attribute is empty.');
      return await open(input, options, selection);
    } catch (error) {
      options.signal.throwIfAborted();
      failure = error;
      onError?.();
    }
  }
  throw failure;
}
