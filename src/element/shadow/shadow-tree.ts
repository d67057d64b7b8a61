// The element's shadow tree: the picture, and what lies over and beside it.
// This file and its imports avoid Lit's index, so that LitElement loads only with the first component.
import { html, nothing, render, type RootPart, type TemplateResult } from 'lit/html.js';
import { classMap } from 'lit/directives/class-map.js';
import { coalesce } from '../../base/coalesce.js';
import { toApvError } from '../../base/error.js';
import type { MediaElement } from '../../media/media-element.js';
import type { TextTracks } from '../../media/tracks/text-tracks.js';
import type { PageOutput } from '../../playback/output/page-output.js';
import type { Size } from '../../render/placement.js';
import { shownBox } from '../../render/viewpoint.js';
import { CONTROL_PARTS } from '../../ui/controls/parts.js';
import { explainError } from '../../ui/explain-error.js';
import { keepFocus } from '../../ui/focus.js';
import { icon } from '../../ui/icons.js';
import { listenForInput } from '../../ui/input.js';
import type { PlayerModel, PlayerState } from '../../ui/player-model.js';
import type { Fields } from '../../ui/store.js';
import { baseStyles, theme } from '../../ui/theme.js';
import { reflect } from '../attributes/reflection.js';
import { shadowStyles } from './shadow-styles.js';

/** Milliseconds without the pointer moving, after which the controls fade. */
const IDLE_DELAY: number = 2500;

const SHOWN_STATE: Fields<PlayerState> = [
  'status',
  'settings',
  'attributes',
  'layout',
  'seekProgress',
  'frameError',
  'presentation',
  'markers',
  'cues',
  'chapters',
  'loadedParts',
  'isDrawing',
  'texts',
  'clip',
];

function cssSize(host: Element, name: 'width' | 'height'): string {
  const [, number, unit = 'px'] = /^\s*(\d+(?:\.\d+)?)(%)?/.exec(host.getAttribute(name) ?? '') ?? [];
  return number ? `${name}: ${number}${unit};` : '';
}

