import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import type { Layer, Scene } from '../../render/scene.js';
import { define } from '../../ui/define.js';
import {
  measureFrame,
  type ScopeData,
  type ScopeKind,
  type ScopeSettings,
  type ScopeUnit,
} from '../analysis/scope-data.js';
import { inSlices } from '../../base/slices.js';
import { formatNumber } from '../format.js';
import { Panel } from '../panel.js';
import { type Choices, note, prepareCanvas, section, segments, titled } from '../widgets.js';
import { drawScope } from './draw-scope.js';

/** A scope is first drawn from about this many pixels. Once the clip rests, every pixel is counted. */
const QUICK_PIXELS: number = 24000;
const KINDS: Choices<ScopeKind | 'both'> = titled(['waveform', 'parade', 'histogram', 'vectorscope', 'both']);
const UNITS: Choices<ScopeUnit> = titled(['code', 'nits'], { code: 'Code values' });
const GAINS: Choices<number> = [1, 2, 5].map((gain) => [gain, `${gain}×`]);

class ScopesPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      .scopes {
        display: flex;
        flex-wrap: wrap;
        gap: 8px;
      }
      canvas {
        flex: 1 1 260px;
        width: 0;
        height: 236px;
      }
      canvas + canvas {
        flex: 1 1 180px;
      }
      .segments {
        font-size: 11.5px;
      }
      table {
        width: 100%;
      }
      th,
      td {
        padding: 2px 0;
      }
      tr > :first-child {
        width: 68px;
      }
      tr > :last-child {
        width: 138px;
      }
      @container player (width < 640px) {
        canvas {
          height: 160px;
        }
      }
    `,
  ];

  protected override interval: number = 100;
  #data?: ScopeData;

  get #kinds(): ScopeKind[] {
    const { scope } = this.inspection.state;
    return scope === 'both' ? ['waveform', 'vectorscope'] : [scope];
  }

  constructor() {
    super();
    const inputs = (): unknown[] => {
      const { frameSet, overrides, box, comparison } = this.player.picture;
      return [frameSet, overrides, box, comparison, this.inspection.state, this.player.playback.paused];
    };
    this.measure(inputs, (_, signal) => this.#drawAll(signal));
  }

  /** The scopes measure the second clip while it alone is shown. */
  #measured({ main, other, comparison }: Scene): Layer {
    return other && comparison?.mode === 'flip' && comparison.flipped ? other : main;
  }

  async #drawAll(signal: AbortSignal): Promise<void> {
    const { scene } = this.player.picture;
    const { paused } = this.player.playback;
    const { scopeUnit: unit, vectorGain: gain } = this.inspection.state;
    const canvases = this.renderRoot.querySelectorAll('canvas');
    if (scene)
      await Promise.all(
        this.#kinds.map((kind, i) =>
          this.#draw(canvases[i], this.#measured(scene), { kind, unit, gain }, paused, signal),
        ),
      );
    else {
      canvases.forEach((canvas) => prepareCanvas(canvas));
      this.#data = undefined;
    }
  }

  async #draw(
    canvas: HTMLCanvasElement,
    main: Layer,
    settings: ScopeSettings,
    paused: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const frame = main.frame.clone();
    const { format, scene, comparison } = this.player.picture;
    const framing = main === scene?.other ? comparison?.video : (format?.framing ?? format?.video);
    const { x, y, width, height } = main.view.area;
    const { scale } = frame.picture;
    // The view's area is the clean aperture of the eye that is shown, in pixels of the full-size frame.
    const crop = {
      x: Math.ceil(x / scale),
      y: Math.ceil(y / scale),
      width: Math.floor(width / scale),
      height: Math.floor(height / scale),
    };
    const geometry = { ...(framing?.geometry ?? PLAIN_GEOMETRY), crop };
    const quick = Math.ceil(Math.sqrt((frame.width * frame.height) / QUICK_PIXELS));
    try {
      for (const step of new Set(paused && frame.picture.scale === 1 ? [quick, 1] : [quick])) {
        const data = await inSlices(measureFrame(frame, main.color, settings, step, geometry), signal);
        signal.throwIfAborted();
        drawScope(canvas, (this.#data = data));
        this.requestUpdate();
      }
    } finally {
      frame.close();
    }
  }

  protected override render(): TemplateResult {
    const { inspection } = this;
    const data = this.#data;
    const { picture, playback } = this.player;
    const { scene } = picture;
    const measured = scene && this.#measured(scene);
    const frame = measured?.frame;
    const claimed = frame?.sideData.contentLight;
    const light = (
      name: string,
      measured: number | undefined,
      field: string,
      claim: number | undefined,
    ): TemplateResult => {
      // Chroma subsampling alone lifts single pixels by a few percent.
      const over = !!claim && (measured ?? 0) > claim * 1.05;
      return html`<tr>
        <th scope="row">${name}</th>
        <td class=${over ? 'bad' : nothing}>
          ${measured === undefined ? '–' : `${data!.exact ? '' : '≈ '}${formatNumber(measured)} nits`}
        </td>
        <td>${field} ${claim ? `${claim} nits` : 'not stated'}</td>
      </tr>`;
    };
    return html`<section>
        ${segments('Scope', KINDS, inspection.state.scope, (scope) => inspection.set({ scope }))}
        ${note(scene?.other && `The scopes measure clip ${measured === scene.other ? 'B' : 'A'}.`)}
        <div class="scopes">
          ${this.#kinds.map((shown) => html`<canvas role="img" aria-label=${KINDS.find(([kind]) => kind === shown)![1]}></canvas>`)}
        </div>
        ${inspection.state.scope === 'vectorscope' ? nothing : segments('Scale', UNITS, inspection.state.scopeUnit, (scopeUnit) => inspection.set({ scopeUnit }))}
        ${this.#kinds.includes('vectorscope') ? segments('Gain', GAINS, inspection.state.vectorGain, (vectorGain) => inspection.set({ vectorGain })) : nothing}
      </section>
      ${section(
        'Light in this frame',
        html`<table>
          <tr>
            <td></td>
            <th scope="col">Measured</th>
            <th scope="col">The clip claims</th>
          </tr>
          ${light('Peak', data?.peak, 'MaxCLL', claimed?.maxCLL)}${light('Average', data?.whole ? data.average : undefined, 'MaxFALL', claimed?.maxFALL)}
        </table>`,
        note(data?.whole === false && 'Only the tiles in view are decoded, so there is no average.'),
        note(!playback.paused && 'From a sample of the decoded tiles. Pause to count every pixel.'),
      )}`;
  }
}

define('apv-scopes-panel', ScopesPanel);
