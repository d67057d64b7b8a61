// A proxy: a <video> that stands in for an APV clip while it moves.
import { ApvError } from '../../base/error.js';
import type { PageOutput } from '../output/page-output.js';
import type { SourceHost } from '../playback-source.js';
import type { ProxySource } from '../playback.js';
import type { SeekTarget } from '../seek.js';
import { NativeVideo, type VideoOptions } from './native-video.js';
import { VideoLayer } from './video-layer.js';
import { VideoSource } from './video-source.js';

/** A proxy that playback has waited this long for is given up. */
const LOAD_TIMEOUT_MS: number = 10000;
/** Encoders pad the audio, and with it the file's length, by up to this many seconds. */
const LENGTH_TOLERANCE: number = 0.15;

export interface ProxyListener {
  /** False where the picture or the audio needs what the proxy lacks. */
  mayServe(): boolean;
  /** The proxy has become visible or invisible, or has been closed. */
  onChange(): void;
  /** The proxy cannot be used. */
  onGiveUp(): void;
}

export class Proxy extends VideoSource implements ProxySource {
  isShown: boolean = false;
  isClosed: boolean = false;
  readonly #layer: VideoLayer;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(
    host: SourceHost,
    output: PageOutput,
    options: VideoOptions,
    private readonly listener: ProxyListener,
  ) {
    super(host, new NativeVideo(options));
    this.video.element.disablePictureInPicture = true;
    this.#layer = new VideoLayer(output, this.video);
    this.#layer.setShown(false);
  }

  get isLoaded(): boolean {
    return this.video.state !== 'loading';
  }

  /** A browser loads no video in a tab that has never been shown, so until then the clip itself plays. */
  get serves(): boolean {
    return (this.isLoaded || !document.hidden) && this.listener.mayServe();
  }

  setShown(isShown: boolean): void {
    if (isShown === this.isShown) return;
    this.isShown = isShown;
    this.#layer.setShown(isShown);
    this.listener.onChange();
  }

  override seek(index: number | undefined, target?: SeekTarget, time?: number): boolean {
    if (!this.isLoaded)
      this.#timer ??= setTimeout(() => {
        this.#timer = undefined;
        if (!this.isLoaded && !document.hidden) this.#giveUp('does not load');
        else this.host.update();
      }, LOAD_TIMEOUT_MS);
    return super.seek(index, target, time);
  }

  override close(): void {
    clearTimeout(this.#timer);
    super.close();
    this.#layer.close();
    this.isClosed = true;
    this.listener.onChange();
  }

  protected override onChange(): void {
    const { state, duration, element } = this.video;
    const { media } = this.host.clip;
    const differs =
      Number.isFinite(duration) && Math.abs(duration - media.duration) > LENGTH_TOLERANCE + 1 / media.frameRate;
    if (state === 'failed')
      this.#giveUp(
        element.error ? 'is missing, or this browser cannot play it' : 'has no picture that this browser can play',
      );
    else if (this.isLoaded && media.isIndexed && differs)
      this.#giveUp(`lasts ${duration.toFixed(2)} s, and the clip ${media.duration.toFixed(2)} s`);
    else super.onChange();
  }

  #giveUp(problem: string): void {
    this.host.warn(
      new ApvError('unsupported', `The proxy ${problem}. The clip plays without it.`, { attribute: 'proxy' }),
    );
    this.listener.onGiveUp();
  }
}
