// Keeps the right frame on screen. Every change of anything leads to `update`, which looks at the state afresh.
import type { Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { isAbort, toApvError, type ApvError } from '../error.js';
import { Clock } from './clock.js';
import { leaveBudget, useBudget, type BudgetUser } from './memory-budget.js';
import { Pacer } from './pacer.js';
import { Reel, type QualityOf } from './reel.js';
import type { Screen, Settings } from './settings.js';
import { cloneShot, closeShot, type Shot } from './shot.js';
import { Sound } from './sound/sound.js';
import { Ticker } from './ticker.js';

// In milliseconds.
/** After a rough seek, the exact frame waits this long, in case the drag goes on. */
const REFINE_DELAY: number = 150;
/** After a jump, the neighbours wait this long, since their jobs would hold up another jump. */
const NEIGHBOR_DELAY: number = 30;
/** A start that waits this long for the network counts as a stall. */
const START_PATIENCE: number = 150;
/** Keeps a time inside its frame, in seconds. */
const INSIDE: number = 1e-4;

export interface SeekTarget {
  /** In seconds, or as a frame. */
  to: { time: number } | { frame: number };
  /** A reduced picture will do at first. */
  rough: boolean;
  /** The clip's end is meant, which is still an estimate. */
  toEnd?: boolean;
}

export interface PlayheadListener {
  /** The target of the last `seek` is on screen. */
  onArrived(target: SeekTarget): void;
  onShown(shot: Shot, skipped: number): void;
  onStall(stalled: boolean): void;
  /** The final frame has had its time. */
  onEnd(): void;
  onUpdate(): void;
  onFailure(error: ApvError): void;
  warn: Warn;
}

export class Playhead implements BudgetUser {
  readonly clock: Clock = new Clock();
  readonly reel: Reel;
  readonly pacer: Pacer;
  playing: boolean = false;
  shown?: Shot;
  target?: SeekTarget;
  readonly #sound?: Sound;
  readonly #ticker: Ticker = new Ticker((gap) => this.#guarded(() => this.#tick(gap)));
  readonly #exact: QualityOf = (header, packet) => this.screen.qualityFor(header, packet, 'still');
  readonly #life: AbortController = new AbortController();
  /** The cache's own shot, of which `shown` is a clone. */
  #shownSource?: Shot;
  #shownMoving: boolean = false;
  #stalled: boolean = false;
  #primingSince?: number;
  #restUntil: number = 0;
  #hasPlayed: boolean = false;
  #indexing?: AbortController;
  #timer?: ReturnType<typeof setTimeout>;
  #held: boolean = false;
  #queued: boolean = false;

  constructor(
    private readonly media: OpenMedia,
    decoder: TileDecoder,
    private readonly settings: Settings,
    private readonly screen: Screen,
    private readonly listener: PlayheadListener,
    hasSound: boolean,
  ) {
    this.reel = new Reel(media, decoder, settings.content, this, () => this.update());
    this.pacer = new Pacer(this.reel, this.clock, settings, screen);
    this.#sound = hasSound ? new Sound(media, this.clock, () => this.update(), listener.warn) : undefined;
    this.clock.rate = settings.rate;
    this.settingsChanged();
    void this.#watchIndex();
  }

  /** In seconds, never past what is known of the clip. */
  get time(): number {
    const { first, last } = this.pacer.bounds;
    const time = this.clock.now();
    if (!this.clock.running) return time;
    return Math.max(
      this.media.timeline.timeOf(first),
      Math.min(time, this.media.timeline.timeOf(Math.min(last + 1, this.media.frameCount))),
    );
  }

  /** Stops the clock for a seek that is about to come. */
  hold(): void {
    this.#halt();
    this.target = undefined;
    this.#held = true;
  }

  seek(target: SeekTarget): void {
    this.#halt();
    this.#held = false;
    this.pacer.reset();
    this.target = target;
    this.#stalled = false;
    this.#indexing?.abort();
    this.#indexing = undefined;
    useBudget(this);
    this.#guarded(() => this.#step());
  }

  play(): void {
    this.#hasPlayed = this.playing = true;
    useBudget(this);
    this.update();
  }

  pause(): void {
    const wasRunning = this.clock.running;
    if (wasRunning) this.#guarded(() => this.#showDue(0));
    this.playing = this.#stalled = false;
    this.#halt();
    if (wasRunning) this.#holdClockInShownFrame();
    this.update();
  }

  settingsChanged(): void {
    const { rate, volume, muted, preservesPitch } = this.settings;
    if (rate !== this.clock.rate) {
      this.#halt();
      if (rate * this.clock.rate <= 0) this.pacer.reset();
      this.clock.rate = rate;
    }
    if (muted) this.#sound?.stop();
    this.#sound?.configure(volume, preservesPitch);
    this.update();
  }

  /** The loop or the in and out points changed, and with them where the sound ends. */
  rangeChanged(): void {
    this.#sound?.stop();
    this.pacer.reset();
    this.update();
  }

  contentChanged(): void {
    this.reel.setContent(this.settings.content);
    this.#restUntil = 0;
    this.update();
  }

  rebudget(): void {
    this.update();
  }

  update(): void {
    if (this.#queued) return;
    this.#queued = true;
    queueMicrotask(() => {
      this.#queued = false;
      this.#guarded(() => this.#step());
    });
  }

  close(): void {
    this.#life.abort();
    this.#indexing?.abort();
    this.#halt();
    clearTimeout(this.#timer);
    this.#sound?.close();
    this.reel.close();
    closeShot(this.shown);
    this.shown = this.#shownSource = undefined;
    leaveBudget(this);
  }

  #guarded(work: () => void): void {
    if (this.#life.signal.aborted) return;
    try {
      work();
      if (!this.#life.signal.aborted) this.listener.onUpdate();
    } catch (error) {
      this.listener.onFailure(toApvError(error, 'environment', 'Playback failed'));
    }
  }

  async #watchIndex(): Promise<void> {
    const { indexer } = this.media;
    for (let waiting = true; waiting && !indexer.done; this.update())
      waiting = await indexer.progress.next(this.#life.signal).then(
        () => true,
        () => false,
      );
  }

  #updateAt(time: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.update(), time - performance.now() + 1);
  }

  #step(): void {
    if (this.target && !this.#arrive(this.target)) return;
    if (!this.shown || this.#life.signal.aborted || this.#held) return;
    if (!this.playing || this.clock.rate === 0) return this.#rest(this.shown.index);
    if (!document.hidden || !this.clock.running) this.pacer.plan(this.shown.index);
    if (!this.clock.running) this.#prime(this.shown.index);
  }

  #show(shot: Shot, moving: boolean, skipped: number = 0): void {
    if (shot === this.#shownSource && moving === this.#shownMoving) return;
    if (shot.error?.code === 'environment') throw shot.error;
    const previous = this.shown;
    const changed = shot !== this.#shownSource;
    [this.#shownSource, this.#shownMoving] = [shot, moving];
    if (changed) this.shown = cloneShot(shot);
    this.screen.show(this.shown, moving && !this.settings.fullQuality);
    if (changed) closeShot(previous);
    if (this.#life.signal.aborted) return;
    if (changed && previous?.index !== shot.index) this.listener.onShown(shot, skipped);
  }

  /** The target's frame, once the index reaches it. */
  #locate({ to, toEnd }: SeekTarget): number | undefined {
    const { media } = this;
    // A time at the very end of the index may belong to the next frame, unless that is yet to be recorded.
    const margin = media.expectedDuration === Infinity ? 0 : 0.002;
    const reached = (): boolean =>
      'frame' in to ? to.frame < media.frameCount : !toEnd && to.time <= media.duration - margin;
    if (reached() || media.indexer.done) {
      if (!reached() && media.indexer.failure && !isAbort(media.indexer.failure)) throw media.indexer.failure;
      return Math.max(
        media.firstAvailable,
        'frame' in to ? Math.min(to.frame, media.frameCount - 1) : media.timeline.frameAt(toEnd ? Infinity : to.time),
      );
    }
    if (!this.#indexing) media.indexer.until(reached, (this.#indexing = new AbortController()).signal).catch(() => {});
    this.reel.close();
    return undefined;
  }

  #arrive(target: SeekTarget): boolean {
    const index = this.#locate(target);
    if (index === undefined) return false;
    const { reel, media } = this;
    const jumped = Math.abs(index - (this.shown?.index ?? index)) > 1;
    const ahead = this.playing && reel.shots.has(index) ? reel.capacity : jumped ? 0 : 2;
    reel.shots.keep((near) => Math.abs(near - index) <= ahead);
    const held = reel.packets.held();
    reel.read(
      [index],
      held.filter((near) => near >= index - 2 && near < index + held.length),
      media.frameRate,
    );
    const ready = reel.shots.get(index);
    const shot =
      ready && target.rough && this.pacer.fillsView(ready)
        ? ready
        : reel.request(index, target.rough ? this.pacer.quality : this.#exact, 'urgent');
    if (!shot) return false;
    const { to } = target;
    const onTime = 'time' in to && media.timeline.frameAt(to.time) === index;
    this.clock.set(
      target.toEnd ? media.duration : onTime ? Math.min(to.time, media.duration) : media.timeline.timeOf(index),
    );
    this.target = undefined;
    this.#restUntil = performance.now() + (target.rough ? REFINE_DELAY : jumped ? NEIGHBOR_DELAY : 0);
    this.#show(shot, target.rough);
    this.listener.onArrived(target);
    return true;
  }

  /** While paused: the exact frame, and then its neighbours, so that a step needs no decoding. */
  #rest(index: number): void {
    const { reel, media } = this;
    if (performance.now() < this.#restUntil) return this.#updateAt(this.#restUntil);
    const around = [0, 1, -1, 2, -2]
      .map((step) => index + step)
      .filter((near) => near >= media.firstAvailable && near < media.frameCount);
    const wanted = around.slice(0, Math.min(reel.capacity, media.source.kind === 'local' ? 5 : 3));
    reel.shots.keep((held) => wanted.includes(held));
    const settled = reel.shots.get(index) === this.#shownSource && !this.#shownMoving;
    const further = this.#hasPlayed || this.settings.eager ? this.pacer.framesAfter(index) : [];
    if (around[0] !== index) return;
    reel.read(wanted, further, media.frameRate);
    const shot = reel.request(index, this.#exact, 'urgent');
    if (!shot) return;
    this.#show(shot, false);
    // The neighbours wait until this frame is on its way to the screen.
    if (!settled) return this.#updateAt(0);
    for (const near of wanted) if (!reel.request(near, this.#exact, 'normal') && reel.shots.pendingCount > 1) break;
  }

  get #audible(): Sound | undefined {
    return this.settings.muted || this.clock.rate < 0 ? undefined : this.#sound;
  }

  get #endTime(): number {
    const { finalFrame, direction } = this.pacer;
    return finalFrame >= this.media.frameCount
      ? Infinity
      : this.media.timeline.timeOf(direction > 0 ? finalFrame + 1 : finalFrame);
  }

  #prime(shown: number): void {
    this.#primingSince ??= performance.now();
    const soundReady = this.#audible?.cue(() => this.#endTime) ?? true;
    if (this.pacer.isPrimed(shown, this.#stalled)) {
      if (!soundReady) return;
      const next = this.pacer.nextShot;
      if (next) this.screen.expect(next);
      this.clock.start(this.#audible?.start() ?? 0);
      this.#primingSince = undefined;
      this.pacer.restart();
      this.#ticker.start();
      this.#setStalled(false);
    } else if (this.pacer.isStarved()) {
      const { failure } = this.media.indexer;
      if (failure && shown + 1 >= this.media.frameCount) throw failure;
      if (performance.now() - this.#primingSince >= START_PATIENCE) this.#setStalled(true);
      else this.#updateAt(this.#primingSince + START_PATIENCE);
    }
  }

  #setStalled(stalled: boolean): void {
    if (stalled !== this.#stalled) this.listener.onStall((this.#stalled = stalled));
  }

  #halt(): void {
    if (this.clock.running) this.clock.set(this.time);
    this.clock.stop();
    this.#ticker.stop();
    this.#sound?.stop();
    this.#primingSince = undefined;
  }

  #holdClockInShownFrame(): void {
    const { timeline } = this.media;
    const index = this.shown?.index ?? 0;
    const time = this.clock.now();
    const drift = timeline.frameAt(time) - index;
    // Just before a frame's end lies the next frame's nominal time, where the container rounds.
    if (drift > 0 || time >= this.media.duration)
      this.clock.set(Math.max(timeline.timeOf(index), timeline.timeOf(index + 1) - 20 * INSIDE));
    if (drift < 0) this.clock.set(timeline.timeOf(index));
  }

  /** Shows the frame that is due, if it is ready. Returns the one that is due. */
  #showDue(paintGap: number): number {
    const { pacer } = this;
    const { first, last } = pacer.bounds;
    const shown = this.shown!.index;
    const due = Math.max(first, Math.min(last, this.media.timeline.frameAt(this.clock.now())));
    const shot = pacer.take(shown, due, paintGap);
    if (shot) this.#show(shot, true, Math.abs(shot.index - shown) - 1);
    return due;
  }

  #tick(paintGap: number): void {
    const { pacer, clock } = this;
    this.#audible?.follow(() => this.#endTime);
    const before = this.shown!.index;
    const due = this.#showDue(paintGap);
    if (!clock.running) return;
    const shown = this.shown!.index;
    const passed = (time: number): boolean => (clock.now() - time) * pacer.direction >= 0;
    const atFinal = (shown - pacer.finalFrame) * pacer.direction >= 0;
    if (passed(this.#endTime) && atFinal) {
      this.#halt();
      clock.set(shown === pacer.finalFrame ? this.#endTime : this.media.timeline.timeOf(shown));
      const { failure } = this.media.indexer;
      if (failure && shown + 1 >= this.media.frameCount) throw failure;
      if (pacer.direction > 0 && shown + 1 < this.media.frameCount) this.#holdClockInShownFrame();
      return this.listener.onEnd();
    }
    if (document.hidden && !passed(this.#endTime) && due + 1 < this.media.frameCount) return;
    if (due !== before || shown !== before) pacer.plan(shown);
    if (atFinal) return;
    if (pacer.isStarved() && passed(pacer.nextChange())) {
      this.#halt();
      if (passed(pacer.nextChange())) clock.set(pacer.nextChange() - INSIDE * pacer.direction);
      this.#setStalled(true);
      this.update();
    } else if (this.settings.everyFrame && (due - shown) * pacer.direction > 0) {
      // The clock waits for the picture. Sound that stopped and started with it would stutter, so it rests.
      clock.set(pacer.nextChange());
      if ((due - shown) * pacer.direction > 1) this.#sound?.stop(1);
    }
  }
}
