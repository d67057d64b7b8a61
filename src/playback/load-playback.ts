// Puts a clip, a decoder and a pipeline together.
import type { OpenOptions } from '../container/open-media.js';
import { openInput } from '../container/open-media.js';
import { startDecoder } from '../decoder/create-decoder.js';
import type { SourceOptions } from '../source/open-source.js';
import { canReopen, type Clip } from './clip.js';
import { openClip, type OpenedClip, type Source } from './open-clip.js';
import { Playback, type PlaybackListener } from './playback.js';
import type { Settings } from './settings.js';
import type { PageOutput } from './output/page-output.js';
import { ThreadedPipeline } from './thread/threaded-pipeline.js';

export interface ClipOptions extends Omit<OpenOptions, 'signal' | 'onWarning'>, SourceOptions {
  workerUrl?: string;
}

/** Opens the first source that works, or a clip that was open before. */
export async function loadPlayback(
  from: Source[] | Clip,
  { workerUrl, ...options }: ClipOptions,
  { settings, output, listener }: { settings: Readonly<Settings>; output: PageOutput; listener: PlaybackListener },
  signal: AbortSignal,
): Promise<Playback> {
  const open = async (): Promise<OpenedClip> =>
    Array.isArray(from)
      ? openClip(from, { ...options, signal, onWarning: listener.warn }, settings.selection)
      : {
          clip: canReopen(from)
            ? { ...from, media: await openInput(from.media.source.endpoint ?? from.input, { ...options, signal }) }
            : from,
        };
  // The workers start while the first bytes arrive.
  const [opened, started] = await Promise.allSettled([open(), startDecoder({ workerUrl })]);
  if (opened.status === 'fulfilled' && started.status === 'fulfilled' && !signal.aborted) {
    const { clip, packet } = opened.value;
    const decoder = started.value;
    const setup = { media: clip.media, decoder, settings, output, workerUrl, warn: listener.warn };
    return new Playback(
      clip,
      decoder,
      settings,
      listener,
      (shared, owner) => new ThreadedPipeline({ ...setup, ...shared }, owner, packet),
    );
  }
  const clip = opened.status === 'fulfilled' ? opened.value.clip : undefined;
  if (clip !== from) clip?.media.close();
  if (started.status === 'fulfilled') started.value.close();
  throw [opened, started].find((result) => result.status === 'rejected')?.reason ?? signal.reason;
}
