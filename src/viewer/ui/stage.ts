// The player with the current clip, and the buttons that act on that clip.
import { countOf } from 'apv-player/review';
import type { ApvPlayer } from 'apv-player';
import type { Problem } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import { nameOf } from '../clips/entries.js';
import type { OpenClips, SelectEvent } from '../clips/open-clips.js';
import { formatCoding, formatHistory } from '../format.js';
import { isSame } from '../notes/record.js';
import type { Workspace } from '../workspace.js';
import { button, Component } from './component.js';
import { setSource } from './player-source.js';

export const DEMO_CLIP: string = 'demo.mp4';
const HISTORY_SHOWN: number = 2;

/** The code for notes loads with the first player that needs it. Keys that come before it would run as shortcuts. */
function preloadNotes(): void {
  const player = Object.assign(document.createElement('apv-player'), { annotate: true, hidden: true });
  document.head.append(player);
  player.remove();
}

/** Notes flow one way: the user's edits go to the store, and the store's notes go to the player. */
export class Stage extends Component {
  readonly player: ApvPlayer = Object.assign(document.createElement('apv-player'), { controls: true });
  /** What the player has been given. */
  #given: Partial<Pick<Clip, 'captions' | 'proxy' | 'notes'>> & {
    clip?: Clip;
    range?: ApvPlayer['range'];
    lut?: File;
  } = {};
  #showsDemo: boolean = false;

  constructor(
    workspace: Workspace,
    private readonly hasDemo: boolean,
  ) {
    super(workspace);
    const { player } = this;
    workspace.clips.addEventListener('select', (event) => this.#show((event as SelectEvent).detail));
    workspace.updates.addEventListener('change', () => this.#follow());
    player.addEventListener('rangechange', () => this.#takeRange());
    player.addEventListener('warning', ({ detail: { message, attribute } }) => {
      if (!workspace.lut || attribute !== 'lut') return;
      workspace.setLut(undefined);
      workspace.messages.tell(message, 'bad');
    });
    player.addEventListener('markerschange', () =>
      this.#given.clip?.edit((notes) => ({ ...notes, markers: player.markers })),
    );
    player.addEventListener(
      'pause',
      () =>
        player.frameCount > 0 &&
        player.currentFrame >= Math.min(player.range?.to ?? Infinity, player.frameCount - 1) &&
        this.#playNext(),
    );
    player.addEventListener('error', () => {
      const { clip } = this.#given;
      if (clip) void workspace.loader.load(clip).then(() => clip === this.#given.clip && this.#playNext());
    });
    preloadNotes();
    this.#follow();
  }

  get isPlaying(): boolean {
    return !this.player.paused;
  }

  override focus(): void {
    this.player.focus({ preventScroll: true });
  }

  #takeRange(): void {
    const { clip, range: given } = this.#given;
    const { range } = this.player;
    if (!clip || isSame(range, given)) return;
    this.#given.range = range;
    clip.edit((notes) => ({ ...notes, range }));
  }

  #setSource(source: File | string | undefined): void {
    this.#setProxy(undefined);
    setSource(this.player, source);
  }

  #show({ clip, frame }: { clip: Clip; frame?: number }): void {
    const { player } = this;
    const { clips, loader } = this.workspace;
    if (clip !== this.#given.clip) {
      // The player tells of a new range a moment later, and that must not go to the next clip.
      this.#takeRange();
      this.#given = { clip, notes: clip.notes, range: clip.notes.range, lut: this.#given.lut };
      this.#setSource(clip.source);
      Object.assign(player, { annotate: true, markers: clip.notes.markers, range: clip.notes.range });
      void loader.load(clip).then(() => this.workspace.updates.now());
    } else if (frame !== undefined) player.pause();
    const start = frame ?? clip.notes.range?.from;
    if (start !== undefined) player.currentFrame = start;
    if (clips.playlist && frame === undefined) player.play().catch(() => {});
    void this.updateComplete.then(() => document.activeElement?.matches('input[type=search]') || this.focus());
  }

  /** Brings the player up to date: notes may come late, from a file, or from another tab. */
  #follow(): void {
    const { player } = this;
    const { clips, lut } = this.workspace;
    if (lut !== this.#given.lut) player.lut = (this.#given.lut = lut) ?? null;
    const wantsDemo = this.hasDemo && clips.all.length === 0;
    if (!clips.current && (this.#given.clip || wantsDemo !== this.#showsDemo)) {
      this.#showsDemo = wantsDemo;
      this.#given = { lut };
      Object.assign(player, {
        autoplay: wantsDemo,
        loop: wantsDemo,
        muted: wantsDemo,
        annotate: false,
      }).replaceChildren();
      this.#setSource(wantsDemo ? DEMO_CLIP : undefined);
    }
    const given = this.#given;
    if (!given.clip) return;
    const { notes, captions, proxy } = given.clip;
    if (proxy !== given.proxy) this.#setProxy((given.proxy = proxy));
    if (notes !== given.notes && !isSame(notes.markers, player.markers)) player.markers = notes.markers;
    if (notes !== given.notes && !isSame(notes.range, given.range)) player.range = given.range = notes.range;
    Object.assign(given, { notes });
    if (captions !== given.captions) this.#setCaptions((given.captions = captions));
  }

  #setProxy(proxy: Clip['proxy']): void {
    const source = proxy?.source;
    URL.revokeObjectURL(this.player.proxy ?? '');
    this.player.proxy = source instanceof File ? URL.createObjectURL(source) : (source ?? null);
  }

  #setCaptions(captions: Clip['captions']): void {
    for (const { src } of this.player.querySelectorAll('track')) URL.revokeObjectURL(src);
    const tracks = captions.map(({ path, source }, i) => {
      const src = typeof source === 'string' ? source : URL.createObjectURL(source);
      return Object.assign(document.createElement('track'), { src, label: nameOf(path), default: i === 0 });
    });
    this.player.replaceChildren(...tracks);
  }

  get #playlist(): Clip[] {
    return this.workspace.clips.playlist === 'picks' ? this.workspace.clips.picks : this.workspace.clips.shown;
  }

  #playNext(): void {
    const next = this.workspace.clips.playlist && this.workspace.clips.neighbor(1, this.#playlist);
    if (next) this.workspace.clips.select(next);
    else if (this.workspace.clips.playlist) this.workspace.clips.set({ playlist: undefined });
  }

  #togglePlaylist(playlist: OpenClips['playlist']): void {
    const { player } = this;
    const { clips } = this.workspace;
    clips.set({ playlist: playlist === clips.playlist ? undefined : playlist });
    if (!clips.playlist) return player.pause();
    const [first] = this.#playlist;
    player.loop = false;
    if (first === clips.current) player.currentFrame = 0;
    clips.select(first);
  }

  #status(clip: Clip): unknown {
    const { verification, failure } = clip;
    if (failure?.kind === 'other-video' && !verification)
      return html`<p class="status">
        The frames of this kind of file cannot be counted, so it takes no notes and is left out of timelines.
      </p>`;
    if (failure?.kind === 'unreachable')
      return html`<p class="status bad">
        This file cannot be reached. Check that its card is still there, and open it again.
      </p>`;
    if (failure && !verification)
      return html`<p class="status bad">This file cannot be read. Copy it from the card again, or go on with ↓.</p>`;
    const history = clip.history.slice(0, HISTORY_SHOWN).map(formatHistory).join(' ');
    if (!verification)
      return history ? html`<p class="status">${history} That may have been another copy.</p>` : nothing;
    if (verification.ok) return nothing;
    const problem = ({ message, frame }: Problem): unknown =>
      frame === undefined
        ? html`<span>${message}</span>`
        : button(message, () => this.workspace.clips.select(clip, frame));
    return html`<div class="status bad">
      <strong>${countOf(verification.problems.length, 'problem')}</strong>${verification.problems.map(problem)}
    </div>`;
  }

  #bar(clip: Clip): TemplateResult {
    const { clips } = this.workspace;
    return html`<div class="clip-bar">
      <h2 title=${clip.path}>${clip.name} <small>${clip.info && formatCoding(clip.info)}</small></h2>
      <span class="buttons">
        ${button('Pick', () => clips.toggleFlag('pick'), { pressed: clip.notes.flag === 'pick', title: 'Pick (P)', kind: 'pick' })}
        ${button('Reject', () => clips.toggleFlag('reject'), { pressed: clip.notes.flag === 'reject', title: 'Reject (R)', kind: 'reject' })}
        <button type="button" aria-label="Previous clip" title="Previous clip (↑)" @click=${() => clips.step(-1)}>
          ↑
        </button>
        <button type="button" aria-label="Next clip" title="Next clip (↓)" @click=${() => clips.step(1)}>↓</button>
        ${button('Play all', () => this.#togglePlaylist('all'), { pressed: clips.playlist === 'all', disabled: clips.shown.length === 0 })}
        ${button('Play picks', () => this.#togglePlaylist('picks'), { pressed: clips.playlist === 'picks', disabled: clips.picks.length === 0 })}
      </span>
    </div>`;
  }

  protected override render(): TemplateResult {
    const { clip } = this.#given;
    return html`${clip ? this.#bar(clip) : nothing}${this.player}${clip ? this.#status(clip) : nothing}`;
  }
}

customElements.define('apv-stage', Stage);
