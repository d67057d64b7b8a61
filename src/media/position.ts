// The duration, the playback position, and seeking (HTML, 4.8.11.6 and 4.8.11.9).
import { clamp } from '../base/clamp.js';
import type { OpenMedia } from '../container/media.js';
import type { ClipPlayback } from '../playback/load-playback.js';
import type { SeekTarget } from '../playback/seek.js';
import type { EventQueue } from './event-queue.js';
import type { ResourceSelection } from './resource-selection.js';

export class Position {
  duration: number = NaN;
  seeking: boolean = false;
  currentFrame: number = 0;
  /** A seek that is under way, or waits for the clip. */
  target?: SeekTarget;
  /** The time while there is no playback. */
  #restingTime: number = 0;

  constructor(
    private readonly events: EventQueue,
    private readonly resource: Readonly<ResourceSelection>,
  ) {}

  get #media(): OpenMedia | undefined {
    return this.resource.clip?.media;
  }

  get currentTime(): number {
    const { playback } = this.resource;
    const to = this.target?.to;
    if (!to) return playback?.time ?? this.#restingTime;
    return 'time' in to ? to.time : this.#media ? Math.min(this.duration, this.#media.timeOf(to.frame)) : 0;
  }

  get targetFrame(): number {
    const to = this.target?.to;
    return !to ? this.currentFrame : 'frame' in to ? to.frame : (this.#media?.frameAt(to.time) ?? 0);
  }

  /** An estimate changes with every frame found, so only a clear change is told. */
  updateDuration({ expectedDuration, duration, isIndexed }: OpenMedia): void {
    const near = Math.abs(expectedDuration / this.duration - 1) < 0.05 && duration <= this.duration;
    if (expectedDuration === this.duration || (near && !isIndexed)) return;
    this.duration = expectedDuration;
    this.events.fire('durationchange');
  }

  /** Before the metadata, it only notes the target. */
  seek({ to, rough, byUser }: SeekTarget): void {
    const media = this.#media;
    // A live clip can be sought only as far as it has come. An estimated end is left to the index to find.
    const final = media && (media.isIndexed || this.duration === Infinity);
    const [lastFrame, lastTime] = final ? [media.frameCount - 1, media.duration] : [Infinity, Infinity];
    const target = (this.target = {
      to: 'frame' in to ? { frame: clamp(to.frame, 0, lastFrame) } : { time: clamp(to.time, 0, lastTime) },
      rough,
      byUser,
      toEnd: 'time' in to && !final && to.time >= this.duration,
    });
    if (!media) return;
    this.seeking = true;
    this.events.fire('seeking');
    const { resource } = this;
    // Never within the call: `seeking` must be true when it returns.
    queueMicrotask(
      () => target === this.target && (resource.playback ? resource.playback.seek(target) : resource.fetch()),
    );
    resource.playback?.seek();
  }

  /** Puts a new playback where the element is, without the events of a seek. */
  restore(playback: ClipPlayback, target: SeekTarget = { to: { time: this.#restingTime }, rough: false }): void {
    playback.seek((this.target ??= target));
  }

  showFrame(index: number): void {
    this.currentFrame = index;
  }

  /** The target's frame is on screen. `finishSeek` then fires the events. */
  arrive(): void {
    this.target = undefined;
  }

  finishSeek(): void {
    if (this.seeking) this.events.fire('timeupdate', 'seeked');
    this.seeking = false;
  }

  /** Keeps the time, as the playback is about to go. */
  freeze(): void {
    this.#restingTime = this.currentTime;
  }

  cancelSeek(): void {
    this.target = undefined;
    this.seeking = false;
  }

  reset(): void {
    this.cancelSeek();
    this.duration = NaN;
    this.currentFrame = 0;
    this.#restingTime = 0;
  }
}
