// A <video> on the clip's time, in which the first frame is at 0. It tells exactly when the picture of a seek is there.
import type { Span } from '../../base/spans.js';

/** No frame callback comes for a frame that was on screen already, in a hidden tab, or outside the page. */
const FRAME_TIMEOUT_MS: number = 120;
/** At this rate a frame stays on screen for long enough to pause on it. */
const APPROACH_RATE: number = 0.2;
const APPROACH_TIMEOUT_MS: number = 3000;
/** A container may round a frame's time by this many seconds, either way. */
export const ROUNDING: number = 0.002;
/** The backdrop is seldom seen, so it is no wider than this. */
const BACKDROP_WIDTH: number = 1920;

export interface VideoOptions {
  source: string | Blob;
  crossOrigin: string | null;
  /** The first frame's time by the container, in seconds. It is used where the browser does not tell its own. */
  origin?: number;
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
  /** The first frame's time in the video. With B-frames and no edit list, it is after 0. */
  #origin: number;
  /** The time of the frame that the video has shown since the last seek began. */
  #shownTime?: number;
  /** The times between which the frame that is being sought lies. */
  #goal: Span = [0, 0];
  /** Undoes the settings of an approach to the goal. */
  #endApproach?: () => void;
  #plays: boolean = false;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #waiting: (() => void)[] = [];
  readonly #life: AbortController = new AbortController();

  constructor({ source, crossOrigin, origin = 0 }: VideoOptions) {
    const { signal } = this.#life;
    // The media element applies a fragment such as #t=5 itself.
    const src = typeof source === 'string' ? source.split('#')[0] : URL.createObjectURL(source);
    if (typeof source !== 'string') signal.addEventListener('abort', () => URL.revokeObjectURL(src));
    const video = Object.assign(this.element, { crossOrigin, preload: 'auto', playsInline: true, src });
    const on = (type: string, handle: () => unknown): void => video.addEventListener(type, handle, { signal });
    const whenLoaded = (): void => {
      if (this.state === 'loading')
        this.#after(FRAME_TIMEOUT_MS, () => this.#onLoaded(Math.max(origin, video.currentTime)));
    };
    this.#origin = origin;
    on('error', () => this.#setState('failed'));
    // A browser that lacks the codec may still play the audio.
    on('loadedmetadata', () => video.videoWidth === 0 && whenLoaded());
    on('loadeddata', whenLoaded);
    // iOS loads no picture until the video is played or sought, and reports that it has stopped loading.
    on('suspend', () => video.readyState === video.HAVE_METADATA && navigator.maxTouchPoints > 0 && whenLoaded());
    on('seeked', () => {
      if (this.state === 'seeking' && !video.seeking && !this.#endApproach)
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
    return Math.max(0, this.element.currentTime - this.#origin);
  }

  get duration(): number {
    return this.element.duration - this.#origin;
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

  /** Goes to `time`, which lies in the frame that starts at `start`. Without a start, any frame will do. */
  seek(time: number, start?: number): void {
    clearTimeout(this.#timer);
    this.#endApproach?.();
    this.pause();
    this.state = 'seeking';
    this.#shownTime = undefined;
    this.#goal = start === undefined ? [0, Infinity] : [this.#origin + start, this.#origin + time];
    this.element.currentTime = this.#origin + time;
  }

  /**
   * In a file with B-frames and no edit list, Chromium seeks by decoding times, and so shows the next key frame in place
   * of the last frames before it. Those are reached by playing slowly from just before them.
   */
  #approach(keyFrameTime: number): void {
    const { element } = this;
    const { muted, playbackRate } = element;
    const restore = (): void => {
      this.#endApproach = undefined;
      element.pause();
      Object.assign(element, { muted, playbackRate });
    };
    this.#endApproach = restore;
    this.#after(APPROACH_TIMEOUT_MS, () => this.#onSeeked());
    Object.assign(element, {
      muted: true,
      playbackRate: APPROACH_RATE,
      currentTime: keyFrameTime - this.#origin - ROUNDING,
    });
    element.play().catch(() => {});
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

  /** Sets the audio and the rate. During an approach, that waits for its end. */
  configure(settings: Partial<Pick<HTMLVideoElement, 'volume' | 'muted' | 'preservesPitch' | 'playbackRate'>>): void {
    if (this.#endApproach) void this.settled().then(() => Object.assign(this.element, settings));
    else Object.assign(this.element, settings);
  }

  close(): void {
    this.listener = undefined;
    this.#life.abort();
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

  #onLoaded(origin: number): void {
    this.#origin = origin;
    this.#setState(this.element.videoWidth > 0 ? 'ready' : 'failed');
  }

  #onSeeked(): void {
    const { element } = this;
    const shown = this.#shownTime ?? 0;
    if (!this.#endApproach && this.#origin > 0 && shown > this.#goal[1] + ROUNDING) return this.#approach(shown);
    this.#endApproach?.();
    const width = Math.min(BACKDROP_WIDTH, element.videoWidth);
    const height = Math.round((width * element.videoHeight) / element.videoWidth) || 1;
    Object.assign(this.backdrop, { width, height }).getContext('2d')?.drawImage(element, 0, 0, width, height);
    this.#setState('ready');
  }

  #watchFrames(): void {
    this.element.requestVideoFrameCallback((_, { mediaTime }) => {
      if (this.#life.signal.aborted) return;
      this.#watchFrames();
      this.#shownTime = mediaTime;
      if (this.state === 'loading') this.#onLoaded(mediaTime);
      else if (this.state === 'ready') this.listener?.onFrame?.(mediaTime - this.#origin);
      else if (
        this.state === 'seeking' &&
        !this.element.seeking &&
        (!this.#endApproach || mediaTime > this.#goal[0] - ROUNDING)
      )
        this.#onSeeked();
    });
  }
}
