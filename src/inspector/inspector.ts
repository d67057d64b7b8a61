// The panels beside the picture. This is the entry of the chunk that loads when the inspector is first opened.
import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { html as staticHtml, unsafeStatic } from 'lit/static-html.js';
import { decodeName } from '../base/decode-name.js';
import type { MediaInput } from '../source/open-source.js';
import { define } from '../ui/define.js';
import { icon } from '../ui/icons.js';
import { shortcutOf } from '../ui/input.js';
import type { PanelName, PlayerModel } from '../ui/player-model.js';
import { Inspection } from './inspection.js';
import { inspectorAction, KEY_LIST } from './keys.js';
import { Panel } from './panel.js';
import { listenOnPicture } from './picture-input.js';
import { needsApv } from '../playback/needs-apv.js';
import { note, section } from './widgets.js';
import './overlay.js';
import './panels/codec-panel.js';
import './panels/compare-panel.js';
import './panels/info-panel.js';
import './panels/notes-panel.js';
import './panels/save-panel.js';
import './panels/scopes-panel.js';
import './panels/sound-panel.js';
import './panels/view-panel.js';
import './probe-bar.js';
import './transport-bar.js';

const LABELS: Readonly<Record<PanelName, string>> = {
  info: 'Info',
  notes: 'Notes',
  view: 'View',
  scopes: 'Scopes',
  audio: 'Audio',
  codec: 'Codec',
  compare: 'Compare',
  save: 'Save',
};
const TABS = Object.keys(LABELS) as readonly PanelName[];
const NEED_SAMPLES: readonly PanelName[] = ['scopes', 'audio', 'codec', 'compare'];

