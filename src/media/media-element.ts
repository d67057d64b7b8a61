// The states, events and promises of a media element (HTML, 4.8.11), over a clip's playhead.
import { abortError } from '../abort.js';
import { toApvError, type ApvError } from '../error.js';
import { Clip, type ClipOptions, type ClipOwner } from '../playback/clip.js';
import { fragmentTimes, type Source } from '../playback/open-clip.js';
import type { SeekTarget } from '../playback/playback.js';
import type { Settings } from '../playback/settings.js';
import { maySound } from '../playback/sound/audio-output.js';
import type { PageOutput } from '../playback/thread/page-output.js';
import type { PresentedFrame } from '../playback/video/video-output.js';
import { SOURCE_NOT_SUPPORTED, toPlayerError, type PlayerError } from './media-error.js';
import { PendingPromises } from './pending-promises.js';
import { PlaybackQuality } from './playback-quality.js';
import { ProgressEvents } from './progress-events.js';
import { TaskQueue } from './task-queue.js';

export const READY = { nothing: 0, metadata: 1, currentData: 2, futureData: 3, enoughData: 4 } as const;
export const NETWORK = { empty: 0, idle: 1, loading: 2, noSource: 3 } as const;
const TIME_UPDATE_INTERVAL: number = 250;

export interface MediaHost {
  /** Undefined if the element names none. */
  sources(): Source[] | undefined;
  options(): ClipOptions;
  readonly autoplay: boolean;
  readonly preload: string;
  readonly isConnected: boolean;
  dispatch(event: Event): void;
  /** The clip's metadata is known, and its first picture is about to be asked for. */
  onMetadata(clip: Clip): void;
  onPresented(presented: PresentedFrame): void;
  /** The clip has let go of its frames. */
  onRelease(): void;
  /** There is no clip any more. */
  onEmptied(): void;
}

