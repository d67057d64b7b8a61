// While the clock runs: which frames come next, and which one is due.
import type { Scale } from '../../decoder/decoder.js';
import type { Clock } from '../timing/clock.js';
import type { FrameQueue, QualityOf } from './frame-queue.js';
import { satisfies, type FrameSet } from './frame-set.js';
import { QualityController } from './quality-controller.js';
import type { Screen, Settings } from './settings.js';

/** More frames at once would only make each of them later. */
const PARALLEL_DECODES: number = 2;
/** Seconds of packets that must be here before playing goes on after a stall. */
const RESUME_BUFFER: number = 0.3;
/** Milliseconds. A longer gap between paints means that the machine, not the display, is the limit. */
const SLOW_PAINT: number = 28;

export class FrameScheduler {
  readonly #controller: QualityController = new QualityController();
  /** Milliseconds between paints, as the display allows. */
  #paintInterval: number = 1000 / 60;
  /** The frames that were planned last, in playing order. */
  #upcoming: number[] = [];

  constructor(
    private readonly frames: FrameQueue,
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly screen: Screen,
  ) {}

  get direction(): number {
    return this.settings.rate < 0 ? -1 : 1;
  }

  /** The frames that playback may visit. `last` is Infinity while the index grows. */
  get bounds(): { first: number; last: number } {
    const { media } = this.frames;
    const { from = 0, to = Infinity } = this.settings.range ?? {};
    const last = Math.min(to, media.indexer.done ? media.frameCount - 1 : Infinity);
    return { first: Math.min(last, Math.max(from, media.firstAvailable)), last };
  }

  get finalFrame(): number {
    return this.direction > 0 ? this.bounds.last : this.bounds.first;
  }

  /** When the final frame has had its time, in seconds. */
  get endTime(): number {
    const { timeline, frameCount } = this.frames.media;
    const { finalFrame } = this;
    return finalFrame >= frameCount ? Infinity : timeline.timeOf(this.direction > 0 ? finalFrame + 1 : finalFrame);
  }

  /** The frame that the clock is at. */
  get due(): number {
    const { first, last } = this.bounds;
    return Math.max(first, Math.min(last, this.frames.media.timeline.frameAt(this.clock.now())));
  }

  /** Frames that the display cannot show are skipped too. */
  get #stride(): number {
    if (this.settings.everyFrame) return 1;
    const perPaint = (this.frames.media.frameRate * Math.abs(this.settings.rate) * this.#paintInterval) / 1000;
    return this.#controller.stride * Math.max(1, Math.floor(perPaint + 0.1));
  }

