import type { OpenMedia } from '../container/media.js';
import { type ClipInfo, infoOf } from '../review/clip-info.js';
import {
  checkFrameRange,
  checkMarkers,
  checkSubclips,
  type Subclip,
  type FrameRange,
  type FullMarker,
  type Marker,
} from '../review/marker.js';
import type { Renew } from '../source/http/endpoint.js';
import type { ApvError } from '../base/error.js';
import type { MediaElement } from '../media/media-element.js';
import { getMemoryBudget, setMemoryBudget } from '../playback/buffer/memory-budget.js';
import type { DynamicRange } from '../playback/output/dynamic-range.js';
import type { PageOutput } from '../playback/output/page-output.js';
import type { Probe } from '../playback/video/probe.js';
import type { Eye, Projection, Zoom } from '../render/viewpoint.js';
import type { MediaInput } from '../source/open-source.js';
import { checkSaveOptions, type SaveOptions } from '../ui/save-options.js';
import { addTranslation, type Translation } from '../ui/translations/registry.js';
import { defineProperties, setProperty } from './attributes/attribute.js';
import { ATTRIBUTES, PLAYER_ATTRIBUTES } from './attributes/table.js';
import type { PlayerAttributeProperties } from './attributes/types.js';
import { Attributes } from './attributes/attributes.js';
import { clientToPicture, pictureToClient, type Point } from './coordinates.js';
import { finite, reflect, takeEarlyProperties } from './attributes/reflection.js';
import { PARTS, VideoLikeElement } from './video-like-element.js';

/** The events of {@link ApvPlayer}: those of a media element, and `warning`. */
export interface ApvPlayerEventMap extends HTMLElementEventMap {
  /** Damage that playback got past. */
  warning: CustomEvent<ApvError>;
  /** The range has changed. */
  rangechange: Event;
  /** The user has added, changed or removed a marker. */
  markerschange: CustomEvent<FullMarker[]>;
  /** The user has loaded or removed a LUT in the inspector. */
  lutchange: Event;
  /** The user has clicked this marker. */
  markerclick: CustomEvent<FullMarker>;
  /** The zoom, the pan or the 360 direction has changed. */
  viewchange: Event;
  /** The picture has moved into a floating window. */
  enterpictureinpicture: PictureInPictureEvent;
  /** The floating window has closed. */
  leavepictureinpicture: PictureInPictureEvent;
}

/**
 * Plays APV video, and whatever `<video>` plays.
 *
 * @tagname apv-player
 * @fires {CustomEvent<ApvError>} warning - Damage that playback got past.
 * @fires {Event} rangechange - The range has changed.
 * @fires {CustomEvent<FullMarker[]>} markerschange - The user has added, changed or removed a marker.
 * @fires {CustomEvent<FullMarker>} markerclick - The user has clicked a marker.
 * @fires {Event} lutchange - The user has loaded or removed a LUT in the inspector.
 * @fires {Event} viewchange - The zoom, the pan or the 360 direction has changed.
 * @slot overlay - Its box is the upright picture's.
 * @fires {PictureInPictureEvent} enterpictureinpicture - As on <video>.
 * @fires {PictureInPictureEvent} leavepictureinpicture - As on <video>.
 * @csspart picture - The canvas. A large clip has another one while it plays.
 * @csspart poster - The poster.
 * @csspart captions - The box that holds the cues.
 * @csspart cue - One cue.
 * @csspart loading - The loading indicator.
 * @csspart progress - How far a seek has come in a file without an index.
 * @csspart notice - A warning or a result, over the picture.
 * @csspart note - The text of the frame's markers.
 * @csspart marker-tools - The tools for markers and drawings.
 * @csspart proxy - The badge that tells when the proxy shows, and turns it off.
 * @csspart error - The error message.
 * @csspart controls - The control bar.
 * @csspart button - Every button of the bar.
 * @csspart play-button - The play button.
 * @csspart step-back-button - The button for the previous frame.
 * @csspart step-forward-button - The button for the next frame.
 * @csspart mute-button - The mute button.
 * @csspart loop-button - The loop button.
 * @csspart in-button - The button that sets the in point.
 * @csspart out-button - The button that sets the out point.
 * @csspart clear-range-button - The button that clears both points.
 * @csspart reset-view-button - The button that resets a 360 view.
 * @csspart reset-zoom-button - The button that fits a zoomed picture again.
 * @csspart captions-button - The captions button.
 * @csspart inspect-button - The button that opens the inspector.
 * @csspart pip-button - The picture-in-picture button.
 * @csspart more-button - The button that opens the menu of further controls.
 * @csspart fullscreen-button - The full screen button.
 * @csspart scrub-bar - The scrub bar.
 * @csspart thumbnail - The picture over the scrub bar.
 * @csspart chapters - The menu of chapters.
 * @csspart more - The menu of further controls.
 * @csspart time - The time.
 * @csspart frame - The frame number.
 * @csspart link-rate - The frame rate, while a slow connection limits it.
 * @csspart volume - The volume slider.
 * @csspart audio-tracks - The menu of audio tracks.
 * @csspart speed - The speed menu.
 * @csspart inspector - The inspector's panels.
 * @cssprop [--apv-accent=#6cb8ff] - The played part of the scrub bar, focus rings and active tools.
 * @cssprop [--apv-foreground=#f2f4f7] - Text and icons.
 * @cssprop --apv-controls-background - Behind the control bar.
 * @cssprop [--apv-panel-background=#16181d] - Behind the inspector and messages.
 * @cssprop --apv-focus-ring - Around the picture, while it has the keys.
 * @cssprop --apv-guides - The colour of the guide lines.
 * @cssprop --apv-mask - The colour of the mask.
 * @cssprop [--apv-color-scheme=dark] - The look of native menus, fields and scroll bars. A light theme sets it to light.
 * @cssprop [--apv-font=system-ui] - The font family.
 */
