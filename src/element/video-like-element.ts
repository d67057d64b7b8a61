// The part of the element that is <video>'s own interface.
import type { AudioTrackList } from '../media/tracks/audio-tracks.js';
import { canPlayType } from '../media/can-play-type.js';
import { defineEventHandler } from '../media/event-handler.js';
import type { MediaElement } from '../media/media-element.js';
import type { PlayerError } from '../media/media-error.js';
import { toTimeRanges } from '../media/time-ranges.js';
import type { Settings } from '../playback/settings.js';
import { captureStream } from './capture.js';
import { defineProperties } from './attributes/attribute.js';
import { VIDEO_ATTRIBUTES } from './attributes/table.js';
import type { VideoAttributeProperties } from './attributes/types.js';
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
  /** The `networkState` before a source is set. */
  static readonly NETWORK_EMPTY: number = 0;
  /** The `networkState` while nothing is being fetched. */
  static readonly NETWORK_IDLE: number = 1;
  /** The `networkState` while the clip is being fetched. */
  static readonly NETWORK_LOADING: number = 2;
  /** The `networkState` when no source can be used. */
  static readonly NETWORK_NO_SOURCE: number = 3;
  /** The `readyState` when nothing is known of the clip. */
  static readonly HAVE_NOTHING: number = 0;
  /** The `readyState` when the size and the length are known. */
  static readonly HAVE_METADATA: number = 1;
  /** The `readyState` when the current frame is there, but not the next. */
  static readonly HAVE_CURRENT_DATA: number = 2;
  /** The `readyState` when the next frame is there too. */
  static readonly HAVE_FUTURE_DATA: number = 3;
  /** The `readyState` when playback can go on. */
  static readonly HAVE_ENOUGH_DATA: number = 4;
  /** The `networkState` before a source is set. */
  readonly NETWORK_EMPTY: number = 0;
  /** The `networkState` while nothing is being fetched. */
  readonly NETWORK_IDLE: number = 1;
  /** The `networkState` while the clip is being fetched. */
  readonly NETWORK_LOADING: number = 2;
  /** The `networkState` when no source can be used. */
  readonly NETWORK_NO_SOURCE: number = 3;
  /** The `readyState` when nothing is known of the clip. */
  readonly HAVE_NOTHING: number = 0;
  /** The `readyState` when the size and the length are known. */
  readonly HAVE_METADATA: number = 1;
  /** The `readyState` when the current frame is there, but not the next. */
  readonly HAVE_CURRENT_DATA: number = 2;
  /** The `readyState` when the next frame is there too. */
  readonly HAVE_FUTURE_DATA: number = 3;
  /** The `readyState` when playback can go on. */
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

  /** The URL of the source that was chosen. */
  get currentSrc(): string {
    return this.#media.currentSrc;
  }

  /** Whether other origins get cookies: `anonymous` or `use-credentials`. */
  get crossOrigin(): string | null {
    const value = this.getAttribute('crossorigin');
    return value === null ? null : value.toLowerCase() === 'use-credentials' ? 'use-credentials' : 'anonymous';
  }
  set crossOrigin(value: string | null) {
    reflect(this, 'crossorigin', value);
  }

  /** How much to fetch before playing. */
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
  /** The natural height of the upright picture, or 0 without one. */
  get videoHeight(): number {
    return this[PARTS].output.natural.height;
  }

  /** Whether the audio is muted. */
  get muted(): boolean {
    return this.#settings.muted;
  }
  set muted(value: boolean) {
    this.#media.configure({ muted: isOn(value) });
  }

  /** The volume, from 0 to 1. */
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

  /** The speed that each new clip starts at. */
  get defaultPlaybackRate(): number {
    return this.#settings.defaultRate;
  }
  set defaultPlaybackRate(value: number) {
    this.#media.configure({ defaultRate: checkedRate('defaultPlaybackRate', value) });
  }

  /** Whether the audio keeps its pitch at other speeds. */
  get preservesPitch(): boolean {
    return this.#settings.preservesPitch;
  }
  set preservesPitch(value: boolean) {
    this.#media.configure({ preservesPitch: !!value });
  }

  /** The position in seconds from the first frame. Setting it seeks. */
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
  /** Whether playback is paused. */
  get paused(): boolean {
    return this.#media.paused;
  }
  /** Whether a seek is under way. */
  get seeking(): boolean {
    return this.#media.seeking;
  }
  /** Whether playback has reached the end. */
  get ended(): boolean {
    return this.#media.ended;
  }
  /** How much of the clip is there, as one of the `HAVE_` constants. */
  get readyState(): number {
    return this.#media.readyState;
  }
  /** What the network is doing, as one of the `NETWORK_` constants. */
  get networkState(): number {
    return this.#media.networkState;
  }
  /** Why the clip cannot be played, or null. */
  get error(): PlayerError | null {
    return this.#media.error;
  }

  /** The spans of time that are held in memory. */
  get buffered(): TimeRanges {
    const { active } = this.#media;
    return toTimeRanges(active?.buffer.buffered() ?? []);
  }
  /** The spans of time that have been played. */
  get played(): TimeRanges {
    return toTimeRanges(this.#media.played());
  }
  /** The spans of time that can be sought. */
  get seekable(): TimeRanges {
    return toTimeRanges(this.#media.seekable());
  }

  /** The audio tracks that this browser can play. */
  get audioTracks(): AudioTrackList {
    return this.#media.audioTracks;
  }

  /** The subtitles, captions and chapters, from `<track>` children and from the file. */
  get textTracks(): TextTrackList {
    return this[PARTS].textTracks.list();
  }

  /** Adds a text track, to which a script can add cues. */
  addTextTrack(kind: TextTrackKind, label?: string, language?: string): TextTrack {
    return this[PARTS].textTracks.add(kind, label, language);
  }

  /** Stops playback, and chooses and loads the source again. */
  load(): void {
    this.#media.load(true);
  }
  /** Starts playback. It resolves once the clip plays, and rejects if it cannot. */
  play(): Promise<void> {
    return this.#media.play();
  }
  /** Pauses on the frame that is on screen. */
  pause(): void {
    this.#media.pause();
  }
  /** Tells whether a media type can be played, as APV or by the browser. */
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

  /** Moves the picture into a floating window. */
  requestPictureInPicture(): Promise<PictureInPictureWindow> {
    return this[PARTS].presentation.requestPictureInPicture();
  }

  /** Calls back once, when the next frame is shown. It returns a handle for cancelling. */
  requestVideoFrameCallback(callback: VideoFrameRequestCallback): number {
    return this[PARTS].frameCallbacks.request(callback);
  }
  /** Cancels a callback of `requestVideoFrameCallback`. */
  cancelVideoFrameCallback(handle: number): void {
    this[PARTS].frameCallbacks.cancel(handle);
  }

  /** Counts the frames that were shown, dropped and damaged. */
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
export interface VideoLikeElement extends VideoAttributeProperties {}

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
