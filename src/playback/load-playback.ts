// Puts a clip and the source of its frames together.
import { type OpenOptions, openInput } from '../container/open-media.js';
import { startDecoder } from '../decoder/create-decoder.js';
import type { SourceOptions } from '../source/open-source.js';
import { canReopen, type Clip } from './clip.js';
import { type CreatePipeline, DecoderSource } from './decoder-source.js';
import type { NativeSource } from './native/native-source.js';
import { openClip, type OpenedClip, type Source } from './open-clip.js';
import type { PageOutput } from './output/page-output.js';
import { Playback, type PlaybackListener } from './playback.js';
import type { Settings } from './settings.js';
import { ThreadedPipeline } from './thread/threaded-pipeline.js';

export interface ClipOptions extends Omit<OpenOptions, 'signal' | 'onWarning'>, SourceOptions {
  workerUrl?: string;
  crossOrigin?: string | null;
}

/** What the media element plays. */
export type ClipPlayback = Playback<DecoderSource | NativeSource>;

/** Opens the first source that works, or a clip that was open before. */
export async function loadPlayback(
  from: Source[] | Clip,
  { workerUrl, ...options }: ClipOptions,
  { settings, output, listener }: { settings: Readonly<Settings>; output: PageOutput; listener: PlaybackListener },
  signal: AbortSignal,
): Promise<ClipPlayback> {
  const open = async (): Promise<OpenedClip> => {
    if (Array.isArray(from))
      return openClip(from, { ...options, signal, onWarning: listener.warn }, settings.selection);
    if (from.kind !== 'apv') return openClip([from], { ...options, signal, onWarning: () => {} }, settings.selection);
    if (!canReopen(from)) return { clip: from };
    return {
      clip: { ...from, media: await openInput(from.media.source.endpoint ?? from.input, { ...options, signal }) },
    };
  };
  // The workers start while the first bytes arrive.
  const [opened, started] = await Promise.allSettled([open(), startDecoder({ workerUrl })]);
  const found = opened.status === 'fulfilled' ? opened.value : undefined;
  const decoder = started.status === 'fulfilled' ? started.value : undefined;
  if (found && 'createSource' in found) {
    decoder?.close();
    if (!signal.aborted)
      return new Playback(found.clip, settings, listener, (host) => found.createSource(host, output));
    found.close();
  } else if (found && decoder && !signal.aborted) {
    const { clip, packet } = found;
    const setup = { media: clip.media, decoder, settings, output, workerUrl, warn: listener.warn };
    const createPipeline: CreatePipeline = (shared, owner) =>
      new ThreadedPipeline({ ...setup, ...shared }, owner, packet);
    return new Playback(clip, settings, listener, (host) => new DecoderSource(host, decoder, createPipeline));
  }
  if (found?.clip !== from) found?.clip.media.close();
  decoder?.close();
  throw [opened, started].find((result) => result.status === 'rejected')?.reason ?? signal.reason;
}