export class ApvPlayer extends VideoLikeElement {
  /** @internal */
  static readonly observedAttributes: readonly string[] = [...ATTRIBUTES.keys()];

  /** Bytes for the frames and the read-ahead of all players in the page: 512 MiB by default. */
  static get memoryBudget(): number {
    return getMemoryBudget();
  }
  static set memoryBudget(bytes: number) {
    setMemoryBudget(bytes);
  }

  /** Where the page hosts this package's `worker.js`, for players without a `worker-url` attribute. */
  static get workerUrl(): string | undefined {
    return Attributes.workerUrl;
  }
  static set workerUrl(url: string | URL | undefined) {
    Attributes.workerUrl = url?.toString();
  }

  /**
   * Adds a language to the controls, or changes texts of one that is shipped. Players whose nearest `lang` attribute names
   * it follow at once. A text that is missing comes from the language without its region, and otherwise stays English.
   *
   * @example
   * ```js
   * ApvPlayer.addTranslation('nl', { Play: 'Afspelen', Pause: 'Pauzeren' });
   * ```
   */
  static addTranslation(language: string, texts: Translation): void {
    addTranslation(language, texts);
  }

  static {
    defineProperties(this.prototype, PLAYER_ATTRIBUTES);
  }

  readonly #media: MediaElement = this[PARTS].media;
  readonly #output: PageOutput = this[PARTS].output;
  readonly #attributes: Attributes = this[PARTS].attributes;
  readonly #setEarlyProperties: () => void = takeEarlyProperties(this);

  constructor() {
    super();
    queueMicrotask(this.#setEarlyProperties);
  }

  #set(property: keyof typeof PLAYER_ATTRIBUTES, value: unknown): void {
    setProperty(this, property, PLAYER_ATTRIBUTES[property], value);
  }

