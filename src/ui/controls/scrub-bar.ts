// The scrub bar counts in frames. While it is dragged, each picture that arrives sends for the next.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { clamp } from '../../base/clamp.js';
import { define } from '../define.js';
import { PlayerComponent } from '../player-component.js';
import type { BarMark, MarkerTrack } from '../player-model.js';
import { baseStyles } from '../theme.js';
import { formatTime } from './format.js';
import { sliderStyles } from './styles.js';
import { Thumbnail } from './thumbnail.js';

export const THUMB: number = 12;
/** Milliseconds between looks at what is buffered. */
const BUFFER_INTERVAL: number = 250;

class ScrubBar extends PlayerComponent {
  protected readonly shownState = [
    'clip',
    'active',
    'status',
    'position',
    'length',
    'network',
    'settings',
    'subclips',
    'loadedParts',
  ] as const;
  static override styles: CSSResultGroup = [
    baseStyles,
    sliderStyles,
    css`
      :host {
        display: block;
        height: 24px;
      }
      .slider {
        height: 100%;
      }
      @media (pointer: coarse) {
        .slider input {
          height: 44px;
          top: -16px;
          padding-top: 12px;
        }
      }
      .buffered {
        background: color-mix(in srgb, var(--foreground) 32%, transparent);
      }
      .track > .subclip {
        top: calc(100% + 3px);
        bottom: auto;
        height: 2px;
        min-width: 2px;
        background: #ffcf66;
      }
      .track > .range {
        top: -4px;
        bottom: -4px;
        border: solid #ffcf66;
        border-width: 0 2px;
        border-radius: 0;
        background: rgb(255 207 102 / 0.22);
      }
      .tip {
        position: absolute;
        bottom: 100%;
        translate: -50%;
        padding: 2px 7px;
        border-radius: 4px;
        background: var(--panel);
        font-size: 12px;
        text-align: center;
        white-space: nowrap;
        pointer-events: none;
      }
      .mark {
        display: -webkit-box;
        width: 146px;
        margin: auto;
        overflow: hidden;
        white-space: pre-line;
        overflow-wrap: anywhere;
        -webkit-box-orient: vertical;
        -webkit-line-clamp: 4;
      }
      canvas:not([hidden]) {
        display: block;
        margin: 1px -4px 3px;
        border-radius: 2px;
      }
      @container viewer (height < 200px) {
        canvas:not([hidden]) {
          display: none;
        }
      }
    `,
  ];

  /** Where the thumb is, while that is ahead of the picture. */
  #wanted?: number;
  #sent?: number;
  #drag?: { resume: boolean };
  #hover?: number;
  #hoveredMark?: BarMark;
  readonly #thumbnail: Thumbnail = new Thumbnail();
  #buffered: { at: number; spans: number[][] } = { at: -Infinity, spans: [] };

