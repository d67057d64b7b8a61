// A <video> as the source of the clock and the picture. The clip's index turns its times into frames.
import { clamp } from '../../base/clamp.js';
import type { BufferState } from '../buffer/clip-buffer.js';
import type { PlaybackSource, SourceHost } from '../playback-source.js';
import type { SeekTarget } from '../seek.js';
import { Alarm } from '../timing/alarm.js';
import { Clock } from '../timing/clock.js';
import type { PresentedFrame } from '../video/video-output.js';
import type { Readiness } from '../video/video-pipeline.js';
import { type ExactFrame, type NativeVideo, ROUNDING } from './native-video.js';

/** No browser plays backwards, so then the frame that is due is sought at this interval. */
const REVERSE_INTERVAL_MS: number = 16;

export abstract class VideoSource implements PlaybackSource {
  presented?: PresentedFrame;
  /** The clock while the video is stopped or goes backwards. While it plays, this is the latest time that was shown. */
  readonly #clock: Clock = new Clock();
  readonly #alarm: Alarm = new Alarm(() => this.host.update());
  #isRunning: boolean = false;
  /** The frame that the video was last sought to. It is unknown once the video has played. */
  #parkedAt?: number;
  #hadFrame: boolean = false;

  constructor(
    protected readonly host: SourceHost,
    readonly video: NativeVideo,
  ) {
    video.listener = {
      onChange: () => this.onChange(),
      onFrame: (time) => host.guarded(() => this.#onFrame(time)),
      onTime: () => host.guarded(() => this.#onTime()),
      onWaiting: () => this.#isRunning && host.guarded(() => host.onStarved(this.time + ROUNDING)),
      onInterrupted: () => host.onInterrupted(),
    };
  }

  /** Gives the exact frame, where the video may show another. */
  protected exactFrame?(index: number): ExactFrame;

  protected onChange(): void {
    this.host.update();
  }

  get time(): number {
    return this.#isRunning ? Math.max(this.#clock.now(), this.video.time) : this.#clock.now();
  }
  set time(time: number) {
    this.#clock.set(time);
  }

  get #hasEnded(): boolean {
    return this.video.hasEnded(this.host.clip.media.expectedDuration);
  }

  get frame(): number {
    return this.presented?.index ?? 0;
  }

  get lagsClock(): boolean {
    return this.frame >= this.host.clip.media.frameCount;
  }

  get buffer(): BufferState {
    const { element } = this.video;
    const { expectedDuration } = this.host.clip.media;
    const spans = this.video
      .buffered()
      .map(([start, end]): [number, number] => [start, Math.min(end, expectedDuration)]);
    const received = spans.reduce((sum, [start, end]) => sum + end - start, 0);
    return {
      fetching: element.networkState === element.NETWORK_LOADING,
      received,
      buffered: () => spans,
      canSpare: () => true,
    };
  }

  prepare(): number {
    return this.video.state === 'loading' ? Infinity : 0;
  }

  seek(index: number | undefined, _target?: SeekTarget, time: number = this.time): boolean {
    const { video } = this;
    if (index === undefined || video.state === 'loading' || video.state === 'failed') return false;
    if (index !== this.#parkedAt) {
      const { media, kind } = this.host.clip;
      const start = media.timeOf(index);
      const end = media.timeOf(index + 1);
      // Every browser finds a time a little way into a frame, but playback starts where its clock is.
      const startsHere = this.host.playing && this.host.settings.rate > 0 && end - start > 2 * ROUNDING;
      const middle = (start + end) / 2;
      if (startsHere || kind === 'timed') video.seek(clamp(time, start + ROUNDING, end - ROUNDING));
      else if (this.exactFrame) video.seek(Math.min(middle, start + 2 * ROUNDING), this.exactFrame(index));
      // A proxy's frames may start a little before or after the clip's.
      else video.seek(middle);
      this.#parkedAt = index;
    }
    if (video.state === 'ready') this.#note(index);
    return video.state === 'ready';
  }

  start(): Readiness {
    const { video } = this;
    const { element } = video;
    if (video.state !== 'ready') return 'waiting';
    if (this.host.settings.rate < 0) {
      this.#clock.start(0);
      return 'ready';
    }
    // To play a video that has ended would rewind it.
    if (!this.#hasEnded) video.play();
    this.#parkedAt = undefined;
    this.#isRunning = element.readyState >= element.HAVE_FUTURE_DATA || this.#hasEnded;
    return this.#isRunning ? 'ready' : 'starved';
  }

  run(): void {
    if (this.#isRunning) return void (this.#hasEnded && this.#end());
    if (this.video.state !== 'ready') return;
    const { range } = this.host;
    if (this.#parkedAt !== undefined) this.#present(this.#parkedAt);
    if (!this.#clock.running) return;
    if (this.frame <= range.finalFrame) return this.host.onEnd();
    this.seek(range.frameAt(this.time));
    this.#alarm.set(performance.now() + REVERSE_INTERVAL_MS);
  }

  /** A video that is paused may stop a frame further on than it last told, so it is sought to the frame that counts. */
  stand(): void {
    this.seek(this.frame);
  }

  catchUp(): void {
    if (this.#isRunning) this.#advanceTo(this.time);
  }

  stop(): void {
    this.#clock.set(this.time);
    this.#clock.stop();
    this.#isRunning = false;
    this.video.pause();
  }

  rest(): void {}

  onUse(): void {}

  rangeChanged(): void {}

  settingsChanged(): void {
    const { volume, muted, rate, preservesPitch } = this.host.settings;
    Object.assign(this.video.element, {
      volume,
      muted: muted || !this.host.clip.hasSound,
      preservesPitch,
      ...(rate > 0 && { playbackRate: rate }),
    });
    this.#clock.rate = rate;
  }

  close(): void {
    this.#alarm.cancel();
    this.video.close();
  }

  #note(index: number): PresentedFrame {
    const { videoWidth: width, videoHeight: height } = this.video.element;
    const size = { width, height };
    this.presented = {
      index,
      size,
      damagedTiles: [],
      unsupportedColor: [],
      milliseconds: 0,
      drawnAt: performance.now(),
    };
    return this.presented;
  }

  #present(index: number): void {
    const skipped = Math.max(0, Math.abs(index - this.frame) - 1);
    if (index !== this.frame) this.host.onPresented(this.#note(index), skipped);
  }

  /** Beyond the index, frames are taken to last alike. */
  #advanceTo(time: number): void {
    // A frame can be on screen before `currentTime` reaches it, and a source that took over would then step back.
    this.#clock.set(Math.max(this.#clock.now(), time));
    const { media } = this.host.clip;
    const frame = media.isIndexed || time < media.duration ? media.frameAt(time) : Math.floor(time * media.frameRate);
    this.#present(Math.max(this.frame, Math.min(frame, this.host.range.bounds.last)));
  }

  #onFrame(time: number): void {
    if (!this.#isRunning) return;
    this.#hadFrame = true;
    this.#advanceTo(time + ROUNDING);
    const { last } = this.host.range.bounds;
    // The video would show the frame after the out point before a timer could stop it.
    const isAtOutPoint = this.frame >= last && last + 1 < this.host.clip.media.frameCount;
    if (this.#isRunning && isAtOutPoint) this.#end();
  }

  #onTime(): void {
    if (!this.#isRunning) return;
    if (!this.#hadFrame) this.#advanceTo(this.time);
    this.#hadFrame = false;
    if (this.#isRunning && (this.#hasEnded || this.time >= this.host.range.endTime)) this.#end();
  }

  /** The last frame is known only when the index is complete, and playback asks again as that grows. */
  #end(): void {
    const { last } = this.host.range.bounds;
    if (last === Infinity) return;
    this.#present(last);
    if (this.#isRunning) this.host.onEnd();
  }
}