  /** A clip that plays by time alone has no frames to tell of. */
  get #file(): OpenMedia | undefined {
    const { clip } = this.#media;
    return clip?.kind === 'timed' ? undefined : clip?.media;
  }

  /** The frame on screen, counted from 0. Setting it seeks. */
  get currentFrame(): number {
    return this.#media.clip?.kind === 'timed' ? 0 : this.#media.currentFrame;
  }
  set currentFrame(frame: number) {
    this.#media.seek({ to: { frame: Math.floor(finite('currentFrame', frame)) }, rough: false });
  }

  /** The number of frames. It grows while a long raw stream is indexed, and while a stream is live. */
  get frameCount(): number {
    return this.#file?.frameCount ?? 0;
  }

  /** NaN until the metadata is known. Setting it sets `frame-rate`, which only raw streams heed. */
  get frameRate(): number {
    return this.#file?.frameRate ?? NaN;
  }
  set frameRate(rate: number | string | null) {
    this.#set('frameRate', rate);
  }

  /** The timecode of the frame on screen: from the timecode track, else counted from zero. */
  get timecode(): string {
    return this.#file?.timecodeOf(this.currentFrame) ?? '00:00:00:00';
  }

  get #loadedFile(): OpenMedia {
    this.#refuseIfTimed();
    if (!this.#file) throw new DOMException('There is no clip yet. Wait for loadedmetadata.', 'InvalidStateError');
    return this.#file;
  }

  #refuseIfTimed(): void {
    if (this.#media.clip?.kind !== 'timed') return;
    throw new DOMException(
      "The clip's index cannot be read, so it has no frame numbers. Use currentTime.",
      'NotSupportedError',
    );
  }

  /** The timecode of any frame. */
  timecodeOf(frame: number): string {
    return this.#loadedFile.timecodeOf(frame);
  }

  /** Throws a TypeError for no timecode, and a RangeError for one outside the clip. */
  frameOf(timecode: string): number {
    return this.#loadedFile.frameOf(timecode);
  }

  /** The clip's info, as `describe` gives them. Null until the metadata is known. */
  get info(): ClipInfo | null {
    const { clip } = this.#media;
    return clip && clip.kind !== 'timed' ? infoOf(clip.media, clip.firstFrame) : null;
  }

  /** Sent with every request for the clip, from the next load on. */
  get headers(): HeadersInit | undefined {
    return this.#attributes.headers;
  }
  set headers(headers: HeadersInit | undefined) {
    this.#attributes.headers = headers;
  }

  /** Called on a 400, 401, 403 or 410 after earlier success. Playback goes on with the URL and the headers that it gives. */
  get renew(): Renew | undefined {
    return this.#attributes.renew;
  }
  set renew(renew: Renew | null | undefined) {
    if ((renew ?? undefined) !== undefined && typeof renew !== 'function')
      throw new TypeError('`renew` must be a function.');
    this.#attributes.renew = renew ?? undefined;
  }

  /** A chain of bitstream filters, in FFmpeg's `-bsf` syntax. */
  get filters(): string {
    return this.getAttribute('filters') ?? '';
  }
  set filters(value: string | null) {
    this.#set('filters', value);
  }

  /** Whether an HDR display gets HDR. `auto` follows CSS's `dynamic-range-limit`. */
  get dynamicRange(): DynamicRange {
    return this.#output.range.mode;
  }

  set dynamicRange(value: DynamicRange | null) {
    this.#set('dynamicRange', value);
  }

  /** A .cube LUT in place of the tone map: a URL, or a File. */
  get lut(): string | Blob | null {
    return this.#attributes.lut.source;
  }

  set lut(value: string | URL | Blob | null) {
    const isFile = 'stream' in Object(value);
    reflect(this, 'lut', isFile ? null : value);
    if (isFile || !value) this.#attributes.lut.set((value as Blob) || null);
  }

  /** The factor of an anamorphic lens, which widens the natural size. */
  get desqueeze(): number {
    return this.#output.viewpoint.desqueeze ?? 1;
  }

  set desqueeze(factor: number | string | null) {
    this.#set('desqueeze', factor);
  }

  /** The projection in use. Set it to override the file, or to null to follow the file again. */
  get projection(): Projection {
    return this.#output.projection;
  }
  set projection(value: Projection | null) {
    this.#set('projection', value);
  }

  /** Which eye of a stereo clip is shown. */
  get eye(): Eye {
    return this.#output.viewpoint.eye;
  }
  set eye(value: Eye | null) {
    this.#set('eye', value);
  }

  /** Degrees to the right in a 360 view, from -180 to 180. */
  get yaw(): number {
    return this.#output.viewpoint.yaw;
  }
  set yaw(degrees: number) {
    this.#setAngle('yaw', degrees);
  }

  /** Degrees up in a 360 view, from -90 to 90. */
  get pitch(): number {
    return this.#output.viewpoint.pitch;
  }
  set pitch(degrees: number) {
    this.#setAngle('pitch', degrees);
  }

  /** The width of a 360 view in degrees, from 1 to 160. */
  get fov(): number {
    return this.#output.viewpoint.fov;
  }
  set fov(degrees: number) {
    this.#setAngle('fov', degrees);
  }

  #setAngle(name: 'yaw' | 'pitch' | 'fov', degrees: number): void {
    this.#output.setViewpoint({ [name]: finite(name, degrees) });
    this[PARTS].clipSettings.noteSet(name);
  }

  /** The in and out points, as frames, both included. Playback stays between them, and `loop` repeats them. */
  get range(): FrameRange | null {
    const { range } = this.#media.settings;
    return range
      ? { from: range.from, to: range.to === Infinity ? Math.max(range.from, this.frameCount - 1) : range.to }
      : null;
  }
  set range(range: FrameRange | null | undefined) {
    const checked = checkFrameRange(range);
    this[PARTS].clipSettings.noteSet('range');
    this.#media.configure({ range: checked ?? undefined });
  }

  /** Notes and drawings on frames. To change them, set a new array. */
  get markers(): FullMarker[] {
    return this[PARTS].markers.list as FullMarker[];
  }
  set markers(markers: readonly Marker[] | null | undefined) {
    this[PARTS].markers.set(checkMarkers(markers ?? []));
    this[PARTS].clipSettings.noteSet('markers');
  }

  /** Named parts of the clip, which the scrub bar shows. To change them, set a new array. */
  get subclips(): readonly Subclip[] {
    return this[PARTS].model.state.subclips;
  }
  set subclips(subclips: readonly Subclip[] | null | undefined) {
    this[PARTS].model.set({ subclips: checkSubclips(subclips ?? []) });
    this[PARTS].clipSettings.noteSet('subclips');
  }

  /** Null while the picture is fitted to its box. */
  get zoom(): Zoom | null {
    const { zoom } = this.#output.viewpoint;
    return zoom ? { ...zoom } : null;
  }
  set zoom(zoom: (Pick<Zoom, 'factor'> & Partial<Zoom>) | null | undefined) {
    const { factor = NaN, x = 0.5, y = 0.5 } = zoom ?? { factor: 1 };
    if (!(factor >= 1 / 256 && factor <= 256 && [factor, x, y].every(Number.isFinite)))
      throw new TypeError('`zoom` must be null, or { factor, x, y } with a factor from 1/256 to 256.');
    this.#output.setViewpoint({ zoom: zoom ? { factor, x, y } : undefined });
    this[PARTS].clipSettings.noteSet('zoom');
  }

  /** From a point of the window to the coded pixels that `probe` takes, with fractions. Null without a picture. */
  clientToPicture(x: number, y: number): Point | null {
    return clientToPicture(this.#output, finite('x', x), finite('y', y));
  }

  /** The other way. In a 360 view it is null for a point that is out of sight. */
  pictureToClient(x: number, y: number): Point | null {
    return pictureToClient(this.#output, finite('x', x), finite('y', y));
  }

  /** Opens the inspector's Compare panel on a second clip, or with null ends the comparison. The panel tells of a failure. */
  async compareWith(source: MediaInput | null): Promise<void> {
    return (await import('../inspector/inspector.js')).compareWith(this[PARTS].model, source);
  }

  /** What is chosen in the Save panel. Setting it changes the fields that are given. */
  get saveOptions(): SaveOptions {
    return { ...this[PARTS].model.saveOptions };
  }
  set saveOptions(options: Partial<SaveOptions>) {
    Object.assign(this[PARTS].model.saveOptions, checkSaveOptions({ ...options }));
    if (options?.filters) this[PARTS].clipSettings.noteSet('saveOptions');
    this[PARTS].changed();
  }

  /** Resolves when that frame, or the one of a later seek, is on screen at full quality. It is clamped to the clip. */
  async seekToFrame(frame: number): Promise<void> {
    this.#refuseIfTimed();
    return this.#media.seekToFrame(Math.floor(finite('frame', frame)));
  }

  /** Pauses, and moves by this many frames. Steps add up, even if you do not wait for each. */
  async stepFrames(count: number = 1): Promise<void> {
    const frames = Math.trunc(finite('count', count));
    this.pause();
    return this.seekToFrame(this.#media.targetFrame + frames);
  }

  /** The exact values at a pixel of the coded picture, in the frame on screen. */
  async probe(x: number, y: number): Promise<Probe> {
    return this[PARTS].model.probe(finite('x', x), finite('y', y));
  }

  /**
   * The current frame in the colours of an SDR screen, upright, with square pixels and at full quality. By default it
   * has the natural size. With one side given, the other follows it. `drawings` adds those of the frame's markers.
   */
  async grabFrame(size: { width?: number; height?: number; drawings?: boolean } = {}): Promise<ImageBitmap> {
    const [width, height] = (['width', 'height'] as const).map((side) => {
      if (size[side] === undefined || finite(side, size[side]) > 0) return size[side] && Number(size[side]);
      throw new RangeError(`\`${side}\` must be above 0.`);
    });
    return this[PARTS].model.grabFrame({ width, height }, size.drawings);
  }

  /** @internal */
  connectedCallback(): void {
    this.#setEarlyProperties();
    this[PARTS].connect();
  }

  /** @internal */
  disconnectedCallback(): void {
    this[PARTS].disconnect();
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, value: string | null): void {
    this[PARTS].clipSettings.noteSet(name);
    this.#attributes.apply(name, value);
    if (this.disablePictureInPicture) this[PARTS].presentation.exitPictureInPicture();
    this[PARTS].changed();
  }

  /** Adds a listener, whose event has the type that {@link ApvPlayerEventMap} gives it. */
  declare addEventListener: {
    <K extends keyof ApvPlayerEventMap>(
      type: K,
      listener: (this: ApvPlayer, event: ApvPlayerEventMap[K]) => unknown,
      options?: boolean | AddEventListenerOptions,
    ): void;
    (type: string, listener: EventListenerOrEventListenerObject, options?: boolean | AddEventListenerOptions): void;
  };

  /** Removes a listener. */
  declare removeEventListener: {
    <K extends keyof ApvPlayerEventMap>(
      type: K,
      listener: (this: ApvPlayer, event: ApvPlayerEventMap[K]) => unknown,
      options?: boolean | EventListenerOptions,
    ): void;
    (type: string, listener: EventListenerOrEventListenerObject, options?: boolean | EventListenerOptions): void;
  };
}

/** The properties that reflect the element's own attributes. */
export interface ApvPlayer extends PlayerAttributeProperties {}
