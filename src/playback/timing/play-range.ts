// The frames that playback may visit, and their order.
import type { OpenMedia } from '../../container/media.js';

export interface RangeSettings {
  rate: number;
  loop: boolean;
  /** The in and out points, as frames. Playback stays between them, both included. */
  range?: { from: number; to: number };
}

export class PlayRange {
  constructor(
    private readonly media: OpenMedia,
    private readonly settings: Readonly<RangeSettings>,
  ) {}

  get direction(): number {
    return this.settings.rate < 0 ? -1 : 1;
  }

  /** `last` is Infinity while the index grows. */
  get bounds(): { first: number; last: number } {
    const { media } = this;
    const { from = 0, to = Infinity } = this.settings.range ?? {};
    const last = Math.min(to, media.isIndexed ? media.frameCount - 1 : Infinity);
    return { first: Math.min(last, Math.max(from, media.firstAvailable)), last };
  }

  /** Where playing begins and ends, in its direction. */
  get firstFrame(): number {
    return this.direction > 0 ? this.bounds.first : Math.min(this.bounds.last, this.media.frameCount - 1);
  }

  get finalFrame(): number {
    return this.direction > 0 ? this.bounds.last : this.bounds.first;
  }

  /** When the final frame has had its time, in seconds. */
  get endTime(): number {
    const { media, finalFrame } = this;
    return finalFrame >= media.frameCount ? Infinity : media.timeOf(this.direction > 0 ? finalFrame + 1 : finalFrame);
  }

  frameAt(time: number): number {
    const { first, last } = this.bounds;
    return Math.max(first, Math.min(last, this.media.frameAt(time)));
  }

  isAfter(index: number, other: number): boolean {
    return (index - other) * this.direction > 0;
  }

  /** The frames that a stride picks depend only on their numbers, so those that were read ahead stay the right ones. */
  #nextAfter(index: number, stride: number): number {
    let next = index + this.direction;
    while (Math.floor(next / stride) === Math.floor((next - 1) / stride)) next += this.direction;
    return next;
  }

  /** One in `stride` of the frames after `index`, with the final one among them, and once around a loop. */
  *framesAfter(index: number, stride: number): Generator<number> {
    const { direction, finalFrame } = this;
    const { first, last } = this.bounds;
    const known = this.media.frameCount;
    let next = this.#nextAfter(index, stride);
    for (; this.isAfter(finalFrame, next) && next < known; next = this.#nextAfter(next, stride)) yield next;
    if (finalFrame >= known) return;
    if (this.isAfter(finalFrame, index)) yield finalFrame;
    if (!this.settings.loop || last >= known) return;
    for (next = direction > 0 ? first : last; !this.isAfter(next, index); next = this.#nextAfter(next, stride))
      yield next;
  }
}
