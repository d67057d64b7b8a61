// Reads, decodes and draws frames from the thread that it lives on: the page's, or the playback worker's.
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import type { BudgetUser } from '../buffer/memory-budget.js';
import type { Clock } from '../timing/clock.js';
import { RefreshTimer } from '../timing/refresh-timer.js';
import type { Span } from '../timing/time-ranges.js';
import { FrameQueue, type QualityOf } from './frame-queue.js';
import { FrameScheduler } from './frame-scheduler.js';
import { cloneFrameSet, closeFrameSet, type FrameSet } from './frame-set.js';
import type { Screen, Settings } from './settings.js';
import type { FetchState, Interruption, PipelineListener, Readiness, VideoPipeline } from './video-pipeline.js';

export class LocalPipeline implements VideoPipeline {
  index?: number;
  readonly frames: FrameQueue;
  readonly scheduler: FrameScheduler;
  readonly #refresh: RefreshTimer;
  readonly #exact: QualityOf = (header, packet) => this.screen.qualityFor(header, packet, 'still');
  /** `source` is the cache's own shot, and `clone` the screen's. */
  #shown?: { source: FrameSet; clone: FrameSet; moving: boolean };

  constructor(
    private readonly media: OpenMedia,
    private readonly decoder: TileDecoder,
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly screen: Screen,
    private readonly owner: PipelineListener & BudgetUser,
  ) {
    this.frames = new FrameQueue(media, decoder, settings.content, owner, () => owner.update());
    this.scheduler = new FrameScheduler(this.frames, clock, settings, screen);
    this.#refresh = new RefreshTimer((gap) => owner.guarded(() => this.#tick(gap)));
  }

  get fetchState(): FetchState {
    const { fetching, received } = this.frames.packets;
    return { fetching, received };
  }

  buffered(): Span[] {
    return this.frames.buffered();
  }

  reach(index: number, rough: boolean): boolean {
    const { frames, scheduler } = this;
    const jumped = Math.abs(index - (this.index ?? index)) > 1;
    const ahead = this.owner.playing && frames.cache.has(index) ? frames.capacity : jumped ? 0 : 2;
    frames.cache.keep((near) => Math.abs(near - index) <= ahead);
    const held = frames.packets.held();
    const nearby = held.filter((near) => near >= index - 2 && near < index + held.length);
    frames.read([index], nearby, this.media.frameRate);
    const ready = frames.cache.get(index);
    const frameSet =
      ready && rough && scheduler.fillsView(ready)
        ? ready
        : frames.request(index, rough ? scheduler.quality : this.#exact, 'urgent');
    if (frameSet) this.#show(frameSet, rough);
    return !!frameSet;
  }

  /**
   * While paused: the exact frame, and then its neighbours, so that a step needs no decoding.
   * Returns true if the neighbours were put off, to let that frame get to the screen first.
   */
  rest(readsAhead: boolean): boolean {
    const { frames, media } = this;
    const index = this.index!;
    const around = [0, 1, -1, 2, -2]
      .map((step) => index + step)
      .filter((near) => near >= media.firstAvailable && near < media.frameCount);
    const wanted = around.slice(0, Math.min(frames.capacity, media.source.kind === 'local' ? 5 : 3));
    frames.cache.keep((held) => wanted.includes(held));
    const settled = this.#shown?.moving === false && frames.cache.get(index) === this.#shown.source;
    if (around[0] !== index) return false;
    frames.read(wanted, readsAhead ? this.scheduler.framesAfter(index) : [], media.frameRate);
    frames.packets.forget();
    const frameSet = frames.request(index, this.#exact, 'urgent');
    if (!frameSet) return false;
    this.#show(frameSet, false);
    if (!settled) return true;
    for (const near of wanted) if (!frames.request(near, this.#exact, 'normal') && frames.cache.pendingCount > 1) break;
    return false;
  }

  prime(afterStall: boolean): Readiness {
    const { scheduler } = this;
    scheduler.plan(this.index!);
    if (!scheduler.isPrimed(this.index!, afterStall)) return scheduler.isStarved() ? 'starved' : 'waiting';
    if (scheduler.nextFrame) this.screen.expect(scheduler.nextFrame);
    return 'ready';
  }

  run(): void {
    if (this.#refresh.start()) this.scheduler.restart();
    if (!this.screen.hidden) this.scheduler.plan(this.index!);
  }

  catchUp(): void {
    this.#showDue(0);
  }

  stop(): void {
    this.#refresh.stop();
  }

  reset(): void {
    this.scheduler.reset();
  }

  drop(): void {
    this.frames.close();
  }

  /** Stops, and gives its packets to the presenter that takes over. That of the frame on screen is still in use. */
  handOver(): Packet[] {
    const packets = this.frames.packets.all();
    const inUse = this.#shown?.clone.packet;
    this.stop();
    this.reset();
    this.drop();
    this.media.source.dropSpares?.();
    this.decoder.executor.buffers.empty();
    return packets.map((packet) => (packet.index === inUse?.index ? { ...packet, data: packet.data.slice() } : packet));
  }

  takeOver(index: number, packets: Packet[]): void {
    this.index = index;
    for (const packet of packets) this.frames.packets.add(packet);
  }

  /** The screen has let go of the shot that it was given. */
  unshow(): void {
    closeFrameSet(this.#shown?.clone);
    this.#shown = undefined;
  }

  close(): void {
    this.stop();
    this.drop();
    this.unshow();
  }

  #show(frameSet: FrameSet, moving: boolean, skipped: number = 0): void {
    const previous = this.#shown;
    const same = frameSet === previous?.source;
    if (same && moving === previous.moving) return;
    if (frameSet.error?.code === 'environment') throw frameSet.error;
    const isNew = frameSet.index !== this.index;
    this.index = frameSet.index;
    this.#shown = { source: frameSet, clone: same ? previous.clone : cloneFrameSet(frameSet), moving };
    this.screen.show(this.#shown.clone, moving && !this.settings.fullQuality);
    if (!same) closeFrameSet(previous?.clone);
    // A drawing that fails closes the presenter.
    if (isNew && this.#shown) this.owner.onPresented(this.screen.presented!, skipped);
  }

  /** Shows the frame that is due, if it is ready. Returns the one that is due. */
  #showDue(paintGap: number): number {
    const shown = this.index!;
    const { due } = this.scheduler;
    const frameSet = this.scheduler.take(shown, due, paintGap);
    if (frameSet) this.#show(frameSet, true, Math.abs(frameSet.index - shown) - 1);
    return due;
  }

  #tick(paintGap: number): void {
    const before = this.index!;
    const due = this.#showDue(paintGap);
    if (this.clock.running) this.owner.onTick(this.#lookAhead(before, due));
  }

  #lookAhead(before: number, due: number): Interruption | undefined {
    const { scheduler, clock } = this;
    const shown = this.index!;
    const passed = (time: number): boolean => (clock.now() - time) * scheduler.direction >= 0;
    const atFinal = (shown - scheduler.finalFrame) * scheduler.direction >= 0;
    if (passed(scheduler.endTime) && atFinal) return { kind: 'end' };
    if (this.screen.hidden && !passed(scheduler.endTime) && due + 1 < this.media.frameCount) return undefined;
    if (due !== before || shown !== before) scheduler.plan(shown);
    if (atFinal) return undefined;
    const time = scheduler.nextChange();
    if (scheduler.isStarved() && passed(time)) return { kind: 'starved', time };
    const frames = (due - shown) * scheduler.direction;
    return this.settings.everyFrame && frames > 0 ? { kind: 'late', time, frames } : undefined;
  }
}
