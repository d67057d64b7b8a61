// The proxy's own <video>, on the clip's time, in which the first frame is at 0.
import type { Span } from '../../base/spans.js';

// In milliseconds.
/** A proxy that shows no picture for this long is given up. */
const LOAD_TIMEOUT: number = 10000;
/** No callback comes for a frame that was on screen already, or in a hidden tab. */
const FRAME_TIMEOUT: number = 120;

export interface ProxyVideoListener {
  /** It has its first picture. */
  onReady(): void;
  onFrame(time: number): void;
  /** The picture of the last `seek` is there. */
  onSeeked(): void;
  onStall(stalled: boolean): void;
  /** Its time has moved on, also where no frames are drawn. */
  onTime(): void;
  onInterrupted(): void;
  /** `problem` goes on from "The proxy". */
  onProblem(problem: string): void;
}

export class ProxyVideo {
  readonly element: HTMLVideoElement = document.createElement('video');
  /**
   * The last seek's frame, to lie under the video. When it is busy, WebKitGTK now and then shows no picture after a
   * seek, and an earlier frame of the APV clip would show through.
   */
  readonly backdrop: HTMLCanvasElement = document.createElement('canvas');
  isReady: boolean = false;
  isSeeking: boolean = false;
  /** The first frame's time. With B-frames and no edit list, it is after 0. */
  #origin: number = 0;
  #hasNewFrame: boolean = false;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #life: AbortController = new AbortController();

  constructor(
    url: string,
    crossOrigin: string | null,
    private readonly listener: ProxyVideoListener,
  ) {
    const video = Object.assign(this.element, {
      crossOrigin,
      preload: 'auto',
      playsInline: true,
      disablePictureInPicture: true,
      src: url,
    });
    const on = (type: string, handle: () => unknown): void =>
      video.addEventListener(type, handle, { signal: this.#life.signal });
    this.#after(LOAD_TIMEOUT, () => listener.onProblem('does not load'));
    on('error', () => listener.onProblem('is missing, or this browser cannot play it'));
    on('loadeddata', () => this.isReady || this.#after(FRAME_TIMEOUT, () => this.#ready(video.currentTime)));
    on(
      'seeked',
      () =>
        this.isSeeking && !video.seeking && this.#after(this.#hasNewFrame ? 0 : FRAME_TIMEOUT, () => this.#seeked()),
    );
    on('waiting', () => this.isSeeking || listener.onStall(true));
    on('playing', () => listener.onStall(false));
    for (const type of ['timeupdate', 'ended', 'progress']) on(type, () => listener.onTime());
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

  #after(milliseconds: number, work: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(work, milliseconds);
  }

  #ready(origin: number): void {
    clearTimeout(this.#timer);
    if (this.element.videoWidth === 0) return this.listener.onProblem('has no picture that this browser can play');
    this.isReady = true;
    this.#origin = origin;
    this.listener.onReady();
  }

  #seeked(): void {
    clearTimeout(this.#timer);
    this.isSeeking = false;
    const { videoWidth: width, videoHeight: height } = this.element;
    Object.assign(this.backdrop, { width, height }).getContext('2d')?.drawImage(this.element, 0, 0);
    this.listener.onSeeked();
  }

  #watchFrames(): void {
    this.element.requestVideoFrameCallback((_, { mediaTime }) => {
      if (this.#life.signal.aborted) return;
      this.#watchFrames();
      this.#hasNewFrame = true;
      if (!this.isReady) this.#ready(mediaTime);
      else if (!this.isSeeking) this.listener.onFrame(mediaTime - this.#origin);
      else if (!this.element.seeking) this.#seeked();
    });
  }

  seek(time: number): void {
    clearTimeout(this.#timer);
    this.element.pause();
    this.isSeeking = true;
    this.#hasNewFrame = false;
    this.element.currentTime = this.#origin + time;
  }

  play(): void {
    this.element.play().catch(({ name }: Error) => name === 'NotAllowedError' && this.listener.onInterrupted());
  }

  close(): void {
    this.#life.abort();
    clearTimeout(this.#timer);
    this.backdrop.remove();
    this.element.remove();
    this.element.removeAttribute('src');
    this.element.load();
  }
}
