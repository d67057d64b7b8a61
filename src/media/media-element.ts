// A media element without its tag. Each algorithm beside this file owns its state, and this one calls them in turn.
import { abortError } from '../base/abort.js';
import type { Warn } from '../container/container.js';
import type { ApvError } from '../base/error.js';
import type { Clip } from '../playback/clip.js';
import type { Source } from '../playback/open-clip.js';
import type { ClipPlayback } from '../playback/load-playback.js';
import type { PlaybackListener } from '../playback/playback.js';
import type { SeekTarget } from '../playback/seek.js';
import { defaultSettings, type Settings } from '../playback/settings.js';
import type { FrameSelection } from '../playback/video/frame-set.js';
import type { PresentedFrame } from '../playback/video/video-output.js';
import type { Span } from '../base/spans.js';
import { type AudioTrackList, AudioTracks } from './tracks/audio-tracks.js';
import { EventQueue, PendingPromises } from './event-queue.js';
import { type PlayerError, SOURCE_NOT_SUPPORTED, toPlayerError } from './media-error.js';
import { fragmentOf } from './media-fragment.js';
import { notAllowed, PlayPause } from './play-pause.js';
import { PlaybackQuality } from './playback-quality.js';
import { Position } from './position.js';
import { ReadyState } from './ready-state.js';
import { NETWORK, type ResourceListener, ResourceSelection } from './resource-selection.js';

const TIME_UPDATE_INTERVAL: number = 250;

export type MediaHost = EventTarget & Readonly<Pick<HTMLMediaElement, 'autoplay' | 'loop' | 'preload' | 'isConnected'>>;

export interface MediaDelegate extends Pick<ResourceListener, 'sources'> {
  load(from: Source[] | Clip, listener: PlaybackListener, signal: AbortSignal): Promise<ClipPlayback>;
  /** The settings have changed, or this event is about to fire. */
  onChange(event?: Event): void;
  /** The metadata is known, and the first picture is about to be asked for; or there is no clip any more. */
  onClip(clip: Clip | undefined): void;
  onPresented(frame: PresentedFrame, mediaTime: number): void;
}

export class MediaElement implements PlaybackListener {
  readonly settings: Readonly<Settings> = defaultSettings();
  /** `srcObject` wins over the other sources, from the next load on. */
  srcObject: Blob | ReadableStream<Uint8Array> | null = null;
  error: PlayerError | null = null;
  /** Nothing has been played or sought yet. */
  showsPoster: boolean = true;
  quality: PlaybackQuality = new PlaybackQuality();
  readonly audioTracks: AudioTrackList;
  readonly #audioTracks: AudioTracks;
  readonly #events: EventQueue;
  readonly #resource: Readonly<ResourceSelection>;
  readonly #ready: Readonly<ReadyState>;
  readonly #position: Readonly<Position>;
  readonly #transport: PlayPause;
  readonly #seeks: PendingPromises;
  #mutedByScript: boolean = false;
  #fragmentEnd?: number;
  #lastTimeUpdate: number = 0;
  #holds: number = 0;

