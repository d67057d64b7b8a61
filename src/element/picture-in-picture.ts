// Picture-in-picture, through a hidden <video> that plays a stream of the picture. It loads shortly before its first use.
import type { MediaElement } from '../media/media-element.js';
import { Mirror } from '../playback/output/mirror.js';
import type { PageOutput } from '../playback/output/page-output.js';

/** In pixels, until the window tells its size. */
const FIRST_WIDTH: number = 960;
/** A paused <video> plays for this many milliseconds, to take in a new picture. */
const REFRESH_TIME: number = 200;

/** Keeps the window's play button and the player in step. */
function linkTransport(
  video: HTMLVideoElement,
  host: EventTarget,
  media: MediaElement,
  mirror: Mirror,
  signal: AbortSignal,
): void {
  let paused = video.paused;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const set = (pauses: boolean): void => {
    paused = pauses;
    if (pauses) video.pause();
    else video.play().catch(() => {});
  };
  const follow = (): void => {
    clearTimeout(timer);
    set(false);
    if (media.paused) timer = setTimeout(() => set(media.paused), REFRESH_TIME);
  };
  const obey = (): void => {
    if (video.paused === paused) return;
    paused = video.paused;
    if (paused) media.pause();
    else media.play().catch(() => {});
  };
  for (const type of ['play', 'pause']) {
    host.addEventListener(type, follow, { signal });
    video.addEventListener(type, obey, { signal });
  }
  mirror.onDrawn = (): void => void (media.paused && follow());
  follow();
}

/** Safari grants the window only within the click itself, so the <video> must have a picture before that. */
export class PictureInPicture {
  /** Resolves when `open` can be called. */
  readonly ready: Promise<void>;
  readonly #mirror: Mirror = Object.assign(new Mirror(), { maxWidth: FIRST_WIDTH });
  readonly #stream: MediaStream;
  readonly #video: HTMLVideoElement = Object.assign(document.createElement('video'), {
    muted: true,
    playsInline: true,
    hidden: true,
  });

  constructor(
    private readonly host: HTMLElement,
    private readonly media: MediaElement,
    private readonly output: PageOutput,
  ) {
    const { canvas } = this.#mirror;
    if (output.natural.width > 0) Object.assign(canvas, this.#mirror.sizeFor(output.natural));
    this.#video.srcObject = this.#stream = canvas.captureStream();
    this.#mirror.repeat();
    this.ready = this.#video.play().then(() => this.#video.pause());
  }

  /** `onChange` tells whether the window is open. */
  async open(onChange: (open: boolean) => void): Promise<PictureInPictureWindow> {
    const { host, media, output } = this;
    const video = this.#video;
    const mirror = this.#mirror;
    const life = new AbortController();
    const { signal } = life;
    const relay = ({ type, pictureInPictureWindow }: PictureInPictureEvent): void => {
      const open = type === 'enterpictureinpicture';
      if (!open) life.abort();
      onChange(open);
      host.dispatchEvent(new PictureInPictureEvent(type, { bubbles: true, pictureInPictureWindow }));
    };
    video.onenterpictureinpicture = video.onleavepictureinpicture = relay as (event: Event) => void;
    // In the shadow tree, so that `document.pictureInPictureElement` is the player.
    output.element.append(video);
    const request = video.requestPictureInPicture();
    const removeMirror = output.addMirror(mirror);
    signal.addEventListener('abort', () => {
      removeMirror();
      video.pause();
      video.remove();
      mirror.onDrawn = undefined;
    });
    const view = await request.catch((error: unknown) => {
      life.abort();
      throw error;
    });
    const fit = (): void => {
      mirror.maxWidth = Math.max(FIRST_WIDTH, view.width * devicePixelRatio);
      output.viewportChanged();
    };
    view.addEventListener('resize', fit, { signal });
    for (const type of ['emptied', 'error']) host.addEventListener(type, () => mirror.clear(), { signal });
    linkTransport(video, host, media, mirror, signal);
    mirror.repeat();
    return view;
  }

  close(): void {
    for (const track of this.#stream.getTracks()) track.stop();
  }
}
