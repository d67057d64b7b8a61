// What stands behind one element: the player, the stage and the shell, and how they tell each other of changes.
import { FRAME_UNIT_TYPES, type FrameType } from '../bitstream/access-unit.js';
import { createFilterChain } from '../bitstream/filters/registry.js';
import { clamp } from '../color/matrix3.js';
import type { MediaInput } from '../container/source/open-source.js';
import { ApvError, messageOf } from '../error.js';
import { canPlayType } from '../media/can-play-type.js';
import { FrameCallbacks } from '../media/frame-callbacks.js';
import { MediaElement, NETWORK, type MediaHost } from '../media/media-element.js';
import { TextTracks } from '../media/text-tracks.js';
import type { Clip, ClipOptions } from '../playback/clip.js';
import type { Source } from '../playback/open-clip.js';
import { defaultSettings, type Settings } from '../playback/settings.js';
import { PageOutput } from '../playback/thread/page-output.js';
import type { FrameSelection } from '../playback/video/frame-set.js';
import type { PresentedFrame } from '../playback/video/video-output.js';
import { DEFAULT_FOV, EYES, PROJECTIONS } from '../render/viewpoint.js';
import type { ApvPlayer } from './apv-player.js';
import { AttributeParser, COLOR_ATTRIBUTES, resolvedUrl } from './attributes.js';
import { ShadowTree } from './shadow-tree.js';

const MIN_FOV: number = 1;
const MAX_FOV: number = 160;
/** While a worker draws, the controls follow it at this interval, in milliseconds. Nobody reads them faster. */
const READOUT_INTERVAL: number = 90;

export const OBSERVED_ATTRIBUTES: readonly string[] = [
  ...'src controls autoplay muted loop preload poster crossorigin width height'.split(' '),
  ...'frame-rate frame-type full-quality every-frame filters inspect projection eye yaw pitch fov'.split(' '),
  ...COLOR_ATTRIBUTES,
];

/** Set through the element's static properties. */
export const pageDefaults: { workerUrl?: string } = {};

/** Fires `change` whenever the controls or the inspector may have something new to show. */
export class Engine extends EventTarget implements MediaHost {
  readonly settings: Settings = defaultSettings();
  readonly stage: PageOutput;
  readonly player: MediaElement;
  readonly shell: ShadowTree;
  readonly captions: TextTracks;
  readonly attributes: AttributeParser;
  readonly frameCallbacks: FrameCallbacks = new FrameCallbacks();
  srcObject: Blob | ReadableStream<Uint8Array> | null = null;
  headers?: HeadersInit;
  /** The `muted` property has been set, so the attribute no longer counts. */
  mutedByScript: boolean = false;
  #filterError?: ApvError;
  #changedAt: number = 0;
  #showsError: boolean = false;
  readonly #colorWarnings: Set<string> = new Set();

  constructor(readonly element: ApvPlayer) {
    super();
    const changed = (): void => this.changed();
    this.stage = new PageOutput(document.createElement('div'), {
      onNaturalSize: (size): void => {
        this.shell.setNaturalSize(size);
        if (size.width > 0) this.player.emit('resize');
      },
      onViewChanged: () => this.player.clip?.playback?.update(),
      onFailure: (error) => this.player.onFailure(error),
    });
    this.stage.addEventListener('change', changed);
    this.player = new MediaElement(this, this.settings, this.stage);
    this.attributes = new AttributeParser(element, this.player.warn);
    this.captions = new TextTracks(element, changed, this.player.warn);
    this.shell = new ShadowTree(this);
    new MutationObserver((records) => this.#childrenChanged(records)).observe(element, {
      childList: true,
      subtree: true,
      attributeFilter: ['src', 'kind', 'label', 'srclang'],
    });
    queueMicrotask(() => this.#childrenChanged([]));
  }

  get autoplay(): boolean {
    return this.element.autoplay;
  }

  get preload(): string {
    return this.element.preload;
  }

  get isConnected(): boolean {
    return this.element.isConnected;
  }

  changed(): void {
    this.#changedAt = performance.now();
    this.dispatchEvent(new Event('change'));
  }

  dispatch(event: Event): void {
    if (event.type === 'timeupdate') this.captions.update(this.player.currentTime);
    this.changed();
    this.element.dispatchEvent(event);
  }

  sources(): Source[] | undefined {
    const { element } = this;
    const inputOf = (owner: Element): MediaInput => (owner.getAttribute('src') ? resolvedUrl(owner, 'src') : '');
    if (this.srcObject) return [{ input: this.srcObject }];
    if (element.hasAttribute('src')) return [{ input: inputOf(element) }];
    const children = [...element.querySelectorAll<HTMLSourceElement>(':scope > source')];
    if (children.length === 0) return undefined;
    return children.map((child) => ({
      input: inputOf(child),
      unfit: (!!child.type && !canPlayType(child.type)) || !matchMedia(child.media || 'all').matches,
      onError: () => this.player.tasks.add(() => child.dispatchEvent(new Event('error'))),
    }));
  }

