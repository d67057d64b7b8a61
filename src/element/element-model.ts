// The model that the controls and the panels see, over the element's parts.
import type { OpenMedia } from '../container/media.js';
import { openInput } from '../container/open-media.js';
import type { MediaInput } from '../container/source/open-source.js';
import type { MediaElement } from '../media/media-element.js';
import { isCaptionTrack, type TextTracks } from '../media/text-tracks.js';
import type { Settings } from '../playback/settings.js';
import type { PageOutput } from '../playback/thread/page-output.js';
import { probePixel, type Probe } from '../playback/video/probe.js';
import type { Viewpoint } from '../render/viewpoint.js';
import type { PictureState, PlayerModel } from '../ui/player-model.js';
import type { Attributes } from './attributes.js';
import { reflect } from './reflection.js';

function originOf(url: string): string | undefined {
  return URL.canParse(url, document.baseURI) ? new URL(url, document.baseURI).origin : undefined;
}

export class ElementModel extends EventTarget implements PlayerModel {
  readonly settings: Readonly<Settings>;

  constructor(
    private readonly host: HTMLElement,
    readonly playback: MediaElement,
    readonly picture: PageOutput,
    private readonly textTracks: TextTracks,
    private readonly attributes: Attributes,
  ) {
    super();
    this.settings = playback.settings;
  }

  get captionTracks(): TextTrack[] {
    return this.textTracks.tracks.filter(isCaptionTrack);
  }

  get isFullscreen(): boolean {
    return (this.host.getRootNode() as Document).fullscreenElement === this.host;
  }

  get clipName(): string {
    const { srcObject, currentSrc } = this.playback;
    const path =
      srcObject instanceof File ? srcObject.name : currentSrc.startsWith('http') ? new URL(currentSrc).pathname : '';
    return path.replace(/^.*\/|\.[^./]*$/g, '').replaceAll('%20', ' ') || 'clip';
  }

  getAttribute(name: string): string | null {
    return this.host.getAttribute(name);
  }

  setAttribute(name: string, value: string | null): void {
    reflect(this.host, name, value);
  }

  play(): void {
    this.playback.play().catch(() => {});
  }

  pause(): void {
    this.playback.pause();
  }

  seek(frame: number, rough: boolean = false): void {
    this.playback.seekToFrame(frame, rough).catch(() => {});
  }

  configure(changes: Partial<Settings>): void {
    this.playback.configure(changes);
  }

  setViewpoint(changes: Partial<Viewpoint>): void {
    this.picture.setViewpoint(changes);
  }

  setPicture(changes: Partial<Pick<PictureState, 'look' | 'comparison'>>): void {
    this.picture.set(changes);
  }

  toggleFullscreen(): void {
    if (document.fullscreenEnabled)
      (this.isFullscreen ? document.exitFullscreen() : this.host.requestFullscreen()).catch(() => {});
  }

  focus(): void {
    const { parentElement } = this.picture.element;
    parentElement?.focus({ preventScroll: true });
  }

  async probe(x: number, y: number): Promise<Probe> {
    if (this.playback.seeking || !this.picture.presented) await this.playback.whenShown();
    return probePixel(this.picture, this.playback, x, y);
  }

  /** The clip's own headers may hold a token, which no other server should see. */
  openMedia(input: MediaInput, signal: AbortSignal): Promise<OpenMedia> {
    const { srcObject, currentSrc } = this.playback;
    const ours = typeof input === 'string' && !srcObject && originOf(input) === originOf(currentSrc);
    return openInput(input, { ...(ours && this.attributes.requestOptions), signal });
  }
}
