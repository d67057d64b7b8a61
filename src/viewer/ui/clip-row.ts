import { html, nothing, type TemplateResult } from 'lit';
import type { Card } from '../card.js';
import type { Clip } from '../clip.js';
import { counted, formatLength, formatPicture, verdictOf } from '../format.js';
import { button, Component } from './component.js';
import { setVideoSource } from './plain-video.js';
import { Thumbnail } from './thumbnail.js';

export class ClipRow extends Component {
  readonly #thumbnail: Thumbnail;
  /** For a clip that is not APV. */
  #video?: HTMLVideoElement;

  constructor(
    card: Card,
    private readonly clip: Clip,
    private readonly compare: (clip: Clip) => void,
  ) {
    super(card);
    this.#thumbnail = new Thumbnail(clip, () => card.whenIdle());
  }

  override connectedCallback(): void {
    super.connectedCallback();
    const { card, clip } = this;
    void card.whenIdle().then(async () => {
      if (this.isConnected) await card.load(clip);
      this.requestUpdate();
    });
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#thumbnail.show(this.card.lut);
    if (this.#video) setVideoSource(this.#video, undefined);
    this.#video = undefined;
  }

  protected override updated(): void {
    this.#thumbnail.show(this.card.lut);
  }

  #plainVideo(): HTMLVideoElement {
    const video = Object.assign(document.createElement('video'), {
      muted: true,
      preload: 'metadata',
      disablePictureInPicture: true,
    });
    video.onloadedmetadata = (): void => this.requestUpdate();
    video.onpointermove = ({ offsetX }): void =>
      void (Number.isFinite(video.duration) && (video.currentTime = (video.duration * offsetX) / video.clientWidth));
    setVideoSource(video, this.clip);
    return video;
  }

  #facts(): string[] {
    const [{ info, failure }, video] = [this.clip, this.#video];
    if (info) return [`${formatLength(info.duration)} · ${info.timecode}`, formatPicture(info)];
    if (video?.videoWidth && Number.isFinite(video.duration))
      return [formatLength(video.duration), `${video.videoWidth}×${video.videoHeight}`];
    return [failure?.message ?? 'Reading…'];
  }

  protected override render(): TemplateResult {
    const { card, clip } = this;
    const { flag, markers, range } = clip.notes;
    const isCurrent = clip === card.current;
    if (clip.failure?.isOther && this.isConnected) this.#video ??= this.#plainVideo();
    const badge = (text: unknown, kind: string = ''): unknown =>
      text ? html`<span class="badge ${kind}">${text}</span>` : nothing;
    return html`<button
        type="button"
        class="clip ${flag ?? ''}"
        aria-current=${isCurrent}
        title=${clip.path}
        @click=${() => card.select(clip)}
      >
        ${this.#video ?? this.#thumbnail.canvas}
        <span class="about">
          <strong>${clip.name}</strong>
          ${this.#facts().map((line) => html`<span>${line}</span>`)}
          <span>
            ${badge(flag && { pick: 'Picked', reject: 'Rejected' }[flag], flag ?? '')}
            ${badge((clip.verdict ?? clip.failure) && verdictOf(clip), clip.isDamaged ? 'bad' : '')}
            ${badge(markers.length > 0 && counted(markers.length, 'note'))} ${badge(range && 'Range')}
          </span>
        </span>
      </button>
      ${!isCurrent && clip.info && card.current?.info ? button('Compare', () => this.compare(clip), { kind: 'compare', title: `Compare ${card.current.name} with this clip` }) : nothing}`;
  }
}

customElements.define('apv-clip-row', ClipRow);
