// A <video> on the clip's time, in which the first frame is at 0. It tells exactly when the picture of a seek is there.
import type { Span } from '../../base/spans.js';

/** No frame callback comes for a frame that was on screen already, in a hidden tab, or outside the page. */
const FRAME_TIMEOUT_MS: number = 120;
/** A container may round a frame's time by this many seconds, either way. */
export const ROUNDING: number = 0.002;
/** A clock that is this many seconds short of the duration has reached it. */
const END_TOLERANCE: number = 1e-6;
/** The backdrop is seldom seen, so it is no wider than this. */
const BACKDROP_WIDTH: number = 1920;
/** Firefox starts its clock at the frames that an edit list cuts off (https://bugzil.la/1735300). */
const PLAYS_PREROLL: boolean = /Firefox/.test(globalThis.navigator?.userAgent);

export interface VideoOptions {
  source: string | Blob;
  crossOrigin: string | null;
  /** The first frame's time by the container, in seconds. */
  origin?: number;
  /** How many seconds before the start of the movie the frames begin that an edit list leaves out. */
  preroll?: number;
}

/** A decoded frame. */
export interface Still {
  draw(context: CanvasRenderingContext2D, x: number, y: number, width: number, height: number): void;
  close(): void;
}

export interface ExactFrame {
  /** Whether the video's own frame is known to be unreliable. */
  isNeeded: boolean;
  /** Gives undefined where the video's own frame is the best that can be had. */
  decode(): Promise<Still | undefined>;
}

export interface VideoListener {
  /** The video has loaded, failed, arrived or got more data. */
  onChange(): void;
  /** A frame is on screen while the video plays. */
  onFrame(time: number): void;
  /** The time has moved on. This is also called where no frames are drawn. */
  onTime(): void;
  onWaiting(): void;
  /** The system has paused the video, or refuses to play it. */
  onInterrupted(): void;
}

export class NativeVideo {
  readonly element: HTMLVideoElement = document.createElement('video');
  /**
   * The last seek's frame, to lie under the video. When it is busy, WebKitGTK now and then shows no picture after a
   * seek, and an earlier frame would show through.
   */
  readonly backdrop: HTMLCanvasElement = document.createElement('canvas');
  listener?: Partial<VideoListener>;
  state: 'loading' | 'ready' | 'seeking' | 'failed' = 'loading';
  /** The first frame's time on the video's clock. With B-frames and no edit list, it is after 0. */
  #origin: number;
  /** The same in frame callbacks. WebKit's leave the edit list out, and its clock does not. */
  #frameOrigin: number;
  readonly #statedOrigin?: number;
  /** The seconds of cut-off frames that the video's clock counts. Its duration and its buffered ranges leave them out. */
  readonly #preroll: number;
  /** The time of the frame that the video has shown since the last seek began. */
  #shownTime?: number;
  #goal?: { time: number; exact?: ExactFrame };
  /** The exact frame of the seek under way, if the video's own may be another. */
  #still?: Promise<Still | undefined>;
  #plays: boolean = false;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #waiting: (() => void)[] = [];
  readonly #life: AbortController = new AbortController();