  /** The last frame, by the clip's expected duration while it is still being indexed. */
  get #last(): number {
    const { clip, duration } = this.player.playback;
    if (!clip) return 0;
    const { frameCount, frameRate, isIndexed } = clip.media;
    return (
      (isIndexed || duration === Infinity ? frameCount : Math.max(frameCount, Math.round(duration * frameRate))) - 1
    );
  }

  protected override playerChanged(): void {
    this.#send();
    super.playerChanged();
  }

  #send(): void {
    const { player } = this;
    if (this.#wanted === undefined || player.playback.seeking) return;
    if (this.#wanted !== this.#sent) player.seek((this.#sent = this.#wanted), true);
    else if (!this.#drag) this.#wanted = this.#sent = undefined;
  }

  #onInput({ target }: { target: HTMLInputElement }): void {
    this.#want(this.#drag ? this.#wanted! : target.valueAsNumber);
  }

  #want(frame: number): void {
    this.#wanted = frame;
    this.#send();
    this.requestUpdate();
  }

  #frameAt({ clientX }: PointerEvent): number {
    const { left, width } = this.getBoundingClientRect();
    return Math.round(clamp((clientX - left - THUMB / 2) / (width - THUMB)) * this.#last);
  }

  #markAt({ clientX }: PointerEvent, exact: boolean): BarMark | undefined {
    return this.renderRoot.querySelector<MarkerTrack>('apv-marker-track')?.markAt(clientX, exact);
  }

  /** The pointer's place counts, and not the slider's value, which a press on its thumb leaves as it is. */
  #onPress(event: PointerEvent): void {
    const { player } = this;
    if (event.button !== 0) return;
    this.#drag = { resume: !player.playback.paused };
    player.pause();
    const mark = this.#markAt(event, true);
    this.#want(mark?.frame ?? this.#frameAt(event));
    const { marker } = mark ?? this.#markAt(event, false) ?? {};
    if (marker) player.markers.clicked(marker);
    const released = new AbortController();
    window.addEventListener(
      'pointermove',
      (moved) => moved.clientX === event.clientX || this.#want(this.#frameAt(moved)),
      { signal: released.signal },
    );
    for (const type of ['pointerup', 'pointercancel']) {
      window.addEventListener(type, () => (released.abort(), this.#onRelease()), { signal: released.signal });
    }
    this.signal.addEventListener('abort', () => released.abort(), { signal: released.signal });
  }

  #onRelease(): void {
    const resume = this.#drag?.resume && this.#wanted !== this.#last;
    if (this.#wanted !== undefined) this.player.seek(this.#wanted, !!resume);
    this.#drag = this.#wanted = this.#sent = undefined;
    if (resume) this.player.play();
  }

  #onHover(event: PointerEvent): void {
    const hovers = event.type === 'pointermove' && event.pointerType !== 'touch';
    this.#hover = hovers ? (this.#markAt(event, true)?.frame ?? this.#frameAt(event)) : undefined;
    this.#hoveredMark = hovers ? this.#markAt(event, false) : undefined;
    this.requestUpdate();
  }

  protected override render(): TemplateResult {
    const { t, playback, settings } = this.player;
    const hasFrames = playback.clip?.kind !== 'timed';
    const last = this.#last;
    const frame = this.#wanted ?? Math.min(last, playback.targetFrame);
    const percent = (index: number): number => (100 * clamp(index, 0, last)) / Math.max(1, last);
    const span = (from: number, to: number): string => `left: ${percent(from)}%; right: ${100 - percent(to)}%`;
    const media = playback.clip?.media;
    const timeOf = (index: number): string => formatTime(media?.timeOf(index) ?? 0);
    if (playback.paused || performance.now() - this.#buffered.at > BUFFER_INTERVAL) {
      const toFrame = (time: number): number =>
        time >= media!.duration ? time * media!.frameRate : media!.frameAt(time);
      const { buffer } = playback.active ?? {};
      this.#buffered = { at: performance.now(), spans: buffer?.buffered().map((times) => times.map(toFrame)) ?? [] };
    }
    const tip = this.#drag ? frame : this.#hover;
    // During a drag, the player itself shows the frame.
    this.#thumbnail.show(this.player, this.#drag || !media ? undefined : tip);
    // Styles are set as properties, which a strict content security policy allows.
    return html`<div class="slider" @pointermove=${this.#onHover} @pointerleave=${this.#onHover}>
      <div class="track">
        ${this.#buffered.spans.map(([from, to]) => html`<div class="buffered" .style=${span(from, to)}></div>`)}
        <div class="filled" .style=${`width: ${percent(frame)}%`}></div>
        ${this.player.state.subclips.map(({ from, to }) => html`<div class="subclip" .style=${span(from, to)}></div>`)}
        ${settings.range ? html`<div class="range" .style=${span(settings.range.from, settings.range.to)}></div>` : nothing}
      </div>
      ${customElements.get('apv-marker-track') ? html`<apv-marker-track .player=${this.player} .last=${last}></apv-marker-track>` : nothing}
      <input
        class="scrub"
        type="range"
        aria-label=${t('Seek')}
        aria-valuetext=${hasFrames ? t('{time}, frame {frame}', { time: timeOf(frame), frame }) : timeOf(frame)}
        min="0"
        max=${last}
        step="1"
        .value=${live(String(frame))}
        ?disabled=${!media}
        @input=${this.#onInput}
        @pointerdown=${this.#onPress}
      />
      ${
        tip === undefined || !media
          ? nothing
          : html`<div class="tip" aria-hidden="true" .style=${`left: clamp(80px, ${percent(tip)}%, 100% - 80px)`}>
              ${this.#thumbnail.canvas}${this.#hoveredMark?.text && !this.#drag ? html`<div class="mark" .textContent=${this.#hoveredMark.text}></div>` : nothing}${timeOf(tip)}
              ${hasFrames ? `· ${tip}` : ''}
            </div>`
      }
    </div>`;
  }
}

define('apv-scrub-bar', ScrubBar);
