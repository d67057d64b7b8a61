// One loaded clip and its resources. A player that leaves the page gives them back, and takes them again on return.
import type { FrameHeader } from '../bitstream/frame-header.js';
import type { Packet } from '../bitstream/packet.js';
import type { OpenMedia } from '../container/media.js';
import { openInput, type OpenOptions } from '../container/open-media.js';
import type { MediaInput } from '../container/source/open-source.js';
import { startDecoder } from '../decoder/create-decoder.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { ApvError } from '../error.js';
import { loadFirst, type Source } from './open-clip.js';
import { Playback, type PlaybackListener } from './playback.js';
import type { Settings } from './settings.js';
import { whyUnplayable } from './sound/sound-decoder.js';
import type { PageOutput } from './thread/page-output.js';
import { ThreadedPipeline } from './thread/threaded-pipeline.js';

export interface ClipOptions extends Pick<OpenOptions, 'headers' | 'credentials' | 'frameRate'> {
  workerUrl?: string;
}

export interface ClipOwner extends PlaybackListener {
  settings: Settings;
  screen: PageOutput;
  options(): ClipOptions;
}

export class Clip {
  /** Absent while the clip sleeps. */
  playback?: Playback;
  decoder?: TileDecoder;
  hasSound: boolean = false;
  #waking?: AbortController;
  #mediaClosed: boolean = false;

  static async load(sources: readonly Source[], owner: ClipOwner, signal: AbortSignal): Promise<Clip> {
    const options = owner.options();
    // The workers start while the first bytes arrive.
    const starting = startDecoder({ workerUrl: options.workerUrl });
    starting.catch(() => {});
    let clip: Clip | undefined;
    const giveUp = (): void =>
      void starting.then(
        (decoder) => decoder.close(),
        () => {},
      );
    signal.addEventListener('abort', giveUp);
    try {
      const { input, media, packet, header, sideData } = await loadFirst(
        sources,
        { ...options, signal, onWarning: owner.warn },
        owner.settings.selection,
      );
      clip = new Clip(input, media, header, sideData, owner);
      const { audio } = media.container;
      const reason = audio && (await whyUnplayable(audio));
      const decoder = await starting;
      signal.throwIfAborted();
      if (reason) owner.warn(new ApvError('unsupported', `The clip plays without its sound: ${reason}.`));
      clip.hasSound = !!audio && !reason;
      clip.#start(decoder, options, packet);
      return clip;
    } catch (error) {
      clip?.close();
      giveUp();
      throw error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }

  private constructor(
    readonly input: MediaInput,
    public media: OpenMedia,
    /** The first frame's. */
    readonly header: FrameHeader,
    readonly sideData: Packet['sideData'],
    private readonly owner: ClipOwner,
  ) {}

  #start(decoder: TileDecoder, { workerUrl }: ClipOptions, packet?: Packet): Playback {
    const { owner, hasSound } = this;
    this.decoder = decoder;
    const { media } = this;
    const { settings, screen: output } = owner;
    this.playback = new Playback(
      media,
      hasSound,
      settings,
      owner,
      (clock, listener) =>
        new ThreadedPipeline({ media, decoder, clock, settings, output, workerUrl }, listener, packet ? [packet] : []),
    );
    return this.playback;
  }

  /** Resolves with nothing if it is awake or waking already, or is put to sleep again first. */
  async wake(): Promise<Playback | undefined> {
    if (this.playback || this.#waking) return undefined;
    const { signal } = (this.#waking = new AbortController());
    const options = this.owner.options();
    const [decoder, media] = await Promise.allSettled([
      startDecoder({ workerUrl: options.workerUrl }),
      this.#mediaClosed ? openInput(this.input, { ...options, signal }) : undefined,
    ]);
    if (!signal.aborted) this.#waking = undefined;
    if (!signal.aborted && decoder.status === 'fulfilled' && media.status === 'fulfilled') {
      this.media = media.value ?? this.media;
      this.#mediaClosed = false;
      return this.#start(decoder.value, options);
    }
    for (const result of [decoder, media]) if (result.status === 'fulfilled') result.value?.close();
    for (const result of [decoder, media]) if (result.status === 'rejected' && !signal.aborted) throw result.reason;
    return undefined;
  }

  /** A stream that was handed in cannot be opened again, so it stays open, held back by its window. */
  sleep(): void {
    this.#waking?.abort();
    this.playback?.close();
    this.decoder?.close();
    this.#waking = this.playback = this.decoder = undefined;
    if (!('getReader' in Object(this.input))) this.#closeMedia();
  }

  close(): void {
    this.sleep();
    this.#closeMedia();
  }

  #closeMedia(): void {
    this.#mediaClosed = true;
    this.media.close();
  }
}