export class ShadowTree {
  readonly #root: ShadowRoot;
  readonly #sizer: SVGSVGElement = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  /** The width and height attributes. It is a sheet, since a strict policy forbids inline styles. */
  readonly #dimensions: CSSStyleSheet = new CSSStyleSheet();
  #part?: RootPart;
  readonly #schedule: () => void = coalesce(() => this.host.isConnected && this.#render());
  readonly #requested: Set<string> = new Set();
  readonly #overlay: HTMLSlotElement = Object.assign(document.createElement('slot'), { name: 'overlay' });
  #posterReady: string = '';
  /** The pointer and the keys are at rest, and that has made the controls fade. */
  #resting: boolean = false;
  #faded: boolean = false;
  /** After a touch, `:hover` stays on whatever was tapped. */
  #isTouched: boolean = false;
  #idleTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly host: HTMLElement & Pick<HTMLVideoElement, 'poster'>,
    private readonly model: PlayerModel,
    private readonly media: MediaElement,
    private readonly output: PageOutput,
    private readonly textTracks: TextTracks,
  ) {
    this.#root = host.attachShadow({ mode: 'open', delegatesFocus: true });
    this.#sizer.classList.add('sizer');
    this.setNaturalSize({ width: 0, height: 0 });
    output.element.className = 'picture-box layer';
    model.subscribe(SHOWN_STATE, this.#schedule);
    for (const type of ['keydown', 'pointermove', 'pointerdown', 'focusin', 'play'])
      host.addEventListener(type, () => this.#showControls());
    // The controls do not fade while the pointer or the keyboard is in them, so leaving them must be heard.
    for (const type of ['pointerleave', 'focusout']) host.addEventListener(type, this.#schedule);
    for (const type of ['pointerdown', 'pointermove'] as const)
      host.addEventListener(type, ({ pointerType }) => (this.#isTouched = pointerType === 'touch'));
    listenForInput(host, model, () => this.#faded);
  }

  connect(): void {
    // A sheet belongs to one document, and moving to another empties the list.
    if (this.#root.adoptedStyleSheets.length === 0) {
      const view = this.host.ownerDocument.defaultView ?? window;
      const sheets = [theme, baseStyles, shadowStyles].map(({ styleSheet, cssText }) => {
        if (view === window) return styleSheet!;
        const sheet = new view.CSSStyleSheet();
        sheet.replaceSync(cssText);
        return sheet;
      });
      this.#root.adoptedStyleSheets = view === window ? [...sheets, this.#dimensions] : sheets;
    }
    this.#part?.setConnected(true);
    this.#render();
  }

  disconnect(): void {
    clearTimeout(this.#idleTimer);
    this.#part?.setConnected(false);
  }

  setNaturalSize(natural: Size): void {
    const { width, height } = natural.width > 0 ? natural : { width: 300, height: 150 };
    const attributes = { width, height, viewBox: `0 0 ${width} ${height}` };
    for (const [name, value] of Object.entries(attributes)) this.#sizer.setAttribute(name, String(value));
    // WebKit keeps the width that it worked out before, until the box is made anew.
    const box = this.#sizer.parentElement;
    if (!box || !this.host.isConnected) return;
    box.hidden = true;
    void box.offsetWidth;
    box.hidden = false;
  }

  #showControls(): void {
    clearTimeout(this.#idleTimer);
    const rest = (resting: boolean): void => {
      if (resting === this.#resting) return;
      this.#resting = resting;
      this.#schedule();
    };
    rest(false);
    if (this.host.isConnected) this.#idleTimer = setTimeout(() => rest(true), IDLE_DELAY);
  }

  /** Starts to load a part of the interface, and tells whether it is there. */
  #load(tag: string, load: () => Promise<unknown>, onFailure?: () => void): boolean {
    const { model } = this;
    if (!this.#requested.has(tag))
      load().then(
        () => model.set({ loadedParts: [...model.state.loadedParts, tag] }),
        (error: unknown) => {
          onFailure?.();
          this.media.warn(toApvError(error, 'network', `The code of <${tag}> could not be loaded`));
        },
      );
    this.#requested.add(tag);
    return !!customElements.get(tag);
  }

  #loadInspector(): boolean {
    const close = (): void => {
      this.#requested.delete('apv-inspector');
      this.host.removeAttribute('inspect');
    };
    return this.#load('apv-inspector', () => import('../../inspector/inspector.js'), close);
  }

  #render(): void {
    const { host, media, output, model } = this;
    this.#overlay.style.cssText = shownBox(output);
    const inspecting = media.settings.inspecting && this.#loadInspector();
    const controlled = host.hasAttribute('controls') || inspecting;
    const hasBar = controlled && this.#load('apv-controls', () => import('../../ui/controls/control-bar.js'));
    const resting = this.#resting && !media.paused && !inspecting;
    const idle = (this.#faded =
      resting && !this.#root.querySelector('apv-controls')?.matches(this.#isTouched ? '[held]' : ':hover, [held]'));
    const poster = media.showsPoster && host.getAttribute('poster') ? host.poster : '';
    const postered = !!poster && poster === this.#posterReady;
    const { lines, mask } = this.model.guides();
    const guided = (lines.length > 0 || !!mask) && this.#load('apv-guides', () => import('../../ui/guides.js'));
    const hasMarks =
      media.clip?.kind !== 'timed' &&
      (model.markers.list.length > 0 || model.markers.editable || (controlled && !!model.chapterTrack()));
    const marked = hasMarks && this.#load('apv-marker-layer', () => import('../../markers/marker-layer.js'));
    const classes = {
      controlled,
      hasBar,
      inspecting,
      idle,
      guided,
      marked,
      postered,
      drawing: model.state.isDrawing,
      spherical: output.projection !== 'flat',
      filling: this.model.presentation.fillsWindow,
    };
    const loading = controlled && media.isWaiting;
    const size = cssSize(host, 'width') + cssSize(host, 'height');
    this.#dimensions.replaceSync(`:host { ${size} }`);
    keepFocus(
      this.#root,
      this.model,
      () => (this.#part = render(this.#template(classes, poster, loading), this.#root)),
    );
    // The top layer gets it past any ancestor that would clip or cover it.
    const layout = this.#root.querySelector<HTMLElement>('.layout')!;
    if (classes.filling === layout.hasAttribute('popover')) return;
    reflect(layout, 'popover', classes.filling ? 'manual' : null);
    if (classes.filling) layout.showPopover?.();
  }

  #template(classes: Record<string, boolean>, poster: string, loading: boolean): TemplateResult {
    const { model, media, output } = this;
    const focusable = classes.controlled || classes.spherical || classes.marked;
    const label = this.host.getAttribute('aria-label') ?? (classes.spherical ? model.t('360 video') : model.t('Video'));
    const posterLoaded = ({ target }: { target: HTMLImageElement }): void => {
      this.#posterReady = poster;
      if (output.natural.width === 0) this.setNaturalSize({ width: target.naturalWidth, height: target.naturalHeight });
      this.#schedule();
    };
    return html`<div class="root ${classMap(classes)}">
      ${this.#sizer}
      <div class="layout layer">
        <div class="columns">
          <div class="viewer">
            <div class="screen" role="group" aria-label=${label} tabindex=${focusable ? 0 : nothing}>
              ${output.element}
              ${poster ? html`<img class="poster layer" part="poster" alt="" src=${poster} ?hidden=${!classes.postered} @load=${posterLoaded} />` : nothing}
              ${classes.guided ? html`<apv-guides .player=${model}></apv-guides>` : nothing}
              <div class="overlay layer">${this.#overlay}</div>
              ${classes.marked ? html`<apv-marker-layer exportparts="note, marker-tools" .player=${model} .faded=${classes.idle}></apv-marker-layer>` : nothing}
              ${this.#captions()}
              ${loading ? html`<div class="loading" part="loading" role="status" aria-label=${model.t('Loading')}></div>` : nothing}
              ${this.#progress(loading)} ${this.#message()}
              ${classes.hasBar && !model.hides('notices') ? html`<apv-notices exportparts="notice" .player=${model}></apv-notices>` : nothing}
            </div>
            ${classes.hasBar && !media.error ? html`<apv-controls part="controls" exportparts=${CONTROL_PARTS} .player=${model} .faded=${classes.idle}></apv-controls>` : nothing}
          </div>
          ${classes.inspecting ? html`<apv-inspector part="inspector" lang="en" .player=${model}></apv-inspector>` : nothing}
        </div>
      </div>
    </div>`;
  }

  #progress(loading: boolean): TemplateResult | typeof nothing {
    const percent = this.model.state.seekProgress;
    if (this.media.isStalled && this.media.isWaiting)
      return html`<div class="progress" part="progress" role="status">
        ${this.model.t('The server does not answer. Still trying…')}
      </div>`;
    if (!loading || percent === undefined) return nothing;
    return html`<div
      class="progress"
      part="progress"
      role="progressbar"
      aria-label=${this.model.t('Finding the frame')}
      aria-valuenow=${percent}
    >
      ${this.model.t('Finding the frame')}: ${percent}%
    </div>`;
  }

  /** Markup in a cue is dropped, and its text stays text. */
  #captions(): TemplateResult | typeof nothing {
    const cues = this.textTracks.shown;
    if (cues.length === 0) return nothing;
    const high = ({ line, snapToLines }: VTTCue): boolean =>
      line !== 'auto' && (snapToLines ? line >= 0 && line < 8 : line < 50);
    const draw = (cue: VTTCue): TemplateResult =>
      html`<div class="cue ${cue.align}" part="cue" .textContent=${cue.getCueAsHTML().textContent}></div>`;
    return html`<div class="captions" part="captions">
      ${cues.filter(high).map(draw)}
      <div class="gap"></div>
      ${cues.filter((cue) => !high(cue)).map(draw)}
    </div>`;
  }

  #message(): TemplateResult | typeof nothing {
    const { media, output } = this;
    const error = media.error ?? output.presented?.error;
    // An app that has no clip yet often leaves src empty.
    if (!error || (this.host.getAttribute('src') === '' && !media.srcObject)) return nothing;
    const { t, presentation } = this.model;
    const title = media.error
      ? t('This video cannot be played')
      : t('Frame {frame} cannot be shown', { frame: output.presented!.index });
    const failure = media.error ? media.error.cause : output.presented?.error;
    const explanation = failure && explainError(failure, this.model.state.texts);
    const message = html`<span lang="en">${error.message}</span>`;
    // The control bar is gone after an error, and a phone has no Escape key.
    const exit = html`<button type="button" @click=${() => this.model.toggleFullscreen()}>
      ${t('Exit full screen')}
    </button>`;
    return html`<div class="message layer" part="error" role=${media.error ? 'alert' : 'status'} tabindex="0">
      ${icon('alert')}<strong>${title}</strong>${
        explanation
          ? html`<span>${explanation}</span>
              <details>
                <summary>${t('Technical details')}</summary>
                ${message}
              </details>`
          : message
      }
      ${media.error && presentation.isFullscreen ? exit : nothing}
    </div>`;
  }
}