class Inspector extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      :host {
        flex: none;
        display: flex;
        flex-direction: column;
        width: 348px;
        min-height: 0;
        border-left: 1px solid var(--line);
        background: var(--panel);
      }
      .header {
        flex: none;
        display: flex;
        padding: 0 4px 0 7px;
        border-bottom: 1px solid var(--line);
      }
      [role='tablist'] {
        flex: 1;
        display: flex;
        min-width: 0;
        overflow-x: auto;
        scrollbar-width: none;
      }
      .header button {
        flex: auto;
        height: 36px;
        padding: 0 3px;
        border: 0;
        border-radius: 0;
        background: none;
        color: var(--muted);
      }
      .crowded [role='tab'] {
        font-size: 11px;
      }
      .full [role='tab'] {
        padding: 0 1px;
      }
      .header.full > .keys {
        display: none;
      }
      .header button:hover:enabled {
        background: none;
        color: var(--foreground);
      }
      .header button[aria-selected='true'] {
        box-shadow: inset 0 -2px var(--accent);
        color: var(--foreground);
      }
      .header > button {
        flex: none;
        display: grid;
        place-items: center;
        width: 26px;
        padding: 0;
        font-weight: 600;
      }
      .header .icon {
        width: 16px;
        height: 16px;
      }
      .body {
        flex: 1;
        min-height: 0;
        overflow: auto;
        overscroll-behavior: contain;
        scrollbar-width: thin;
        scrollbar-color: var(--line) transparent;
      }
      kbd {
        margin-right: 3px;
        padding: 1px 5px;
        border: 1px solid var(--line);
        border-radius: 4px;
        background: var(--raised);
        color: var(--foreground);
      }
      dl {
        gap: 8px 10px;
      }
      @container player (width >= 1000px) {
        :host([wide]) {
          width: 580px;
        }
      }
      @container player (width < 640px) {
        :host {
          width: auto;
          height: 56%;
          border-top: 1px solid var(--line);
          border-left: 0;
        }
      }
    `,
  ];

  protected override readonly shownState = ['clip', 'attributes', 'markers', 'color', 'panel'] as const;
  #listingKeys: boolean = false;
  #overlay?: HTMLElement;

  override connectedCallback(): void {
    // The browser calls this late, when a player that is put back in the page has already closed it.
    if (!this.isConnected) return;
    this.inspection ??= this.player.part(Inspection);
    super.connectedCallback();
    const { signal, inspection } = this;
    const host = (this.getRootNode() as ShadowRoot).host as HTMLElement;
    listenOnPicture(inspection, signal);
    host.addEventListener('keydown', (event) => this.#onKey(event), { signal });
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    // A move within the page brings it back at once.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#overlay?.remove();
      this.inspection.close();
    });
  }

  #onKey(event: KeyboardEvent): void {
    const key = shortcutOf(event, this.player) ?? '';
    const own: Record<string, (() => void) | undefined> = {
      '?': () => (this.#listingKeys = !this.#listingKeys),
      escape: this.#listingKeys ? (): boolean => (this.#listingKeys = false) : undefined,
      g: () => this.renderRoot.querySelector<HTMLElement>('apv-transport-bar')?.focus(),
    };
    const action = own[key] ?? inspectorAction(this.inspection, key);
    if (!action) return;
    event.preventDefault();
    action();
    this.requestUpdate();
  }

  #select(tab: PanelName): void {
    this.player.set({ panel: tab });
    this.#listingKeys = false;
    this.renderRoot.querySelector('.body')?.scrollTo(0, 0);
    this.requestUpdate();
  }

  #onTabKey(event: KeyboardEvent): void {
    const at = this.#tabs.indexOf(this.#tab);
    const next = { ArrowLeft: at + this.#tabs.length - 1, ArrowRight: at + 1, Home: 0, End: this.#tabs.length - 1 }[
      event.key
    ];
    if (next === undefined) return;
    event.preventDefault();
    this.#select(this.#tabs[next % this.#tabs.length]);
    this.renderRoot.querySelector<HTMLElement>(`#${this.#tab}`)?.focus();
  }

  #close(): void {
    this.player.focus();
    this.player.setAttribute('inspect', null);
  }

  get #tab(): PanelName {
    const { panel } = this.player.state;
    return this.#tabs.includes(panel) ? panel : TABS[0];
  }

  get #tabs(): PanelName[] {
    const { player } = this;
    const offered: Partial<Record<PanelName, boolean>> = {
      save: !player.hides('download'),
      audio: !!player.playback.clip?.hasSound,
      notes: player.playback.clip?.kind !== 'timed' && (player.markers.editable || player.markers.list.length > 0),
    };
    return TABS.filter((name) => offered[name] ?? true);
  }

  protected override playerChanged(): void {
    this.requestUpdate();
  }

  protected override updated(): void {
    const { player, inspection } = this;
    const { comparison, element } = player.picture;
    this.toggleAttribute('wide', this.#tab === 'scopes' && inspection.state.scope === 'both');
    if (!this.isConnected || (inspection.state.tiles === 'off' && !comparison)) return this.#overlay?.remove();
    this.#overlay ??= Object.assign(document.createElement('apv-overlay'), { player, inspection });
    if (!this.#overlay.isConnected) element.append(this.#overlay);
  }

  #body(): TemplateResult {
    const keys = KEY_LIST.map(
      ([names, meaning]) =>
        html`<dt>${names.map((name) => html`<kbd>${name}</kbd>`)}</dt>
          <dd>${meaning}</dd>`,
    );
    if (this.#listingKeys) return section('Keys', html`<dl>${keys}</dl>`);
    const { clip } = this.player.playback;
    const label = LABELS[this.#tab];
    if (clip && clip.kind !== 'apv' && NEED_SAMPLES.includes(this.#tab))
      return section(label, note(needsApv(`The ${label} panel`).message));
    const tag = unsafeStatic(`apv-${this.#tab}-panel`);
    return staticHtml`<${tag} .player=${this.player} .inspection=${this.inspection}></${tag}>`;
  }

  protected override render(): TemplateResult {
    const { player, inspection } = this;
    const spare = TABS.length - this.#tabs.length;
    const tab = (name: PanelName): TemplateResult => {
      const selected = name === this.#tab;
      return html`<button
        type="button"
        role="tab"
        id=${name}
        aria-controls="body"
        aria-selected=${selected}
        tabindex=${selected ? nothing : -1}
        @click=${() => this.#select(name)}
      >
        ${LABELS[name]}
      </button>`;
    };
    return html`<div class="header ${spare < 2 ? 'crowded' : ''} ${spare < 1 ? 'full' : ''}">
        <div role="tablist" aria-label="Inspector" @keydown=${this.#onTabKey}>${this.#tabs.map(tab)}</div>
        <button
          type="button"
          class="keys"
          aria-label="List of keys"
          title="List of keys (?)"
          aria-pressed=${this.#listingKeys}
          @click=${() => (this.#listingKeys = !this.#listingKeys)}
        >
          ?
        </button>
        <button type="button" aria-label="Close the panels" title="Close" @click=${this.#close}>
          ${icon('close')}
        </button>
      </div>
      <apv-transport-bar
        ?hidden=${player.playback.clip?.kind === 'timed'}
        .player=${player}
        .inspection=${inspection}
      ></apv-transport-bar>
      <div class="body" id="body" role="tabpanel" aria-labelledby=${this.#tab} tabindex="0">${this.#body()}</div>
      <apv-probe-bar .player=${player} .inspection=${inspection}></apv-probe-bar>`;
  }
}

define('apv-inspector', Inspector);

export async function compareWith(player: PlayerModel, source: MediaInput | null): Promise<void> {
  const inspection = player.part(Inspection);
  if (!source) return inspection.endComparison();
  player.set({ panel: 'compare' });
  player.setAttribute('inspect', '');
  const path =
    typeof source === 'string' || source instanceof URL
      ? decodeName(String(source).replace(/[?#].*/, ''))
      : (source as File).name;
  await inspection.compareWith(source, path?.replace(/^.*\//, '') || 'The second clip');
}
