// Where the player shows besides its place in the page: the full screen, the whole window, or a floating one.
import type { MediaElement } from '../media/media-element.js';
import type { PageOutput } from '../playback/output/page-output.js';

export class Presentation {
  /** It stands in for the full screen where there is no Fullscreen API, as on the iPhone. */
  fillsWindow: boolean = false;
  isInPictureInPicture: boolean = false;
  #window?: Promise<PictureInPictureWindow>;

  constructor(
    private readonly host: HTMLElement,
    private readonly media: MediaElement,
    private readonly output: PageOutput,
    private readonly onChange: () => void,
  ) {
    host.addEventListener('fullscreenchange', onChange);
    host.addEventListener('keydown', ({ key }) => key === 'Escape' && this.fillsWindow && this.toggleFullscreen());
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

  async requestPictureInPicture(): Promise<PictureInPictureWindow> {
    const { host, media, output } = this;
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
    this.#window ??= import('./picture-in-picture.js').then(({ openWindow }) =>
      openWindow(host, media, output, changed),
    );
    this.#window.catch(() => changed(false));
    return this.#window;
  }

  exitPictureInPicture(): void {
    if (this.isInPictureInPicture) document.exitPictureInPicture().catch(() => {});
  }

  /** The element has left the page. */
  close(): void {
    this.fillsWindow = false;
    this.exitPictureInPicture();
  }
}
