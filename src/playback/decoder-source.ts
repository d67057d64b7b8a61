// Our decoder as the source of the clock and the picture. It drives the buffer, the video pipeline and the audio.
import { covers } from '../base/spans.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { ClipBuffer, Demand } from './buffer/clip-buffer.js';
import { createBuffer } from './buffer/create-buffer.js';
import { type FrameSizes, leaveBudget, type Share, shareOf, useBudget } from './buffer/memory-budget.js';
import { ClipSound } from './clip-sound.js';
import type { PlaybackSource, SourceHost } from './playback-source.js';
import type { SeekTarget } from './seek.js';
import { Clock } from './timing/clock.js';
import { RateMeter } from './timing/rate-meter.js';
import { playingPosition } from './timing/skipping.js';
import type { PresentedFrame } from './video/video-output.js';
import type { Interruption, PipelineListener, Readiness, VideoPipeline } from './video/video-pipeline.js';

export type CreatePipeline = (
  shared: { clock: Clock; buffer: ClipBuffer },
  listener: PipelineListener,
) => VideoPipeline;

export class DecoderSource implements PlaybackSource, PipelineListener {
  presented?: PresentedFrame;
  readonly buffer: ClipBuffer;
  readonly #clock: Clock = new Clock();
  readonly #pipeline: VideoPipeline;
  readonly #sound?: ClipSound;
  readonly #shownRate: RateMeter = new RateMeter();
  #hasPlayed: boolean = false;
  #isResting: boolean = false;

  constructor(
    private readonly host: SourceHost,
    readonly decoder: TileDecoder,
    createPipeline: CreatePipeline,
  ) {
    const { clip, settings, range, warn } = host;
    this.buffer = createBuffer(clip.media, settings, this);
    this.#pipeline = createPipeline({ clock: this.#clock, buffer: this.buffer }, this);
    if (clip.hasSound)
      this.#sound = new ClipSound(clip, settings, this.#clock, () => range.endTime, {
        onCued: this.update,
        onInterrupted: () => host.onInterrupted(),
        warn,
      });
  }

  get time(): number {
    return this.#clock.now();
  }
  set time(time: number) {
    this.#clock.set(time);
  }

  get frame(): number {
    return this.#pipeline.index ?? 0;
  }

  get playing(): boolean {
    return this.host.playing && !this.#isResting;
  }

  get sizes(): FrameSizes {
    return this.#pipeline.sizes;
  }

  get share(): Share {
    return shareOf(this);
  }

  get linkRate(): number | undefined {
    return this.#clock.running && this.buffer.limited ? this.#shownRate.perSecond : undefined;
  }

  /** Where the link makes playback skip frames, the one on screen may be long past. */
  get lagsClock(): boolean {
    return this.buffer.supply?.skipping === 'unfetched' && this.host.range.frameAt(this.time) !== this.frame;
  }

  readonly update = (): void => this.host.update();

  guarded(work: () => void): void {
    this.host.guarded(work);
  }

  prepare(): number {
    return this.#readAhead('starting');
  }

  seek(index: number | undefined, { rough, byUser }: SeekTarget): boolean {
    if (this.#isResting) {
      this.#isResting = false;
      useBudget(this);
    }
    this.#readAhead(index === undefined ? 'idle' : 'seeking', index);
    const readiness = this.#pipeline.execute(index === undefined ? { kind: 'drop' } : { kind: 'seek', index, rough });
    if (index === undefined || readiness !== 'ready') return false;
    if (this.host.settings.stepSound && byUser && !this.playing) this.#sound?.playFrame(index);
    return true;
  }

  start(): Readiness {
    const buffering = this.#readAhead('starting') > 0;
    const soundReady = this.#sound?.cue(buffering) ?? true;
    const readiness = this.#pipeline.execute({ kind: 'preroll' });
    if (buffering || (readiness === 'starved' && !this.#holdsNextFrame)) return 'starved';
    if (readiness !== 'ready' || !soundReady) return 'waiting';
    this.#clock.start(this.#sound?.start() ?? 0);
    this.#shownRate.reset();
    return 'ready';
  }

  /** A worker that has just started lacks its packets for a while, though their bytes are here. */
  get #holdsNextFrame(): boolean {
    const { media } = this.host.clip;
    const next = this.frame + this.host.range.direction;
    return next < media.frameCount && covers(this.buffer.buffered(), [media.timeOf(next), media.timeOf(next + 1)]);
  }

  run(): void {
    this.#readAhead('playing');
    this.#pipeline.execute({ kind: 'play' });
  }

  stand(): void {
    const { eager, range } = this.host.settings;
    const readsAhead = this.#hasPlayed || eager || !!range;
    this.#readAhead(readsAhead ? 'paused' : 'idle');
    this.#pipeline.execute({ kind: 'pause', readsAhead });
  }

  catchUp(): void {
    this.#pipeline.execute({ kind: 'catch-up' });
  }

  stop(): void {
    this.#clock.stop();
    this.#pipeline.execute({ kind: 'stop' });
    this.#sound?.stop();
  }

  rest(): void {
    this.#isResting = true;
    this.#readAhead('idle');
    this.#pipeline.execute({ kind: 'drop' });
  }

  onUse(): void {
    this.#hasPlayed ||= this.playing;
    useBudget(this);
  }

  settingsChanged(): void {
    const { settings, clip } = this.host;
    this.#clock.rate = settings.rate;
    clip.media.indexer.setWantsSizes(settings.inspecting);
    this.#sound?.settingsChanged();
  }

  /** The audio ends where the range does, so it is scheduled again. */
  rangeChanged(): void {
    this.#sound?.stop();
  }

  close(): void {
    for (const part of [this.#sound, this.#pipeline, this.buffer, this.decoder]) part?.close();
    leaveBudget(this);
  }

  onPresented(presented: PresentedFrame, skipped: number): void {
    if (this.#clock.running && presented.index !== this.presented?.index) this.#shownRate.count();
    this.presented = presented;
    if (!this.#isResting) this.host.onPresented(presented, skipped);
  }

  onTick(interruption: Interruption | undefined): void {
    const { host } = this;
    this.#sound?.follow();
    if (interruption?.kind === 'end') host.onEnd();
    else if (interruption?.kind === 'starved') host.onStarved(interruption.time);
    // A slow decoder plans for later and later frames, so the pipeline never finds the one that is due missing.
    else if (this.buffer.awaits?.(this.#position)) host.onStarved(this.time);
    else if (interruption) {
      // The clock waits for the picture. Audio that stopped and started with it would stutter, so it rests.
      this.#clock.set(interruption.time);
      if (interruption.frames > 1) this.#sound?.stop(1);
    }
  }

  get #position(): number {
    const { clip, range, settings } = this.host;
    return playingPosition(
      settings.skipping,
      this.frame,
      Math.min(clip.media.frameCount - 1, range.frameAt(this.time)),
    );
  }

  /** Returns the seconds that a start should wait. */
  #readAhead(mode: Demand['mode'], target?: number): number {
    const { host } = this;
    const { media } = host.clip;
    const moving = mode === 'playing' || mode === 'starting';
    const index = Math.min(media.frameCount - 1, target ?? (moving ? this.#position : this.frame));
    const time = moving ? host.time : media.timeOf(index);
    return this.buffer.plan({ mode, index, time, sound: this.#sound?.audible ?? [], stalls: host.stalls });
  }
}
