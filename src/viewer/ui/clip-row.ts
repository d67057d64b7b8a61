import { countOf } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import { formatLength, formatPicture, statusOf } from '../format.js';
import type { Workspace } from '../workspace.js';
import { button, Component } from './component.js';
import { Thumbnail } from './thumbnail.js';

export class ClipRow extends Component {
  readonly #thumbnail: Thumbnail;

  constructor(
    workspace: Workspace,
    private readonly clip: Clip,
    private readonly compare: (clip: Clip) => void,
  ) {
    super(workspace);
    this.#thumbnail = new Thumbnail(clip, () => workspace.updates.whenIdle());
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
    this.#thumbnail.show(this.workspace.lut);
  }

  protected override updated(): void {
    this.#thumbnail.show(this.workspace.lut);
  }

  #facts(): string[] {
    const { info, failure } = this.clip;
    if (info) return [`${formatLength(info.duration)} · ${info.timecode}`, formatPicture(info)];
    return [failure?.message ?? 'Reading…'];
  }

  protected override render(): TemplateResult {
    const { clip } = this;
    const { clips } = this.workspace;
    const { flag, markers, range } = clip.notes;
    const isCurrent = clip === clips.current;
    const badge = (text: unknown, kind: string = ''): unknown =>
      text ? html`<span class="badge ${kind}">${text}</span>` : nothing;
    return html`<button
        type="button"
        class="clip ${flag ?? ''}"
        aria-current=${isCurrent}
        title=${clip.path}
        @click=${() => clips.select(clip)}
      >
        ${this.#thumbnail.canvas}
        <span class="about">
          <strong>${clip.name}</strong>
          ${this.#facts().map((line) => html`<span>${line}</span>`)}
          <span>
            ${badge(flag && { pick: 'Picked', reject: 'Rejected' }[flag], flag ?? '')}
            ${badge((clip.verification ?? clip.failure) && statusOf(clip), clip.isDamaged ? 'bad' : '')}
            ${badge(markers.length > 0 && countOf(markers.length, 'note'))} ${badge(range && 'Range')}
          </span>
        </span>
      </button>
      ${!isCurrent && clip.info && clips.current?.info ? button('Compare', () => this.compare(clip), { kind: 'compare', title: `Compare ${clips.current.name} with this clip` }) : nothing}`;
  }
}

customElements.define('apv-clip-row', ClipRow);
