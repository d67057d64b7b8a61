// The frames' sizes across the clip. A click seeks.
import { css, html, type CSSResultGroup, type TemplateResult } from 'lit';
import { clamp } from '../../base/clamp.js';
import type { SampleTable } from '../../container/sample-table.js';
import { define } from '../../ui/define.js';
import { formatBytes } from '../format.js';
import { Panel } from '../panel.js';
import { prepareCanvas } from '../widgets.js';

const MAX_BARS: number = 300;
const HEADROOM: number = 16;
/** A click this many CSS pixels beside a spike counts as one on it. */
const REACH: number = 3;

/** Each bar shows the largest of the frames that it stands for. This gives those frames. */
function barsOf(samples: SampleTable): number[] {
  const bars = new Array<number>(Math.min(MAX_BARS, samples.count));
  for (let i = 0; i < samples.count; i++) {
    const bar = Math.floor((i * bars.length) / samples.count);
    if (!(samples.size(i) <= samples.size(bars[bar]))) bars[bar] = i;
  }
  return bars;
}

class SizeChart extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      canvas {
        height: 72px;
        cursor: pointer;
      }
    `,
  ];

  #bars?: { samples: SampleTable; count: number; frames: number[] };

  #seek({ clientX }: MouseEvent): void {
    if (!this.#bars) return;
    const { samples, frames } = this.#bars;
    const { left, width } = this.getBoundingClientRect();
    const barAt = (x: number): number => clamp(Math.floor(((x - left) / width) * frames.length), 0, frames.length - 1);
    const near = width / frames.length > REACH ? [] : frames.slice(barAt(clientX - REACH), barAt(clientX + REACH) + 1);
    this.player.seek(
      near.reduce((best, frame) => (samples.size(frame) > samples.size(best) ? frame : best), frames[barAt(clientX)]),
    );
  }

  protected override render(): TemplateResult {
    return html`<canvas
      role="img"
      aria-label="Frame sizes across the clip"
      title="Click to seek"
      @click=${this.#seek}
    ></canvas>`;
  }

  protected override updated(): void {
    const { clip, currentFrame } = this.player.playback;
    const { context, width, height } = prepareCanvas(this.renderRoot.querySelector('canvas')!);
    if (!clip) return;
    const { samples } = clip.media;
    if (this.#bars?.samples !== samples || this.#bars.count !== samples.count)
      this.#bars = { samples, count: samples.count, frames: barsOf(samples) };
    const sizes = this.#bars.frames.map((frame) => samples.size(frame));
    const largest = Math.max(...sizes);
    const step = width / sizes.length;
    const current = Math.floor((currentFrame * sizes.length) / samples.count);
    const accent = getComputedStyle(this).getPropertyValue('--accent');
    sizes.forEach((size, i) => {
      const x = Math.round(i * step);
      const bar = (size / largest) * (height - HEADROOM);
      context.fillStyle = i === current ? accent : '#4b5563';
      context.fillRect(x, height - bar, Math.max(1, Math.round((i + 1) * step) - x - Number(step > 3)), bar);
    });
    context.fillStyle = '#aab0b9';
    context.fillText(`Largest: ${formatBytes(largest)}`, 5, 11);
  }
}

define('apv-size-chart', SizeChart);
