// While the clock runs: which frames come next, and which one is due.
import type { OpenMedia } from '../../container/media.js';
import type { Scale } from '../../decoder/decoder.js';
import { covers } from '../../spans.js';
import type { PacketQueue } from '../buffer/packet-queue.js';
import type { Clock } from '../timing/clock.js';
import { PlayRange } from '../timing/play-range.js';
import type { RefreshTimer } from '../timing/refresh-timer.js';
import type { FrameQueue } from './frame-queue.js';
import { type FrameSet, type QualityOf, satisfies } from './frame-set.js';
import { QualityController } from './quality-controller.js';
import type { VideoOutput } from './video-output.js';
import type { Interruption, PipelineSetup, Readiness, VideoSettings } from './video-pipeline.js';

/** More frames at once would only make each of them later. */
const PARALLEL_DECODES: number = 2;
const PREROLL_FRAMES: number = 2;
/** Where frames are left out, the next one is looked for among so many. */
const SPARSE_REACH: number = 2048;

export class FrameScheduler {
  readonly #controller: QualityController = new QualityController();
  /** The frames that were planned last, in playing order. */
  #upcoming: number[] = [];

  readonly #range: PlayRange;
  readonly #media: OpenMedia;
  readonly #clock: Clock;
  readonly #settings: Readonly<VideoSettings>;
  readonly #output: VideoOutput;
  readonly #buffer: PipelineSetup['buffer'];