  constructor({ source, crossOrigin, origin, preroll = 0 }: VideoOptions) {
    const { signal } = this.#life;
    // The media element applies a fragment such as #t=5 itself.
    const src = typeof source === 'string' ? source.split('#')[0] : URL.createObjectURL(source);
    if (typeof source !== 'string') signal.addEventListener('abort', () => URL.revokeObjectURL(src));
    const video = Object.assign(this.element, { crossOrigin, preload: 'auto', playsInline: true, src });
    const on = (type: string, handle: () => unknown): void => video.addEventListener(type, handle, { signal });
    const whenLoaded = (): void => {
      if (this.state === 'loading')
        this.#after(FRAME_TIMEOUT_MS, () => this.#onLoaded(Math.max(origin ?? 0, video.currentTime)));
    };
    this.#statedOrigin = origin;
    this.#preroll = PLAYS_PREROLL ? preroll : 0;
    this.#origin = origin ?? 0;
    this.#frameOrigin = this.#origin;
    on('error', () => this.#setState('failed'));
    // A browser that lacks the codec may still play the audio.
    on('loadedmetadata', () => video.videoWidth === 0 && whenLoaded());
    on('loadeddata', whenLoaded);
    // iOS loads no picture until the video is played or sought, and reports that it has stopped loading.
    on('suspend', () => video.readyState === video.HAVE_METADATA && navigator.maxTouchPoints > 0 && whenLoaded());
    on('seeked', () => {
      if (this.state === 'seeking' && !video.seeking)
        this.#after(this.#shownTime !== undefined ? 0 : FRAME_TIMEOUT_MS, () => this.#onSeeked());
    });
    on('waiting', () => this.#plays && video.readyState < video.HAVE_FUTURE_DATA && this.listener?.onWaiting?.());
    on('pause', () => this.#plays && video.paused && !video.ended && this.listener?.onInterrupted?.());
    for (const type of ['canplay', 'playing', 'progress', 'suspend', 'durationchange'])
      on(type, () => this.listener?.onChange?.());
    for (const type of ['timeupdate', 'ended']) on(type, () => this.listener?.onTime?.());
    this.#watchFrames();
  }

  get time(): number {
    return Math.max(0, this.element.currentTime - this.#preroll - this.#origin);
  }

  get duration(): number {
    return this.element.duration - this.#origin;
  }

  /**
   * WebKitGTK now and then stops its clock at the duration, and never reports the end. A video's duration can grow as it
   * loads, so the clock must also have reached the clip's.
   */
  hasEnded(clipDuration: number): boolean {
    const { ended, currentTime, duration } = this.element;
    return ended || (this.#preroll === 0 && currentTime >= Math.max(duration, clipDuration) - END_TOLERANCE);
  }

  buffered(): Span[] {
    const { buffered } = this.element;
    return Array.from({ length: buffered.length }, (_, i) => [
      Math.max(0, buffered.start(i) - this.#origin),
      buffered.end(i) - this.#origin,
    ]);
  }

  /** Resolves when the video is neither loading nor seeking, or has been closed. */
  settled(): Promise<void> {
    return new Promise((resolve) =>
      ['ready', 'failed'].includes(this.state) ? resolve() : this.#waiting.push(resolve),
    );
  }

  /** What is on screen. */
  get picture(): HTMLVideoElement | HTMLCanvasElement {
    return this.backdrop.hasAttribute('data-exact') ? this.backdrop : this.element;
  }

  /** If the video may have come to another frame, the `exact` one lies over it until it plays. */
  seek(time: number, exact?: ExactFrame): void {
    clearTimeout(this.#timer);
    this.pause();
    this.state = 'seeking';
    this.#shownTime = undefined;
    this.#goal = { time, exact };
    this.#setStill(exact?.isNeeded ? exact.decode() : undefined);
    // A seek to the duration would end the video, although it can play on beyond it by the preroll.
    const latest = this.#preroll > 0 ? this.element.duration - ROUNDING : Infinity;
    this.element.currentTime = Math.min(latest, this.#preroll + this.#origin + time);
  }

  #setStill(still: Promise<Still | undefined> | undefined): void {
    void this.#still?.then((unused) => unused?.close());
    this.#still = still;
  }

  #cover(isCovered: boolean): void {
    this.backdrop.toggleAttribute('data-exact', isCovered);
    this.element.style.opacity = isCovered ? '0' : '';
  }

  play(): void {
    if (this.#plays) return;
    this.#plays = true;
    this.element.play().catch(({ name }: Error) => name === 'NotAllowedError' && this.listener?.onInterrupted?.());
  }

  pause(): void {
    this.#plays = false;
    this.element.pause();
  }

  close(): void {
    this.listener = undefined;
    this.#life.abort();
    this.#setStill(undefined);
    this.#setState('failed');
    this.backdrop.remove();
    this.element.remove();
    this.element.removeAttribute('src');
    this.element.load();
  }

  #after(milliseconds: number, work: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(work, milliseconds);
  }

  #setState(state: 'ready' | 'failed'): void {
    clearTimeout(this.#timer);
    this.state = state;
    for (const resolve of this.#waiting.splice(0)) resolve();
    this.listener?.onChange?.();
  }

  #onLoaded(frameOrigin: number): void {
    if (this.#preroll > 0) this.#frameOrigin = this.#preroll + this.#origin;
    else {
      this.#frameOrigin = frameOrigin;
      // Firefox starts every clip at 0.
      this.#origin = Math.min(frameOrigin, this.#statedOrigin ?? frameOrigin);
    }
    this.#setState(this.element.videoWidth > 0 ? 'ready' : 'failed');
  }

  #onSeeked(): void {
    const { time, exact } = this.#goal!;
    // Chromium adds the audio's priming to the time that it seeks, and so may show the next key frame.
    if ((this.#shownTime ?? Infinity) > time + ROUNDING / 2) this.#still ??= exact?.decode();
    const pending = this.#still;
    if (!pending) return this.#rest();
    clearTimeout(this.#timer);
    void pending.then((still) => {
      if (pending !== this.#still) return;
      this.#rest(still);
      this.#setStill(undefined);
    });
  }

  #rest(still?: Still): void {
    const { element } = this;
    const width = still ? element.videoWidth : Math.min(BACKDROP_WIDTH, element.videoWidth);
    const height = Math.round((width * element.videoHeight) / element.videoWidth) || 1;
    const context = Object.assign(this.backdrop, { width, height }).getContext('2d')!;
    if (still) still.draw(context, 0, 0, width, height);
    else context.drawImage(element, 0, 0, width, height);
    this.#cover(!!still);
    this.#setState('ready');
  }

  #watchFrames(): void {
    this.element.requestVideoFrameCallback((_, { mediaTime }) => {
      if (this.#life.signal.aborted) return;
      this.#watchFrames();
      this.#shownTime = mediaTime - this.#frameOrigin;
      if (this.state === 'loading') this.#onLoaded(mediaTime);
      else if (this.state === 'seeking' && !this.element.seeking) this.#onSeeked();
      else if (this.state === 'ready' && this.#plays) {
        this.#cover(false);
        this.listener?.onFrame?.(mediaTime - this.#frameOrigin);
      }
    });
  }
}
