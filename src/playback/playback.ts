// One loaded clip that can play, pause and seek. It owns the phase and the position, and tells a source of the clock and
// the picture what to do in each phase. Every change leads to `update`, which does the current phase's work again.
import { coalesce } from '../base/coalesce.js';
import { ApvError, toApvError } from '../base/error.js';
import type { Warn } from '../container/container.js';
import type { OpenMedia } from '../container/media.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { BufferState } from './buffer/clip-buffer.js';
import type { Clip } from './clip.js';
import type { PlaybackSource, SourceHost } from './playback-source.js';
import { Seek, type SeekTarget } from './seek.js';
import type { Settings } from './settings.js';
import { Alarm } from './timing/alarm.js';
import { PlayRange } from './timing/play-range.js';
import type { PresentedFrame } from './video/video-output.js';

/** A start that waits this long for the network counts as a stall. */
const STALL_THRESHOLD_MS: number = 150;
/** After a scrub on the proxy has rested for this long, the exact frame is fetched. */
const SCRUB_REST_MS: number = 250;
/** Keeps a time inside its frame, in seconds. */
const INSIDE: number = 1e-4;

type Phase =
  /** The clock is stopped for a seek that is about to come. */
  | { kind: 'held' }
  | { kind: 'seeking'; seek: Seek }
  /** `scrubbedAt` is when a scrub arrived at this frame. */
  | { kind: 'paused'; scrubbedAt?: number }
  /** The clock waits for frames and audio. With `stalled`, it had been running or has waited long. */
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

/** A small version of the clip, which is the source while the clip moves. */
export interface ProxySource extends PlaybackSource {
  /** False where the picture or the audio needs what the proxy lacks. */
  readonly serves: boolean;
  readonly isLoaded: boolean;
  /** Lays the proxy's picture over the clip's own, or takes it away. */
  setShown(isShown: boolean): void;
}

export class Playback<Main extends PlaybackSource = PlaybackSource> implements SourceHost {
  playing: boolean = false;
  stalls: number = 0;
  readonly range: PlayRange;
  readonly warn: Warn;
  /** The source of the clip's own frames. */
  readonly main: Main;
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #media: OpenMedia;
  readonly #life: AbortController = new AbortController();
  readonly #alarm: Alarm = new Alarm(this.update);
  #phase: Phase = { kind: 'held' };
  #proxy?: ProxySource;
  /** The source that has the clock. */
  #source: PlaybackSource;
  /** The exact frame is out of reach, so the proxy's stays until the next seek. */
  #keepsProxy: boolean = false;
  /** The frame that the listener was last told of. */
  #presented?: number;
  #rate: number;
  #frozen: boolean = false;

  constructor(
    readonly clip: Clip,
    readonly settings: Readonly<Settings>,
    private readonly listener: PlaybackListener,
    createSource: (host: SourceHost) => Main,
  ) {
    this.#media = clip.media;
    this.#rate = settings.rate;
    this.warn = listener.warn;
    this.range = new PlayRange(clip.media, settings);
    this.main = createSource(this);
    this.#source = this.main;
    this.settingsChanged();
    this.#watchIndex().catch(() => {});
  }

  get running(): boolean {
    return this.#phase.kind === 'running';
  }

  /** The decoder of an APV clip. */
  get decoder(): TileDecoder | undefined {
    return this.main.decoder;
  }

  get buffer(): BufferState {
    const proxy = this.#servingProxy;
    if (!proxy?.isLoaded) return this.main.buffer;
    const { fetching, received } = this.main.buffer;
    const canSpare: BufferState['canSpare'] = (span) => this.#source === this.main && this.main.buffer.canSpare(span);
    return { fetching, received, canSpare, buffered: () => proxy.buffer.buffered() };
  }

  get linkRate(): number | undefined {
    return this.#source.linkRate;
  }

