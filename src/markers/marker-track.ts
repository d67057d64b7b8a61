// Markers and chapters on the scrub bar. They are on a canvas, so that a thousand cost no more than a few.
import { css, type CSSResultGroup, html, type PropertyDeclarations, type TemplateResult } from 'lit';
import { MARKER_INKS } from '../render/drawings.js';
import { THUMB } from '../ui/controls/scrub-bar.js';
import { define } from '../ui/define.js';
import { PlayerComponent } from '../ui/player-component.js';
import type { BarMark, MarkerTrack } from '../ui/player-model.js';

// In CSS pixels.
const HEIGHT: number = 16;
/** The pointer is on a mark within so much of it. */
const REACH: number = 4;

class Track extends PlayerComponent implements MarkerTrack {
  protected readonly shownState = ['clip', 'markers', 'chapters'] as const;
  static override properties: PropertyDeclarations = { last: { attribute: false } };
  static override styles: CSSResultGroup = css`
    :host,
    canvas {
      position: absolute;
      inset: 0 0 auto;
      width: 100%;
      height: ${HEIGHT}px;
      pointer-events: none;
    }
  `;

  /** The bar's last frame. */
  declare last: number;
  #marks: BarMark[] = [];
  #width: number = 0;

  override connectedCallback(): void {
    super.connectedCallback();
    const observer = new ResizeObserver(([{ contentRect }]) => {
      this.#width = contentRect.width;
      this.requestUpdate();
    });
    observer.observe(this);
    this.signal.addEventListener('abort', () => observer.disconnect());
  }

  #xOf(frame: number): number {
    return THUMB / 2 + ((this.#width - THUMB) * Math.min(frame, this.last)) / Math.max(1, this.last);
  }

  markAt(clientX: number, exact: boolean): BarMark | undefined {
    const x = clientX - this.getBoundingClientRect().left;
    const distance = ({ frame }: BarMark): number => Math.abs(this.#xOf(frame) - x);
    const covers = ({ frame, duration }: BarMark): boolean =>
      x >= this.#xOf(frame) && x <= this.#xOf(frame + duration - 1);
    const near = this.#marks.filter((mark) => distance(mark) <= REACH).sort((a, b) => distance(a) - distance(b));
    const found = exact ? near : [...near, ...this.#marks.filter(covers)];
    return found.find(({ marker }) => marker) ?? found[0];
  }

  #collect(cues: TextTrackCueList | null | undefined): BarMark[] {
    const { markers, playback } = this.player;
    const media = playback.clip?.media;
    if (!media) return [];
    const chapters = Array.from(cues ?? [], (cue): BarMark => {
      const [frame, end] = [cue.startTime, cue.endTime].map((time) =>
        Math.min(this.last + 1, Math.round(time * media.frameRate)),
      );
      return { frame, duration: end - frame, text: (cue as VTTCue).getCueAsHTML().textContent ?? '' };
    });
    const noted = markers.list.map((marker) => ({
      ...marker,
      text: [marker.author, marker.text].filter(Boolean).join(': '),
      marker,
    }));
    return [...noted, ...chapters].filter(({ frame }) => frame <= this.last);
  }

  protected override updated(): void {
    this.#marks = this.#collect(this.player.chapterTrack()?.cues);
    const size = { width: this.#width * devicePixelRatio, height: HEIGHT * devicePixelRatio };
    const context = Object.assign(this.renderRoot.querySelector('canvas')!, size).getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    for (const { frame, duration, marker } of this.#marks) {
      const x = Math.round(this.#xOf(frame));
      context.fillStyle = marker ? MARKER_INKS[marker.color ?? 'red'] : getComputedStyle(this).color;
      if (!marker) context.fillRect(x - 1, 7, 2, 9);
      else {
        context.fillRect(x, 2, this.#xOf(frame + duration - 1) - x, 3);
        context.fill(new Path2D(`M${x - 3} 0h6v5l-3 4-3-4z`));
      }
    }
  }

  protected override render(): TemplateResult {
    return html`<canvas aria-hidden="true"></canvas>`;
  }
}

define('apv-marker-track', Track);