  options(): ClipOptions {
    if (this.#filterError) throw this.#filterError;
    return {
      headers: this.headers,
      credentials: this.element.crossOrigin === 'use-credentials' ? 'include' : 'same-origin',
      frameRate: this.attributes.positive('frame-rate'),
      workerUrl: this.element.getAttribute('worker-url') ?? pageDefaults.workerUrl,
    };
  }

  onMetadata({ media, header, sideData }: Clip): void {
    this.#colorWarnings.clear();
    this.stage.setFormat({
      width: header.width,
      height: header.height,
      sideData,
      video: media.video,
    });
    if (sideData?.spherical?.projection === 'mesh') {
      this.player.warn(
        new ApvError('unsupported', 'The clip has a mesh projection, which is not supported. It is shown flat.'),
      );
    }
  }

  onPresented({ index, size, unsupportedColor, error, milliseconds, drawnAt }: PresentedFrame): void {
    const { player, stage } = this;
    const mediaTime = player.clip!.media.timeOf(index);
    this.captions.update(Math.max(mediaTime, player.currentTime));
    for (const field of unsupportedColor) {
      if (!this.#colorWarnings.has(field))
        player.warn(new ApvError('unsupported', `The colours may be wrong: H.273 ${field} is not supported.`));
      this.#colorWarnings.add(field);
    }
    const { width, height } = size ?? stage.natural;
    this.frameCallbacks.present({
      presentationTime: drawnAt,
      mediaTime,
      width,
      height,
      presentedFrames: player.record.presented,
      processingDuration: milliseconds / 1000,
    });
    if (player.paused || error || this.#showsError || drawnAt - this.#changedAt >= READOUT_INTERVAL) this.changed();
    this.#showsError = !!error;
  }

  onRelease(): void {
    this.stage.show(undefined, false);
  }

  onEmptied(): void {
    Object.assign(this.settings, { range: undefined, loop: this.element.loop });
    this.stage.setFormat(undefined);
    this.stage.setViewpoint({ zoom: undefined });
    this.captions.update(-1);
  }

  load(now: boolean = false): void {
    if (this.settings.rate !== this.element.defaultPlaybackRate) queueMicrotask(() => this.player.emit('ratechange'));
    this.settings.rate = this.element.defaultPlaybackRate;
    this.player.load(now);
  }

  connect(): void {
    this.stage.connect();
    this.shell.connect();
    this.#childrenChanged([]);
    this.player.resume();
  }

  /** A move within the document removes the element and adds it again at once, and must not pause it. */
  disconnect(): void {
    queueMicrotask(() => {
      if (this.isConnected) return;
      if (this.player.networkState !== NETWORK.empty) this.player.pause();
      this.player.sleep();
      this.stage.disconnect();
      this.shell.disconnect();
    });
  }

  #childrenChanged(records: MutationRecord[]): void {
    this.captions.sync();
    const { element, player } = this;
    if (this.srcObject || element.hasAttribute('src') || !element.querySelector(':scope > source')) return;
    const added = records.some(({ addedNodes }) => [...addedNodes].some((node) => node.nodeName === 'SOURCE'));
    if (player.networkState === NETWORK.empty || (added && player.error)) player.load();
  }

  configure(changes: Partial<Settings>): void {
    Object.assign(this.settings, changes);
    this.player.settingsChanged();
    if ('range' in changes || 'loop' in changes) this.player.clip?.playback?.rangeChanged();
    this.changed();
  }

  select(changes: Partial<FrameSelection>): void {
    this.settings.selection = { ...this.settings.selection, ...changes };
    this.player.clip?.playback?.update();
  }

  setMuted(muted: boolean): void {
    if (muted === this.settings.muted) return;
    this.player.emit('volumechange');
    this.configure({ muted });
  }

  turn({ yaw, pitch, fov }: { yaw?: number; pitch?: number; fov?: number }): void {
    const now = this.stage.viewpoint;
    const around = yaw ?? now.yaw;
    this.stage.setViewpoint({
      yaw: Math.abs(around) <= 180 ? around : around - 360 * Math.round(around / 360),
      pitch: clamp(pitch ?? now.pitch, -90, 90),
      fov: clamp(fov ?? now.fov, MIN_FOV, MAX_FOV),
    });
  }

  #setFilters(text: string | null): void {
    const failed = !!this.#filterError || this.player.error?.cause.message.startsWith('crop_tiles');
    this.#filterError = undefined;
    try {
      this.select({ filters: text?.trim() ? createFilterChain(text) : undefined });
      if (failed && this.player.error) this.player.load();
    } catch (cause) {
      this.#filterError = new ApvError('unsupported', `The filters attribute is not valid. ${messageOf(cause)}`, {
        cause,
      });
      if (this.player.clip) this.player.onFailure(this.#filterError);
    }
  }

  attributeChanged(name: string, value: string | null, old: string | null): void {
    const { attributes, stage, player, element } = this;
    const present = value !== null;
    if (name === 'src' && present) this.load();
    else if (name === 'yaw' || name === 'pitch' || name === 'fov')
      this.turn({ [name]: attributes.number(name) ?? (name === 'fov' ? DEFAULT_FOV : 0) });
    else if (value === old) return;
    else if (name === 'muted' && !this.mutedByScript) this.configure({ muted: present });
    else if (name === 'loop') this.configure({ loop: present });
    else if (name === 'inspect') this.configure({ inspecting: present });
    else if (name === 'every-frame') this.configure({ everyFrame: present });
    else if (name === 'full-quality') this.configure({ fullQuality: present });
    else if (name === 'preload' || name === 'autoplay') {
      this.configure({ eager: element.preload === 'auto' });
      if (this.isConnected && (element.autoplay || element.preload !== 'none')) player.wake();
    } else if (name === 'frame-rate') player.setFrameRate(attributes.positive(name));
    else if (name === 'frame-type')
      this.select({
        frameType: attributes.choice(name, Object.keys(FRAME_UNIT_TYPES) as FrameType[]) ?? 'primary',
      });
    else if (name === 'filters') this.#setFilters(value);
    else if (name === 'projection') stage.setViewpoint({ projection: attributes.choice(name, PROJECTIONS) });
    else if (name === 'eye') stage.setViewpoint({ eye: attributes.choice(name, EYES) ?? 'left' });
    else if (COLOR_ATTRIBUTES.includes(name)) stage.set({ overrides: attributes.colorOverrides() });
    this.changed();
  }
}