  get #seek(): Seek | undefined {
    return this.#phase.kind === 'seeking' ? this.#phase.seek : undefined;
  }

  /** From 0 to 1, while a seek waits for the index. */
  get seekProgress(): number | undefined {
    return this.#seek?.progress;
  }

  /** The frame on screen. While another source is getting ready, that is still the one that was last presented. */
  get frame(): number {
    return this.#proxy && this.#seek ? (this.#presented ?? 0) : this.#source.frame;
  }

  get time(): number {
    const media = this.#media;
    const { first, last } = this.range.bounds;
    const { time } = this.#source;
    if (!this.running) return time;
    // A <video> can play on beyond the frames that have been indexed.
    const known = Math.max(media.frameCount, this.#source.frame + 1);
    return Math.max(media.timeOf(first), Math.min(time, media.timeOf(Math.min(last + 1, known))));
  }

  /** Starts to read ahead, and tells whether a start from here will wait for that longer than the threshold. */
  mustBuffer(threshold: number = STALL_THRESHOLD_MS): boolean {
    return !this.#seek && this.settings.rate !== 0 && 1000 * (this.#servingProxy ?? this.main).prepare() > threshold;
  }

  /** Without a target, it only stops the clock, for a seek that is about to come. */
  seek(target?: SeekTarget): void {
    this.#enter(target ? { kind: 'seeking', seek: new Seek(target, this.#media) } : { kind: 'held' });
    if (!target) return;
    this.stalls = 0;
    this.#keepsProxy = false;
    this.main.onUse();
    this.guarded(() => this.#step());
  }

  play(): void {
    this.playing = true;
    if (!this.running) this.#stopClock();
    this.main.onUse();
    this.update();
  }

  pause(): void {
    const phase = this.#phase;
    if (this.running) this.guarded(() => this.#source.catchUp());
    this.playing = false;
    this.#stopClock();
    if (this.#phase.kind === 'paused' && this.#source.lagsClock) this.#seekInPlace();
    else if (phase.kind === 'running' || (phase.kind === 'starting' && phase.stalled)) this.#holdClockInFrame();
    this.main.onUse();
    this.update();
  }

  /** Changes the proxy, or removes it. Playback goes on from where it is. */
  setProxy(proxy: ProxySource | undefined): void {
    const old = this.#proxy;
    this.#proxy = proxy;
    if (old === this.#source) {
      if (this.#phase.kind !== 'held' && !this.#seek) this.#seekInPlace();
      this.#use(this.main);
    }
    old?.close();
    this.settingsChanged();
  }

  settingsChanged(): void {
    const { rate } = this.settings;
    if (rate !== this.#rate) {
      const freezes = rate === 0 && this.running;
      this.#stopClock();
      if (freezes) this.#holdClockInFrame();
      this.#rate = rate;
    }
    this.main.settingsChanged();
    this.#proxy?.settingsChanged();
    this.update();
  }

  /** A frozen page runs no script, but its time runs on. */
  setFrozen(frozen: boolean): void {
    this.#frozen = frozen;
    if (frozen) this.#stopClock();
    this.update();
  }

  rangeChanged(): void {
    this.#source.rangeChanged();
    this.update();
  }

  close(): void {
    this.#life.abort();
    this.#enter({ kind: 'held' });
    this.#alarm.cancel();
    this.#proxy?.close();
    this.main.close();
  }

  guarded(work: () => void): void {
    if (this.#life.signal.aborted) return;
    try {
      work();
      if (!this.#life.signal.aborted) this.listener.onUpdate();
    } catch (error) {
      this.onFailure(toApvError(error, 'environment', 'Playback failed'));
    }
  }

  onFailure(error: ApvError): void {
    if (
      error.code !== 'network' ||
      !this.#seek ||
      !this.#servingProxy?.isLoaded ||
      this.#keepsProxy ||
      this.#presented === undefined
    )
      return this.listener.onFailure(error);
    const message = `The exact frame cannot be fetched, so the proxy's stays. ${error.message}`;
    this.warn(new ApvError('network', message, { cause: error }));
    this.#keepsProxy = true;
    this.update();
  }

  onPresented(presented: PresentedFrame, skipped: number): void {
    // The proxy may have shown the frame already, but only the decoder can tell that it is damaged.
    const isDamaged = !!this.#proxy && (!!presented.error || presented.damagedTiles.length > 0);
    if (presented.index === this.#presented && !isDamaged) return;
    this.#presented = presented.index;
    this.listener.onPresented(presented, skipped);
  }

  onInterrupted(): void {
    this.listener.onInterrupted();
  }

  onEnd(): void {
    const { finalFrame, direction, endTime } = this.range;
    const { frame } = this;
    this.#stopClock();
    this.#source.time = frame === finalFrame ? endTime : this.#media.timeOf(frame);
    this.#throwIfIndexFailed();
    if (direction > 0 && frame + 1 < this.#media.frameCount) this.#holdClockInFrame();
    this.listener.onEnd();
  }

  onStarved(nextDue: number): void {
    const { direction } = this.range;
    this.#enter({ kind: 'starting', stalled: true });
    if ((this.#source.time - nextDue) * direction >= 0) this.#source.time = nextDue - INSIDE * direction;
    this.stalls++;
    this.listener.onStall(true);
    this.update();
  }

  async #watchIndex(): Promise<void> {
    const { indexer } = this.#media;
    for (; !indexer.done; this.update()) await indexer.progress.next(this.#life.signal);
  }

  /** Every phase but `running` begins with the clock, the picture and the audio stopped. */
  #enter(phase: Phase): void {
    const { time } = this;
    this.#seek?.stopIndexing();
    this.#phase = phase;
    this.#source.stop();
    this.#source.time = time;
  }

  /** The phase that follows a seek or a stop of the clock. */
  get #stoppedPhase(): Phase {
    const stalled = this.#phase.kind === 'starting' && this.#phase.stalled;
    return this.playing && this.settings.rate !== 0 ? { kind: 'starting', stalled } : { kind: 'paused' };
  }

  #stopClock(): void {
    if (this.#phase.kind !== 'held' && !this.#seek) this.#enter(this.#stoppedPhase);
  }

  /** Seeks to the clock's own time. The media element ignores the arrival, as it did not ask for it. */
  #seekInPlace(): void {
    const seek = new Seek({ to: { time: this.time }, rough: this.playing }, this.#media);
    this.#enter({ kind: 'seeking', seek });
  }

  /** The first picture always comes from the clip itself. */
  get #servingProxy(): ProxySource | undefined {
    return this.#presented !== undefined && this.#proxy?.serves ? this.#proxy : undefined;
  }

  /** The proxy has the clip while it plays or is scrubbed, and the clip's own source has it at rest. */
  get #wantedSource(): PlaybackSource {
    const proxy = this.#servingProxy;
    const phase = this.#phase;
    if (!proxy) return this.main;
    if (this.#keepsProxy) return proxy;
    if (this.playing) return proxy.isLoaded || !this.running ? proxy : this.#source;
    const rests =
      phase.kind === 'paused' && (!phase.scrubbedAt || this.#alarm.isPast(phase.scrubbedAt + SCRUB_REST_MS));
    return rests || !proxy.isLoaded || this.#seek?.target.rough === false
      ? this.main
      : this.#seek
        ? proxy
        : this.#source;
  }

  #use(source: PlaybackSource): void {
    if (source === this.#source) return;
    source.time = this.#source.time;
    this.#source.rest();
    this.#source = source;
    if (source === this.#proxy && !this.#proxy.isLoaded) this.listener.onStall(true);
  }

  #step(): void {
    if (this.#phase.kind === 'held') return;
    const wanted = this.#wantedSource;
    if (wanted !== this.#source && !this.#seek) this.#seekInPlace();
    this.#use(wanted);
    if (this.#seek) this.#stepSeek(this.#seek);
    if (this.#life.signal.aborted || this.#frozen) return;
    const phase = this.#phase as Phase;
    if (phase.kind === 'starting') this.#stepStart(phase);
    else if (phase.kind === 'running') this.#source.run();
    else if (phase.kind === 'paused') this.#source.stand();
  }

  #stepSeek(seek: Seek): void {
    const { target } = seek;
    const source = this.#source;
    const index = seek.locate();
    const time = index === undefined ? 0 : seek.timeAt(index);
    const isShown = source.seek(index, target, time);
    // The page hears of the frame before this returns, and may have gone on to something else.
    if (index === undefined || this.#seek !== seek) return;
    if (!isShown) {
      const proxy = this.#servingProxy;
      if (source === this.main && proxy?.isLoaded && proxy.seek(index, target, time)) this.#showPictureOf(proxy);
      return;
    }
    source.time = time;
    this.#phase = this.#stoppedPhase;
    if (source === this.#proxy && this.#phase.kind === 'paused') {
      this.#phase.scrubbedAt = performance.now();
      this.update();
    }
    this.#showPictureOf(source);
    this.listener.onArrived(target);
  }

  #showPictureOf(source: PlaybackSource): void {
    this.#proxy?.setShown(source === this.#proxy);
    if (source.presented && source.presented.index !== this.#presented) this.onPresented(source.presented, 0);
  }

  #stepStart(phase: Extract<Phase, { kind: 'starting' }>): void {
    const readiness = this.#source.start();
    if (readiness === 'ready') {
      this.#phase = { kind: 'running' };
      this.#source.run();
      if (this.running) this.listener.onStall(false);
    } else if (readiness === 'starved') {
      this.#throwIfIndexFailed();
      phase.starvedSince ??= performance.now();
      if (!phase.stalled && this.#alarm.isPast(phase.starvedSince + STALL_THRESHOLD_MS)) {
        phase.stalled = true;
        this.listener.onStall(true);
      }
    }
  }

  /** The frames before the failure play first. */
  #throwIfIndexFailed(): void {
    const { failure } = this.#media.indexer;
    if (failure && this.frame + 1 >= this.#media.frameCount) throw failure;
  }

  /** Moves the stopped clock into the time of the frame on screen. */
  #holdClockInFrame(): void {
    const { timeline, duration } = this.#media;
    const source = this.#source;
    const { frame, time } = source;
    const drift = timeline.frameAt(time) - frame;
    // Where the container rounds its times, the next frame's nominal time lies just before this one's end.
    if (drift > 0 || time >= duration)
      source.time = Math.max(timeline.timeOf(frame), timeline.timeOf(frame + 1) - 20 * INSIDE);
    if (drift < 0) source.time = timeline.timeOf(frame);
  }
}
