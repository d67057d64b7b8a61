// Where the player shows besides its place in the page: the full screen, the whole window, or a floating one.
import type { MediaElement } from '../media/media-element.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { ownTargetOf, TEXT_FIELDS } from '../ui/focus.js';
import type { PictureInPicture } from './picture-in-picture.js';

export class Presentation {
  /** Filling the window stands in for full screen where there is no Fullscreen API, as on the iPhone. */
  fillsWindow: boolean = false;
  isInPictureInPicture: boolean = false;
  #window?: Promise<PictureInPictureWindow>;
  #preparing?: Promise<PictureInPicture>;
  #prepared?: PictureInPicture;

  constructor(
    private readonly host: HTMLElement,
    private readonly media: MediaElement,
    private readonly output: PageOutput,
    private readonly onChange: () => void,
  ) {
    host.addEventListener('fullscreenchange', onChange);
    // A click on the player's button follows one of the first two. Safari must be ready for a page's own button too.
    for (const type of ['pointerenter', 'focusin', ...(/^Apple/.test(navigator.vendor) ? ['loadeddata'] : [])])
      host.addEventListener(type, () => void (this.hasPictureInPicture && this.#prepare().catch(() => {})));
    host.addEventListener('keydown', (event) => {
      const inField = ownTargetOf(event)?.matches(TEXT_FIELDS);
      if (event.key === 'Escape' && this.fillsWindow && !inField) this.toggleFullscreen();
    });
  }

  get isFullscreen(): boolean {
    return this.fillsWindow || (this.host.getRootNode() as Document).fullscreenElement === this.host;
  }

  toggleFullscreen(): void {
    if (document.fullscreenEnabled && !this.fillsWindow)
      return void (this.isFullscreen ? document.exitFullscreen() : this.host.requestFullscreen()).catch(() => {});
    this.fillsWindow = !this.fillsWindow;
    this.onChange();
  }

  get hasPictureInPicture(): boolean {
    return !!document.pictureInPictureEnabled && !this.host.hasAttribute('disablepictureinpicture');
  }

  #prepare(): Promise<PictureInPicture> {
    const prepare = async (): Promise<PictureInPicture> => {
      const { PictureInPicture } = await import('./picture-in-picture.js');
      const made = new PictureInPicture(this.host, this.media, this.output);
      await made.ready;
      return (this.#prepared = made);
    };
    return (this.#preparing ??= prepare());
  }

  async requestPictureInPicture(): Promise<PictureInPictureWindow> {
    const { media } = this;
    if (!document.pictureInPictureEnabled)
      throw new DOMException('This browser has no picture-in-picture, or the page forbids it.', 'NotSupportedError');
    if (!this.hasPictureInPicture)
      throw new DOMException('The player has `disablepictureinpicture`.', 'InvalidStateError');
    if (!media.clip || media.error) throw new DOMException('The player has no clip yet.', 'InvalidStateError');
    const changed = (open: boolean): void => {
      this.isInPictureInPicture = open;
      if (!open) this.#window = undefined;
      this.onChange();
    };
    if (this.output.video) this.#window ??= this.#openVideo(this.output.video, changed);
    this.#window ??= this.#prepared?.open(changed) ?? this.#prepare().then((prepared) => prepared.open(changed));
    this.#window.catch(() => changed(false));
    return this.#window;
  }

  /** A clip in another codec has a <video> already, which goes into the window itself. */
  #openVideo(video: HTMLVideoElement, onChange: (open: boolean) => void): Promise<PictureInPictureWindow> {
    const relay = ({ type, pictureInPictureWindow }: PictureInPictureEvent): void => {
      onChange(type === 'enterpictureinpicture');
      this.host.dispatchEvent(new PictureInPictureEvent(type, { bubbles: true, pictureInPictureWindow }));
    };
    video.onenterpictureinpicture = relay as (event: Event) => void;
    video.onleavepictureinpicture = relay as (event: Event) => void;
    // The window's own play button acts on the video.
    video.onplay = (): void => void (this.media.paused && !video.paused && this.media.play().catch(() => {}));
    this.host.addEventListener('emptied', () => this.exitPictureInPicture(), { once: true });
    return video.requestPictureInPicture();
  }

  exitPictureInPicture(): void {
    if (this.isInPictureInPicture) document.exitPictureInPicture().catch(() => {});
  }

  /** The element has left the page. */
  close(): void {
    this.fillsWindow = false;
    this.exitPictureInPicture();
    this.#preparing?.then((prepared) => prepared.close()).catch(() => {});
    this.#preparing = this.#prepared = undefined;
  }
}
