// One loaded clip that can play, pause and seek. It owns the clock, and tells the buffer, the picture and the sound what
// to do in each phase. Every change leads to `update`, which does the current phase's work again.
import { coalesce } from '../base/coalesce.js';
import type { Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { type ApvError, toApvError } from '../base/error.js';
import { covers } from '../base/spans.js';
import type { BufferState, ClipBuffer, Demand } from './buffer/clip-buffer.js';
import { createBuffer } from './buffer/create-buffer.js';
import { type FrameSizes, leaveBudget, type Share, shareOf, useBudget } from './buffer/memory-budget.js';
import { ClipSound } from './clip-sound.js';
import type { Clip } from './clip.js';
import { Seek, type SeekTarget } from './seek.js';
import type { Settings } from './settings.js';
import { Alarm } from './timing/alarm.js';
import { Clock } from './timing/clock.js';
import { PlayRange } from './timing/play-range.js';
import { RateMeter } from './timing/rate-meter.js';
import { playingPosition } from './timing/skipping.js';
import type { PresentedFrame } from './video/video-output.js';
import type { Interruption, PipelineListener, VideoPipeline } from './video/video-pipeline.js';

/** A start that waits this many milliseconds for the network counts as a stall. */
const STALL_THRESHOLD_MS: number = 150;
/** Keeps a time inside its frame, in seconds. */
const INSIDE: number = 1e-4;

type Phase =
  /** The clock is stopped for a seek that is about to come. */
  | { kind: 'held' }
  | { kind: 'seeking'; seek: Seek }
  | { kind: 'paused' }
  /** The clock waits for frames and sound. With `stalled`, it had been running or has waited long. */
  | { kind: 'starting'; stalled?: boolean; starvedSince?: number }
  | { kind: 'running' };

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

/** What the media element plays. */
export interface ClipPlayback extends Pick<
  Playback,
  | 'clip'
  | 'decoder'
  | 'range'
  | 'running'
  | 'time'
  | 'frame'
  | 'linkRate'
  | 'seekProgress'
  | 'update'
  | 'mustBuffer'
  | 'seek'
  | 'play'
  | 'pause'
  | 'settingsChanged'
  | 'setFrozen'
  | 'rangeChanged'
  | 'close'
> {
  readonly buffer: BufferState;
}

export class Playback implements ClipPlayback, PipelineListener {
  playing: boolean = false;
  readonly range: PlayRange;
  readonly buffer: ClipBuffer;
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #media: OpenMedia;
  readonly #clock: Clock = new Clock();
  readonly #pipeline: VideoPipeline;
  readonly #sound?: ClipSound;
  readonly #shownRate: RateMeter = new RateMeter();
  readonly #life: AbortController = new AbortController();
  readonly #alarm: Alarm = new Alarm(this.update);
  #phase: Phase = { kind: 'held' };
  /** The frame that the listener was last told of. */
  #presented?: number;
  #hasPlayed: boolean = false;
  /** Since the last seek. */
  #stalls: number = 0;
  #frozen: boolean = false;

  constructor(
    readonly clip: Clip,
    readonly decoder: TileDecoder,
    private readonly settings: Readonly<Settings>,
    public listener: PlaybackListener,
    createPipeline: (shared: { clock: Clock; buffer: ClipBuffer }, listener: PipelineListener) => VideoPipeline,
  ) {
    this.#media = clip.media;
    this.range = new PlayRange(clip.media, settings);
    this.buffer = createBuffer(clip.media, settings, this);
    this.#pipeline = createPipeline({ clock: this.#clock, buffer: this.buffer }, this);
    if (clip.hasSound)
      this.#sound = new ClipSound(clip, settings, this.#clock, () => this.range.endTime, {
        onCued: this.update,
        onInterrupted: () => listener.onInterrupted(),
        warn: listener.warn,
      });
    this.#clock.rate = settings.rate;
    this.settingsChanged();
    this.#watchIndex().catch(() => {});
  }

  get running(): boolean {
    return this.#phase.kind === 'running';
  }

  get isSeeking(): boolean {
    return this.#phase.kind === 'held' || !!this.#seek;
  }

  get sizes(): FrameSizes {
    return this.#pipeline.sizes;
  }

  get share(): Share {
    return shareOf(this);
  }

  /** The frames a second that are shown, while the link is what limits them. */
  get linkRate(): number | undefined {
    return this.running && this.buffer.limited ? this.#shownRate.perSecond : undefined;
  }

  get #seek(): Seek | undefined {
    return this.#phase.kind === 'seeking' ? this.#phase.seek : undefined;
  }

  /** From 0 to 1, while a seek waits for the index. */
  get seekProgress(): number | undefined {
    return this.#seek?.progress;
  }

  /** The frame on screen. */
  get frame(): number {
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

  /** Starts to read ahead, and tells whether a start from here will wait for that over this many milliseconds. */
  mustBuffer(threshold: number = STALL_THRESHOLD_MS): boolean {
    return !this.#seek && this.settings.rate !== 0 && 1000 * this.#readAhead('starting') > threshold;
  }

  /** Without a target, it only stops the clock, for a seek that is about to come. */
  seek(target?: SeekTarget): void {
    this.#enter(target ? { kind: 'seeking', seek: new Seek(target, this.#media) } : { kind: 'held' });
    if (!target) return;
    this.#stalls = 0;
    useBudget(this);
    this.guarded(() => this.#step());
  }

  play(): void {
    this.#hasPlayed = this.playing = true;
    if (!this.running) this.#stopClock();
    useBudget(this);
  }

  pause(): void {
    const phase = this.#phase;
    if (this.running) this.guarded(() => this.#pipeline.execute({ kind: 'catch-up' }));
    this.playing = false;
    this.#stopClock();
    const time = this.#clock.now();
    const skips = this.#phase.kind === 'paused' && this.buffer.supply?.skipping === 'unfetched';
    // Where the link makes it skip frames, the one on screen may be long past.
    if (skips && this.range.frameAt(time) !== this.frame)
      this.#enter({ kind: 'seeking', seek: new Seek({ to: { time }, rough: false }, this.#media) });
    else if (phase.kind === 'running' || (phase.kind === 'starting' && phase.stalled)) this.#holdClockInFrame();
    useBudget(this);
  }

  /** Stops, and fetches and decodes nothing until the next seek. */
  rest(): void {
    this.playing = false;
    this.#enter({ kind: 'held' });
    this.#readAhead('idle');
    this.#pipeline.execute({ kind: 'drop' });
  }

  settingsChanged(): void {
    const { rate, inspecting } = this.settings;
    if (rate !== this.#clock.rate) {
      const freezes = rate === 0 && this.running;
      this.#stopClock();
      if (freezes) this.#holdClockInFrame();
      this.#clock.rate = rate;
    }
    this.#media.indexer.setWantsSizes(inspecting);
    this.#sound?.settingsChanged();
    this.update();
  }

  /** A frozen page runs no script, but its time runs on. */
  setFrozen(frozen: boolean): void {
    this.#frozen = frozen;
    if (frozen) this.#stopClock();
    this.update();
  }

  /** The loop or the in and out points changed, and with them where the sound ends. */
  rangeChanged(): void {
    this.#sound?.stop();
    this.update();
  }

  close(): void {
    this.#life.abort();
    this.#enter({ kind: 'held' });
    this.#alarm.cancel();
    for (const part of [this.#sound, this.#pipeline, this.buffer, this.decoder]) part?.close();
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
    if (presented.index === this.#presented) return;
    this.#presented = presented.index;
    if (this.running) this.#shownRate.count();
    this.listener.onPresented(presented, skipped);
  }

  onTick(interruption: Interruption | undefined): void {
    this.#sound?.follow();
    if (interruption?.kind === 'end') this.#end();
    else if (interruption?.kind === 'starved') this.#stall(interruption.time);
    // A slow decoder plans for later and later frames, so the pipeline never finds the one that is due missing.
    else if (this.buffer.awaits?.(this.#position)) this.#stall(this.#clock.now());
    else if (interruption) {
      // The clock waits for the picture. Sound that stopped and started with it would stutter, so it rests.
      this.#clock.set(interruption.time);
      if (interruption.frames > 1) this.#sound?.stop(1);
    }
  }

  async #watchIndex(): Promise<void> {
    const { indexer } = this.#media;
    for (; !indexer.done; this.update()) await indexer.progress.next(this.#life.signal);
  }

  /** Every phase but `running` begins with the clock, the picture and the sound stopped. */
  #enter(phase: Phase): void {
    const { time } = this;
    this.#clock.stop();
    this.#clock.set(time);
    this.#seek?.stopIndexing();
    this.#phase = phase;
    this.#pipeline.execute({ kind: 'stop' });
    this.#sound?.stop();
  }

  /** The phase that follows a seek or a stop of the clock. */
  get #stoppedPhase(): Phase {
    const stalled = this.#phase.kind === 'starting' && this.#phase.stalled;
    return this.playing && this.settings.rate !== 0 ? { kind: 'starting', stalled } : { kind: 'paused' };
  }

  #stopClock(): void {
    if (this.#phase.kind !== 'held' && !this.#seek) this.#enter(this.#stoppedPhase);
  }

  #step(): void {
    if (this.#seek) this.#stepSeek(this.#seek);
    if (this.#life.signal.aborted || this.#frozen) return;
    const phase = this.#phase;
    if (phase.kind === 'starting') this.#stepStart(phase);
    else if (phase.kind === 'running') this.#stepRun();
    else if (phase.kind === 'paused') {
      const readsAhead = this.#hasPlayed || this.settings.eager || !!this.settings.range;
      this.#readAhead(readsAhead ? 'paused' : 'idle');
      this.#pipeline.execute({ kind: 'pause', readsAhead });
    }
  }

  #stepSeek(seek: Seek): void {
    const { target } = seek;
    const index = seek.locate();
    this.#readAhead(index === undefined ? 'idle' : 'seeking', index);
    const readiness = this.#pipeline.execute(
      index === undefined ? { kind: 'drop' } : { kind: 'seek', index, rough: target.rough },
    );
    // The page hears of the frame before this returns, and may have gone on to something else.
    if (index === undefined || readiness !== 'ready' || this.#seek !== seek) return;
    this.#clock.set(seek.timeAt(index));
    this.#phase = this.#stoppedPhase;
    if (this.settings.stepSound && target.byUser && !this.playing) this.#sound?.playFrame(index);
    this.listener.onArrived(target);
  }

  #stepStart(phase: Extract<Phase, { kind: 'starting' }>): void {
    const buffering = this.#readAhead('starting') > 0;
    const soundReady = this.#sound?.cue(buffering) ?? true;
    const readiness = this.#pipeline.execute({ kind: 'preroll' });
    if (readiness === 'ready' && soundReady && !buffering) {
      this.#clock.start(this.#sound?.start() ?? 0);
      this.#phase = { kind: 'running' };
      this.#shownRate.reset();
      this.#stepRun();
      this.listener.onStall(false);
    } else if (buffering || (readiness === 'starved' && !this.#holdsNextFrame)) {
      if (readiness === 'starved') this.#throwIfIndexFailed();
      phase.starvedSince ??= performance.now();
      if (!phase.stalled && this.#alarm.isPast(phase.starvedSince + STALL_THRESHOLD_MS))
        this.listener.onStall((phase.stalled = true));
    }
  }

  /** A worker that has just started lacks its packets for a while, though their bytes are here. */
  get #holdsNextFrame(): boolean {
    const media = this.#media;
    const next = this.frame + this.range.direction;
    return next < media.frameCount && covers(this.buffer.buffered(), [media.timeOf(next), media.timeOf(next + 1)]);
  }

  #stepRun(): void {
    this.#readAhead('playing');
    this.#pipeline.execute({ kind: 'play' });
  }

  get #position(): number {
    const due = Math.min(this.#media.frameCount - 1, this.range.frameAt(this.#clock.now()));
    return playingPosition(this.settings.skipping, this.frame, due);
  }

  /** Returns the seconds that a start should wait. */
  #readAhead(mode: Demand['mode'], target?: number): number {
    const moving = mode === 'playing' || mode === 'starting';
    const index = Math.min(this.#media.frameCount - 1, target ?? (moving ? this.#position : this.frame));
    const time = moving ? this.time : this.#media.timeOf(index);
    return this.buffer.plan({ mode, index, time, sound: this.#sound?.audible ?? [], stalls: this.#stalls });
  }

  /** The frames before the failure play first. */
  #throwIfIndexFailed(): void {
    const { failure } = this.#media.indexer;
    if (failure && this.frame + 1 >= this.#media.frameCount) throw failure;
  }

  #end(): void {
    const { finalFrame, direction, endTime } = this.range;
    const { frame } = this;
    this.#stopClock();
    this.#clock.set(frame === finalFrame ? endTime : this.#media.timeOf(frame));
    this.#throwIfIndexFailed();
    if (direction > 0 && frame + 1 < this.#media.frameCount) this.#holdClockInFrame();
    this.listener.onEnd();
  }

  #stall(nextDue: number): void {
    const { direction } = this.range;
    this.#enter({ kind: 'starting', stalled: true });
    if ((this.#clock.now() - nextDue) * direction >= 0) this.#clock.set(nextDue - INSIDE * direction);
    this.#stalls++;
    this.listener.onStall(true);
    this.update();
  }

  /** Moves the stopped clock into the time of the frame on screen. */
  #holdClockInFrame(): void {
    const { timeline, duration } = this.#media;
    const { frame } = this;
    const time = this.#clock.now();
    const drift = timeline.frameAt(time) - frame;
    // Where the container rounds its times, the next frame's nominal time lies just before this one's end.
    if (drift > 0 || time >= duration)
      this.#clock.set(Math.max(timeline.timeOf(frame), timeline.timeOf(frame + 1) - 20 * INSIDE));
    if (drift < 0) this.#clock.set(timeline.timeOf(frame));
  }
}
