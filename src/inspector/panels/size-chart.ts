// The frames' sizes across the clip. A click seeks.
import { css, html, type CSSResultGroup, type TemplateResult } from 'lit';
import { clamp } from '../../clamp.js';
import type { SampleTable } from '../../container/sample-table.js';
import { define } from '../../ui/define.js';
import { formatBytes } from '../format.js';
import { Panel } from '../panel.js';
import { prepareCanvas } from '../widgets.js';

const MAX_BARS: number = 300;
const HEADROOM: number = 16;

/** Each bar shows the largest of the frames that it stands for. */
function barsOf(samples: SampleTable): number[] {
  const bars = new Array<number>(Math.min(MAX_BARS, samples.count)).fill(0);
  for (let i = 0; i < samples.count; i++) {
    const bar = Math.floor((i * bars.length) / samples.count);
    bars[bar] = Math.max(bars[bar], samples.size(i));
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

  #bars?: { samples: SampleTable; count: number; sizes: number[] };

  #seek({ clientX }: MouseEvent): void {
    const { clip } = this.player.playback;
    const { left, width } = this.getBoundingClientRect();
    if (clip) this.player.seek(Math.floor(clamp((clientX - left) / width) * clip.media.frameCount));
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
      this.#bars = { samples, count: samples.count, sizes: barsOf(samples) };
    const { sizes } = this.#bars;
    const [largest, step] = [Math.max(...sizes), width / sizes.length];
    const current = Math.floor((currentFrame * sizes.length) / samples.count);
    const accent = getComputedStyle(this).getPropertyValue('--accent');
    sizes.forEach((size, i) => {
      const [x, bar] = [Math.round(i * step), (size / largest) * (height - HEADROOM)];
      context.fillStyle = i === current ? accent : '#4b5563';
      context.fillRect(x, height - bar, Math.max(1, Math.round((i + 1) * step) - x - Number(step > 3)), bar);
    });
    context.fillStyle = '#aab0b9';
    context.fillText(`Largest: ${formatBytes(largest)}`, 5, 11);
  }
}

define('apv-size-chart', SizeChart);
