// The clips by folder. Only the rows in sight exist, so a card of thousands costs no more than one of twenty.
import { countOf } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { repeat } from 'lit/directives/repeat.js';
import type { Clip } from '../clips/clip.js';
import type { Filter } from '../clips/open-clips.js';
import type { Workspace } from '../workspace.js';
import { ClipRow } from './clip-row.js';
import { button, Component } from './component.js';

// In CSS pixels.
const CLIP_HEIGHT: number = 80;
const FOLDER_HEIGHT: number = 28;

const FILTERS: Readonly<Record<Filter, string>> = {
  all: 'All clips',
  pick: 'Picks',
  unmarked: 'Unmarked',
  reject: 'Rejects',
  damaged: 'Damaged',
};

type Line = { item: Clip | string; top: number; height: number };

function linesOf(clips: readonly Clip[]): Line[] {
  const lines: Line[] = [];
  const add = (item: Line['item'], height: number): number => lines.push({ item, height, top: bottomOf(lines) });
  for (const [i, clip] of clips.entries()) {
    if (clip.heading !== (clips[i - 1]?.heading ?? '')) add(clip.heading, FOLDER_HEIGHT);
    add(clip, CLIP_HEIGHT);
  }
  return lines;
}

function bottomOf(lines: readonly Line[]): number {
  return (lines.at(-1)?.top ?? 0) + (lines.at(-1)?.height ?? 0);
}

export class ClipList extends Component {
  #rows: Map<Clip, ClipRow> = new Map();
  #lines: Line[] = [];
  #listed?: readonly Clip[];
  /** The current clip is scrolled into sight when one of these changes. */
  #revealed: unknown[] = [];

  constructor(
    workspace: Workspace,
    private readonly compare: (clip: Clip) => void,
  ) {
    super(workspace);
    addEventListener('resize', () => this.requestUpdate());
  }

  get #scroller(): HTMLElement | null {
    return this.querySelector('.scroller');
  }

  protected override updated(): void {
    const { current, filter, search } = this.workspace.clips;
    const scroller = this.#scroller!;
    const isRevealed = [current, filter, search].every((value, i) => value === this.#revealed[i]);
    const line = isRevealed ? undefined : this.#lines.find(({ item }) => item === current);
    this.#revealed = [current, filter, search];
    if (line)
      scroller.scrollTop = Math.max(
        Math.min(scroller.scrollTop, line.top - FOLDER_HEIGHT),
        line.top + line.height - scroller.clientHeight,
      );
  }

  protected override render(): TemplateResult {
    const { workspace } = this;
    const { clips } = workspace;
    const { shown } = clips;
    if (shown !== this.#listed) {
      this.#listed = shown;
      this.#lines = linesOf(shown);
    }
    const height = bottomOf(this.#lines);
    const from = Math.min(this.#scroller?.scrollTop ?? 0, Math.max(0, height - innerHeight));
    const to = (this.#scroller?.scrollTop ?? 0) + innerHeight;
    const inSight = this.#lines.filter(
      ({ top }) => top > from - 2 * CLIP_HEIGHT && top < Math.min(to, from + 2 * innerHeight),
    );
    const rowOf = (clip: Clip): [Clip, ClipRow] => [
      clip,
      this.#rows.get(clip) ?? new ClipRow(workspace, clip, this.compare),
    ];
    this.#rows = new Map(inSight.flatMap(({ item }) => (typeof item === 'string' ? [] : [rowOf(item)])));
    const lineOf = ({ item, top, height: tall }: Line): TemplateResult =>
      html`<li .style=${`top: ${top}px; height: ${tall}px`}>
        ${typeof item === 'string' ? html`<h2 title=${item}>${item}</h2>` : this.#rows.get(item)}
      </li>`;
    const sum = `${shown.length < clips.all.length ? `${shown.length} of ` : ''}${countOf(clips.all.length, 'clip')} · ${clips.picks.length} picked`;
    return html`<div class="filters">
        <input
          type="search"
          aria-label="Search names and notes"
          placeholder="Search names and notes"
          .value=${live(clips.search)}
          @input=${({ target }: { target: HTMLInputElement }) => clips.set({ search: target.value })}
        />
        <select
          aria-label="Show"
          @change=${({ target }: { target: HTMLSelectElement }) => clips.set({ filter: target.value as Filter })}
        >
          ${Object.entries(FILTERS).map(([value, label]) => html`<option value=${value} .selected=${live(value === clips.filter)}>${label}</option>`)}
        </select>
      </div>
      <div class="scroller" @scroll=${() => (workspace.updates.noteBusy(), this.requestUpdate())}>
        <ul aria-label="Clips" .style=${`height: ${height}px`}>
          ${repeat(inSight, ({ item }) => item, lineOf)}
        </ul>
        ${
          shown.length > 0
            ? nothing
            : html`<div class="empty">
                <p>
                  No clip
                  matches.${clips.filter === 'damaged' ? ' Verify the clips to find damage.' : clips.filter === 'pick' ? ' P picks a clip.' : ''}
                </p>
                ${button('Show all clips', () => clips.set({ filter: 'all', search: '' }))}
              </div>`
        }
      </div>
      <div class="sum">
        <span>${sum}</span>${button('Close all', () => clips.remove(clips.all), { title: 'Your notes are kept' })}
      </div>`;
  }
}

customElements.define('apv-clip-list', ClipList);
