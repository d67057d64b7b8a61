// The part of the element that is <video>'s own interface.
import type { AudioTrackList } from '../media/tracks/audio-tracks.js';
import { canPlayType } from '../media/can-play-type.js';
import { defineEventHandler } from '../media/event-handler.js';
import type { MediaElement } from '../media/media-element.js';
import type { PlayerError } from '../media/media-error.js';
import { toTimeRanges } from '../media/time-ranges.js';
import type { Settings } from '../playback/settings.js';
import { captureStream } from './capture.js';
import { defineProperties, type PropertiesOf } from './attributes/attribute.js';
import { VIDEO_ATTRIBUTES } from './attributes/table.js';
import { finite, isOn, reflect } from './attributes/reflection.js';
import { createParts, type Parts } from './wiring.js';

const MIN_RATE: number = 1 / 16;
const MAX_RATE: number = 16;

/** @internal */
export const PARTS: unique symbol = Symbol('parts');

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
  readonly [PARTS]: Parts = createParts(this);
  readonly #media: MediaElement = this[PARTS].media;
  readonly #settings: Readonly<Settings> = this.#media.settings;

  /** A File, a Blob, or a ReadableStream of raw APV or fragmented MP4. It wins over `src`. */
  get srcObject(): Blob | ReadableStream<Uint8Array> | null {
    return this.#media.srcObject;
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
    this.#media.srcObject = value ?? null;
    this.#media.load();
  }

  get currentSrc(): string {
    return this.#media.currentSrc;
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

  /** `nodownload` hides the Save panel. */
  get controlsList(): DOMTokenList {
    return this[PARTS].attributes.controlsList.list;
  }

  set controlsList(value: string | DOMTokenList) {
    reflect(this, 'controlslist', value);
  }

  /** After cropping, pixel aspect and rotation. */
  get videoWidth(): number {
    return this[PARTS].output.natural.width;
  }
  get videoHeight(): number {
    return this[PARTS].output.natural.height;
  }

  get muted(): boolean {
    return this.#settings.muted;
  }
  set muted(value: boolean) {
    this.#media.configure({ muted: isOn(value) });
  }

  get volume(): number {
    return this.#settings.volume;
  }
  set volume(value: number) {
    const volume = finite('volume', value);
    if (volume < 0 || volume > 1) throw new DOMException('`volume` must be from 0 to 1.', 'IndexSizeError');
    this.#media.configure({ volume });
  }

  /** A negative rate plays backwards, without sound. */
  get playbackRate(): number {
    return this.#settings.rate;
  }
  set playbackRate(value: number) {
    this.#media.configure({ rate: checkedRate('playbackRate', value) });
  }

  get defaultPlaybackRate(): number {
    return this.#settings.defaultRate;
  }
  set defaultPlaybackRate(value: number) {
    this.#media.configure({ defaultRate: checkedRate('defaultPlaybackRate', value) });
  }

  get preservesPitch(): boolean {
    return this.#settings.preservesPitch;
  }
  set preservesPitch(value: boolean) {
    this.#media.configure({ preservesPitch: !!value });
  }

  get currentTime(): number {
    return this.#media.currentTime;
  }
  set currentTime(value: number) {
    this.#media.seek({ to: { time: finite('currentTime', value) }, rough: !this.paused });
  }

  /** Infinity while a stream is live. */
  get duration(): number {
    return this.#media.duration;
  }
  get paused(): boolean {
    return this.#media.paused;
  }
  get seeking(): boolean {
    return this.#media.seeking;
  }
  get ended(): boolean {
    return this.#media.ended;
  }
  get readyState(): number {
    return this.#media.readyState;
  }
  get networkState(): number {
    return this.#media.networkState;
  }
  get error(): PlayerError | null {
    return this.#media.error;
  }

  get buffered(): TimeRanges {
    const { active } = this.#media;
    return toTimeRanges(active?.buffer.buffered() ?? []);
  }
  get played(): TimeRanges {
    return toTimeRanges(this.#media.played());
  }
  get seekable(): TimeRanges {
    return toTimeRanges(this.#media.seekable());
  }

  get audioTracks(): AudioTrackList {
    return this.#media.audioTracks;
  }

  get textTracks(): TextTrackList {
    return this[PARTS].textTracks.list();
  }

  addTextTrack(kind: TextTrackKind, label?: string, language?: string): TextTrack {
    return this[PARTS].textTracks.add(kind, label, language);
  }

  load(): void {
    this.#media.load(true);
  }
  play(): Promise<void> {
    return this.#media.play();
  }
  pause(): void {
    this.#media.pause();
  }
  canPlayType(type: string): CanPlayTypeResult {
    return canPlayType(type);
  }

  /** Goes to the same frame as `currentTime` does, but shows a reduced picture first. */
  fastSeek(time: number): void {
    this.#media.seek({ to: { time: finite('time', time) }, rough: true });
  }

  /** The picture at its natural size, and the sound whatever the volume. Stop its tracks when you are done. */
  captureStream(): MediaStream {
    return captureStream(this, this.#media, this[PARTS].output);
  }

  requestPictureInPicture(): Promise<PictureInPictureWindow> {
    return this[PARTS].presentation.requestPictureInPicture();
  }

  requestVideoFrameCallback(callback: VideoFrameRequestCallback): number {
    return this[PARTS].frameCallbacks.request(callback);
  }
  cancelVideoFrameCallback(handle: number): void {
    this[PARTS].frameCallbacks.cancel(handle);
  }

  getVideoPlaybackQuality(): VideoPlaybackQuality {
    const { presented, dropped, corrupted } = this.#media.quality;
    return {
      creationTime: performance.now(),
      totalVideoFrames: presented + dropped,
      droppedVideoFrames: dropped,
      corruptedVideoFrames: corrupted,
    };
  }
}

/** The properties that reflect the attributes that the element shares with `<video>`. */
export interface VideoLikeElement extends PropertiesOf<typeof VIDEO_ATTRIBUTES> {}

defineProperties(VideoLikeElement.prototype, VIDEO_ATTRIBUTES);

for (const type of ['enterpictureinpicture', 'leavepictureinpicture'])
  defineEventHandler(VideoLikeElement.prototype, type);

// A <track> works as soon as it is put in, and a MutationObserver would tell of it only later.
for (const name of [
  'appendChild',
  'append',
  'prepend',
  'insertBefore',
  'replaceChild',
  'replaceChildren',
  'insertAdjacentElement',
  'insertAdjacentHTML',
] as const) {
  function value(this: VideoLikeElement, ...args: unknown[]): unknown {
    const result: unknown = Reflect.apply(ElementBase.prototype[name], this, args);
    this[PARTS].textTracks.sync();
    return result;
  }
  Object.defineProperty(VideoLikeElement.prototype, name, { value, writable: true, configurable: true });
}
