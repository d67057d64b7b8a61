// Keeps the clock, the sound and the picture together. Every change of anything leads to `update`, which looks at the
// state afresh.
import { coalesce } from '../coalesce.js';
import type { Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { isAbort, toApvError, type ApvError } from '../error.js';
import { indexLimit } from './buffer/fetch-speed.js';
import { leaveBudget, useBudget, type BudgetUser } from './buffer/memory-budget.js';
import { SoundRenderer } from './sound/sound-renderer.js';
import { ThreadedPipeline } from './thread/threaded-pipeline.js';
import { Clock } from './timing/clock.js';
import type { Span } from './timing/time-ranges.js';
import { LocalPipeline } from './video/local-pipeline.js';
import type { PageScreen, Settings } from './video/settings.js';
import type {
  FetchState,
  Interruption,
  PipelineListener,
  PresentedFrame,
  VideoPipeline,
} from './video/video-pipeline.js';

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

export interface PlaybackListener {
  /** The target of the last `seek` is on screen. */
  onArrived(target: SeekTarget): void;
  onPresented(presented: PresentedFrame, skipped: number): void;
  onStall(stalled: boolean): void;
  /** The final frame has had its time. */
  onEnd(): void;
  onUpdate(): void;
  onFailure(error: ApvError): void;
  warn: Warn;
}

export class Playback implements BudgetUser, PipelineListener {
  readonly clock: Clock = new Clock();
  readonly local: LocalPipeline;
  playing: boolean = false;
  #target?: SeekTarget;
  readonly #handover: ThreadedPipeline;
  readonly #sound?: SoundRenderer;
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #life: AbortController = new AbortController();
  #stalled: boolean = false;
  #primingSince?: number;
  #restUntil: number = 0;
  #hasPlayed: boolean = false;
  #framesShown: number = 0;
  #indexing?: AbortController;
  #timer?: ReturnType<typeof setTimeout>;
  #held: boolean = false;

  constructor(
    private readonly media: OpenMedia,
    decoder: TileDecoder,
    private readonly settings: Settings,
    screen: PageScreen,
    private readonly listener: PlaybackListener,
    { hasSound, workerUrl }: { hasSound: boolean; workerUrl?: string },
  ) {
    const { clock } = this;
    this.local = new LocalPipeline(media, decoder, clock, settings, screen, this);
    this.#handover = new ThreadedPipeline({ media, decoder, clock, settings, screen, workerUrl }, this.local, this);
    this.#sound = hasSound ? new SoundRenderer(media, clock, () => this.update(), listener.warn) : undefined;
    clock.rate = settings.rate;
    this.settingsChanged();
    void this.#watchIndex();
  }

  get #pipeline(): VideoPipeline {
    return this.#handover.pipeline;
  }

  get fetchState(): FetchState {
    return this.#handover.reader.fetchState;
  }

  /** What plays without waiting for the network, in seconds. */
  buffered(): Span[] {
    return this.#handover.reader.buffered();
  }

  /** In seconds, never past what is known of the clip. */
  get time(): number {
    const { first, last } = this.local.scheduler.bounds;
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
    this.#target = undefined;
    this.#held = true;
  }

  seek(target: SeekTarget): void {
    this.#halt();
    this.#held = false;
    this.#pipeline.reset();
    this.#target = target;
    this.#stalled = false;
    this.#indexing?.abort();
    this.#indexing = undefined;
    useBudget(this);
    this.guarded(() => this.#step());
  }

  play(): void {
    this.#hasPlayed = this.playing = true;
    useBudget(this);
    this.update();
  }

  pause(): void {
    const wasRunning = this.clock.running;
    if (wasRunning) this.guarded(() => this.#pipeline.catchUp());
    this.playing = this.#stalled = false;
    this.#halt();
    if (wasRunning) this.#holdClockInShownFrame();
    this.update();
  }

  settingsChanged(): void {
    const { rate, volume, muted, preservesPitch } = this.settings;
    if (rate !== this.clock.rate) {
      const freezes = rate === 0 && this.clock.running;
      this.#halt();
      if (freezes) this.#holdClockInShownFrame();
      if (rate * this.clock.rate <= 0) this.#pipeline.reset();
      this.clock.rate = rate;
    }
    if (muted) this.#sound?.stop();
    this.#sound?.configure(volume, preservesPitch);
    this.update();
  }

  /** The loop or the in and out points changed, and with them where the sound ends. */
  rangeChanged(): void {
    this.#sound?.stop();
    this.#pipeline.reset();
    this.update();
  }

  contentChanged(): void {
    this.local.frames.setContent(this.settings.content);
    this.#restUntil = 0;
    this.update();
  }

  close(): void {
    this.#life.abort();
    this.#indexing?.abort();
    this.#halt();
    clearTimeout(this.#timer);
    this.#sound?.close();
    this.#handover.close();
    this.local.close();
    leaveBudget(this);
  }

  guarded(work: () => void): void {
    if (this.#life.signal.aborted) return;
    try {
      work();
      if (!this.#life.signal.aborted) this.listener.onUpdate();
    } catch (error) {
      this.listener.onFailure(toApvError(error, 'environment', 'Playback failed'));
    }
  }

  onPresented(presented: PresentedFrame, skipped: number): void {
    this.#framesShown++;
    this.#limitIndex();
    this.listener.onPresented(presented, skipped);
  }

  onTick(interruption: Interruption | undefined): void {
    this.#audible?.follow(this.#endTime);
    if (interruption?.kind === 'end') this.#end();
    else if (interruption?.kind === 'starved') this.#stall(interruption.time);
    else if (interruption) {
      // The clock waits for the picture. Sound that stopped and started with it would stutter, so it rests.
      this.clock.set(interruption.time);
      if (interruption.frames > 1) this.#sound?.stop(1);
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

  /** Only a scan that takes a request for each large frame is costly. */
  #limitIndex(): void {
    const { media, clock } = this;
    if (media.indexer.done) return;
    const index = this.#pipeline.index ?? 0;
    const lead = media.frameCount - 1 - index;
    const competes = clock.running && lead > 0 && media.shareRequest(index, index + 1);
    const perSecond = media.frameRate * Math.abs(clock.rate);
    media.indexer.speedLimit = competes ? indexLimit(this.#framesShown, perSecond, lead) : Infinity;
  }

  #updateAt(time: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.update(), time - performance.now() + 1);
  }

  #step(): void {
    const moving = (): boolean => this.playing && this.clock.rate !== 0;
    if (!this.#handover.settle(moving())) return;
    if (this.#target && !this.#arrive(this.#target)) return;
    if (this.#pipeline.index === undefined || this.#life.signal.aborted || this.#held) return;
    if (!moving()) this.#rest();
    else if (this.clock.running) this.#pipeline.run();
    else this.#prime();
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
    this.#pipeline.drop();
    return undefined;
  }

  #arrive(target: SeekTarget): boolean {
    const [media, pipeline] = [this.media, this.#pipeline];
    const index = this.#locate(target);
    if (index === undefined) return false;
    const jumped = Math.abs(index - (pipeline.index ?? index)) > 1;
    if (!pipeline.reach(index, target.rough) || this.#life.signal.aborted) return false;
    const { to } = target;
    const onTime = 'time' in to && media.timeline.frameAt(to.time) === index;
    this.clock.set(
      target.toEnd ? media.duration : onTime ? Math.min(to.time, media.duration) : media.timeline.timeOf(index),
    );
    this.#target = undefined;
    this.#restUntil = performance.now() + (target.rough ? REFINE_DELAY : jumped ? NEIGHBOR_DELAY : 0);
    this.listener.onArrived(target);
    return true;
  }

  #rest(): void {
    if (performance.now() < this.#restUntil) this.#updateAt(this.#restUntil);
    else if (this.local.rest(this.#hasPlayed || this.settings.eager)) this.#updateAt(0);
  }

  get #audible(): SoundRenderer | undefined {
    return this.settings.muted || this.clock.rate < 0 ? undefined : this.#sound;
  }

  readonly #endTime = (): number => this.local.scheduler.endTime;

  #prime(): void {
    const since = (this.#primingSince ??= performance.now());
    const soundReady = this.#audible?.cue(this.#endTime) ?? true;
    const { waitUntil } = this.#handover;
    if (performance.now() < waitUntil) return this.#updateAt(waitUntil);
    const readiness = this.#pipeline.prime(this.#stalled);
    if (readiness === 'ready' && soundReady) {
      this.clock.start(this.#audible?.start() ?? 0);
      this.#primingSince = undefined;
      this.#limitIndex();
      this.#pipeline.run();
      this.#setStalled(false);
    } else if (readiness === 'starved') {
      this.#throwIfIndexFailed();
      if (performance.now() - since >= START_PATIENCE) this.#setStalled(true);
      else this.#updateAt(since + START_PATIENCE);
    }
  }

  /** The frames before the failure play, and it counts once they have. */
  #throwIfIndexFailed(): void {
    const { failure } = this.media.indexer;
    if (failure && this.#pipeline.index! + 1 >= this.media.frameCount) throw failure;
  }

  #end(): void {
    const { finalFrame, direction, endTime } = this.local.scheduler;
    const shown = this.#pipeline.index!;
    this.#halt();
    this.clock.set(shown === finalFrame ? endTime : this.media.timeline.timeOf(shown));
    this.#throwIfIndexFailed();
    if (direction > 0 && shown + 1 < this.media.frameCount) this.#holdClockInShownFrame();
    this.listener.onEnd();
  }

  #stall(nextDue: number): void {
    const { direction } = this.local.scheduler;
    this.#halt();
    if ((this.clock.now() - nextDue) * direction >= 0) this.clock.set(nextDue - INSIDE * direction);
    this.#setStalled(true);
    this.update();
  }

  #setStalled(stalled: boolean): void {
    if (stalled !== this.#stalled) this.listener.onStall((this.#stalled = stalled));
  }

  #halt(): void {
    if (this.clock.running) this.clock.set(this.time);
    this.clock.stop();
    this.#limitIndex();
    this.#pipeline.stop();
    this.#sound?.stop();
    this.#primingSince = undefined;
  }

  #holdClockInShownFrame(): void {
    const { timeline } = this.media;
    const index = this.#pipeline.index ?? 0;
    const time = this.clock.now();
    const drift = timeline.frameAt(time) - index;
    // Just before a frame's end lies the next frame's nominal time, where the container rounds.
    if (drift > 0 || time >= this.media.duration)
      this.clock.set(Math.max(timeline.timeOf(index), timeline.timeOf(index + 1) - 20 * INSIDE));
    if (drift < 0) this.clock.set(timeline.timeOf(index));
  }
}
