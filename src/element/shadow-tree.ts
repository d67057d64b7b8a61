// The element's shadow tree: the picture, and what lies over and beside it.
import { html, nothing, render, type RootPart, type TemplateResult } from 'lit';
import { classMap } from 'lit/directives/class-map.js';
import { coalesce } from '../coalesce.js';
import { toApvError } from '../error.js';
import { NETWORK, READY } from '../media/media-element.js';
import type { Size } from '../render/placement.js';
import { CONTROL_PARTS } from '../ui/controls/control-bar.js';
import { icon } from '../ui/icons.js';
import { listenForInput } from '../ui/input.js';
import { baseStyles, theme } from '../ui/theme.js';
import { shadowStyles } from './shadow-styles.js';
import type { Engine } from './wiring.js';

/** Milliseconds without the pointer moving, after which the controls fade. */
const IDLE_DELAY: number = 2500;

function cssLength(value: string | null): string | undefined {
  const [, number, percent] = /^\s*(\d+(?:\.\d+)?)(%)?/.exec(value ?? '') ?? [];
  return number && number + (percent ?? 'px');
}

export class ShadowTree {
  /** The controls are faded out. */
  idle: boolean = false;
  readonly root: ShadowRoot;
  readonly #sizer: SVGSVGElement = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  /** The width and height attributes. It is a sheet, since a strict policy forbids inline styles. */
  readonly #dimensions: CSSStyleSheet = new CSSStyleSheet();
  #part?: RootPart;
  #rendered: unknown[] = [];
  readonly #schedule: () => void = coalesce(() => this.engine.isConnected && this.#render());
  #inspectorLoaded: boolean = false;
  #posterReady: string = '';
  #resting: boolean = false;
  #idleTimer?: ReturnType<typeof setTimeout>;

