// The policy that picks frames: which ones are played, and which are skipped for the display, the machine or the link.
import { covers } from '../../base/spans.js';
import type { PacketQueue } from '../buffer/packet-queue.js';
import { PlayRange } from '../timing/play-range.js';
import type { RefreshTimer } from '../timing/refresh-timer.js';
import type { Skipping } from '../timing/skipping.js';
import type { FrameQueue } from './frame-queue.js';
import { type FrameTimes, QualityController } from './quality-controller.js';
import type { PipelineSetup } from './video-pipeline.js';

/** Bounds the search for the next frame that was fetched. */
const MAX_SKIP: number = 2048;
/** A frame that is this late is still shown, if the display can catch up. Audio may lead by 90 ms (ITU-R BT.1359). */
const CATCH_UP_MS: number = 70;

export class FramePicker {
  readonly #controller: QualityController;
  readonly #range: PlayRange;
  /** By how many frames the last one that was shown was behind the clock. */
  #lag: number = 0;

  constructor(
    private readonly packets: PacketQueue,
    private readonly frames: FrameQueue,
    private readonly display: Pick<RefreshTimer, 'interval' | 'missedRefresh'>,
    private readonly setup: PipelineSetup,
  ) {
    this.#controller = new QualityController(() => frames.totals);
    this.#range = new PlayRange(setup.media, setup.settings);
  }

  /** The buffer knows the link, so it may skip more than the settings ask for. */
  get #skipping(): Skipping {
    const { settings, buffer } = this.setup;
    return (settings.skipping !== 'none' && buffer.supply?.skipping) || settings.skipping;
  }

  get waitsForDecoder(): boolean {
    return this.#skipping === 'none';
  }

  get waitsForNetwork(): boolean {
    return this.#skipping !== 'unfetched';
  }

  /** Milliseconds from one frame of the clip to the next. */
  get #frameInterval(): number {
    const { media, settings } = this.setup;
    return 1000 / (media.frameRate * Math.abs(settings.rate));
  }

  /** Only one frame in this many gets a refresh of the display. */
  get #displayStride(): number {
    return Math.max(1, Math.floor(this.display.interval / this.#frameInterval + 0.1));
  }

  /** Milliseconds from one shown frame to the next, if the machine skips none. */
  get #interval(): number {
    return Math.max(this.display.interval, this.#frameInterval * this.#displayStride);
  }

  /** One frame in this many is played. It need not be a whole number. */
  get stride(): number {
    return this.waitsForDecoder ? 1 : this.#controller.stride * this.#displayStride;
  }

  /** By how much more than the view allows the scale is reduced, to keep time. */
  get shrink(): number {
    return this.waitsForDecoder ? 1 : this.#controller.shrink;
  }

  /** Whether the frame can be had without a request of its own. */
  isSupplied(index: number): boolean {
    const { supply } = this.setup.buffer;
    return !supply || covers(supply.frames, [index, index + 1]) || !!this.packets.get(index)?.packet;
  }

  /** The frames to play after this one. */
  *framesAfter(index: number): Generator<number> {
    const { stride } = this;
    if (this.waitsForNetwork) return void (yield* this.#range.framesAfter(index, stride));
    let distance = 0;
    for (const next of this.#range.framesAfter(index, 1)) {
      if (++distance > MAX_SKIP) return;
      if ((distance < stride && next !== this.#range.finalFrame) || !this.isSupplied(next)) continue;
      distance = 0;
      yield next;
    }
  }

  /** Gives the upcoming frames without those that would be decoded too late if they were started now. */
  framesInTime(after: number): Generator<number> {
    if (this.waitsForDecoder) return this.framesAfter(after);
    const { media, clock } = this.setup;
    const { direction, finalFrame } = this.#range;
    const inTime = media.frameAt(clock.now() + (clock.running ? Math.min(this.frames.latency, 1) * clock.rate : 0));
    const reachable = this.#range.isAfter(inTime, finalFrame) ? finalFrame : inTime;
    return this.framesAfter(this.#range.isAfter(reachable, after) ? reachable - direction : after);
  }

  /** How many frames the picture may fall behind. A display with two refreshes for each frame makes that up again. */
  get #allowedLag(): number {
    const hasSpareRefreshes = this.stride === 1 && this.#frameInterval > 1.9 * this.display.interval;
    return hasSpareRefreshes ? Math.floor(CATCH_UP_MS / this.#frameInterval) : 0;
  }

  /** Which of the frames that are due to show now. With `mayLag`, none is dropped after a missed refresh or two. */
  pick(
    candidates: readonly number[],
    due: number,
    mayLag: boolean,
    isReady: (index: number) => boolean,
  ): number | undefined {
    if (this.waitsForDecoder) return candidates.slice(0, 1).find(isReady);
    const ready = candidates.filter(isReady);
    return ready.find((index) => mayLag && Math.abs(due - index) <= this.#allowedLag) ?? ready.at(-1);
  }

  /** Notes whether the machine kept up, when `picked` follows `shown` and the clock is at `due`. */
  record(candidates: readonly number[], picked: number, shown: number, due: number, canShrink: boolean): void {
    if (this.waitsForDecoder) return;
    const { frames, waitsForNetwork } = this;
    const stride = Math.ceil(this.stride);
    // Frames that the link left out or brought late are not the machine's fault.
    const passed = waitsForNetwork
      ? Math.ceil(Math.abs(picked - shown) / stride) - 1
      : candidates.slice(0, candidates.indexOf(picked)).filter((index) => frames.arrived(index)).length;
    const lag = Math.abs(due - picked);
    const isCatchingUp = lag <= this.#allowedLag && (this.#lag === 0 || lag < this.#lag);
    const late = waitsForNetwork && lag >= stride && !isCatchingUp;
    this.#lag = lag;
    // Nor are frames that were decoded in time, and fell between two refreshes of the display.
    const betweenRefreshes =
      !this.display.missedRefresh && candidates.length === passed + 1 && candidates.every((index) => frames.get(index));
    this.#controller.record({ missed: late || (passed > 0 && !betweenRefreshes), canShrink, interval: this.#interval });
  }

  /** Before the clock starts, takes the times of a first frame. Returns whether the scale was reduced. */
  foresee(times: FrameTimes, canShrink: boolean): boolean {
    return canShrink && !this.waitsForDecoder && this.#controller.foresee(times, this.#interval);
  }

  restart(): void {
    this.#controller.restart();
  }
}
