// What each attribute does to the media element and to the picture.
import { createFilterChain } from '../../bitstream/filters/registry.js';
import type { Renew } from '../../source/http/endpoint.js';
import type { RequestOptions } from '../../source/open-source.js';
import { FilterError, messageOf } from '../../base/error.js';
import type { MediaElement, MediaHost } from '../../media/media-element.js';
import type { ClipOptions } from '../../playback/load-playback.js';
import type { Settings } from '../../playback/settings.js';
import { DYNAMIC_RANGES } from '../../playback/output/dynamic-range.js';
import type { PageOutput } from '../../playback/output/page-output.js';
import { DEFAULT_FOV, EYES, PROJECTIONS } from '../../render/viewpoint.js';
import { sharedFetcher } from '../../source/http/shared-fetcher.js';
import type { Guides } from '../../ui/player-model.js';
import { MAX_RATIO } from '../../ui/quantities.js';
import { AttributeParser } from './attribute-parser.js';
import { LutLoader } from '../lut-loader.js';
import { AttributeTokens } from './token-list.js';

const COLOR_ATTRIBUTES: readonly string[] =
  'color-primaries color-transfer color-matrix color-range peak-nits tone-map'.split(' ');
/** Attributes that switch a setting on. */
const SWITCHES: Readonly<Record<string, keyof Settings>> = {
  loop: 'loop',
  inspect: 'inspecting',
  'full-quality': 'fullQuality',
  'step-sound': 'stepSound',
};

export const OBSERVED_ATTRIBUTES: readonly string[] = [
  ...'src controls autoplay muted preload poster crossorigin width height controlslist disablepictureinpicture'.split(
    ' ',
  ),
  ...'annotate proxy every-frame frame-rate frame-type film-grain filters projection eye yaw pitch fov'.split(' '),
  ...'dynamic-range display-nits lut desqueeze guides mask solo-channels mute-channels'.split(' '),
  ...Object.keys(SWITCHES),
  ...COLOR_ATTRIBUTES,
];

export class Attributes {
  /** For elements without a `worker-url`. */
  static workerUrl?: string;
  headers?: HeadersInit;
  renew?: Renew;
  guides: Guides = { lines: [] };
  readonly lut: LutLoader;
  readonly #parser: AttributeParser;
  readonly #controlsList: AttributeTokens;
  #filterError?: FilterError;

  constructor(
    private readonly host: MediaHost & HTMLElement & Pick<HTMLMediaElement, 'crossOrigin'>,
    private readonly media: MediaElement,
    private readonly output: PageOutput,
  ) {
    this.#parser = new AttributeParser(host, media.warn);
    this.lut = new LutLoader(output, media.warn, () => this.requestOptions.credentials);
    this.#controlsList = new AttributeTokens(host, 'controlslist', [
      'nodownload',
      'nofullscreen',
      'noplaybackrate',
      'nonotices',
      'noremoteplayback',
    ]);
  }

  get controlsList(): DOMTokenList {
    return this.#controlsList.list;
  }

  get workerUrl(): string | undefined {
    return this.host.getAttribute('worker-url') ?? Attributes.workerUrl;
  }

  get requestOptions(): RequestOptions {
    const credentials = this.host.crossOrigin === 'use-credentials' ? 'include' : 'same-origin';
    return { headers: this.headers, credentials };
  }

  /** Throws where the attributes rule out a load. */
  clipOptions(): ClipOptions {
    if (this.#filterError) throw this.#filterError;
    const { workerUrl } = this;
    const renew: Renew = () => this.renew?.();
    const frameRate = this.#parser.positive('frame-rate');
    return { ...this.requestOptions, renew, frameRate, workerUrl, fetcher: sharedFetcher(workerUrl) };
  }

  changed(name: string, value: string | null, old: string | null): void {
    const parser = this.#parser;
    const { host, media, output } = this;
    if (name === 'src' && value !== null) media.load();
    else if (name === 'lut') this.lut.set(value);
    else if (name === 'yaw' || name === 'pitch' || name === 'fov') this.applyAngle(name);
    else if (value === old) return;
    else if (name in SWITCHES) media.configure({ [SWITCHES[name]]: value !== null });
    else if (name === 'every-frame') media.configure({ skipping: value === null ? 'late' : 'none' });
    else if (name === 'controlslist') this.#controlsList.follow(value);
    else if (name === 'muted') media.setDefaultMuted(value !== null);
    else if (name === 'preload' || name === 'autoplay') {
      media.configure({ eager: host.preload === 'auto' });
      if (host.isConnected && (host.autoplay || host.preload !== 'none')) media.fetch();
    } else if (name === 'frame-rate') media.setFrameRate(parser.positive(name));
    else if (name === 'frame-type') media.select({ frameType: parser.frameType() });
    else if (name === 'film-grain') media.select({ filmGrain: parser.filmGrain() });
    else if (name === 'filters') this.#setFilters(value);
    else if (name === 'projection') output.setViewpoint({ projection: parser.choice(name, PROJECTIONS) });
    else if (name === 'eye') output.setViewpoint({ eye: parser.choice(name, EYES) ?? 'left' });
    else if (name === 'desqueeze') output.setViewpoint({ desqueeze: parser.positive(name, MAX_RATIO) });
    else if (name === 'guides' || name === 'mask') this.guides = parser.guides();
    else if (name === 'dynamic-range' || name === 'display-nits') this.#setRange();
    else if (name.endsWith('-channels')) media.configure({ channels: parser.channels() });
    else if (COLOR_ATTRIBUTES.includes(name)) output.set({ overrides: parser.colorOverrides() });
  }

  applyAngle(name: 'yaw' | 'pitch' | 'fov'): void {
    this.output.setViewpoint({ [name]: this.#parser.number(name) ?? (name === 'fov' ? DEFAULT_FOV : 0) });
  }

  #setRange(): void {
    const { range } = this.output;
    range.mode = this.#parser.choice('dynamic-range', DYNAMIC_RANGES) ?? 'auto';
    range.nits = this.#parser.positive('display-nits');
    this.output.set({});
  }

  /** A clip that failed by its filters is loaded again with the new ones. */
  #setFilters(text: string | null): void {
    const { media } = this;
    const retries = media.error && (this.#filterError || media.error.cause instanceof FilterError);
    this.#filterError = undefined;
    try {
      media.select({ filters: text?.trim() ? createFilterChain(text) : undefined });
      if (retries) media.load();
    } catch (cause) {
      this.#filterError = new FilterError(`The filters attribute is not valid. ${messageOf(cause)}`, cause);
      if (media.clip) media.onFailure(this.#filterError);
    }
  }
}
