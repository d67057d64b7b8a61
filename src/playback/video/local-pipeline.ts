// Reads, decodes and draws frames from the thread that it lives on: the page's, or the playback worker's.
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import type { Clock } from '../timing/clock.js';
import type { BudgetUser } from '../buffer/memory-budget.js';
import { Pacer } from './frame-scheduler.js';
import type { Intake, Presenter, PresenterListener, Readiness, Snag } from './video-pipeline.js';
import { Reel, type QualityOf } from './frame-queue.js';
import type { Screen, Settings } from './settings.js';
import { cloneShot, closeShot, type Shot } from './frame-set.js';
import { Ticker } from '../timing/refresh-timer.js';
import type { Span } from '../timing/time-ranges.js';

export class LocalPresenter implements Presenter {
  index?: number;
  readonly reel: Reel;
  readonly pacer: Pacer;
  readonly #ticker: Ticker;
  readonly #exact: QualityOf = (header, packet) => this.screen.qualityFor(header, packet, 'still');
  /** `source` is the cache's own shot, and `clone` the screen's. */
  #shown?: { source: Shot; clone: Shot; moving: boolean };

  constructor(
    private readonly media: OpenMedia,
    private readonly decoder: TileDecoder,
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly screen: Screen,
    private readonly owner: PresenterListener & BudgetUser,
  ) {
    this.reel = new Reel(media, decoder, settings.content, owner, () => owner.update());
    this.pacer = new Pacer(this.reel, clock, settings, screen);
    this.#ticker = new Ticker((gap) => owner.guarded(() => this.#tick(gap)));
  }

  get intake(): Intake {
    const { fetching, received } = this.reel.packets;
    return { fetching, received };
  }

  buffered(): Span[] {
    return this.reel.buffered();
  }

  reach(index: number, rough: boolean): boolean {
    const { reel, pacer } = this;
    const jumped = Math.abs(index - (this.index ?? index)) > 1;
    const ahead = this.owner.playing && reel.shots.has(index) ? reel.capacity : jumped ? 0 : 2;
    reel.shots.keep((near) => Math.abs(near - index) <= ahead);
    const held = reel.packets.held();
    const nearby = held.filter((near) => near >= index - 2 && near < index + held.length);
    reel.read([index], nearby, this.media.frameRate);
    const ready = reel.shots.get(index);
    const shot =
      ready && rough && pacer.fillsView(ready)
        ? ready
        : reel.request(index, rough ? pacer.quality : this.#exact, 'urgent');
    if (shot) this.#show(shot, rough);
    return !!shot;
  }

  /**
   * While paused: the exact frame, and then its neighbours, so that a step needs no decoding.
   * Returns true if the neighbours were put off, to let that frame get to the screen first.
   */
  rest(readsAhead: boolean): boolean {
    const { reel, media } = this;
    const index = this.index!;
    const around = [0, 1, -1, 2, -2]
      .map((step) => index + step)
      .filter((near) => near >= media.firstAvailable && near < media.frameCount);
    const wanted = around.slice(0, Math.min(reel.capacity, media.source.kind === 'local' ? 5 : 3));
    reel.shots.keep((held) => wanted.includes(held));
    const settled = this.#shown?.moving === false && reel.shots.get(index) === this.#shown.source;
    if (around[0] !== index) return false;
    reel.read(wanted, readsAhead ? this.pacer.framesAfter(index) : [], media.frameRate);
    reel.packets.forget();
    const shot = reel.request(index, this.#exact, 'urgent');
    if (!shot) return false;
    this.#show(shot, false);
    if (!settled) return true;
    for (const near of wanted) if (!reel.request(near, this.#exact, 'normal') && reel.shots.pendingCount > 1) break;
    return false;
  }

  prime(afterStall: boolean): Readiness {
    const { pacer } = this;
    pacer.plan(this.index!);
    if (!pacer.isPrimed(this.index!, afterStall)) return pacer.isStarved() ? 'starved' : 'waiting';
    if (pacer.nextShot) this.screen.expect(pacer.nextShot);
    return 'ready';
  }

  run(): void {
    if (this.#ticker.start()) this.pacer.restart();
    if (!this.screen.hidden) this.pacer.plan(this.index!);
  }

  catchUp(): void {
    this.#showDue(0);
  }

  stop(): void {
    this.#ticker.stop();
  }

  reset(): void {
    this.pacer.reset();
  }

  drop(): void {
    this.reel.close();
  }

  /** Stops, and gives its packets to the presenter that takes over. That of the frame on screen is still in use. */
  handOver(): Packet[] {
    const packets = this.reel.packets.all();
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
    for (const packet of packets) this.reel.packets.add(packet);
  }

  /** The screen has let go of the shot that it was given. */
  unshow(): void {
    closeShot(this.#shown?.clone);
    this.#shown = undefined;
  }

  close(): void {
    this.stop();
    this.drop();
    this.unshow();
  }

  #show(shot: Shot, moving: boolean, skipped: number = 0): void {
    const previous = this.#shown;
    const same = shot === previous?.source;
    if (same && moving === previous.moving) return;
    if (shot.error?.code === 'environment') throw shot.error;
    const isNew = shot.index !== this.index;
    this.index = shot.index;
    this.#shown = { source: shot, clone: same ? previous.clone : cloneShot(shot), moving };
    this.screen.show(this.#shown.clone, moving && !this.settings.fullQuality);
    if (!same) closeShot(previous?.clone);
    // A drawing that fails closes the presenter.
    if (isNew && this.#shown) this.owner.onShown(this.screen.showing!, skipped);
  }

  /** Shows the frame that is due, if it is ready. Returns the one that is due. */
  #showDue(paintGap: number): number {
    const shown = this.index!;
    const { due } = this.pacer;
    const shot = this.pacer.take(shown, due, paintGap);
    if (shot) this.#show(shot, true, Math.abs(shot.index - shown) - 1);
    return due;
  }

  #tick(paintGap: number): void {
    const before = this.index!;
    const due = this.#showDue(paintGap);
    if (this.clock.running) this.owner.onTick(this.#lookAhead(before, due));
  }

  #lookAhead(before: number, due: number): Snag | undefined {
    const { pacer, clock } = this;
    const shown = this.index!;
    const passed = (time: number): boolean => (clock.now() - time) * pacer.direction >= 0;
    const atFinal = (shown - pacer.finalFrame) * pacer.direction >= 0;
    if (passed(pacer.endTime) && atFinal) return { kind: 'end' };
    if (this.screen.hidden && !passed(pacer.endTime) && due + 1 < this.media.frameCount) return undefined;
    if (due !== before || shown !== before) pacer.plan(shown);
    if (atFinal) return undefined;
    const time = pacer.nextChange();
    if (pacer.isStarved() && passed(time)) return { kind: 'starved', time };
    const frames = (due - shown) * pacer.direction;
    return this.settings.everyFrame && frames > 0 ? { kind: 'late', time, frames } : undefined;
  }
}
