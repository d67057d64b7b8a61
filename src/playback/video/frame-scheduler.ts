// While the clock runs: reads and decodes the frames that come next, and finds the one that is due.
import { coreCount } from '../../base/thread.js';
import type { Scale } from '../../decoder/decoder.js';
import type { PacketQueue } from '../buffer/packet-queue.js';
import { PlayRange } from '../timing/play-range.js';
import type { FramePicker } from './frame-picker.js';
import type { FrameQueue } from './frame-queue.js';
import { type FrameSet, type QualityOf, satisfies } from './frame-set.js';
import type { Interruption, PipelineSetup, Readiness } from './video-pipeline.js';

/** More frames at once would only make each of them later. */
const PARALLEL_DECODES: number = 2;
const PREROLL_FRAMES: number = 2;

export class FrameScheduler {
  /** The frames that were planned last, in playing order. */
  #upcoming: number[] = [];
  readonly #range: PlayRange;

  constructor(
    private readonly packets: PacketQueue,
    private readonly frames: FrameQueue,
    private readonly picker: FramePicker,
    private readonly setup: PipelineSetup,
  ) {
    this.#range = new PlayRange(setup.media, setup.settings);
  }

  /** Two clips are compared at the same, full scale. */
  get #neverReduces(): boolean {
    const { fullQuality, selection } = this.setup.settings;
    return fullQuality || !!selection.other;
  }

  /** What a frame is decoded at. */
  readonly quality: QualityOf = (header, packet) => {
    const least = this.setup.output.qualityFor(header, packet, 'ahead');
    const reduced = Math.min(8, least.scale * this.picker.shrink) as Scale;
    return { ...least, scale: this.#neverReduces ? least.minScale : reduced };
  };

  /** A frame that is decoded already will do at any scale, if it fills the view. */
  fillsView(frameSet: FrameSet | undefined): boolean {
    const quality: QualityOf = (header, packet) => {
      const least = this.setup.output.qualityFor(header, packet, 'moving');
      return { ...least, scale: this.#neverReduces ? least.minScale : 8 };
    };
    return !!frameSet && satisfies(frameSet, quality);
  }

  *#whileSupplied(indices: Iterable<number>): Generator<number> {
    for (const index of indices) {
      if (!this.picker.isSupplied(index)) return;
      yield index;
    }
  }

  read(needed: readonly number[], further: Iterable<number>, perSecond: number = this.setup.media.frameRate): void {
    this.packets.fill(needed, this.#whileSupplied(further), perSecond, this.frames.allowance.packetBytes);
  }

  #isOversized({ frame, packet }: Partial<FrameSet> = {}): boolean {
    if (!frame || this.#neverReduces) return false;
    const { header, scale } = frame.picture;
    return scale < this.setup.output.qualityFor(header, packet!, 'moving').scale;
  }

  /** Reads and decodes ahead of the frame on screen. */
  plan(shown: number): void {
    const { frames, picker } = this;
    const { clock, media } = this.setup;
    const { direction } = this.#range;
    // The exact neighbours of a paused frame cost more to draw than playing can afford.
    if (!clock.running) frames.keep((index) => index === shown || !this.#isOversized(frames.get(index)));
    const started = frames.indices
      .filter((index) => this.#upcoming.includes(index) && this.#range.isAfter(index, shown))
      .sort((a, b) => (a - b) * direction);
    const coming = picker.framesInTime(started.at(-1) ?? shown);
    const room = frames.capacity - 1;
    const upcoming = (this.#upcoming = started.slice(0, room));
    for (let next; upcoming.length < room && !(next = coming.next()).done;)
      if (!upcoming.includes(next.value)) upcoming.push(next.value);
    frames.keep((index) => index === shown || upcoming.includes(index));
    this.packets.recycle((index) => index === shown || frames.has(index));
    // The buffer chooses what is fetched. Only the frames that playing cannot go on without are asked for regardless.
    const needed = upcoming.filter((index, i) => i < PREROLL_FRAMES || picker.isSupplied(index));
    const perSecond = (media.frameRate * Math.abs(clock.rate)) / picker.stride;
    this.read(needed.length === 0 && picker.waitsForNetwork ? [shown] : needed, coming, perSecond);
    this.#decode(upcoming);
  }

  #decode(upcoming: readonly number[]): void {
    const { frames } = this;
    const { running } = this.setup.clock;
    for (const index of upcoming) {
      const frameSet = frames.get(index);
      if (frameSet ? this.fillsView(frameSet) : frames.isPending(index)) continue;
      if (frames.pendingCount >= PARALLEL_DECODES) break;
      frames.request(index, this.quality, running ? 'ahead' : index === upcoming[0] ? 'urgent' : 'normal');
      if (!frames.has(index)) break;
    }
  }

  /** Plans, and tells whether enough is ready for the clock to start. */
  preroll(shown: number): Readiness {
    this.plan(shown);
    if (!this.#isPrerolled(shown)) return this.#isStarved() ? 'starved' : 'waiting';
    const next = this.frames.get(this.#upcoming[0]);
    if (!next || !this.#startsSmaller(next)) return 'ready';
    this.frames.keep((index) => index === shown);
    this.plan(shown);
    return 'waiting';
  }

  /** A change of scale compiles a shader, which costs frames once the clock runs. So the first choice is made before. */
  #startsSmaller(first: FrameSet): boolean {
    const drawing = this.setup.output.expect(first);
    const { frame, packet } = first;
    if (!frame || frame.picture.scale !== this.quality(frame.picture.header, packet!).scale) return false;
    return this.picker.foresee({ decoding: frame.picture.milliseconds / coreCount(), drawing }, this.#canShrink(first));
  }

  #canShrink({ frame }: FrameSet): boolean {
    return !this.#neverReduces && (frame?.picture.scale ?? 8) < 8;
  }

  #isPrerolled(shown: number): boolean {
    const next = this.#upcoming.slice(0, this.picker.waitsForNetwork ? PREROLL_FRAMES : 1);
    if (next.length === 0) return !this.#range.isAfter(this.#range.finalFrame, shown);
    return next.every((index) => this.frames.get(index));
  }

  /** The next frame has not arrived from the network, or is not even indexed. */
  #isStarved(): boolean {
    const [next] = this.#upcoming;
    const { frameCount, source } = this.setup.media;
    if (next === undefined) return this.#range.finalFrame >= frameCount;
    const waits = source.kind !== 'local' && this.picker.waitsForNetwork;
    return !!this.packets.get(next)?.failure || (waits && !this.frames.arrived(next));
  }

  /** The frame that the clock is at. */
  get due(): number {
    return this.#range.frameAt(this.setup.clock.now());
  }

  /** After a tick that went from frame `before` to `shown`: plans on, and tells why the clock must stop, if it must. */
  advance(before: number, shown: number, due: number): Interruption | undefined {
    const { direction, endTime, finalFrame } = this.#range;
    const { media, clock, output } = this.setup;
    const { frameCount, timeline } = media;
    const passed = (time: number): boolean => (clock.now() - time) * direction >= 0;
    const atFinal = !this.#range.isAfter(finalFrame, shown);
    if (passed(endTime) && atFinal) return { kind: 'end' };
    if (output.hidden && !passed(endTime) && due + 1 < frameCount) return undefined;
    if (due !== before || shown !== before) this.plan(shown);
    if (atFinal) return undefined;
    const [next = frameCount] = this.#upcoming;
    const time = timeline.timeOf(direction > 0 ? next : next + 1);
    if (this.#isStarved() && passed(time)) return { kind: 'starved', time };
    const frames = (due - shown) * direction;
    return this.picker.waitsForDecoder && frames > 0 ? { kind: 'late', time, frames } : undefined;
  }

  /** The frame to show now, if it is not the one on screen. */
  take(shown: number, due: number, mayLag: boolean): FrameSet | undefined {
    const range = this.#range;
    const candidates = this.#upcoming.filter((index) => range.isAfter(index, shown) && !range.isAfter(index, due));
    const picked = this.picker.pick(candidates, due, mayLag, (index) => this.fillsView(this.frames.get(index)));
    if (picked === undefined) return undefined;
    const frameSet = this.frames.get(picked)!;
    this.picker.record(candidates, picked, shown, due, this.#canShrink(frameSet));
    return frameSet;
  }

  /** Forgets the plan, after a seek or a change of direction or range. */
  flush(): void {
    this.#upcoming = [];
  }
}
