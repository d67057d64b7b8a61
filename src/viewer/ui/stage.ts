// The player with the current clip, and the buttons that act on that clip.
import type { ApvPlayer } from 'apv-player';
import { countOf, type Problem } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import type { OpenClips } from '../clips/open-clips.js';
import { formatCoding, formatHistory } from '../format.js';
import type { Workspace } from '../workspace.js';
import { ColorDialog } from './color-dialog.js';
import { button, Component, signButton } from './component.js';
import { PlayerLink } from './player-link.js';

const HISTORY_SHOWN: number = 2;

/** The code for notes loads with the first player that needs it. Keys that come before it would run as shortcuts. */
function preloadNotes(): void {
  const player = Object.assign(document.createElement('apv-player'), { annotate: true, hidden: true });
  document.head.append(player);
  player.remove();
}

export class Stage extends Component {
  readonly player: ApvPlayer = Object.assign(document.createElement('apv-player'), { controls: true });
  readonly link: PlayerLink;
  readonly #colorDialog: ColorDialog;

  constructor(workspace: Workspace, hasDemo: boolean) {
    super(workspace);
    const { player } = this;
    const { clips, loader } = workspace;
    this.link = new PlayerLink(player, workspace, hasDemo);
    this.#colorDialog = new ColorDialog(workspace);
    clips.addEventListener('select', () => {
      void this.updateComplete.then(
        () =>
          document.activeElement?.matches('input[type=search], input[type=text]:not([inputmode]), dialog *') ||
          this.focus(),
      );
    });
    player.addEventListener('pause', () => {
      const last = Math.min(player.range?.to ?? Infinity, player.frameCount - 1);
      if (player.frameCount > 0 && player.currentFrame >= last) this.#playNext();
    });
    player.addEventListener('error', () => {
      const { current } = clips;
      if (current) void loader.load(current).then(() => current === clips.current && this.#playNext(true));
    });
    preloadNotes();
  }

  get isPlaying(): boolean {
    return !this.player.paused;
  }

  override focus(): void {
    this.player.focus({ preventScroll: true });
  }

  get #playlist(): Clip[] {
    return this.workspace.clips.playlist === 'picks' ? this.workspace.clips.picks : this.workspace.clips.shown;
  }

  /** Goes to the clip's next subclip, or else to the next clip. */
  #playNext(hasFailed: boolean = false): void {
    const { clips } = this.workspace;
    const { current, subclip } = clips;
    if (!clips.playlist || !current) return;
    const { subclips } = current.notes;
    const nextSubclip = subclip && !hasFailed && subclips[subclips.indexOf(subclip) + 1];
    const next = clips.neighbor(1, this.#playlist);
    if (nextSubclip) clips.select(current, undefined, nextSubclip);
    else if (next) clips.select(next, undefined, next.notes.subclips[0]);
    else clips.set({ playlist: undefined, subclipId: undefined });
  }

  #togglePlaylist(playlist: OpenClips['playlist']): void {
    const { player } = this;
    const { clips } = this.workspace;
    clips.set({ playlist: playlist === clips.playlist ? undefined : playlist });
    if (!clips.playlist) return player.pause();
    const [first] = this.#playlist;
    player.loop = false;
    if (first === clips.current) player.currentFrame = 0;
    clips.select(first, undefined, first.notes.subclips[0]);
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
      <h2 title=${clip.path}>
        ${clips.subclip?.name ?? clip.name}
        <small>${clips.subclip ? 'I and O trim this subclip' : clip.info && formatCoding(clip.info)}</small>
      </h2>
      <span class="buttons">
        ${button('Pick', () => clips.toggleFlag('pick'), { pressed: clip.notes.flag === 'pick', title: 'Pick (P)', kind: 'pick' })}
        ${button('Reject', () => clips.toggleFlag('reject'), { pressed: clip.notes.flag === 'reject', title: 'Reject (R)', kind: 'reject' })}
        ${button(clips.subclip ? 'Done trimming' : 'Save subclip', () => this.link.saveSubclip(), { title: clips.subclip ? 'Go back to the whole clip (S)' : 'Save the range as a subclip (S)' })}
        ${button('Colour…', () => this.#colorDialog.open(), { title: 'Choose a LUT or a colour interpretation' })}
        ${signButton('↑', 'Previous clip', () => clips.step(-1))}${signButton('↓', 'Next clip', () => clips.step(1))}
        ${button('Play all', () => this.#togglePlaylist('all'), { pressed: clips.playlist === 'all', disabled: clips.shown.length === 0 })}
        ${button('Play picks', () => this.#togglePlaylist('picks'), { pressed: clips.playlist === 'picks', disabled: clips.picks.length === 0 })}
      </span>
    </div>`;
  }

  protected override render(): TemplateResult {
    const { current: clip } = this.workspace.clips;
    return html`${clip ? this.#bar(clip) : nothing}${this.player}${clip ? this.#status(clip) : nothing}${this.#colorDialog}`;
  }
}

customElements.define('apv-stage', Stage);