export class MediaElement implements ClipOwner {
  readyState: number = READY.nothing;
  paused: boolean = true;
  seeking: boolean = false;
  error: PlayerError | null = null;
  duration: number = NaN;
  currentSrc: string = '';
  /** Nothing has been played or sought yet. */
  showsPoster: boolean = true;
  currentFrame: number = 0;
  record: PlaybackQuality = new PlaybackQuality();
  clip?: Clip;
  readonly tasks: TaskQueue = new TaskQueue();
  readonly #plays: PendingPromises = new PendingPromises(this.tasks);
  readonly #seeks: PendingPromises = new PendingPromises(this.tasks);
  readonly #network: ProgressEvents = new ProgressEvents(
    () => this.#sampleNetwork(),
    (type) => this.emit(type),
  );
  #phase: 'empty' | 'selecting' | 'deferred' | 'open' | 'failed' = 'empty';
  #loading?: AbortController;
  /** A seek that is under way, or waits for the clip. */
  #target?: SeekTarget;
  /** The position while there is no playhead. */
  #restingTime: number = 0;
  #fragmentEnd?: number;
  #mayAutoplay: boolean = true;
  #hasData: boolean = false;
  #lastTimeUpdate: number = 0;

  constructor(
    private readonly host: MediaHost,
    readonly settings: Settings,
    readonly screen: PageOutput,
  ) {}

  get networkState(): number {
    if (this.#phase === 'open' || this.#phase === 'deferred')
      return this.#network.loading ? NETWORK.loading : NETWORK.idle;
    return this.#phase === 'empty' ? NETWORK.empty : NETWORK.noSource;
  }

  get currentTime(): number {
    const to = this.#target?.to;
    if (!to) return this.clip?.playback?.time ?? this.#restingTime;
    const media = this.clip?.media;
    if ('time' in to) return to.time;
    return !media
      ? 0
      : to.frame < media.frameCount
        ? media.timeOf(to.frame)
        : Math.min(this.duration, to.frame / media.frameRate);
  }

  /** The frame that is shown, or will be when the seek ends. */
  get targetFrame(): number {
    const to = this.#target?.to;
    return !to ? this.currentFrame : 'frame' in to ? to.frame : (this.clip?.media.frameAt(to.time) ?? 0);
  }

  get ended(): boolean {
    return (
      !!this.clip?.media.isIndexed &&
      !this.settings.loop &&
      this.settings.rate >= 0 &&
      !this.seeking &&
      !this.clip.playback?.running &&
      this.currentTime >= this.duration
    );
  }

  options(): ClipOptions {
    return this.host.options();
  }

  emit(type: string): void {
    this.tasks.add(() => this.host.dispatch(new Event(type)));
  }

  readonly warn = (warning: ApvError): void => {
    this.tasks.add(() => this.host.dispatch(new CustomEvent('warning', { detail: warning })));
  };

  /** The media element load algorithm. With `now`, it fetches whatever `preload` says. */
  load(now: boolean = false): void {
    const used = this.#phase !== 'empty' && this.#phase !== 'selecting';
    const [fetched, moved] = [this.#phase === 'open' || this.#phase === 'deferred', this.currentTime !== 0];
    if (used) {
      this.tasks.clear();
      this.#release();
      if (fetched) this.emit('abort');
      this.emit('emptied');
      if (moved) this.emit('timeupdate');
      const interrupted = abortError('The request was interrupted by a new load.');
      this.#plays.settle(interrupted);
      this.#seeks.settle(interrupted);
      Object.assign(this, {
        readyState: READY.nothing,
        paused: true,
        seeking: false,
        duration: NaN,
        currentFrame: 0,
        showsPoster: true,
      });
      this.#target = this.#fragmentEnd = this.clip = undefined;
      this.#restingTime = 0;
      this.record = new PlaybackQuality();
      this.host.onEmptied();
    }
    this.error = null;
    this.#mayAutoplay = true;
    this.#hasData = false;
    this.#select(now);
  }

  #select(now: boolean): void {
    this.#loading?.abort();
    const { signal } = (this.#loading = new AbortController());
    this.#phase = 'selecting';
    // The script that set the source may go on to set more.
    queueMicrotask(() => {
      if (signal.aborted) return;
      const sources = this.host.sources();
      if (!sources) return void (this.#phase = 'empty');
      this.currentSrc = typeof sources[0]?.input === 'string' ? sources[0].input : '';
      this.#phase = 'deferred';
      this.emit('loadstart');
      if (
        now ||
        this.host.preload !== 'none' ||
        this.host.autoplay ||
        !this.paused ||
        this.#target ||
        sources[0]?.input === ''
      )
        this.wake();
      else this.emit('suspend');
    });
  }

  /** Fetches a clip that was put off, or takes back the resources of one that sleeps. */
  wake(): void {
    if (this.#phase === 'deferred') return void this.#open();
    if (this.#phase !== 'open' || this.error) return;
    this.clip?.wake().then(
      (playback) => {
        if (!playback) return;
        playback.seek((this.#target ??= { to: { time: this.#restingTime }, rough: false }));
        if (!this.paused) playback.play();
      },
      (error: unknown) => this.onFailure(toApvError(error, 'network', 'The clip cannot be opened again')),
    );
  }

  async #open(): Promise<void> {
    const { signal } = (this.#loading = new AbortController());
    this.#phase = 'open';
    this.#network.start();
    let clip: Clip;
    try {
      clip = await Clip.load(this.host.sources() ?? [], this, signal);
    } catch (error) {
      return signal.aborted
        ? undefined
        : this.onFailure(toApvError(error, 'unrecognized', 'The source cannot be opened'));
    }
    if (signal.aborted) return clip.close();
    this.clip = clip;
    this.currentSrc = typeof clip.input === 'string' ? clip.input : '';
    this.#network.report();
    this.duration = clip.media.expectedDuration;
    this.readyState = READY.metadata;
    this.emit('durationchange');
    this.host.onMetadata(clip);
    this.emit('loadedmetadata');
    if (this.error) return;
    const { start, end } = fragmentTimes(clip.input);
    this.#fragmentEnd = end;
    const target = this.#target ?? (start ? { to: { time: start }, rough: false } : undefined);
    if (target) this.seek(target);
    else clip.playback!.seek((this.#target = { to: { frame: 0 }, rough: !this.paused || this.host.autoplay }));
    if (!this.paused && this.#isBlocked()) this.#pause(notAllowed());
    if (!this.paused) clip.playback?.play();
  }

  /** Back in the page. */
  resume(): void {
    if (this.clip || this.host.preload !== 'none') this.wake();
  }

  /** Lets go of all that a player outside the page has no use for. */
  sleep(): void {
    if (this.#phase !== 'open') return;
    if (this.clip) this.#restingTime = this.currentTime;
    else this.#phase = 'deferred';
    this.#loading?.abort();
    this.#network.stop();
    this.clip?.sleep();
    this.#seeks.settle(abortError('The player was removed from the page.'));
    this.host.onRelease();
  }

  #release(): void {
    this.#loading?.abort();
    this.#network.stop();
    this.clip?.close();
    this.host.onRelease();
  }

  #isBlocked(): boolean {
    return !!this.clip?.hasSound && !this.settings.muted && !maySound();
  }

  play(): Promise<void> {
    if (this.paused && this.#isBlocked()) return Promise.reject(notAllowed());
    if (this.error) return Promise.reject(new DOMException(this.error.message, 'NotSupportedError'));
    const promise = this.#plays.add();
    if (this.#phase === 'empty') this.#select(true);
    this.#rewindIfAtEnd();
    this.#mayAutoplay = false;
    if (this.paused) {
      this.paused = this.showsPoster = false;
      this.emit('play');
      this.emit(this.readyState >= READY.futureData ? 'playing' : 'waiting');
      this.clip?.playback?.play();
      if (!this.seeking) this.record.startPlaying(this.currentTime);
      this.#lastTimeUpdate = performance.now();
    }
    if (this.readyState >= READY.futureData) this.#plays.settle();
    this.wake();
    return promise;
  }

  #rewindIfAtEnd(): void {
    const scheduler = this.clip?.playback?.range;
    const { range, rate, loop } = this.settings;
    const outside = range && (this.targetFrame < range.from || this.targetFrame > range.to);
    const atEnd =
      rate < 0
        ? loop && this.currentTime <= 0
        : range
          ? this.targetFrame === scheduler?.finalFrame
          : this.currentTime >= this.duration;
    if (this.paused && (outside || atEnd)) this.#rewind();
  }

  #rewind(): void {
    const { first, last } = this.clip?.playback?.range.bounds ?? {
      first: this.settings.range?.from ?? 0,
      last: Infinity,
    };
    this.seek({
      to: { frame: this.settings.rate < 0 ? Math.min(last, (this.clip?.media.frameCount ?? 1) - 1) : first },
      rough: true,
    });
  }

  pause(): void {
    if (this.#phase === 'empty') this.#select(false);
    this.#pause(abortError('The play() request was interrupted by a call to pause().'));
  }

  #pause(reason: unknown): void {
    this.#mayAutoplay = false;
    if (this.paused) return;
    this.paused = true;
    this.clip?.playback?.pause();
    this.record.stopPlaying(this.currentTime);
    this.emit('timeupdate');
    this.emit('pause');
    this.#plays.settle(reason);
    if (this.#hasData && !this.seeking) this.#becomeReady();
  }

  /** The volume, the speed or the like changed. Sound that the page may not make pauses the clip, as it does <video>. */
  settingsChanged(): void {
    if (!this.paused && this.#isBlocked()) this.#pause(notAllowed());
    this.clip?.playback?.settingsChanged();
  }

  seek(target: SeekTarget): void {
    const { clip } = this;
    if (clip && this.error) return;
    if (clip) this.record.stopPlaying(this.currentTime);
    const { to } = target;
    // A live clip can be sought only as far as it has come. An estimated end is left to the index to find.
    const final = clip && (clip.media.isIndexed || this.duration === Infinity);
    const [lastFrame, lastTime] = final ? [clip.media.frameCount - 1, clip.media.duration] : [Infinity, Infinity];
    const toEnd = 'time' in to && !final && to.time >= this.duration;
    const clamped =
      'frame' in to
        ? { frame: Math.max(0, Math.min(to.frame, lastFrame)) }
        : { time: Math.max(0, Math.min(to.time, lastTime)) };
    this.#target = { ...target, to: clamped, toEnd };
    if (!clip) return;
    this.showsPoster = false;
    this.seeking = true;
    this.emit('seeking');
    if (!this.paused && this.readyState >= READY.futureData) this.emit('waiting');
    this.readyState = READY.metadata;
    if (this.#hasData) this.#fragmentEnd = undefined;
    // Never within the call: `seeking` must be true when it returns.
    const current = this.#target;
    queueMicrotask(() => current === this.#target && (clip.playback ? clip.playback.seek(current) : this.wake()));
    clip.playback?.hold();
  }

  /** Resolves when the frame, or that of a later seek, is on screen at full quality. */
  seekToFrame(frame: number): Promise<void> {
    if (!this.error && (this.clip || this.host.sources())) this.seek({ to: { frame }, rough: false });
    return this.arrival();
  }

  /** Resolves when the seek or the load that is under way has put its frame on screen. */
  arrival(): Promise<void> {
    if (this.error) return Promise.reject(this.error.cause);
    if (!this.clip && !this.host.sources())
      return Promise.reject(new DOMException('The player has no source.', 'InvalidStateError'));
    if (this.#phase === 'empty') this.#select(true);
    queueMicrotask(() => this.wake());
    return this.#seeks.add();
  }

  /** A raw stream keeps its frame, and so its time changes. */
  setFrameRate(rate: number | undefined): void {
    if (!this.clip?.media.container.untimed) return;
    const frame = this.targetFrame;
    this.clip.media.setFrameRate(rate);
    this.onUpdate();
    this.seek({ to: { frame }, rough: false });
  }

  onArrived(target: SeekTarget): void {
    if (target.to !== this.#target?.to) return;
    this.#target = undefined;
    this.onUpdate();
    if (!this.paused) this.record.startPlaying(this.currentTime);
    if (this.seeking) {
      this.seeking = false;
      this.emit('timeupdate');
      this.emit('seeked');
    }
    if (!this.#hasData) this.emit('loadeddata');
    this.#hasData = true;
    this.#becomeReady();
    this.#seeks.settle();
    if (this.paused && !this.host.isConnected)
      this.tasks.add(() => this.paused && !this.seeking && !this.host.isConnected && this.sleep());
  }

  #becomeReady(): void {
    if (this.readyState >= READY.futureData) return;
    this.readyState = READY.enoughData;
    this.emit('canplay');
    if (!this.paused) this.emit('playing');
    if (!this.paused) this.#plays.settle();
    else if (this.#mayAutoplay && this.host.autoplay) this.play().catch(() => {});
    this.#mayAutoplay = false;
    this.emit('canplaythrough');
  }

  onPresented(presented: PresentedFrame, skipped: number): void {
    this.currentFrame = presented.index;
    const warning = this.record.count(presented, skipped);
    if (presented.error && this.clip?.media.isIndexed && this.clip.media.frameCount === 1) throw presented.error;
    if (warning) this.warn(warning);
    this.host.onPresented(presented);
  }

  onStall(stalled: boolean): void {
    if (!stalled) return this.#becomeReady();
    this.readyState = READY.currentData;
    this.emit('timeupdate');
    this.emit('waiting');
  }

  onEnd(): void {
    if (this.settings.loop) return this.#rewind();
    this.#pause(abortError('The clip has ended.'));
    if (this.ended) this.emit('ended');
  }

  onUpdate(): void {
    const { clip } = this;
    if (!clip?.playback) return;
    const expected = clip.media.expectedDuration;
    // An estimate changes with every frame found, so only a clear change is told.
    if (
      expected !== this.duration &&
      (clip.media.isIndexed || !(Math.abs(expected / this.duration - 1) < 0.05) || clip.media.duration > this.duration)
    ) {
      this.duration = expected;
      this.emit('durationchange');
    }
    if (clip.media.source.kind !== 'local' && this.#sampleNetwork().busy) this.#network.start();
    if (!clip.playback.running) return;
    if (this.currentTime >= (this.#fragmentEnd ?? Infinity)) {
      this.#fragmentEnd = undefined;
      this.pause();
    } else if (performance.now() - this.#lastTimeUpdate >= TIME_UPDATE_INTERVAL) {
      this.#lastTimeUpdate = performance.now();
      this.emit('timeupdate');
    }
  }

  #sampleNetwork(): { busy: boolean; received: number } {
    const fetchState = this.clip?.playback?.fetchState;
    return { busy: fetchState?.fetching ?? true, received: fetchState?.received ?? 0 };
  }

  onFailure(cause: ApvError): void {
    if (this.error) return;
    this.error = toPlayerError(cause, !!this.clip);
    this.#restingTime = this.currentTime;
    this.record.stopPlaying(this.#restingTime);
    this.#target = undefined;
    this.seeking = false;
    if (this.error.code === SOURCE_NOT_SUPPORTED) this.#phase = 'failed';
    this.#release();
    this.emit('error');
    this.#seeks.settle(cause);
    this.#plays.settle(new DOMException(cause.message, 'NotSupportedError'));
    if (!this.paused && this.clip) this.emit('pause');
    this.paused ||= !!this.clip;
  }
}

function notAllowed(): DOMException {
  return new DOMException(
    'The clip has sound, so it plays only after the user has used the page, or muted.',
    'NotAllowedError',
  );
}
