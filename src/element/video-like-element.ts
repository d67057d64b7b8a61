// The part of the element that is <video>'s own interface.
import { canPlayType } from '../media/can-play-type.js';
import type { PlayerError } from '../media/media-error.js';
import { toTimeRanges } from '../playback/timing/time-ranges.js';
import type { ApvPlayer } from './apv-player.js';
import { finite, reflect, resolvedUrl } from './attributes.js';
import { Engine } from './wiring.js';

const MIN_RATE: number = 1 / 16;
const MAX_RATE: number = 16;

/** @internal */
export const ENGINE: unique symbol = Symbol('engine');

// On a server there is no HTMLElement, and importing must be harmless.
const ElementBase: typeof HTMLElement = globalThis.HTMLElement ?? (class {} as typeof HTMLElement);

function checkedRate(name: string, value: number): number {
  const rate = finite(name, value);
  if (rate === 0 || (Math.abs(rate) >= MIN_RATE && Math.abs(rate) <= MAX_RATE)) return rate;
  throw new DOMException(
    `\`${name}\` must be 0, or from ${MIN_RATE} to ${MAX_RATE} in either direction.`,
    'NotSupportedError',
  );
}

/** The members that {@link ApvPlayer} shares with `HTMLVideoElement`. They mean the same. */
export abstract class VideoLikeElement extends ElementBase {
  static readonly NETWORK_EMPTY: number = 0;
  static readonly NETWORK_IDLE: number = 1;
  static readonly NETWORK_LOADING: number = 2;
  static readonly NETWORK_NO_SOURCE: number = 3;
  static readonly HAVE_NOTHING: number = 0;
  static readonly HAVE_METADATA: number = 1;
  static readonly HAVE_CURRENT_DATA: number = 2;
  static readonly HAVE_FUTURE_DATA: number = 3;
  static readonly HAVE_ENOUGH_DATA: number = 4;
  readonly NETWORK_EMPTY: number = 0;
  readonly NETWORK_IDLE: number = 1;
  readonly NETWORK_LOADING: number = 2;
  readonly NETWORK_NO_SOURCE: number = 3;
  readonly HAVE_NOTHING: number = 0;
  readonly HAVE_METADATA: number = 1;
  readonly HAVE_CURRENT_DATA: number = 2;
  readonly HAVE_FUTURE_DATA: number = 3;
  readonly HAVE_ENOUGH_DATA: number = 4;

  /** @internal */
  readonly [ENGINE]: Engine = new Engine(this as unknown as ApvPlayer);
  #defaultPlaybackRate: number = 1;

  get src(): string {
    return resolvedUrl(this, 'src');
  }
  set src(value: string) {
    reflect(this, 'src', value);
  }

  /** A File, a Blob, or a ReadableStream of raw APV or fragmented MP4. It wins over `src`. */
  get srcObject(): Blob | ReadableStream<Uint8Array> | null {
    return this[ENGINE].srcObject;
  }
  set srcObject(value: Blob | ReadableStream<Uint8Array> | null) {
    if (
      value !== null &&
      value !== undefined &&
      !('slice' in Object(value) && 'size' in Object(value)) &&
      !('getReader' in Object(value))
    ) {
      throw new TypeError('`srcObject` must be a File, a Blob, a ReadableStream or null.');
    }
    this[ENGINE].srcObject = value ?? null;
    this[ENGINE].load();
  }

  get currentSrc(): string {
    return this[ENGINE].player.currentSrc;
  }

  get crossOrigin(): string | null {
    const value = this.getAttribute('crossorigin');
    return value === null ? null : value.toLowerCase() === 'use-credentials' ? 'use-credentials' : 'anonymous';
  }
  set crossOrigin(value: string | null) {
    reflect(this, 'crossorigin', value);
  }

  get preload(): 'none' | 'metadata' | 'auto' {
    const value = this.getAttribute('preload')?.toLowerCase();
    return value === 'none' ? 'none' : value === 'auto' || value === '' ? 'auto' : 'metadata';
  }
  set preload(value: 'none' | 'metadata' | 'auto' | '') {
    reflect(this, 'preload', value);
  }

  get poster(): string {
    return resolvedUrl(this, 'poster');
  }
  set poster(value: string) {
    reflect(this, 'poster', value);
  }

  get autoplay(): boolean {
    return this.hasAttribute('autoplay');
  }
  set autoplay(value: boolean) {
    this.toggleAttribute('autoplay', isOn(value));
  }

  get loop(): boolean {
    return this.hasAttribute('loop');
  }
  set loop(value: boolean) {
    this.toggleAttribute('loop', isOn(value));
  }

  get controls(): boolean {
    return this.hasAttribute('controls');
  }
  set controls(value: boolean) {
    this.toggleAttribute('controls', isOn(value));
  }

  /** It always plays inline. */
  get playsInline(): boolean {
    return this.hasAttribute('playsinline');
  }
  set playsInline(value: boolean) {
    this.toggleAttribute('playsinline', isOn(value));
  }

  get width(): number {
    return parseInt(this.getAttribute('width') ?? '', 10) || 0;
  }
  set width(value: number) {
    reflect(this, 'width', value);
  }

