// The pipeline itself: it reads, decodes and shows frames on the thread that it lives on.
import type { FrameSizes } from '../buffer/memory-budget.js';
import { PacketQueue } from '../buffer/packet-queue.js';
import { Alarm } from '../timing/alarm.js';
import { RefreshTimer } from '../timing/refresh-timer.js';
import { FramePicker } from './frame-picker.js';
import { FrameQueue } from './frame-queue.js';
import { FrameScheduler } from './frame-scheduler.js';
import type { FrameSelection, FrameSet, QualityOf } from './frame-set.js';
import type { Command, PipelineListener, PipelineSetup, Readiness, VideoPipeline } from './video-pipeline.js';

// In milliseconds.
/** After a rough seek, the exact frame waits this long, in case the drag goes on. */
const REFINE_DELAY: number = 150;
/** After a jump, the neighbours wait this long, since their jobs would hold up another jump. */
const NEIGHBOR_DELAY: number = 30;

export class LocalPipeline implements VideoPipeline {
  readonly packets: PacketQueue;
  readonly #frames: FrameQueue;
  readonly #picker: FramePicker;
  readonly #scheduler: FrameScheduler;
  readonly #refresh: RefreshTimer;
  readonly #alarm: Alarm = new Alarm(() => this.listener.update());
  readonly #exact: QualityOf;
  #selection?: FrameSelection;
  #course?: string;
  #shown?: { frameSet: FrameSet; moving: boolean };
  #refineAt: number = 0;

  constructor(
    private readonly setup: PipelineSetup,
    private readonly listener: PipelineListener,
    public index?: number,
  ) {
    this.packets = new PacketQueue(setup.media, () => listener.update());
    this.#frames = new FrameQueue(this.packets, setup, listener);
    this.#refresh = new RefreshTimer(() => listener.guarded(() => this.#tick()));
    this.#picker = new FramePicker(this.packets, this.#frames, this.#refresh, setup);
    this.#scheduler = new FrameScheduler(this.packets, this.#frames, this.#picker, setup);
    this.#exact = (header, packet) => setup.output.qualityFor(header, packet, 'still');
  }

  get sizes(): FrameSizes {
    return this.#frames.sizes;
  }

  execute(command: Command): Readiness {
    const { selection, rate, loop, range } = this.setup.settings;
    const course = `${Math.sign(rate)} ${loop} ${range?.from} ${range?.to}`;
    if (course !== this.#course) this.#scheduler.flush();
    this.#course = course;
    if (selection !== this.#selection) {
      this.#frames.keep(() => false);
      this.#selection = selection;
      this.#refineAt = 0;
    }
    if (command.kind !== 'play') this.#refresh.stop();
    if (command.kind === 'seek') return this.#seek(command.index, command.rough);
    if (command.kind === 'drop') this.#drop();
    if (this.index === undefined) return 'waiting';
    if (command.kind === 'preroll') return this.#scheduler.preroll(this.index);
    if (command.kind === 'catch-up') this.#showDue(this.#scheduler.due, false);
    if (command.kind === 'play') this.#play(this.index);
    if (command.kind === 'pause' && this.#alarm.isPast(this.#refineAt)) this.#refine(this.index, command.readsAhead);
    return 'waiting';
  }

  #seek(index: number, rough: boolean): Readiness {
    const frames = this.#frames;
    const scheduler = this.#scheduler;
    scheduler.flush();
    const jumped = Math.abs(index - (this.index ?? index)) > 1;
    const ahead = this.listener.share.use === 'playing' && frames.has(index) ? frames.capacity : jumped ? 0 : 2;
    frames.keep((near) => Math.abs(near - index) <= ahead);
    const held = this.packets.held();
    const nearby = held.filter((near) => near >= index - 2 && near < index + held.length);
    this.packets.plan([index, ...nearby]);
    const ready = frames.get(index);
    const frameSet =
      rough && scheduler.fillsView(ready)
        ? ready
        : frames.request(index, rough ? scheduler.quality : this.#exact, 'urgent');
    if (!frameSet) return 'waiting';
    this.#show(frameSet, rough);
    this.#refineAt = performance.now() + (rough ? REFINE_DELAY : jumped ? NEIGHBOR_DELAY : 0);
    return 'ready';
  }

  /** The exact frame, and then its neighbours, so that a step needs no decoding. */
  #refine(index: number, readsAhead: boolean): void {
    const frames = this.#frames;
    const { media } = this.setup;
    const around = [0, 1, -1, 2, -2]
      .map((step) => index + step)
      .filter((near) => near >= media.firstAvailable && near < media.frameCount);
    const wanted = around.slice(0, Math.min(frames.capacity, media.source.kind === 'local' ? 5 : 3));
    frames.keep((held) => wanted.includes(held));
    const settled = this.#shown?.moving === false && frames.get(index) === this.#shown.frameSet;
    if (around[0] !== index) return;
    // On a slow link, the neighbours would hold up the frame itself.
    const alone = !frames.arrived(index);
    const needed = alone ? wanted.filter((near) => near === index || this.packets.get(near)) : wanted;
    this.#scheduler.read(needed, readsAhead && !alone ? this.#picker.framesAfter(index) : []);
    this.packets.forget();
    const frameSet = frames.request(index, this.#exact, 'urgent');
    if (!frameSet) return;
    this.#show(frameSet, false);
    // That frame gets to the screen first.
    if (!settled) return this.#alarm.set(0);
    for (const near of wanted) if (!frames.request(near, this.#exact, 'normal') && frames.pendingCount > 1) break;
  }

  #play(shown: number): void {
    if (this.#refresh.start()) this.#picker.restart();
    if (!this.setup.output.hidden) this.#scheduler.plan(shown);
  }

  #tick(): void {
    const before = this.index!;
    const { due } = this.#scheduler;
    this.#showDue(due, true);
    if (this.setup.clock.running) this.listener.onTick(this.#scheduler.advance(before, this.index!, due));
  }

  /** The picture may lag only where later refreshes will let it catch up. */
  #showDue(due: number, mayLag: boolean): void {
    const shown = this.index!;
    const frameSet = this.#scheduler.take(shown, due, mayLag);
    if (frameSet) this.#show(frameSet, true, Math.abs(frameSet.index - shown) - 1);
  }

  #show(frameSet: FrameSet, moving: boolean, skipped: number = 0): void {
    const { output, settings } = this.setup;
    if (frameSet === this.#shown?.frameSet && moving === this.#shown.moving) return;
    if (frameSet.error?.code === 'environment') throw frameSet.error;
    this.index = frameSet.index;
    this.#shown = { frameSet, moving };
    output.show(frameSet, moving && !settings.fullQuality);
    // A drawing that fails closes the pipeline.
    if (output.presented) this.listener.onPresented(output.presented, skipped);
  }

  #drop(): void {
    this.#refresh.stop();
    this.#frames.keep(() => false);
    this.packets.plan([]);
    this.packets.forget();
  }

  close(): void {
    this.#alarm.cancel();
    this.#drop();
  }
}
