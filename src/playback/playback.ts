// Keeps the clock, the sound and the picture together. Every change of anything leads to `update`, which looks at the
// state afresh.
import { forwardAbort } from '../abort.js';
import type { Packet } from '../bitstream/packet.js';
import { coalesce } from '../coalesce.js';
import type { SoundTrack, Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { type ApvError, isAbort, toApvError } from '../error.js';
import type { BufferState, ClipBuffer, Demand } from './buffer/clip-buffer.js';
import { createBuffer } from './buffer/create-buffer.js';
import { type FrameSizes, leaveBudget, type Share, shareOf, useBudget } from './buffer/memory-budget.js';
import { type Clip, heardTracks } from './open-clip.js';
import type { Settings } from './settings.js';
import { SoundRenderer } from './sound/sound-renderer.js';
import { Alarm } from './timing/alarm.js';
import { Clock } from './timing/clock.js';
import { PlayRange } from './timing/play-range.js';
import { RateMeter } from './timing/rate-meter.js';
import { playingPosition } from './timing/skipping.js';
import type { PresentedFrame } from './video/video-output.js';
import type { Interruption, PipelineListener, PipelineSetup, VideoPipeline } from './video/video-pipeline.js';

/** A start that waits so many milliseconds for the network counts as a stall. */
const START_PATIENCE: number = 150;
/** Milliseconds between looks at whether the link can still be spared. */
const SPARE_CHECK: number = 30;
/** A frame that is held sounds for so many seconds of a step. */
const MAX_EXCERPT: number = 0.25;
/** Keeps a time inside its frame, in seconds. */
const INSIDE: number = 1e-4;

export interface SeekTarget {
  /** In seconds, or as a frame. */
  to: { time: number } | { frame: number };
  /** A reduced picture will do at first. */
  rough: boolean;
  /** The page or the viewer has asked for it, and not the player itself. */
  byUser?: boolean;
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
  /** The system has taken the audio device. */
  onInterrupted(): void;
  onUpdate(): void;
  onFailure(error: ApvError): void;
  warn: Warn;
}

export class Playback implements PipelineListener {
  playing: boolean = false;
  readonly range: PlayRange;
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #media: OpenMedia;
  readonly #buffer: ClipBuffer;
  readonly #shownRate: RateMeter = new RateMeter();
  readonly #clock: Clock = new Clock();
  readonly #pipeline: VideoPipeline;
  readonly #sound?: SoundRenderer;
  readonly #life: AbortController = new AbortController();
  readonly #alarm: Alarm = new Alarm(this.update);
  #target?: SeekTarget;
  #stalled: boolean = false;
  #prerollSince?: number;
  #hasPlayed: boolean = false;
  #stalls: number = 0;
  /** A seek waits for the index to get from one frame to another. */
  #indexing?: { controller: AbortController; from: number; to: number };
  #held: boolean = false;
  #frozen: boolean = false;

  constructor(
    readonly clip: Clip,
    readonly decoder: TileDecoder,
    private readonly settings: Readonly<Settings>,
    private readonly listener: PlaybackListener,
    createPipeline: (shared: Pick<PipelineSetup, 'clock' | 'buffer'>, listener: PipelineListener) => VideoPipeline,
  ) {
    const { media, hasSound, playableSound } = clip;
    this.#media = media;
    this.range = new PlayRange(media, settings);
    this.#buffer = createBuffer(media, settings, this);
    this.#pipeline = createPipeline({ clock: this.#clock, buffer: this.#buffer }, this);
    this.#sound = hasSound
      ? new SoundRenderer(media, this.#tracksAt(playableSound), this.#clock, {
          onCued: this.update,
          onInterrupted: () => listener.onInterrupted(),
          warn: listener.warn,
        })
      : undefined;
    this.#clock.rate = settings.rate;
    this.settingsChanged();
    void this.#watchIndex();
  }

  get running(): boolean {
    return this.#clock.running;
  }

  get sizes(): FrameSizes {
    return this.#pipeline.sizes;
  }

  get share(): Share {
    return shareOf(this);
  }

  get buffer(): BufferState {
    return this.#buffer;
  }

  /** The frames a second that are shown, while the link is what limits them. */
  get linkRate(): number | undefined {
    return this.running && this.#buffer.limited ? this.#shownRate.perSecond : undefined;
  }

  /** From 0 to 1, while a seek waits for the index. */
  get seekProgress(): number | undefined {
    const { from = 0, to = 0 } = this.#indexing ?? {};
    return to > from ? Math.min(0.99, Math.max(0, (this.#media.indexer.found - from) / (to - from))) : undefined;
  }

  /** Starts to read ahead, and tells whether a start from here will wait for that so long as to be noticed. */
  mustBuffer(): boolean {
    return !this.#target && this.settings.rate !== 0 && 1000 * this.#readAhead('starting') > START_PATIENCE;
  }

  /** A packet for some other use, unless playback needs the link, now or before it has arrived. */
  async readSpare(index: number, signal: AbortSignal): Promise<Packet | undefined> {
    const media = this.#media;
    const mayRead = (): boolean => index < media.frameCount && this.#buffer.canSpare(media.spanOf(index));
    if (!mayRead()) return undefined;
    const reading = new AbortController();
    const unlink = forwardAbort(signal, reading);
    const timer = setInterval(() => mayRead() || reading.abort(), SPARE_CHECK);
    return media
      .getPacket(index, { signal: reading.signal })
      .catch(() => undefined)
      .finally(() => (clearInterval(timer), unlink()));
  }

  get #shown(): number {
    return this.#pipeline.index ?? 0;
  }

  /** In seconds, never past what is known of the clip. */
  get time(): number {
    const media = this.#media;
    const { first, last } = this.range.bounds;
    const time = this.#clock.now();
    if (!this.running) return time;
    return Math.max(media.timeOf(first), Math.min(time, media.timeOf(Math.min(last + 1, media.frameCount))));
  }

  /** Without a target, it only stops the clock, for a seek that is about to come. */
  seek(target?: SeekTarget): void {
    this.#halt();
    this.#held = !target;
    this.#target = target;
    if (!target) return;
    [this.#stalled, this.#stalls] = [false, 0];
    this.#stopIndexing();
    useBudget(this);
    this.guarded(() => this.#step());
  }

  play(): void {
    this.#hasPlayed = this.playing = true;
    useBudget(this);
    this.update();
  }

  pause(): void {
    const [wasRunning, wasStalled] = [this.running, this.#stalled];
    const skips = this.#buffer.supply?.skipping === 'unfetched' && !this.#target;
    if (wasRunning) this.guarded(() => this.#pipeline.execute({ kind: 'catch-up' }));
    this.playing = this.#stalled = false;
    this.#halt();
    // Where frames are left out, the one on screen may be long past.
    const time = this.#clock.now();
    if (skips && this.range.frameAt(time) !== this.#shown) this.#target = { to: { time }, rough: false };
    else if (wasRunning || wasStalled) this.#holdClockInShownFrame();
    useBudget(this);
    this.update();
  }

  settingsChanged(): void {
    const { rate } = this.settings;
    if (rate !== this.#clock.rate) {
      const freezes = rate === 0 && this.running;
      this.#halt();
      if (freezes) this.#holdClockInShownFrame();
      this.#clock.rate = rate;
    }
    if (!this.#audible) this.#sound?.stop();
    this.#media.indexer.wantsSizes = this.settings.inspecting;
    this.#sound?.configure(this.#heard, this.settings);
    this.update();
  }

  /** A frozen page runs no script, but its time runs on. */
  setFrozen(frozen: boolean): void {
    this.#frozen = frozen;
    if (frozen) this.#halt();
    else this.update();
  }

  /** The loop or the in and out points changed, and with them where the sound ends. */
  rangeChanged(): void {
    this.#sound?.stop();
    this.update();
  }

  close(): void {
    this.#life.abort();
    this.#stopIndexing();
    this.#halt();
    this.#alarm.cancel();
    this.#sound?.close();
    this.#pipeline.close();
    this.#buffer.close();
    this.decoder.close();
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
    if (this.running) this.#shownRate.count();
    this.listener.onPresented(presented, skipped);
  }

  onTick(interruption: Interruption | undefined): void {
    this.#audible?.follow(this.#endTime);
    if (interruption?.kind === 'end') this.#end();
    else if (interruption?.kind === 'starved') this.#stall(interruption.time);
    else if (this.#awaitsBytes) this.#stall(this.#clock.now());
    else if (interruption) {
      // The clock waits for the picture. Sound that stopped and started with it would stutter, so it rests.
      this.#clock.set(interruption.time);
      if (interruption.frames > 1) this.#sound?.stop(1);
    }
  }

  /** A pipeline that is behind plans for later and later frames, and so never finds the one that is due missing. */
  get #awaitsBytes(): boolean {
    return !!this.#buffer.awaits?.(this.#position);
  }

  get #position(): number {
    const due = Math.min(this.#media.frameCount - 1, this.range.frameAt(this.#clock.now()));
    return playingPosition(this.settings.skipping, this.#shown, due);
  }

  async #watchIndex(): Promise<void> {
    const { indexer } = this.#media;
    for (let waiting = true; waiting && !indexer.done; this.update())
      waiting = await indexer.progress.next(this.#life.signal).then(
        () => true,
        () => false,
      );
  }

  #stopIndexing(): void {
    this.#indexing?.controller.abort();
    this.#indexing = undefined;
  }

  /** Returns the seconds that a start should wait. */
  #readAhead(mode: Demand['mode'], target?: number): number {
    const moving = mode === 'playing' || mode === 'starting';
    const index = Math.min(this.#media.frameCount - 1, target ?? (moving ? this.#position : this.#shown));
    const time = moving ? this.time : this.#media.timeOf(index);
    return this.#buffer.plan({ mode, index, time, sound: this.#audible ? this.#heard : [], stalls: this.#stalls });
  }

  #step(): void {
    if (this.#target && !this.#arrive(this.#target)) return;
    if (this.#pipeline.index === undefined || this.#life.signal.aborted || this.#held || this.#frozen) return;
    if (!this.playing || this.#clock.rate === 0) {
      const readsAhead = this.#hasPlayed || this.settings.eager || !!this.settings.range;
      this.#readAhead(readsAhead ? 'paused' : 'idle');
      this.#pipeline.execute({ kind: 'pause', readsAhead });
    } else if (this.running) {
      this.#readAhead('playing');
      this.#pipeline.execute({ kind: 'play' });
    } else this.#preroll();
  }

  /** The target's frame, once the index reaches it. */
  #locate({ to, toEnd }: SeekTarget): number | undefined {
    const media = this.#media;
    // A time at the very end of the index may belong to the next frame, unless that is yet to be recorded.
    const margin = media.expectedDuration === Infinity ? 0 : 0.002;
    const reached = (): boolean =>
      'frame' in to ? to.frame < media.frameCount : !toEnd && to.time <= media.duration - margin;
    if (reached() || media.isIndexed) {
      if (!reached() && media.indexer.failure && !isAbort(media.indexer.failure)) throw media.indexer.failure;
      return Math.max(
        media.firstAvailable,
        'frame' in to ? Math.min(to.frame, media.frameCount - 1) : media.frameAt(toEnd ? Infinity : to.time),
      );
    }
    if (!this.#indexing) {
      const goal = 'frame' in to ? to.frame : Math.ceil(to.time * media.frameRate);
      const last = Math.round(media.expectedDuration * media.frameRate);
      const { controller } = (this.#indexing = {
        controller: new AbortController(),
        from: media.frameCount,
        to: Math.min(goal, last),
      });
      media.indexer
        .until(() => reached() || media.isIndexed, controller.signal, toEnd ? Infinity : goal)
        .catch(() => {});
    }
    this.#readAhead('idle');
    this.#pipeline.execute({ kind: 'drop' });
    return undefined;
  }

  #arrive(target: SeekTarget): boolean {
    const media = this.#media;
    const index = this.#locate(target);
    if (index === undefined) return false;
    this.#stopIndexing();
    this.#readAhead('seeking', index);
    const readiness = this.#pipeline.execute({ kind: 'seek', index, rough: target.rough });
    if (readiness !== 'ready' || this.#life.signal.aborted) return false;
    const { to } = target;
    const onTime = 'time' in to && media.frameAt(to.time) === index;
    this.#clock.set(target.toEnd ? media.duration : onTime ? Math.min(to.time, media.duration) : media.timeOf(index));
    this.#target = undefined;
    if (this.settings.stepSound && target.byUser && !this.playing) this.#soundFrame(index);
    this.listener.onArrived(target);
    return true;
  }

  #soundFrame(index: number): void {
    const from = this.#media.timeOf(index);
    this.#audible?.playExcerpt([from, Math.min(from + MAX_EXCERPT, this.#media.timeOf(index + 1))]).catch(() => {});
  }

  #tracksAt(places: readonly number[]): SoundTrack[] {
    return places.flatMap((place) => this.#media.container.sound[place] ?? []);
  }

  get #heard(): SoundTrack[] {
    return this.#tracksAt(heardTracks(this.clip, this.settings));
  }

  get #audible(): SoundRenderer | undefined {
    const { muted, soundTaps } = this.settings;
    return (muted && soundTaps.length === 0) || this.#clock.rate < 0 || this.#heard.length === 0
      ? undefined
      : this.#sound;
  }

  readonly #endTime = (): number => this.range.endTime;

  #preroll(): void {
    const since = (this.#prerollSince ??= performance.now());
    const buffering = this.#readAhead('starting') > 0;
    const soundReady = this.#audible?.cue(this.#endTime, buffering) ?? true;
    const readiness = this.#pipeline.execute({ kind: 'preroll' });
    if (readiness === 'ready' && soundReady && !buffering) {
      this.#clock.start(this.#audible?.start() ?? 0);
      this.#prerollSince = undefined;
      this.#shownRate.reset();
      this.#readAhead('playing');
      this.#pipeline.execute({ kind: 'play' });
      this.listener.onStall((this.#stalled = false));
    } else if (readiness === 'starved' || buffering) {
      if (readiness === 'starved') this.#throwIfIndexFailed();
      if (this.#alarm.isPast(since + START_PATIENCE)) this.#reportStall();
    }
  }

  /** The frames before the failure play, and it counts once they have. */
  #throwIfIndexFailed(): void {
    const { failure } = this.#media.indexer;
    if (failure && this.#shown + 1 >= this.#media.frameCount) throw failure;
  }

  #end(): void {
    const { finalFrame, direction, endTime } = this.range;
    const shown = this.#shown;
    this.#halt();
    this.#clock.set(shown === finalFrame ? endTime : this.#media.timeOf(shown));
    this.#throwIfIndexFailed();
    if (direction > 0 && shown + 1 < this.#media.frameCount) this.#holdClockInShownFrame();
    this.listener.onEnd();
  }

  #stall(nextDue: number): void {
    const { direction } = this.range;
    this.#halt();
    if ((this.#clock.now() - nextDue) * direction >= 0) this.#clock.set(nextDue - INSIDE * direction);
    this.#stalls++;
    this.#reportStall();
    this.update();
  }

  #reportStall(): void {
    if (!this.#stalled) this.listener.onStall((this.#stalled = true));
  }

  #halt(): void {
    if (this.running) this.#clock.set(this.time);
    this.#clock.stop();
    this.#pipeline.execute({ kind: 'stop' });
    this.#sound?.stop();
    this.#prerollSince = undefined;
  }

  #holdClockInShownFrame(): void {
    const { timeline } = this.#media;
    const index = this.#shown;
    const time = this.#clock.now();
    const drift = timeline.frameAt(time) - index;
    // Just before a frame's end lies the next frame's nominal time, where the container rounds.
    if (drift > 0 || time >= this.#media.duration)
      this.#clock.set(Math.max(timeline.timeOf(index), timeline.timeOf(index + 1) - 20 * INSIDE));
    if (drift < 0) this.#clock.set(timeline.timeOf(index));
  }
}
