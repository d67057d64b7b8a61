// Opening a clip for playback: the first source that works, and its first picture's size.
import { delay } from '../base/abort.js';
import type { Packet } from '../bitstream/packet.js';
import type { SoundTrack, Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { OpenOptions } from '../container/open-media.js';
import { openInput } from '../container/open-media.js';
import { chooseSound } from '../container/sound/choice.js';
import { frameInfoOf } from '../review/clip-info.js';
import type { MediaInput, SourceOptions } from '../source/open-source.js';
import { ApvError, OtherFormatError, toApvError } from '../base/error.js';
import type { PictureFormat } from '../render/viewpoint.js';
import type { Clip } from './clip.js';
import type { NativeOptions, OpenedVideo } from './native/open-native.js';
import { OtherWrapperError } from '../container/probe.js';
import { CorsError } from '../source/http/endpoint.js';
import { whyUnplayable } from './sound/sound-support.js';
import { filterPacket, primaryHeader, type FrameSelection } from './video/frame-set.js';

/** A short clip is indexed within this many milliseconds, and so starts with its true duration. */
const INDEX_TIMEOUT: number = 250;
/** A clip counts as playable if one of its first this many frames is. */
const FRAMES_TRIED: number = 8;

export interface Source {
  input: MediaInput;
  /** The source's type or media query rules it out. */
  unfit?: boolean;
  /** Called if this source fails. */
  onError?(): void;
}

/** `packet` is the first that can be read, which need not be fetched again. */
export type OpenedClip = { clip: Clip; packet?: Packet } | OpenedVideo;

type Options = OpenOptions & SourceOptions & NativeOptions & { signal: AbortSignal; onWarning: Warn };

async function firstPicture(
  media: OpenMedia,
  selection: FrameSelection,
  signal: AbortSignal,
): Promise<{ packet: Packet; format: PictureFormat }> {
  let failure: unknown;
  for (let index = 0; index < FRAMES_TRIED && (await media.has(index, signal)); index++) {
    try {
      const packet = await media.getPacket(index, { signal });
      const filtered = filterPacket(packet, selection);
      const { width, height } = primaryHeader(filtered);
      return {
        packet,
        format: { width, height, sideData: filtered.sideData, video: media.video, framing: filtered.framing },
      };
    } catch (error) {
      if (!(error instanceof ApvError) || error.code === 'network') throw error;
      failure ??= error;
    }
  }
  throw failure;
}

async function findSound(
  tracks: readonly SoundTrack[],
  warn: Warn,
): Promise<Pick<Clip, 'playableSound' | 'defaultSound' | 'hasSound'>> {
  const reasons = await Promise.all(tracks.map(whyUnplayable));
  const playable = tracks.filter((_, i) => !reasons[i]);
  const whatOf = (i: number): string => (playable.length > 0 ? `audio track ${i + 1}` : 'its audio');
  for (const message of new Set(
    reasons.flatMap((reason, i) => (reason ? `The clip plays without ${whatOf(i)}: ${reason}.` : [])),
  ))
    warn(new ApvError('unsupported', message));
  const placesOf = (chosen: SoundTrack[]): number[] => chosen.map((track) => tracks.indexOf(track));
  return {
    playableSound: placesOf(playable),
    defaultSound: placesOf(chooseSound(tracks, playable)),
    hasSound: playable.length > 0,
  };
}

async function openInBrowser(input: MediaInput, index: OpenMedia | ApvError, options: Options): Promise<OpenedVideo> {
  const { openNative } = await import('./native/open-native.js').catch((cause: unknown) => {
    throw index instanceof ApvError
      ? index
      : toApvError(cause, 'network', 'The code for other codecs could not be loaded');
  });
  return openNative(input, index, options);
}

/** Whether the browser may be able to play a file that we cannot read. */
function mayPlayByTime(input: MediaInput, error: unknown): error is ApvError {
  const isPlaylist = error instanceof OtherFormatError && typeof input === 'string' && /\.m3u8($|[?#])/i.test(input);
  return error instanceof CorsError || error instanceof OtherWrapperError || isPlaylist;
}

async function open(input: MediaInput, options: Options, selection: FrameSelection): Promise<OpenedClip> {
  const { signal, onWarning } = options;
  let media: OpenMedia;
  try {
    media = await openInput(input, { ...options, anyCodec: true });
  } catch (error) {
    if (mayPlayByTime(input, error)) return openInBrowser(input, error, options);
    throw error;
  }
  try {
    const video = media.isApv ? undefined : await openInBrowser(input, media, options);
    const timeout = delay(media.source.size === undefined ? 20 : INDEX_TIMEOUT, signal).then(
      () => false,
      () => false,
    );
    const first = video ?? (await firstPicture(media, selection, signal));
    while (!media.isIndexed && (await Promise.race([media.indexer.progress.next(signal).then(() => true), timeout])));
    if ('clip' in first) return first;
    const { packet, format } = first;
    const sound = await findSound(media.container.sound, onWarning);
    signal.throwIfAborted();
    if (format.sideData?.spherical?.projection === 'mesh')
      onWarning(
        new ApvError('unsupported', 'The clip has a mesh projection, which is not supported. It is shown flat.'),
      );
    return { clip: { input, media, kind: 'apv', format, firstFrame: frameInfoOf(media, packet), ...sound }, packet };
  } catch (error) {
    media.close();
    throw error;
  }
}

/** Rejects with the last source's failure. */
export async function openClip(
  sources: readonly Source[],
  options: Options,
  selection: FrameSelection,
): Promise<OpenedClip> {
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