  constructor(
    private readonly packets: PacketQueue,
    private readonly frames: FrameQueue,
    private readonly display: Pick<RefreshTimer, 'interval' | 'missedRefresh'>,
    { media, clock, settings, output, buffer }: PipelineSetup,
  ) {
    this.#range = new PlayRange(media, settings);
    [this.#media, this.#clock, this.#settings, this.#output, this.#buffer] = [media, clock, settings, output, buffer];
  }

  /** Frames that the display cannot show are skipped too. */
  get #stride(): number {
    if (this.#settings.everyFrame) return 1;
    const perPaint = (this.#media.frameRate * Math.abs(this.#settings.rate) * this.display.interval) / 1000;
    return this.#controller.stride * Math.max(1, Math.floor(perPaint + 0.1));
  }

  /** Two clips are compared at the same, full scale. */
  get #neverReduces(): boolean {
    const { fullQuality, selection } = this.#settings;
    return fullQuality || !!selection.other;
  }

  /** What a frame is decoded at. */
  readonly quality: QualityOf = (header, packet) => {
    const least = this.#output.qualityFor(header, packet, 'ahead');
    const shrink = this.#settings.everyFrame ? 1 : this.#controller.shrink;
    return { ...least, scale: this.#neverReduces ? least.minScale : (Math.min(8, least.scale * shrink) as Scale) };
  };

  /** A frame that is decoded already will do at any scale, if it fills the view. */
  fillsView(frameSet: FrameSet): boolean {
    return satisfies(frameSet, (header, packet) => {
      const least = this.#output.qualityFor(header, packet, 'moving');
      return { ...least, scale: this.#neverReduces ? least.minScale : 8 };
    });
  }

  /** The link does not carry every frame. */
  get #isSparse(): boolean {
    return !!this.#buffer.supply?.sparse;
  }

  #isSupplied(index: number): boolean {
    const { supply } = this.#buffer;
    return !supply || covers(supply.frames, [index, index + 1]) || !!this.packets.get(index)?.packet;
  }

  *framesAfter(index: number): Generator<number> {
    const [range, stride] = [this.#range, this.#stride];
    if (!this.#isSparse) return yield* range.framesAfter(index, stride);
    let distance = 0;
    for (const next of range.framesAfter(index, 1)) {
      if (++distance > SPARSE_REACH) return;
      if ((distance < stride && next !== range.finalFrame) || !this.#isSupplied(next)) continue;
      distance = 0;
      yield next;
    }
  }

  *#whileSupplied(indices: Iterable<number>): Generator<number> {
    for (const index of indices) {
      if (!this.#isSupplied(index)) return;
      yield index;
    }
  }

  read(needed: readonly number[], further: Iterable<number>, perSecond: number = this.#media.frameRate): void {
    this.packets.fill(needed, this.#whileSupplied(further), perSecond, this.frames.allowance.packetBytes);
  }

  #isOversized({ frame, packet }: Partial<FrameSet> = {}): boolean {
    if (!frame || this.#neverReduces) return false;
    const { header, scale } = frame.picture;
    return scale < this.#output.qualityFor(header, packet!, 'moving').scale;
  }

  /** Decodes and reads ahead of the frame on screen. A frame that would come too late is never started. */
  plan(shown: number): void {
    const [frames, clock, range, media] = [this.frames, this.#clock, this.#range, this.#media];
    const { direction, finalFrame } = range;
    // The exact neighbours of a paused frame cost more to draw than playing can afford.
    if (!clock.running) frames.keep((index) => index === shown || !this.#isOversized(frames.get(index)));
    const started = frames.indices
      .filter((index) => this.#upcoming.includes(index) && range.isAfter(index, shown))
      .sort((a, b) => (a - b) * direction);
    let after = started.at(-1) ?? shown;
    if (!this.#settings.everyFrame) {
      const inTime = media.frameAt(clock.now() + (clock.running ? Math.min(frames.latency, 1) * clock.rate : 0));
      const stride = direction * (this.#isSparse ? 1 : this.#stride);
      // By whole strides, so that the packets read ahead stay the right ones.
      const reachable = range.isAfter(inTime, finalFrame) ? finalFrame : inTime;
      after += Math.max(0, Math.ceil((reachable - after) / stride) - 1) * stride;
    }
    const coming = this.framesAfter(after);
    const upcoming = started.slice(0, frames.capacity - 1);
    for (let next; upcoming.length < frames.capacity - 1 && !(next = coming.next()).done;)
      if (!upcoming.includes(next.value)) upcoming.push(next.value);
    this.#upcoming = upcoming;
    frames.keep((index) => index === shown || upcoming.includes(index));
    this.packets.recycle((index) => index === shown || frames.has(index));
    // The buffer chooses what is fetched. Only the frames that playing cannot go on without are asked for regardless.
    const needed = upcoming.filter((index, i) => i < PREROLL_FRAMES || this.#isSupplied(index));
    const perSecond = (media.frameRate * Math.abs(clock.rate)) / this.#stride;
    this.read(needed.length > 0 || this.#isSparse ? needed : [shown], coming, perSecond);
    for (const index of upcoming) {
      const frameSet = frames.get(index);
      if (frameSet ? this.fillsView(frameSet) : frames.isPending(index)) continue;
      if (frames.pendingCount >= PARALLEL_DECODES) break;
      frames.request(index, this.quality, clock.running ? 'ahead' : index === upcoming[0] ? 'urgent' : 'normal');
      if (!frames.has(index)) break;
    }
  }

  /** Plans, and tells whether enough is ready for the clock to start. */
  preroll(shown: number): Readiness {
    this.plan(shown);
    if (!this.#isPrerolled(shown)) return this.#isStarved() ? 'starved' : 'waiting';
    const next = this.frames.get(this.#upcoming[0]);
    if (next) this.#output.expect(next);
    return 'ready';
  }

  #isPrerolled(shown: number): boolean {
    const next = this.#upcoming.slice(0, this.#isSparse ? 1 : PREROLL_FRAMES);
    if (next.length === 0) return !this.#range.isAfter(this.#range.finalFrame, shown);
    return next.every((index) => this.frames.get(index));
  }

  /** The next frame has not arrived from the network, or is not even indexed. */
  #isStarved(): boolean {
    const [next] = this.#upcoming;
    const { frameCount, source } = this.#media;
    if (next === undefined) return this.#range.finalFrame >= frameCount;
    const waits = source.kind !== 'local' && !this.#isSparse;
    return !!this.packets.get(next)?.failure || (waits && !this.frames.arrived(next));
  }

  /** The frame that the clock is at. */
  get due(): number {
    return this.#range.frameAt(this.#clock.now());
  }

  /** After a tick that went from frame `before` to `shown`: plans on, and tells why the clock must stop, if it must. */
  advance(before: number, shown: number, due: number): Interruption | undefined {
    const { direction, endTime, finalFrame } = this.#range;
    const { frameCount, timeline } = this.#media;
    const passed = (time: number): boolean => (this.#clock.now() - time) * direction >= 0;
    const atFinal = !this.#range.isAfter(finalFrame, shown);
    if (passed(endTime) && atFinal) return { kind: 'end' };
    if (this.#output.hidden && !passed(endTime) && due + 1 < frameCount) return undefined;
    if (due !== before || shown !== before) this.plan(shown);
    if (atFinal) return undefined;
    const [next = frameCount] = this.#upcoming;
    const time = timeline.timeOf(direction > 0 ? next : next + 1);
    if (this.#isStarved() && passed(time)) return { kind: 'starved', time };
    const frames = (due - shown) * direction;
    return this.#settings.everyFrame && frames > 0 ? { kind: 'late', time, frames } : undefined;
  }

  /** The latest frame that is due and decoded, if it is not the one on screen. */
  take(shown: number, due: number): FrameSet | undefined {
    const candidates = this.#upcoming.filter(
      (index) => this.#range.isAfter(index, shown) && !this.#range.isAfter(index, due),
    );
    const frameSet = (this.#settings.everyFrame ? candidates.slice(0, 1) : candidates)
      .map((index) => this.frames.get(index))
      .findLast((ready) => ready && this.fillsView(ready));
    if (!frameSet || this.#settings.everyFrame) return frameSet;
    const stride = this.#stride;
    // What the link leaves out or brings late is not the machine's fault.
    const sparse = this.#isSparse;
    const passed = sparse
      ? candidates.slice(0, candidates.indexOf(frameSet.index)).filter((index) => this.frames.arrived(index)).length
      : Math.ceil(Math.abs(frameSet.index - shown) / stride) - 1;
    const late = !sparse && Math.abs(due - frameSet.index) >= stride;
    const displayLimited =
      !late &&
      !this.display.missedRefresh &&
      candidates.length === passed + 1 &&
      candidates.every((index) => this.frames.get(index));
    const canShrink = !this.#neverReduces && (frameSet.frame?.picture.scale ?? 8) < 8;
    this.#controller.record(!displayLimited && (passed > 0 || late), performance.now(), canShrink);
    return frameSet;
  }

  restart(): void {
    this.#controller.restart(performance.now());
  }

  /** Forgets the plan, after a seek or a change of course. */
  flush(): void {
    this.#upcoming = [];
  }
}