  /** Two clips are compared at the same, full scale. */
  get #neverReduces(): boolean {
    return this.settings.fullQuality || !!this.settings.content.other;
  }

  /** What a frame is decoded at. */
  readonly quality: QualityOf = (header, packet) => {
    const least = this.screen.qualityFor(header, packet, 'ahead');
    const shrink = this.settings.everyFrame ? 1 : this.#controller.shrink;
    return { ...least, scale: this.#neverReduces ? least.minScale : (Math.min(8, least.scale * shrink) as Scale) };
  };

  /** A frame that is decoded already will do at any scale, if it fills the view. */
  fillsView(frameSet: FrameSet): boolean {
    const { frame, packet } = frameSet;
    if (!frame) return true;
    const least = this.screen.qualityFor(frame.picture.header, packet!, 'moving');
    return satisfies(frameSet, { ...least, scale: this.#neverReduces ? least.minScale : 8 });
  }

  /** The frames after `index` in playing order, with the final one among them, and once around a loop. */
  *framesAfter(index: number): Generator<number> {
    const { direction, finalFrame } = this;
    const { first, last } = this.bounds;
    const step = direction * this.#stride;
    const known = this.frames.media.frameCount;
    for (let next = index + step; (finalFrame - next) * direction > 0 && next < known; next += step) yield next;
    if (finalFrame >= known) return;
    if ((finalFrame - index) * direction > 0) yield finalFrame;
    if (!this.settings.loop || last >= known) return;
    for (let next = direction > 0 ? first : last; (index - next) * direction >= 0; next += step) yield next;
  }

  #isOversized(frameSet: FrameSet | undefined): boolean {
    const picture = frameSet?.frame?.picture;
    return (
      !!picture &&
      picture.scale < this.screen.qualityFor(picture.header, frameSet!.packet!, 'moving').scale &&
      !this.#neverReduces
    );
  }

  #isAhead(index: number, of: number): boolean {
    return (index - of) * this.direction > 0;
  }

  /** Decodes and reads ahead of the frame on screen. A frame that would come too late is never started. */
  plan(shown: number): void {
    const { frames, clock, direction } = this;
    const { cache, media } = frames;
    // The exact neighbours of a paused frame cost more to draw than playing can afford.
    if (!clock.running) cache.keep((index) => index === shown || !this.#isOversized(cache.get(index)));
    const started = cache.indices
      .filter((index) => this.#upcoming.includes(index) && this.#isAhead(index, shown))
      .sort((a, b) => (a - b) * direction);
    let after = started.at(-1) ?? shown;
    if (clock.running && !this.settings.everyFrame) {
      const inTime = media.timeline.frameAt(clock.now() + Math.min(frames.latency, 1) * clock.rate);
      const stride = direction * this.#stride;
      // By whole strides, so that the packets read ahead stay the right ones.
      const reachable = this.#isAhead(inTime, this.finalFrame) ? this.finalFrame : inTime;
      after += Math.max(0, Math.ceil((reachable - after) / stride) - 1) * stride;
    }
    const coming = this.framesAfter(after);
    const upcoming = started.slice(0, frames.capacity - 1);
    for (let next; upcoming.length < frames.capacity - 1 && !(next = coming.next()).done;)
      if (!upcoming.includes(next.value)) upcoming.push(next.value);
    this.#upcoming = upcoming;
    cache.keep((index) => index === shown || upcoming.includes(index));
    frames.packets.recycle((index) => index === shown || cache.has(index));
    frames.read(
      upcoming.length > 0 ? upcoming : [shown],
      coming,
      (media.frameRate * Math.abs(clock.rate)) / this.#stride,
    );
    for (const index of upcoming) {
      const frameSet = cache.get(index);
      if (frameSet ? this.fillsView(frameSet) : cache.isPending(index)) continue;
      if (cache.pendingCount >= PARALLEL_DECODES) break;
      frames.request(index, this.quality, clock.running ? 'ahead' : index === upcoming[0] ? 'urgent' : 'normal');
      if (!cache.has(index)) break;
    }
  }

  get nextFrame(): FrameSet | undefined {
    return this.frames.cache.get(this.#upcoming[0]);
  }

  /** Whether enough is ready for the clock to start. */
  isPrimed(shown: number, afterStall: boolean): boolean {
    const { frames } = this;
    const next = this.#upcoming.slice(0, 2);
    if (next.length === 0) return shown === this.finalFrame || this.#isAhead(shown, this.finalFrame);
    if (!next.every((index) => frames.cache.get(index))) return false;
    if (!afterStall || !frames.packets.fetching) return true;
    const target = frames.media.timeline.frameAt(this.clock.now() + RESUME_BUFFER * this.clock.rate);
    for (const index of this.framesAfter(shown)) {
      if (this.#isAhead(index, target) || !this.#isAhead(index, shown)) break;
      if (!frames.arrived(index)) return false;
    }
    return true;
  }

  /** The next frame has not arrived from the network, or is not even indexed. */
  isStarved(): boolean {
    const [next] = this.#upcoming;
    if (next === undefined) return this.finalFrame >= this.frames.media.frameCount;
    const local = this.frames.media.source.kind === 'local';
    return !!this.frames.packets.get(next)?.failure || (!local && !this.frames.arrived(next));
  }

  /** When the next planned frame takes over, in seconds. */
  nextChange(): number {
    const { timeline, frameCount } = this.frames.media;
    const [next = frameCount] = this.#upcoming;
    return timeline.timeOf(this.direction > 0 ? next : next + 1);
  }

  /** The latest frame that is due and decoded, if it is not the one on screen. */
  take(shown: number, due: number, paintGap: number): FrameSet | undefined {
    if (paintGap > 3)
      this.#paintInterval = Math.min(1000 / 60, this.#paintInterval + (paintGap - this.#paintInterval) * 0.05);
    const candidates = this.#upcoming.filter((index) => this.#isAhead(index, shown) && !this.#isAhead(index, due));
    const frameSet = (this.settings.everyFrame ? candidates.slice(0, 1) : candidates)
      .map((index) => this.frames.cache.get(index))
      .findLast((ready) => ready && this.fillsView(ready));
    if (!frameSet || this.settings.everyFrame) return frameSet;
    const stride = this.#stride;
    const [passed, late] = [
      Math.ceil(Math.abs(frameSet.index - shown) / stride) - 1,
      Math.abs(due - frameSet.index) >= stride,
    ];
    const displayLimited =
      !late &&
      paintGap < SLOW_PAINT &&
      candidates.length === passed + 1 &&
      candidates.every((index) => this.frames.cache.get(index));
    const canShrink = !this.#neverReduces && (frameSet.frame?.picture.scale ?? 8) < 8;
    this.#controller.record(!displayLimited && (passed > 0 || late), performance.now(), canShrink);
    return frameSet;
  }

  restart(): void {
    this.#controller.restart(performance.now());
  }

  /** Forgets the plan, after a seek or a change of direction. */
  reset(): void {
    this.#upcoming = [];
  }
}
