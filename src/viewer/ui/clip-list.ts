// The clips by folder. Only the rows in sight exist, so a card of thousands costs no more than one of twenty.
import { flow } from '@lit-labs/virtualizer/layouts/flow.js';
import { virtualize, type VirtualizerHostElement, virtualizerRef } from '@lit-labs/virtualizer/virtualize.js';
import { countOf } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { live } from 'lit/directives/live.js';
import type { Clip } from '../clips/clip.js';
import { type Filter, FILTERS, type Order, ORDERS } from '../clips/list-view.js';
import { formatCodec } from '../format.js';
import type { Workspace } from '../workspace.js';
import { ClipRow } from './clip-row.js';
import { button, Component, menu } from './component.js';

const HINTS: Partial<Record<Filter, string>> = {
  damaged: ' Verify the clips to find damage.',
  pick: ' P picks a clip.',
};

/** A clip, or the heading of a folder. */
type Line = Clip | string;

export class ClipList extends Component {
  readonly #layout: ReturnType<typeof flow> = flow();
  #lines: Line[] = [];
  /** The current clip is scrolled into sight when one of these changes. */
  #revealed: unknown[] = [];

  constructor(
    workspace: Workspace,
    private readonly compare: (clip: Clip) => void,
  ) {
    super(workspace);
  }

  protected override updated(): void {
    const { current, filter, search, order } = this.workspace.clips;
    const state = [current, filter, search, order];
    const index = state.every((value, i) => value === this.#revealed[i]) ? -1 : this.#lines.indexOf(current!);
    this.#revealed = state;
    const virtualizer = this.querySelector<VirtualizerHostElement>('.scroller')![virtualizerRef];
    if (index >= 0 && this.querySelector('li')) virtualizer?.element(index)?.scrollIntoView({ block: 'nearest' });
  }

  /** The array stays the same while its lines do, so that the list is not laid out again. */
  #updateLines(): void {
    const { shown, order } = this.workspace.clips;
    const lines = shown.flatMap((clip, i) =>
      order === 'name' && clip.heading !== (shown[i - 1]?.heading ?? '') ? [clip.heading, clip] : clip,
    );
    if (lines.length !== this.#lines.length || lines.some((line, i) => line !== this.#lines[i])) this.#lines = lines;
  }

  readonly #renderLine = (line: Line): TemplateResult =>
    html`<li>
      ${typeof line === 'string' ? html`<h2 title=${line}>${line}</h2>` : guard([line], () => line && new ClipRow(this.workspace, line, this.compare))}
    </li>`;

  #filters(): TemplateResult {
    const { clips } = this.workspace;
    const codecs = new Set(clips.all.flatMap(({ info }) => info?.codec ?? []));
    const filters = [
      ...Object.entries(FILTERS).map(([value, { label }]) => [value as Filter, label] as const),
      ...[...codecs].map((codec) => [`codec:${codec}`, formatCodec(codec)] as const),
    ];
    const orders = Object.entries(ORDERS).map(([value, { label }]) => [value as Order, label] as const);
    return html`<div class="filters">
      <input
        type="search"
        aria-label="Search names and notes"
        placeholder="Search"
        .value=${live(clips.search)}
        @input=${({ target }: { target: HTMLInputElement }) => clips.set({ search: target.value })}
      />
      ${menu('Show', filters, clips.filter, (filter) => clips.set({ filter }))}
      ${menu('Sort', orders, clips.order, (order) => clips.set({ order }))}
    </div>`;
  }

  #footer(): TemplateResult {
    const { clips } = this.workspace;
    const { all, shown, selection } = clips;
    const kept = { title: 'The files and your notes are kept' };
    if (clips.selected.has(selection[0]))
      return html`<span>${selection.length} selected</span>${button('Remove', () => clips.dismiss(selection), kept)}
        ${button('Deselect', () => clips.set({ selected: new Set() }))}`;
    return html`<span
        >${shown.length < all.length ? `${shown.length} of ` : ''}${countOf(all.length, 'clip')} · ${clips.picks.length}
        picked</span
      >
      ${button('Select all', () => clips.set({ selected: new Set(shown) }))}${button('Close all', () => clips.remove(all), kept)}`;
  }

  protected override render(): TemplateResult {
    const { clips, updates } = this.workspace;
    this.#updateLines();
    const rows = virtualize({
      items: this.#lines,
      renderItem: this.#renderLine,
      keyFunction: (line) => line,
      layout: this.#layout,
      scroller: true,
    });
    return html`${this.#filters()}
      ${
        clips.shown.length > 0
          ? nothing
          : html`<div class="empty">
              <p>No clip matches.${HINTS[clips.filter]}</p>
              ${button('Show all clips', () => clips.set({ filter: 'all', search: '' }))}
            </div>`
      }
      <ul class="scroller" aria-label="Clips" @scroll=${() => updates.noteBusy()}>
        ${rows}
      </ul>
      <div class="sum">${this.#footer()}</div>`;
  }
}

customElements.define('apv-clip-list', ClipList);