  get height(): number {
    return parseInt(this.getAttribute('height') ?? '', 10) || 0;
  }
  set height(value: number) {
    reflect(this, 'height', value);
  }

  /** After cropping, pixel aspect and rotation. */
  get videoWidth(): number {
    return this[ENGINE].stage.natural.width;
  }
  get videoHeight(): number {
    return this[ENGINE].stage.natural.height;
  }

  get defaultMuted(): boolean {
    return this.hasAttribute('muted');
  }
  set defaultMuted(value: boolean) {
    this.toggleAttribute('muted', isOn(value));
  }

  get muted(): boolean {
    return this[ENGINE].settings.muted;
  }
  set muted(value: boolean) {
    this[ENGINE].mutedByScript = true;
    this[ENGINE].setMuted(isOn(value));
  }

  get volume(): number {
    return this[ENGINE].settings.volume;
  }
  set volume(value: number) {
    const volume = finite('volume', value);
    if (volume < 0 || volume > 1) throw new DOMException('`volume` must be from 0 to 1.', 'IndexSizeError');
    if (volume !== this.volume) this[ENGINE].player.emit('volumechange');
    this[ENGINE].configure({ volume });
  }

  /** A negative rate plays backwards, without sound. */
  get playbackRate(): number {
    return this[ENGINE].settings.rate;
  }
  set playbackRate(value: number) {
    const rate = checkedRate('playbackRate', value);
    if (rate !== this.playbackRate) this[ENGINE].player.emit('ratechange');
    this[ENGINE].configure({ rate });
  }

  get defaultPlaybackRate(): number {
    return this.#defaultPlaybackRate;
  }
  set defaultPlaybackRate(value: number) {
    const rate = checkedRate('defaultPlaybackRate', value);
    if (rate !== this.#defaultPlaybackRate) this[ENGINE].player.emit('ratechange');
    this.#defaultPlaybackRate = rate;
  }

  get preservesPitch(): boolean {
    return this[ENGINE].settings.preservesPitch;
  }
  set preservesPitch(value: boolean) {
    this[ENGINE].configure({ preservesPitch: !!value });
  }

  get currentTime(): number {
    return this[ENGINE].player.currentTime;
  }
  set currentTime(value: number) {
    this[ENGINE].player.seek({ to: { time: finite('currentTime', value) }, rough: !this.paused });
  }

  /** Infinity while a stream is live. */
  get duration(): number {
    return this[ENGINE].player.duration;
  }
  get paused(): boolean {
    return this[ENGINE].player.paused;
  }
  get seeking(): boolean {
    return this[ENGINE].player.seeking;
  }
  get ended(): boolean {
    return this[ENGINE].player.ended;
  }
  get readyState(): number {
    return this[ENGINE].player.readyState;
  }
  get networkState(): number {
    return this[ENGINE].player.networkState;
  }
  get error(): PlayerError | null {
    return this[ENGINE].player.error;
  }

  get buffered(): TimeRanges {
    return toTimeRanges(this[ENGINE].player.clip?.playback?.buffered() ?? []);
  }
  get played(): TimeRanges {
    return toTimeRanges(this[ENGINE].player.record.played(this.currentTime));
  }
  get seekable(): TimeRanges {
    const media = this[ENGINE].player.clip?.media;
    return toTimeRanges(
      media ? [[media.timeOf(media.firstAvailable), this.duration === Infinity ? media.duration : this.duration]] : [],
    );
  }

  get textTracks(): TextTrackList {
    this[ENGINE].captions.sync();
    return this[ENGINE].captions.holder.textTracks;
  }

  addTextTrack(kind: TextTrackKind, label?: string, language?: string): TextTrack {
    return this[ENGINE].captions.holder.addTextTrack(kind, label, language);
  }

  load(): void {
    this[ENGINE].load(true);
  }
  play(): Promise<void> {
    return this[ENGINE].player.play();
  }
  pause(): void {
    this[ENGINE].player.pause();
  }
  canPlayType(type: string): CanPlayTypeResult {
    return canPlayType(type);
  }

  /** Goes to the same frame as `currentTime` does, but shows a reduced picture first. */
  fastSeek(time: number): void {
    this[ENGINE].player.seek({ to: { time: finite('time', time) }, rough: true });
  }

  requestVideoFrameCallback(callback: VideoFrameRequestCallback): number {
    return this[ENGINE].frameCallbacks.request(callback);
  }
  cancelVideoFrameCallback(handle: number): void {
    this[ENGINE].frameCallbacks.cancel(handle);
  }

  getVideoPlaybackQuality(): VideoPlaybackQuality {
    const { presented, dropped, corrupted } = this[ENGINE].player.record;
    return {
      creationTime: performance.now(),
      totalVideoFrames: presented + dropped,
      droppedVideoFrames: dropped,
      corruptedVideoFrames: corrupted,
    };
  }
}

/** Frameworks pass a bare attribute to the property as an empty string. @internal */
export function isOn(value: unknown): boolean {
  return value === '' || !!value;
}
