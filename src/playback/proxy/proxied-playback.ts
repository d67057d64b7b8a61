// A playback that hands the moving picture to a proxy, and takes the resting one from the APV clip.
import type { OpenMedia } from '../../container/media.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { ApvError } from '../../base/error.js';
import type { BufferState } from '../buffer/clip-buffer.js';
import type { Clip } from '../clip.js';
import type { ClipPlayback, Playback, PlaybackListener } from '../playback.js';
import type { SeekTarget } from '../seek.js';
import type { Settings } from '../settings.js';
import type { PlayRange } from '../timing/play-range.js';
import type { PresentedFrame } from '../video/video-output.js';
import type { ProxyVideo, ProxyVideoListener } from './proxy-video.js';

// In seconds.
/** A proxy's container may round a frame's time by this much, either way. */
const ROUNDING: number = 0.002;
/** Encoders pad the sound, and with it the file's length. */
const LENGTH_TOLERANCE: number = 0.15;
/** Milliseconds of rest in a scrub, after which the exact frame is fetched. */
const SCRUB_REST: number = 250;

export interface ProxyHost {
  /** False where the picture needs what the proxy lacks. */
  mayServe(): boolean;
  /** The proxy has come, gone, or become visible or not. */
  onChange(): void;
}

/**
 * `apv`: the APV clip does all. `proxy`: the proxy is the clock, and the APV clip rests. `settling`: the proxy shows a
 * frame, and the APV clip is fetching that same one.
 */
type Mode = 'apv' | 'proxy' | 'settling';

