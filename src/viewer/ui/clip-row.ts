// One clip in the list, with its subclips under it.
import { countOf } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { repeat } from 'lit/directives/repeat.js';
import type { Clip } from '../clips/clip.js';
import { stemOf } from '../clips/entries.js';
import { changeSubclip, deleteSubclip } from '../clips/subclips.js';
import { formatCodec, formatLength, formatPicture, statusOf } from '../format.js';
import type { StoredSubclip } from '../notes/clip-notes.js';
import type { Workspace } from '../workspace.js';
import { button, Component, signButton } from './component.js';
import { Thumbnail } from './thumbnail.js';

function badge(text: unknown, kind: string = '', title?: string): unknown {
  return text ? html`<span class="badge ${kind}" title=${title ?? nothing}>${text}</span>` : nothing;
}

export class ClipRow extends Component {
  readonly #thumbnail: Thumbnail;
  /** The name that a subclip had when the user began to edit it. Escape brings it back. */
  #nameBefore: string = '';

  constructor(
    workspace: Workspace,
    private readonly clip: Clip,
    private readonly compare: (clip: Clip) => void,
  ) {
    super(workspace);
    this.#thumbnail = new Thumbnail(clip, workspace);
  }

  override connectedCallback(): void {
    super.connectedCallback();
    const { workspace, clip } = this;
    void workspace.updates.whenIdle().then(async () => {
      if (this.isConnected) await workspace.loader.load(clip);
      this.requestUpdate();
    });
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#thumbnail.show();
  }

  protected override updated(): void {
    this.#thumbnail.show();
  }

  #onClick({ ctrlKey, metaKey, shiftKey }: MouseEvent): void {
    const { clips } = this.workspace;
    if (ctrlKey || metaKey || shiftKey) {
      if (clips.selected.size === 0 && clips.current && clips.current !== this.clip)
        clips.toggleSelected(clips.current);
      return clips.toggleSelected(this.clip, shiftKey);
    }
    clips.set({ selected: new Set() });
    clips.select(this.clip);
  }

  #badges(): TemplateResult {
    const { clip } = this;
    const { info, lut, curve } = clip;
    const { flag, markers, range, subclips, color } = clip.notes;
    const isMissing = lut && this.workspace.luts.isMissing(lut);
    return html`<span class="badges">
      ${badge(flag && { pick: 'Picked', reject: 'Rejected' }[flag], flag ?? '')}
      ${badge((clip.verification ?? clip.failure) && statusOf(clip), clip.isDamaged ? 'bad' : '')}
      ${badge(info && formatCodec(info.codec))}
      ${color && clip.takesLooks ? badge(`As ${curve ?? 'SDR'}`, 'look', 'The colour is interpreted by your choice') : badge(curve && (clip.isLog ? curve : `HDR ${curve}`))}
      ${badge(lut && (isMissing ? `LUT missing: ${lut.name}` : `LUT ${stemOf(lut.name)}`), isMissing ? 'bad' : 'look', lut?.name)}
      ${badge(markers.length > 0 && countOf(markers.length, 'note'))}
      ${badge(range && subclips.length === 0 && 'Range')}
    </span>`;
  }

  #subclip(subclip: StoredSubclip): TemplateResult {
    const { clip } = this;
    const { clips, messages } = this.workspace;
    const { id, name, from, to } = subclip;
    const rename = (text: string): void => changeSubclip(clip, id, { name: text });
    const remove = (): void => {
      const undo = deleteSubclip(clip, id);
      messages.tell(`The subclip ${name} is deleted.`, 'note', ['Undo', undo]);
    };
    return html`<div class="subclip" aria-current=${clips.subclip === subclip}>
      ${signButton('▶', `Show ${name}`, () => clips.select(clip, undefined, subclip))}
      <input
        type="text"
        aria-label="Name of the subclip"
        .value=${live(name)}
        @focus=${() => (this.#nameBefore = name)}
        @input=${({ target }: { target: HTMLInputElement }) => rename(target.value)}
        @keydown=${({ key }: KeyboardEvent) => key === 'Escape' && rename(this.#nameBefore)}
        @blur=${() => clip.notes.subclips.some((own) => own.id === id && !own.name.trim()) && rename(this.#nameBefore)}
      />
      <span title="Frames ${from} to ${to}">${clip.info && formatLength((to - from + 1) / clip.info.frameRate)}</span>
      ${signButton('✕', `Delete ${name}`, remove)}
    </div>`;
  }

  protected override render(): TemplateResult {
    const { clip } = this;
    const { info, failure, name } = clip;
    const { clips } = this.workspace;
    const isCurrent = clip === clips.current;
    const lines = info
      ? [`${formatLength(info.duration)} · ${info.timecode}`, formatPicture(info)]
      : [failure?.message ?? 'Reading…'];
    const canCompare = !isCurrent && [clip, clips.current].every((each) => each?.info?.codec === 'apv');
    return html`<div class="row ${clips.selected.has(clip) ? 'selected' : ''}">
        <label class="tick">
          <input
            type="checkbox"
            aria-label="Select ${name}"
            .checked=${live(clips.selected.has(clip))}
            @click=${({ shiftKey }: MouseEvent) => clips.toggleSelected(clip, shiftKey)}
          />
        </label>
        <button
          type="button"
          class="clip ${clip.notes.flag ?? ''}"
          aria-current=${isCurrent}
          title=${clip.path}
          @click=${this.#onClick}
        >
          ${this.#thumbnail.canvas}
          <span class="about"
            ><strong>${name}</strong>${lines.map((line) => html`<span>${line}</span>`)}${this.#badges()}</span
          >
        </button>
        ${signButton('✕', `Remove ${name} from the list`, () => clips.dismiss([clip]))}
        ${canCompare ? button('Compare', () => this.compare(clip), { kind: 'compare', title: `Compare ${clips.current!.name} with this clip` }) : nothing}
      </div>
      ${repeat(
        clip.notes.subclips,
        ({ id }) => id,
        (subclip) => this.#subclip(subclip),
      )}`;
  }
}

customElements.define('apv-clip-row', ClipRow);