  constructor(private readonly engine: Engine) {
    this.root = engine.element.attachShadow({ mode: 'open', delegatesFocus: true });
    this.#sizer.classList.add('sizer');
    this.setNaturalSize({ width: 0, height: 0 });
    engine.stage.element.className = 'stage';
    engine.addEventListener('change', () => this.#schedule());
    listenForInput(engine, () => this.wakeControls());
  }

  get screen(): HTMLElement {
    return this.engine.stage.element.parentElement!;
  }

  connect(): void {
    // A sheet belongs to one document, and moving to another empties the list.
    if (this.root.adoptedStyleSheets.length === 0) {
      const view = this.engine.element.ownerDocument.defaultView ?? window;
      const sheets = [theme, baseStyles, shadowStyles].map(({ styleSheet, cssText }) => {
        if (view === window) return styleSheet!;
        const sheet = new view.CSSStyleSheet();
        sheet.replaceSync(cssText);
        return sheet;
      });
      this.root.adoptedStyleSheets = view === window ? [...sheets, this.#dimensions] : sheets;
    }
    this.#part?.setConnected(true);
    this.#render();
  }

  disconnect(): void {
    clearTimeout(this.#idleTimer);
    this.#part?.setConnected(false);
  }

  setNaturalSize({ width, height }: Size): void {
    const size =
      width > 0
        ? { width, height, viewBox: `0 0 ${width} ${height}` }
        : { width: 300, height: 150, viewBox: '0 0 300 150' };
    for (const [name, value] of Object.entries(size)) this.#sizer.setAttribute(name, String(value));
  }

  wakeControls(): void {
    clearTimeout(this.#idleTimer);
    const rest = (resting: boolean): void => {
      this.#resting = resting;
      this.#schedule();
    };
    rest(false);
    if (this.engine.isConnected) this.#idleTimer = setTimeout(() => rest(true), IDLE_DELAY);
  }

  #loadInspector(): void {
    import('../inspector/inspector.js').then(
      () => {
        this.#inspectorLoaded = true;
        this.#schedule();
      },
      (error: unknown) => {
        this.engine.element.inspect = false;
        this.engine.player.warn(toApvError(error, 'network', "The inspector's code could not be loaded"));
      },
    );
  }

  #render(): void {
    const { element, player, stage, captions } = this.engine;
    const inspecting = element.inspect && this.#inspectorLoaded;
    const controlled = element.controls || inspecting;
    const held =
      this.#resting &&
      !player.paused &&
      controlled &&
      !!this.root.querySelector('apv-controls')?.matches(':hover, [held]');
    const idle = this.#resting && !player.paused && !inspecting && !held;
    const poster = player.showsPoster && element.getAttribute('poster') ? element.poster : '';
    const waiting =
      player.readyState < READY.futureData &&
      (!player.paused || !!player.clip || player.networkState === NETWORK.loading);
    const state = {
      classes: {
        controlled,
        inspecting,
        idle,
        spherical: element.projection !== 'flat',
        postered: !!poster && poster === this.#posterReady,
      },
      poster,
      loading: controlled && waiting && !player.error,
      size: [cssLength(element.getAttribute('width')), cssLength(element.getAttribute('height'))],
    };
    // This runs for every frame, and almost always finds nothing changed.
    const key = [JSON.stringify(state), element.inspect, player.error, stage.presented?.error, captions.shown];
    if (key.every((value, i) => value === this.#rendered[i])) return;
    this.#rendered = key;
    if (element.inspect && !this.#inspectorLoaded) this.#loadInspector();
    const [width, height] = state.size;
    this.#dimensions.replaceSync(`:host { ${width ? `width: ${width};` : ''} ${height ? `height: ${height};` : ''} }`);
    this.#part = render(this.#template(state.classes, poster, state.loading), this.root);
    if (this.idle === idle) return;
    this.idle = idle;
    this.engine.changed();
  }

  #template(classes: Record<string, boolean>, poster: string, loading: boolean): TemplateResult {
    const { engine } = this;
    const focusable = classes.controlled || classes.spherical;
    const label = engine.element.getAttribute('aria-label') ?? (classes.spherical ? '360 video' : 'Video');
    const posterLoaded = ({ target }: { target: HTMLImageElement }): void => {
      this.#posterReady = poster;
      if (engine.stage.natural.width === 0)
        this.setNaturalSize({ width: target.naturalWidth, height: target.naturalHeight });
      this.#schedule();
    };
    return html`<div class="root ${classMap(classes)}">
      ${this.#sizer}
      <div class="layout">
        <div class="columns">
          <div class="viewer">
            <div class="screen" role="group" aria-label=${label} tabindex=${focusable ? 0 : nothing}>
              ${engine.stage.element}
              ${poster ? html`<img class="poster" part="poster" alt="" src=${poster} ?hidden=${!classes.postered} @load=${posterLoaded} />` : nothing}
              ${this.#captions()}
              ${loading ? html`<div class="loading" part="loading" role="status" aria-label="Loading"></div>` : nothing}
              ${this.#message()}
            </div>
            ${classes.controlled && !engine.player.error ? html`<apv-controls part="controls" exportparts=${CONTROL_PARTS} .engine=${engine}></apv-controls>` : nothing}
          </div>
          ${classes.inspecting ? html`<apv-inspector part="inspector" .engine=${engine}></apv-inspector>` : nothing}
        </div>
      </div>
    </div>`;
  }

  /** Markup in a cue is dropped, and its text stays text. */
  #captions(): TemplateResult | typeof nothing {
    const cues = this.engine.captions.shown;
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
    const { player, stage, element } = this.engine;
    const error = player.error ?? stage.presented?.error;
    // An app that has no clip yet often leaves src empty.
    if (!error || (element.getAttribute('src') === '' && !element.srcObject)) return nothing;
    const title = player.error ? 'This video cannot be played' : `Frame ${stage.presented!.index} cannot be shown`;
    return html`<div class="message" part="error" role=${player.error ? 'alert' : 'status'} tabindex="0">
      ${icon('alert')}<strong>${title}</strong><span>${error.message}</span>
    </div>`;
  }
}
