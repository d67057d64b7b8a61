// The policy that picks frames: which ones are played, and which are skipped for the display, the machine or the link.
import { covers } from '../../base/spans.js';
import type { PacketQueue } from '../buffer/packet-queue.js';
import { PlayRange } from '../timing/play-range.js';
import type { RefreshTimer } from '../timing/refresh-timer.js';
import type { Skipping } from '../timing/skipping.js';
import type { FrameQueue } from './frame-queue.js';
import { QualityController } from './quality-controller.js';
import type { PipelineSetup } from './video-pipeline.js';

/** Bounds the search for the next frame that was fetched. */
const MAX_SKIP: number = 2048;

export class FramePicker {
  readonly #controller: QualityController = new QualityController();
  readonly #range: PlayRange;

  constructor(
    private readonly packets: PacketQueue,
    private readonly frames: FrameQueue,
    private readonly display: Pick<RefreshTimer, 'interval' | 'missedRefresh'>,
    private readonly setup: PipelineSetup,
  ) {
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

  /** Every nth frame is played. */
  get stride(): number {
    if (this.waitsForDecoder) return 1;
    const { media, settings } = this.setup;
    const perPaint = (media.frameRate * Math.abs(settings.rate) * this.display.interval) / 1000;
    return this.#controller.stride * Math.max(1, Math.floor(perPaint + 0.1));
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
    // Whole strides are skipped, so that the packets that were read ahead stay the right ones.
    const step = direction * (this.waitsForNetwork ? this.stride : 1);
    return this.framesAfter(after + Math.max(0, Math.ceil((reachable - after) / step) - 1) * step);
  }

  /** Which of the frames that are due to show now. */
  pick(candidates: readonly number[], isReady: (index: number) => boolean): number | undefined {
    return (this.waitsForDecoder ? candidates.slice(0, 1) : candidates).findLast(isReady);
  }

  /** Notes whether the machine kept up, when `picked` follows `shown` and the clock is at `due`. */
  record(candidates: readonly number[], picked: number, shown: number, due: number, canShrink: boolean): void {
    if (this.waitsForDecoder) return;
    const { frames, stride, waitsForNetwork } = this;
    // Frames that the link left out or brought late are not the machine's fault.
    const passed = waitsForNetwork
      ? Math.ceil(Math.abs(picked - shown) / stride) - 1
      : candidates.slice(0, candidates.indexOf(picked)).filter((index) => frames.arrived(index)).length;
    const late = waitsForNetwork && Math.abs(due - picked) >= stride;
    // Nor are frames that were decoded in time, and fell between two refreshes of the display.
    const betweenRefreshes =
      !this.display.missedRefresh && candidates.length === passed + 1 && candidates.every((index) => frames.get(index));
    this.#controller.record(late || (passed > 0 && !betweenRefreshes), performance.now(), canShrink);
  }

  restart(): void {
    this.#controller.restart(performance.now());
  }
}