  constructor(
    private readonly host: MediaHost,
    private readonly delegate: MediaDelegate,
  ) {
    const events = (this.#events = new EventQueue(host, (event) => delegate.onChange(event)));
    this.#resource = new ResourceSelection(events, {
      sources: () => this.#sources,
      isWanted: () => host.preload !== 'none' || host.autoplay || !this.paused || !!this.#position.target,
      load: (from, signal) => delegate.load(from, this, signal),
      onLoaded: (playback, resumed) => this.#onLoaded(playback, resumed),
      onFailure: (error) => this.onFailure(error),
    });
    this.#ready = new ReadyState(events, () => this.#onCanPlay());
    this.#position = new Position(events, this.#resource);
    this.#transport = new PlayPause(events, this.#resource, this.settings);
    this.#seeks = new PendingPromises(events);
    this.#audioTracks = new AudioTracks(events, this);
    this.audioTracks = this.#audioTracks.list;
  }

  get clip(): Clip | undefined {
    return this.#resource.clip;
  }
  get currentSrc(): string {
    return this.#resource.currentSrc;
  }
  get networkState(): number {
    return this.#resource.networkState;
  }
  get isEmpty(): boolean {
    return this.networkState === NETWORK.empty;
  }
  get readyState(): number {
    return this.#ready.value;
  }
  get paused(): boolean {
    return this.#transport.paused;
  }
  get seeking(): boolean {
    return this.#position.seeking;
  }
  get duration(): number {
    return this.#position.duration;
  }
  get currentTime(): number {
    return this.#position.currentTime;
  }
  get currentFrame(): number {
    return this.#position.currentFrame;
  }
  get targetFrame(): number {
    return this.#position.targetFrame;
  }
  get active(): ClipPlayback | undefined {
    return this.#resource.playback;
  }
  get #sources(): Source[] | undefined {
    return this.srcObject ? [{ input: this.srcObject }] : this.delegate.sources();
  }

  get ended(): boolean {
    const { loop, rate } = this.settings;
    const moves = loop || rate < 0 || this.seeking || this.active?.running;
    return !moves && !!this.clip?.media.isIndexed && this.currentTime >= this.duration;
  }

  /** Bytes are asked for, and none has come for some seconds. */
  get isStalled(): boolean {
    return this.#resource.isStalled;
  }

  /** Somebody is waiting for a picture. */
  get isWaiting(): boolean {
    return (
      !this.#ready.canPlay && !this.error && (!this.paused || !!this.clip || this.networkState === NETWORK.loading)
    );
  }

  played(): Span[] {
    return this.quality.played(this.currentTime);
  }

  seekable(): Span[] {
    const media = this.clip?.media;
    return media
      ? [[media.timeOf(media.firstAvailable), this.duration === Infinity ? media.duration : this.duration]]
      : [];
  }

  fire(type: string, target?: EventTarget): void {
    this.#events.dispatch(new Event(type), target);
  }

  readonly warn: Warn = (warning) => this.#events.dispatch(new CustomEvent('warning', { detail: warning }));

  configure(changes: Partial<Settings>): void {
    const differs = (name: keyof Settings): boolean => name in changes && changes[name] !== this.settings[name];
    for (const name of ['volume', 'muted'] as const) if (differs(name)) this.fire('volumechange');
    for (const name of ['rate', 'defaultRate'] as const) if (differs(name)) this.fire('ratechange');
    if (differs('soundTracks')) this.fire('change', this.audioTracks);
    const { range = undefined } = 'range' in changes ? changes : this.settings;
    const newRange = JSON.stringify(range) !== JSON.stringify(this.settings.range);
    if (newRange) this.fire('rangechange');
    this.#mutedByScript ||= 'muted' in changes;
    // A range may have brought a loop of its own.
    this.#apply({
      ...('rate' in changes && { shuttles: false }),
      ...(newRange && !range && { loop: this.host.loop }),
      ...changes,
    });
    if (newRange) this.#stayInRange();
  }

  select(changes: Partial<FrameSelection>): void {
    this.#apply({ selection: { ...this.settings.selection, ...changes } });
  }

  /** The attribute counts only until the property has been set. */
  setDefaultMuted(muted: boolean): void {
    if (!this.#mutedByScript) this.#apply({ muted });
  }

  #apply(changes: Partial<Settings>): void {
    Object.assign(this.settings, changes);
    if (changes.muted === false) this.#transport.keepPermission();
    if ('muted' in changes) this.#pauseIfBlocked();
    this.active?.settingsChanged();
    if ('range' in changes || 'loop' in changes) this.active?.rangeChanged();
    this.delegate.onChange();
  }

  /** A raw stream keeps its frame, and so its time changes. */
  setFrameRate(rate: number | undefined): void {
    const media = this.clip?.media;
    const frame = this.targetFrame;
    if (!media?.container.untimed) return;
    media.setFrameRate(rate);
    this.onUpdate();
    this.seek({ to: { frame }, rough: false });
  }

  /** The media element load algorithm. With `now`, it fetches whatever `preload` says. */
  load(now: boolean = false): void {
    const { rate, defaultRate } = this.settings;
    if (rate !== defaultRate) queueMicrotask(() => this.fire('ratechange'));
    Object.assign(this.settings, { rate: defaultRate, shuttles: false });
    const used = this.#resource.hasStarted || (this.#resource.hasSource && !this.paused);
    const fetched = this.networkState !== NETWORK.noSource;
    const moved = this.currentTime !== 0;
    this.#resource.select(now);
    this.error = null;
    this.#transport.allowAutoplay(true);
    if (!used) return;
    this.#events.clear();
    this.#events.fire(...(fetched ? ['abort'] : []), 'emptied', ...(moved ? ['timeupdate'] : []));
    const interrupted = abortError('The request was interrupted by a new load.');
    this.#transport.abort(interrupted, true);
    this.#seeks.settle(interrupted);
    this.#ready.reset();
    this.#position.reset();
    this.showsPoster = true;
    this.#fragmentEnd = undefined;
    this.quality = new PlaybackQuality();
    Object.assign(this.settings, { soundTracks: undefined, loop: this.host.loop });
    this.#audioTracks.setClip(undefined);
    this.delegate.onClip(undefined);
  }

  fetch(): void {
    this.#resource.fetch();
  }

  /** The element has left the page. A load goes on to its first picture, as that of a <video> does. */
  onRemoved(): void {
    if (!this.isEmpty) this.pause();
    if (this.#ready.hasData && this.#holds === 0) this.suspend();
  }

  /** An element outside the page keeps its clip open until `work` is over. */
  async keepOpen<T>(work: () => Promise<T>): Promise<T> {
    this.#holds++;
    try {
      return await work();
    } finally {
      this.#holds--;
      this.#suspendIfUnused();
    }
  }

  #suspendIfUnused(): void {
    const unused = (): boolean =>
      this.paused && this.#ready.hasData && !this.#position.target && this.#holds === 0 && !this.host.isConnected;
    if (unused()) this.#events.add(() => unused() && this.suspend());
  }

  suspend(): void {
    if (this.clip) this.#position.freeze();
    if (this.#resource.suspend()) this.#seeks.settle(abortError('The player was removed from the page.'));
  }

  #onLoaded(playback: ClipPlayback, resumed: boolean): void {
    const { clip } = playback;
    if (resumed) this.#position.restore(playback);
    else {
      this.#audioTracks.setClip(clip);
      this.#ready.haveMetadata();
      this.#position.updateDuration(clip.media);
      this.delegate.onClip(clip);
      this.fire('loadedmetadata');
      if (this.error) return;
      const { start, end, frame } = fragmentOf(clip.input, clip.media);
      const to = frame ? { frame } : start && { time: start };
      this.#fragmentEnd = end;
      const target = this.#position.target ?? (to ? { to, rough: false } : undefined);
      if (target) this.seek(target);
      else this.#position.restore(playback, { to: { frame: 0 }, rough: !this.paused || this.host.autoplay });
      this.#pauseIfBlocked();
    }
    if (!this.paused) playback.play();
  }

  play(): Promise<void> {
    this.#transport.keepPermission();
    if (this.paused && this.#transport.isBlocked) return Promise.reject(notAllowed());
    if (this.error) return Promise.reject(new DOMException(this.error.message, 'NotSupportedError'));
    if (this.isEmpty) this.#resource.select(true);
    if (this.paused) {
      if (this.#mustRewind) this.#rewind();
      if (!this.seeking) this.quality.startPlaying(this.currentTime);
      if (this.#ready.canPlay && this.active?.mustBuffer()) this.#ready.haveCurrentData();
      this.showsPoster = false;
      this.#lastTimeUpdate = performance.now();
    }
    const promise = this.#transport.play(this.#ready.canPlay);
    this.fetch();
    return promise;
  }

  get #isOutsideRange(): boolean {
    const { first = 0, last = Infinity } = this.active?.range.bounds ?? {};
    const { range } = this.settings;
    const frame = this.targetFrame;
    return !!range && (this.active ? frame < first || frame > last : frame < range.from || frame > range.to);
  }

  /** Returns whether it had to seek. */
  #stayInRange(): boolean {
    const leaves = !this.paused && this.#isOutsideRange;
    if (leaves) this.#rewind();
    return leaves;
  }

  get #mustRewind(): boolean {
    const { range, rate, loop } = this.settings;
    const frame = this.targetFrame;
    if (this.#isOutsideRange) return true;
    if (rate < 0) return loop && this.currentTime <= 0;
    return range ? frame === this.active?.range.finalFrame : this.currentTime >= this.duration;
  }

  #rewind(): void {
    const { range } = this.settings;
    this.seek({ to: { frame: this.active?.range.firstFrame ?? range?.from ?? 0 }, rough: true });
  }

  pause(reason: DOMException = abortError('The play() request was interrupted by a call to pause().')): void {
    if (this.isEmpty) this.#resource.select(false);
    this.#transport.allowAutoplay(false);
    if (this.paused) return;
    this.#transport.pause(reason);
    if (this.active && this.#ready.hasData) this.#position.showFrame(this.active.frame);
    this.quality.stopPlaying(this.currentTime);
    if (this.#ready.hasData && !this.seeking) this.#ready.haveEnoughData();
  }

  /** Sound that the page may not make pauses the clip, as it does <video>. */
  #pauseIfBlocked(): void {
    if (!this.paused && this.#transport.isBlocked) this.pause(notAllowed());
  }

  #onCanPlay(): void {
    if (!this.paused) this.#transport.notifyPlaying();
    else if (this.#transport.mayAutoplay && this.host.autoplay) this.play().catch(() => {});
    this.#transport.allowAutoplay(false);
  }

  seek(target: SeekTarget): void {
    if (!this.clip) return this.#position.seek(target);
    if (this.error) return;
    this.quality.stopPlaying(this.currentTime);
    this.showsPoster = false;
    this.#position.seek({ ...target, byUser: this.#ready.hasData });
    if (!this.paused && this.#ready.canPlay) this.fire('waiting');
    this.#ready.haveMetadata();
    if (this.#ready.hasData) this.#fragmentEnd = undefined;
  }

  seekToFrame(frame: number, rough: boolean = false): Promise<void> {
    if (!this.error && (this.clip || this.#sources)) this.seek({ to: { frame }, rough });
    return this.whenShown();
  }

  /** Resolves when the seek or the load that is under way, or a later seek, has put its frame on screen. */
  whenShown(): Promise<void> {
    if (this.error) return Promise.reject(this.error.cause);
    if (!this.clip && !this.#sources)
      return Promise.reject(new DOMException('The player has no source.', 'InvalidStateError'));
    if (this.isEmpty) this.#resource.select(true);
    queueMicrotask(() => this.fetch());
    return this.#seeks.add();
  }

  onArrived(target: SeekTarget): void {
    if (target !== this.#position.target || this.#stayInRange()) return;
    this.#position.arrive();
    this.onUpdate();
    if (!this.paused) this.quality.startPlaying(this.currentTime);
    this.#position.finishSeek();
    // `playing` is yet to fire, so it can wait for the clock, and no `waiting` follows it.
    if (!this.paused && this.active?.mustBuffer(0)) this.#ready.haveCurrentData();
    else this.#ready.haveEnoughData();
    this.#seeks.settle();
    this.#suspendIfUnused();
  }

  onPresented(frame: PresentedFrame, skipped: number): void {
    const media = this.clip?.media;
    this.#position.showFrame(frame.index);
    const warnings = this.quality.count(frame, skipped);
    if (frame.error && media?.isIndexed && media.frameCount === 1) throw frame.error;
    warnings.forEach(this.warn);
    this.delegate.onPresented(frame, media?.timeOf(frame.index) ?? 0);
  }

  onStall(stalled: boolean): void {
    if (stalled) this.#ready.stall();
    else this.#ready.haveEnoughData();
  }

  onEnd(): void {
    if (this.settings.loop) return this.#rewind();
    this.pause(abortError('The clip has ended.'));
    if (this.ended) this.fire('ended');
  }

  onInterrupted(): void {
    this.pause(abortError('The system has interrupted the audio.'));
  }

  onUpdate(): void {
    const playback = this.active;
    if (!playback) return;
    this.#position.updateDuration(playback.clip.media);
    this.#resource.watchProgress(playback);
    if (!playback.running) return;
    if (this.currentTime >= (this.#fragmentEnd ?? Infinity)) {
      this.#fragmentEnd = undefined;
      this.pause();
    } else if (performance.now() - this.#lastTimeUpdate >= TIME_UPDATE_INTERVAL) {
      this.#lastTimeUpdate = performance.now();
      this.fire('timeupdate');
    }
  }

  onFailure(cause: ApvError): void {
    if (this.error) return;
    this.error = toPlayerError(cause, !!this.clip);
    this.quality.stopPlaying(this.currentTime);
    this.#position.freeze();
    this.#position.cancelSeek();
    this.#resource.close(this.error.code === SOURCE_NOT_SUPPORTED ? 'failed' : 'stopped');
    this.fire('error');
    const pauses = !this.paused && !!this.clip;
    this.#seeks.settle(cause);
    this.#transport.abort(new DOMException(cause.message, 'NotSupportedError'), pauses);
    if (pauses) this.fire('pause');
  }
}
