// What the inspector draws over the picture: the tiles, and the line of a wipe.
import { css, type CSSResultGroup, html, type TemplateResult } from 'lit';
import type { CodedFrame } from '../bitstream/coded-frame.js';
import { tileRectangle } from '../bitstream/frame-header.js';
import { intersect } from '../bitstream/geometry.js';
import { chain, invertAffine, type Size, spanning, transformRectangle } from '../render/placement.js';
import type { FlatView } from '../render/scene.js';
import { define } from '../ui/define.js';
import { formatBytes } from './format.js';
import { Panel } from './panel.js';
import { extent, tileValues } from './tile-values.js';
import { prepareCanvas } from './widgets.js';

type Context = CanvasRenderingContext2D;

function tag(context: Context, text: string, x: number, y: number): void {
  const width = context.measureText(text).width + 8;
  context.fillStyle = 'rgb(0 0 0 / 0.62)';
  context.fillRect(x - width / 2, y - 8, width, 16);
  context.fillStyle = '#fff';
  context.fillText(text, x, y + 0.5);
}

class Overlay extends Panel {
  static override styles: CSSResultGroup = css`
    :host,
    canvas {
      position: absolute;
      inset: 0;
      width: 100%;
      height: 100%;
      pointer-events: none;
    }
  `;

  protected override interval: number = 0;

  protected override render(): TemplateResult {
    return html`<canvas aria-hidden="true"></canvas>`;
  }

  protected override updated(): void {
    const { scene } = this.player.picture;
    const { context, ...size } = prepareCanvas(this.renderRoot.querySelector('canvas')!);
    Object.assign(context, { textAlign: 'center', textBaseline: 'middle' });
    const coded = this.inspection.state.tiles === 'off' ? undefined : this.inspection.codedFrame;
    if (coded && scene?.main.view.kind === 'flat')
      this.#drawTiles(context, size, coded, scene.main.view, scene.main.frame.damagedTiles);
    if (!scene?.other || !scene.comparison) return;
    const { mode, wipe, flipped, gain } = scene.comparison;
    if (mode !== 'wipe')
      return tag(context, mode === 'flip' ? (flipped ? 'B' : 'A') : `|A − B| × ${gain}`, size.width / 2, 16);
    const x = wipe * size.width;
    tag(context, 'A', x - 14, 16);
    tag(context, 'B', x + 14, 16);
    context.fillRect(x - 0.5, 0, 1, size.height);
    context.beginPath();
    context.roundRect(x - 4, size.height / 2 - 16, 8, 32, 4);
    context.fill();
  }

  #drawTiles(context: Context, size: Size, coded: CodedFrame, view: FlatView, damaged: readonly number[]): void {
    const { tiles: mode } = this.inspection.state;
    const box = { x: 0, y: 0, ...size };
    const toCanvas = chain(invertAffine(view.toCoded), spanning(box));
    const values = mode === 'qp' || mode === 'bytes' ? tileValues(coded, mode) : [];
    const [low, high] = extent(values);
    const lost = new Set(damaged);
    for (let index = 0; index < coded.tiles.length; index++) {
      const area = transformRectangle(toCanvas, intersect(tileRectangle(coded.header, index), view.area));
      const seen = intersect(area, box);
      if (seen.width * seen.height === 0) continue;
      const value = values[index];
      context.fillStyle = `hsl(${240 - 240 * (high > low ? (value! - low) / (high - low) : 0.5)} 85% 55% / 0.42)`;
      if (value !== undefined) context.fillRect(seen.x, seen.y, seen.width, seen.height);
      context.strokeStyle = lost.has(index) ? '#ff5252' : 'rgb(255 255 255 / 0.4)';
      context.lineWidth = lost.has(index) ? 3 : 1;
      if (area.width > 4)
        context.strokeRect(
          Math.round(area.x) + 0.5,
          Math.round(area.y) + 0.5,
          Math.round(area.x + area.width) - Math.round(area.x),
          Math.round(area.y + area.height) - Math.round(area.y),
        );
      const label = value === undefined ? String(index) : mode === 'qp' ? String(value) : formatBytes(value);
      if (seen.height > 20 && seen.width > 6 * label.length + 12)
        tag(context, label, seen.x + seen.width / 2, seen.y + seen.height / 2);
    }
  }
}

define('apv-overlay', Overlay);
