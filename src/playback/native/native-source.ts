// A <video> as the source of a clip's own frames, for a codec other than APV.
import { ApvError, closedError } from '../../base/error.js';
import type { Size } from '../../render/placement.js';
import type { PageOutput } from '../output/page-output.js';
import type { SourceHost } from '../playback-source.js';
import { ExactFrames } from './exact-frames.js';
import { type ExactFrame, NativeVideo, type VideoOptions } from './native-video.js';
import { stepsUpTo } from './timed-media.js';
import { VideoLayer } from './video-layer.js';
import { VideoSource } from './video-source.js';

function draw(video: CanvasImageSource, { width, height }: Size): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  Object.assign(canvas.getContext('2d')!, { imageSmoothingQuality: 'high' }).drawImage(video, 0, 0, width, height);
  return canvas;
}

export class NativeSource extends VideoSource {
  readonly #layer: VideoLayer;
  readonly #exact: ExactFrames = new ExactFrames(this.host.clip.media);
  /** A second video, for the pictures over the scrub bar. */
  #spare?: NativeVideo;

  constructor(
    host: SourceHost,
    private readonly output: PageOutput,
    video: NativeVideo,
    private readonly options: VideoOptions,
  ) {
    super(host, video);
    video.element.setAttribute('part', 'picture');
    this.#layer = new VideoLayer(output, video);
    output.setVideo(video.element);
  }

  /** Draws the frame on screen, once the video has come to rest on it. */
  async snapshot(size: Size): Promise<HTMLCanvasElement> {
    if (!this.host.playing) this.stand();
    await this.video.settled();
    if (this.video.state === 'failed') throw closedError('clip');
    return draw(this.video.picture, size);
  }

  async thumbnail(index: number, size: Size): Promise<HTMLCanvasElement | undefined> {
    const { media } = this.host.clip;
    const spare = (this.#spare ??= new NativeVideo(this.options));
    await spare.settled();
    if (spare.state !== 'ready') return undefined;
    spare.seek((media.timeOf(index) + media.timeOf(index + 1)) / 2);
    await spare.settled();
    return spare.state === 'ready' ? draw(spare.element, size) : undefined;
  }

  override close(): void {
    super.close();
    this.#exact.close();
    this.#spare?.close();
    this.#layer.close();
    this.output.setVideo(undefined);
  }

  protected override exactFrame(index: number): ExactFrame {
    return this.#exact.frameOf(index);
  }

  protected override onChange(): void {
    const { host, video } = this;
    const { error } = video.element;
    if (host.clip.kind === 'timed') stepsUpTo(host.clip.media, video);
    if (!error) super.onChange();
    else if (error.code === error.MEDIA_ERR_NETWORK)
      host.onFailure(new ApvError('network', 'The browser could not fetch the rest of the clip.', { cause: error }));
    else host.onFailure(new ApvError('corrupt', 'The browser cannot decode this part of the clip.', { cause: error }));
  }
}