export class ProxiedPlayback implements ClipPlayback {
  readonly clip: Clip;
  readonly decoder: TileDecoder;
  readonly range: PlayRange;
  proxy?: ProxyVideo;
  /** The proxy lies over the APV picture. */
  shows: boolean = false;
  readonly #media: OpenMedia;
  readonly #listener: PlaybackListener;
  #mode: Mode = 'apv';
  #playing: boolean;
  #running: boolean = false;
  #frozen: boolean = false;
  /** The element's seek, until it has arrived. Before the first picture it is held by the APV clip alone. */
  #target?: SeekTarget | 'held';
  #frame: number;
  /** The time, where neither of the two is the clock. */
  #time: number = 0;
  #scrubTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly apv: Playback,
    private readonly settings: Readonly<Settings>,
    private readonly host: ProxyHost,
  ) {
    const { isSeeking } = apv;
    this.clip = apv.clip;
    this.decoder = apv.decoder;
    this.range = apv.range;
    this.#media = apv.clip.media;
    this.#playing = apv.playing;
    this.#frame = isSeeking ? -1 : apv.frame;
    this.#target = isSeeking ? 'held' : undefined;
    const listener = (this.#listener = apv.listener);
    apv.listener = {
      warn: listener.warn,
      onArrived: (target) => this.#onApvArrived(target),
      onPresented: (presented, skipped) => this.#present(presented, skipped),
      onStall: (stalled) => listener.onStall(stalled),
      onEnd: () => listener.onEnd(),
      onInterrupted: () => listener.onInterrupted(),
      onUpdate: () => (this.#follow(), listener.onUpdate()),
      onFailure: (error) => this.#onApvFailure(error),
    };
  }

  get running(): boolean {
    return this.#mode === 'apv' ? this.apv.running : this.#running;
  }

  get frame(): number {
    return this.#mode === 'apv' ? this.apv.frame : this.#frame;
  }

  get time(): number {
    if (this.#mode === 'apv') return this.apv.time;
    return this.#running ? Math.max(this.#time, Math.min(this.proxy!.time, this.range.endTime)) : this.#time;
  }

  get linkRate(): number | undefined {
    return this.apv.linkRate;
  }

  get seekProgress(): number | undefined {
    return this.apv.seekProgress;
  }

  get buffer(): BufferState {
    const { proxy } = this;
    const { buffer } = this.apv;
    if (!this.#serves || !proxy?.isReady) return buffer;
    const { fetching, received } = buffer;
    const held = proxy
      .buffered()
      .map(([start, end]): [number, number] => [start, Math.min(end, this.#media.expectedDuration)]);
    return {
      fetching,
      received,
      buffered: () => held,
      canSpare: (span) => this.#mode === 'apv' && buffer.canSpare(span),
    };
  }

  get #serves(): boolean {
    return !!this.proxy && !this.#frozen && this.host.mayServe();
  }

  /** `open` makes the proxy's video. Without it there is none. */
  setProxy(open?: (listener: ProxyVideoListener) => ProxyVideo): void {
    this.#leaveProxy();
    this.proxy?.close();
    this.shows = false;
    this.proxy = open?.({
      onReady: () => this.#onReady(),
      onFrame: (time) => this.#onFrame(time),
      onSeeked: () => this.#onSeeked(),
      onStall: (stalled) => this.#mode === 'proxy' && this.#playing && !this.#target && this.#listener.onStall(stalled),
      onTime: () => this.#onTime(),
      onInterrupted: () => this.#listener.onInterrupted(),
      onProblem: (problem) => this.#giveUp(problem),
    });
    this.settingsChanged();
    this.host.onChange();
  }

  readonly update = (): void => {
    this.#follow();
    this.apv.update();
  };

  mustBuffer(timeout?: number): boolean {
    return this.#serves ? !this.proxy!.isReady : this.apv.mustBuffer(timeout);
  }

  seek(target?: SeekTarget): void {
    clearTimeout(this.#scrubTimer);
    const isFirst = this.#frame < 0;
    this.#stopProxy();
    this.#target = target ?? 'held';
    if (!target) return this.#mode === 'apv' ? this.apv.seek() : this.apv.rest();
    if (isFirst || !this.#serves) return this.#seekApv(target);
    const time = 'time' in target.to ? target.to.time : this.#media.timeOf(target.to.frame);
    if (this.#playing || (target.rough && this.proxy!.isReady)) this.#enterProxy(time);
    else this.#settle(time, target);
  }

  play(): void {
    this.#playing = true;
    if (this.#serves) this.#follow();
    else if (this.#mode === 'apv') this.apv.play();
    else this.#leaveProxy();
  }

  pause(): void {
    this.#playing = false;
    if (this.#mode === 'apv') return this.apv.pause();
    this.#stopProxy();
    if (this.#target === 'held') return;
    if (this.#target) return this.seek(this.#target);
    // The picture may be a frame ahead of what was last told, and must not step back.
    const frame = Math.max(this.#frame, Math.min(this.range.bounds.last, this.#frameAt(this.#time)));
    if (frame !== this.#frameAt(this.#time)) this.#time = this.#media.timeOf(frame);
    this.#presentProxy(frame);
    this.#settle(this.#time);
  }

  settingsChanged(): void {
    const { volume, muted, rate, preservesPitch } = this.settings;
    const sound = { volume, muted: muted || !this.clip.hasSound, preservesPitch };
    if (this.proxy) Object.assign(this.proxy.element, sound, this.#serves && { playbackRate: rate });
    this.apv.settingsChanged();
  }

  setFrozen(frozen: boolean): void {
    this.#frozen = frozen;
    this.apv.setFrozen(frozen);
    this.#follow();
  }

  rangeChanged(): void {
    this.apv.rangeChanged();
  }

  close(): void {
    clearTimeout(this.#scrubTimer);
    this.proxy?.close();
    this.proxy = undefined;
    this.shows = false;
    this.apv.close();
    this.host.onChange();
  }

  /** Hands the playing clip to the one of the two that should have it now. */
  #follow(): void {
    if (this.proxy?.isReady && this.#media.isIndexed) this.#checkLength(this.proxy);
    if (!this.#serves) return void (this.#mode === 'proxy' && this.#leaveProxy());
    if (this.proxy!.element.playbackRate !== this.settings.rate) this.proxy!.element.playbackRate = this.settings.rate;
    if (!this.#playing || this.#target === 'held' || this.#frame < 0) return;
    if (this.#mode !== 'proxy' && this.#target) this.seek(this.#target);
    else if (this.#mode !== 'proxy') this.#enterProxy(this.time);
    else if (!this.#running && this.proxy!.isReady && !this.proxy!.isSeeking && !this.#target) this.#run();
  }

  #checkLength({ duration }: ProxyVideo): void {
    const { duration: own, frameRate } = this.#media;
    if (Math.abs(duration - own) > LENGTH_TOLERANCE + 1 / frameRate && Number.isFinite(duration))
      this.#giveUp(`lasts ${duration.toFixed(2)} s, and the clip ${own.toFixed(2)} s`);
  }

  #giveUp(problem: string): void {
    this.#listener.warn(new ApvError('unsupported', `The proxy ${problem}. The clip plays without it.`));
    const { proxy } = this;
    this.#stopProxy();
    this.proxy = undefined;
    proxy?.close();
    this.setProxy();
  }

  /** Beyond the index, frames are taken to last alike. */
  #frameAt(time: number): number {
    const media = this.#media;
    return media.isIndexed || time < media.duration ? media.frameAt(time) : Math.floor(time * media.frameRate);
  }

  #seekProxy(time: number): void {
    const frame = this.#frameAt(time);
    const start = this.#media.timeOf(frame);
    const end = this.#media.timeOf(frame + 1);
    // A frame's middle is found by every browser, but would cost a start half a frame.
    const within = this.#playing ? Math.max(start + ROUNDING, Math.min(time, end - ROUNDING)) : (start + end) / 2;
    if (this.proxy?.isReady) this.proxy.seek(within);
  }

  #stopProxy(): void {
    this.#time = this.time;
    this.#running = false;
    this.proxy?.element.pause();
  }

  #enterProxy(time: number): void {
    this.#mode = 'proxy';
    this.#time = time;
    this.apv.rest();
    this.#seekProxy(time);
    if (!this.proxy!.isReady && !this.#target) this.#listener.onStall(true);
  }

  #run(): void {
    this.#running = true;
    this.proxy!.play();
  }

  #settle(time: number, target: SeekTarget = { to: { time }, rough: false }): void {
    this.#mode = 'settling';
    this.#time = time;
    this.#seekProxy(time);
    this.apv.seek(target);
  }

  /** The proxy's last picture stays until the APV clip has one. */
  #seekApv(target: SeekTarget): void {
    this.#mode = 'apv';
    this.apv.seek(target);
    if (this.#playing && !this.#serves) this.apv.play();
  }

  #leaveProxy(): void {
    if (this.#mode === 'apv') return void (this.#playing && !this.apv.playing && this.apv.play());
    this.#stopProxy();
    if (this.#target === 'held') this.#mode = 'apv';
    else this.#seekApv(this.#target ?? { to: { time: this.#time }, rough: this.#playing });
  }

  #setShown(shows: boolean): void {
    if (shows === this.shows) return;
    this.shows = shows;
    this.host.onChange();
  }

  #present(presented: PresentedFrame, skipped: number): void {
    if (presented.index === this.#frame && !presented.error && presented.damagedTiles.length === 0) return;
    this.#frame = presented.index;
    this.#listener.onPresented(presented, skipped);
  }

  #presentProxy(index: number): void {
    const { videoWidth: width = 0, videoHeight: height = 0 } = this.proxy?.element ?? {};
    const skipped = this.#running ? Math.max(0, index - this.#frame - 1) : 0;
    this.#present(
      {
        index,
        size: width ? { width, height } : undefined,
        damagedTiles: [],
        unsupportedColor: [],
        milliseconds: 0,
        drawnAt: performance.now(),
      },
      skipped,
    );
  }

  #arrive(): void {
    const target = this.#target;
    if (typeof target !== 'object') return;
    this.#target = undefined;
    this.#listener.onArrived(target);
  }

  #onApvArrived(target: SeekTarget): void {
    this.#mode = 'apv';
    this.#target = undefined;
    this.#setShown(false);
    // It does not tell of a frame that it had shown before the proxy took over.
    if (this.#frame !== this.apv.frame) this.#presentProxy(this.apv.frame);
    this.#listener.onArrived(target);
  }

  #onApvFailure(error: ApvError): void {
    if (error.code !== 'network' || !this.proxy?.isReady || this.#mode === 'apv')
      return this.#listener.onFailure(error);
    this.#listener.warn(
      new ApvError('network', `The exact frame cannot be fetched, so the proxy's stays. ${error.message}`, {
        cause: error,
      }),
    );
    this.apv.rest();
    this.#mode = 'proxy';
    if (!this.proxy.isSeeking) this.#arrive();
  }

  #onReady(): void {
    if (this.#mode !== 'apv') this.#seekProxy(this.#time);
    this.#follow();
  }

  #onSeeked(): void {
    if (this.#mode === 'apv') return;
    this.#setShown(true);
    this.#presentProxy(this.#frameAt(this.#time));
    if (this.#mode === 'settling') return;
    const isScrub = typeof this.#target === 'object' && this.#target.rough && !this.#playing;
    if (isScrub) this.#scrubTimer = setTimeout(() => this.#playing || this.#settle(this.#time), SCRUB_REST);
    this.#arrive();
    this.#follow();
  }

  #onFrame(time: number): void {
    if (!this.#running) return;
    const frame = this.#frameAt(time + ROUNDING);
    const { last } = this.range.bounds;
    this.#presentProxy(Math.max(this.#frame, Math.min(frame, last)));
    // The proxy would show the frame after the out point before a timer could stop it.
    if (this.#running && frame >= last && last + 1 < this.#media.frameCount) this.#end();
    else this.#onTime();
  }

  #onTime(): void {
    if (this.#running && (this.proxy!.element.ended || this.proxy!.time >= this.range.endTime)) return this.#end();
    this.#follow();
    this.#listener.onUpdate();
  }

  #end(): void {
    const last = Math.min(this.range.bounds.last, this.#media.frameCount - 1);
    this.#stopProxy();
    this.#time = last + 1 < this.#media.frameCount ? this.#media.timeOf(last) : this.#media.duration;
    this.#presentProxy(last);
    this.#listener.onEnd();
  }
}
