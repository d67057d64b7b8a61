import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import type { Layer } from '../../render/scene.js';
import { define } from '../../ui/define.js';
import {
  measureFrame,
  type ScopeData,
  type ScopeKind,
  type ScopeSettings,
  type ScopeUnit,
} from '../analysis/scope-data.js';
import { inSlices } from '../analysis/slices.js';
import { formatNumber } from '../format.js';
import { Panel } from '../panel.js';
import { note, section, segments, titled, type Choices } from '../widgets.js';
import { drawScope } from './draw-scope.js';

/** A scope is first drawn from about so many pixels. Once the clip rests, every pixel is counted. */
const QUICK_PIXELS: number = 24000;
const KINDS: Choices<ScopeKind> = titled(['waveform', 'parade', 'histogram', 'vectorscope']);
const UNITS: Choices<ScopeUnit> = titled(['code', 'nits'], { code: 'Code values' });
const GAINS: Choices<number> = [1, 2, 5].map((gain) => [gain, `${gain}×`]);

class ScopesPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      canvas {
        height: 236px;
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

  protected override updated(): void {
    const [{ frameSet, overrides, box, scene }, { paused }] = [this.player.picture, this.player.playback];
    const { scope: kind, scopeUnit: unit, vectorGain: gain } = this.inspection;
    this.measure([frameSet, overrides, kind, unit, gain, paused, box], async (signal) => {
      if (scene) await this.#draw(scene.main, { kind, unit, gain }, paused, signal);
    });
  }

  async #draw(main: Layer, settings: ScopeSettings, paused: boolean, signal: AbortSignal): Promise<void> {
    const frame = main.frame.clone();
    const quick = Math.ceil(Math.sqrt((frame.width * frame.height) / QUICK_PIXELS));
    try {
      for (const step of new Set(paused && frame.picture.scale === 1 ? [quick, 1] : [quick])) {
        const data = await inSlices(measureFrame(frame, main.color, settings, step), signal);
        signal.throwIfAborted();
        drawScope(this.renderRoot.querySelector('canvas')!, (this.#data = data));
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
    const { frame } = picture.frameSet ?? {};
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
        ${segments('Scope', KINDS, inspection.scope, (scope) => inspection.set({ scope }))}
        <canvas role="img" aria-label=${KINDS.find(([kind]) => kind === inspection.scope)![1]}></canvas>
        ${
          inspection.scope === 'vectorscope'
            ? segments('Gain', GAINS, inspection.vectorGain, (vectorGain) => inspection.set({ vectorGain }))
            : segments('Scale', UNITS, inspection.scopeUnit, (scopeUnit) => inspection.set({ scopeUnit }))
        }
      </section>
      ${section(
        'Light in this frame',
        html`<table>
          <tr>
            <td></td>
            <th scope="col">Measured</th>
            <th scope="col">The clip claims</th>
          </tr>
          ${light('Peak', data?.peak, 'MaxCLL', claimed?.maxCLL)}${light('Average', data?.average, 'MaxFALL', claimed?.maxFALL)}
        </table>`,
        note(!playback.paused && 'From a sample of the decoded tiles. Pause to count every pixel.'),
      )}`;
  }
}

define('apv-scopes-panel', ScopesPanel);
