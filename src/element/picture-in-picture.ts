// Picture-in-picture, through a hidden <video> that plays a stream of the picture. It loads on first use.
import type { MediaElement } from '../media/media-element.js';
import { Mirror } from '../playback/output/mirror.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { capturePicture } from './capture.js';

/** In pixels, until the window tells its size. */
const FIRST_WIDTH: number = 960;
/** A paused <video> plays for so many milliseconds, to take in a new picture. */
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

/** `onChange` tells whether the window is open. */
export async function openWindow(
  host: HTMLElement,
  media: MediaElement,
  output: PageOutput,
  onChange: (open: boolean) => void,
): Promise<PictureInPictureWindow> {
  const mirror = Object.assign(new Mirror(), { maxWidth: FIRST_WIDTH });
  const track = capturePicture(media, output, mirror);
  const video = Object.assign(document.createElement('video'), {
    muted: true,
    playsInline: true,
    hidden: true,
    srcObject: new MediaStream([track]),
  });
  const life = new AbortController();
  const close = (): void => {
    life.abort();
    track.stop();
    video.remove();
    mirror.onDrawn = undefined;
  };
  const relay = ({ type, pictureInPictureWindow }: PictureInPictureEvent): void => {
    const open = type === 'enterpictureinpicture';
    if (!open) close();
    onChange(open);
    host.dispatchEvent(new PictureInPictureEvent(type, { bubbles: true, pictureInPictureWindow }));
  };
  video.onenterpictureinpicture = video.onleavepictureinpicture = relay as (event: Event) => void;
  // In the shadow tree, so that `document.pictureInPictureElement` is the player.
  output.element.append(video);
  try {
    mirror.repeat();
    await video.play();
    const view = await video.requestPictureInPicture();
    const fit = (): void => {
      mirror.maxWidth = Math.max(FIRST_WIDTH, view.width * devicePixelRatio);
      output.viewportChanged();
    };
    view.addEventListener('resize', fit, { signal: life.signal });
    linkTransport(video, host, media, mirror, life.signal);
    return view;
  } catch (error) {
    close();
    throw error;
  }
}
