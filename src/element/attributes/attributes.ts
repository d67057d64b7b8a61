// Applies one element's attributes by the table, and holds what they say about loading a clip.
import { ApvError, messageOf } from '../../base/error.js';
import type { MediaElement, MediaHost } from '../../media/media-element.js';
import type { ClipOptions } from '../../playback/load-playback.js';
import type { PageOutput } from '../../playback/output/page-output.js';
import type { Renew } from '../../source/http/endpoint.js';
import { sharedFetcher } from '../../source/http/shared-fetcher.js';
import type { RequestOptions } from '../../source/open-source.js';
import type { Guides } from '../../ui/player-model.js';
import { LutLoader } from '../lut-loader.js';
import type { AttributeTarget } from './attribute.js';
import { ATTRIBUTES } from './table.js';
import { AttributeTokens } from './token-list.js';

const CONTROLS_LIST: readonly string[] = [
  'nodownload',
  'nofullscreen',
  'noplaybackrate',
  'nonotices',
  'noframecounter',
  'noinspector',
  'noremoteplayback',
];

export class Attributes implements AttributeTarget {
  /** The worker's URL for elements without a `worker-url`. */
  static workerUrl?: string;
  headers?: HeadersInit;
  renew?: Renew;
  guides: Guides = { lines: [] };
  /** The text of each attribute that has been set. Every change makes a new object. */
  texts: Readonly<Record<string, string | null>> = {};
  readonly lut: LutLoader;
  readonly controlsList: AttributeTokens;
  #frameRate?: number;

  constructor(
    readonly host: MediaHost & HTMLElement & Pick<HTMLMediaElement, 'crossOrigin'>,
    readonly media: MediaElement,
    readonly output: PageOutput,
  ) {
    this.lut = new LutLoader(output, media.warn, () => this.requestOptions.credentials);
    this.controlsList = new AttributeTokens(host, 'controlslist', CONTROLS_LIST);
  }

  get workerUrl(): string | undefined {
    return this.host.getAttribute('worker-url') ?? Attributes.workerUrl;
  }

  get requestOptions(): RequestOptions {
    const credentials = this.host.crossOrigin === 'use-credentials' ? 'include' : 'same-origin';
    return { headers: this.headers, credentials };
  }

  clipOptions(): ClipOptions {
    const { workerUrl } = this;
    const renew: Renew = () => this.renew?.();
    return {
      ...this.requestOptions,
      renew,
      crossOrigin: this.host.crossOrigin,
      frameRate: this.#frameRate,
      workerUrl,
      fetcher: sharedFetcher(workerUrl),
    };
  }

  setGuides(changes: Partial<Guides>): void {
    this.guides = { ...this.guides, ...changes };
  }

  setFrameRate(rate: number | undefined): void {
    this.#frameRate = rate;
    this.media.setFrameRate(rate);
  }

  /** A value that is not valid gives one warning, and counts as absent. */
  apply(name: string, text: string | null = this.host.getAttribute(name)): void {
    const { syntax, behavior } = ATTRIBUTES.get(name)!;
    const isNew = text !== (this.texts[name] ?? null);
    if (!isNew && !behavior.repeats) return;
    this.texts = { ...this.texts, [name]: text };
    let value: unknown;
    try {
      value = text === null ? undefined : syntax.parse(text);
    } catch (cause) {
      const message = `${name}="${text}" is ignored. ${messageOf(cause)}`;
      if (isNew) this.media.warn(new ApvError('unsupported', message, { cause, attribute: name }));
    }
    behavior.effect?.(value, this);
  }
}
