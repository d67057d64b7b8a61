// Ways to look at the picture.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { FRAME_UNIT_TYPES, type FrameType, frameTypeOf, parseAccessUnit } from '../../bitstream/access-unit.js';
import { grainPayloadOf } from '../../bitstream/metadata/film-grain.js';
import { CODE_POINTS, type CodedField } from '../../color/code-points.js';
import { FALSE_COLOR_ZONES } from '../../color/false-color.js';
import { messageOf } from '../../base/error.js';
import { loadLut } from '../../color/load-lut.js';
import { CHANNELS } from '../../render/scene.js';
import { EYES, PROJECTIONS } from '../../render/viewpoint.js';
import { define } from '../../ui/define.js';
import { describeLut, formatNumber } from '../format.js';
import { nitsField } from '../number-fields.js';
import { needsApv } from '../../playback/needs-apv.js';
import { Panel } from '../panel.js';
import {
  action,
  type Choices,
  filePicker,
  menu,
  note,
  refusal,
  row,
  section,
  segments,
  slider,
  titled,
  toggle,
} from '../widgets.js';
import { framingSection } from './framing-section.js';
import { describeOutput } from './output-text.js';
import { tonePlot } from './tone-plot.js';

const ZOOMS: Choices<number | undefined> = [
  [undefined, 'Fit'],
  [1, '1:1'],
  [2, '2×'],
  [4, '4×'],
  [16, '16×'],
  [64, '64×'],
];
const FROM_FILE = ['', 'From the file'] as const;

class ViewPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      .plot {
        fill: none;
      }
      .plot text {
        fill: var(--muted);
        font-size: 9px;
      }
      .plot .grid {
        stroke: var(--line);
      }
      .plot .plain {
        stroke: var(--muted);
        stroke-dasharray: 2 3;
      }
      .plot .curve {
        stroke: var(--accent);
        stroke-width: 1.8;
      }
      .plot circle {
        fill: var(--accent);
      }
      .zones {
        display: flex;
        color: var(--muted);
        font-size: 9.5px;
      }
      .zones div {
        flex: 1;
        min-width: 0;
        border-top: 10px solid;
      }
      .zones span {
        display: block;
        translate: 50%;
        text-align: center;
      }
    `,
  ];

  /** The panel's settings are the element's attributes, so a page can read and keep them. */
  #attributeMenu(
    label: string,
    name: string,
    choices: Choices<string>,
    current: string = this.player.getAttribute(name) ?? '',
  ): TemplateResult {
    return menu(label, choices, current, (value) => this.player.setAttribute(name, value || null));
  }

  #codeMenu(label: string, field: CodedField): TemplateResult {
    const { overrides } = this.player.picture;
    const choices = Object.values(CODE_POINTS[field]).map(([key, name]) => [key, name] as const);
    return this.#attributeMenu(
      label,
      `color-${field}`,
      [FROM_FILE, ...choices],
      CODE_POINTS[field][overrides[field] ?? -1]?.[0] ?? '',
    );
  }

  async #loadLut(file: File): Promise<void> {
    try {
      this.player.setLut({ file, lut: await loadLut(file) });
      this.inspection.setProblem('lut');
    } catch (error) {
      this.inspection.setProblem('lut', `The LUT was not loaded. ${messageOf(error)}`);
    }
  }

  #removeLut(): void {
    this.player.setLut(undefined);
    this.inspection.setProblem('lut');
  }

  #zoom(): TemplateResult {
    const { inspection } = this;
    const { picture } = this.player;
    const { zoom, yaw, pitch, fov } = picture.viewpoint;
    const flat = picture.projection === 'flat';
    const angles = [yaw, pitch, fov].map((degrees) => `${Math.round(degrees)}°`);
    return section(
      flat && picture.natural.width ? `Zoom · ${formatNumber(inspection.zoomFactor * 100, 3)}%` : 'Zoom',
      flat
        ? segments('Zoom', ZOOMS, zoom?.factor, (factor) => (factor ? inspection.zoomTo(factor) : inspection.fit()))
        : row(
            action('Look ahead', () => this.player.resetView()),
            note(`Yaw ${angles[0]}, pitch ${angles[1]}, ${angles[2]} wide`),
          ),
    );
  }

  #channels(): TemplateResult {
    const { look } = this.player.picture;
    const set = this.inspection.setLook.bind(this.inspection);
    const stops = `${look.exposure > 0 ? '+' : ''}${look.exposure.toFixed(2)}`;
    const zone = ({ below, color }: (typeof FALSE_COLOR_ZONES)[number]): TemplateResult =>
      html`<div .style=${`border-color: rgb(${color.join()})`}>
        <span>${below === Infinity ? '' : below >= 1000 ? `${below / 1000}k` : Math.floor(below * 10) / 10}</span>
      </div>`;
    return section(
      'Picture',
      segments('Channel', titled(CHANNELS, { rgb: 'RGB' }), look.channel, (channel) => set({ channel })),
      slider('Exposure', [-8, 8, 0.25], look.exposure, stops, (exposure) => set({ exposure })),
      toggle('False colour by nits', look.falseColor, (falseColor) => set({ falseColor })),
      look.falseColor ? html`<div class="zones">${FALSE_COLOR_ZONES.map(zone)}</div>` : nothing,
      toggle('Mark clipped pixels (red, blue)', look.markClipped, (markClipped) => set({ markClipped })),
      toggle('Mark out-of-gamut pixels (magenta)', look.markOutOfGamut, (markOutOfGamut) => set({ markOutOfGamut })),
    );
  }

  #output(): TemplateResult {
    const { player } = this;
    const set =
      (name: string) =>
      (value: string): void =>
        player.setAttribute(name, value || null);
    const ranges: Choices<string> = [
      ['', 'Auto'],
      ['standard', 'SDR'],
      ['high', 'HDR'],
    ];
    const chosen = ranges.find(([mode]) => mode === player.getAttribute('dynamic-range'))?.[0] ?? '';
    return section(
      'Output',
      note(`${describeOutput(player)}.`),
      ...(player.picture.viewport.highRange
        ? [
            segments('Dynamic range', ranges, chosen, set('dynamic-range')),
            nitsField(
              this.inspection,
              'Display, nits',
              'display-nits',
              String(Math.round(player.picture.extended?.peak ?? 0) || ''),
            ),
          ]
        : []),
    );
  }

  #toneMap(): TemplateResult {
    const { picture } = this.player;
    const { color, frame } = picture.scene?.main ?? {};
    const { lut } = picture;
    const own = frame?.sideData.hdr10Plus?.windows[0].curve ? 'HDR10+ curve' : 'BT.2390';
    return section(
      'Tone map',
      segments(
        'Tone map',
        [
          ['bt2390', own],
          ['clip', 'Clip'],
        ],
        lut ? undefined : (picture.overrides.toneMap ?? 'bt2390'),
        (name) => this.player.setAttribute('tone-map', name === 'clip' ? name : null),
      ),
      lut
        ? note('The LUT takes the place of the tone map.')
        : color?.toneMap === 'none'
          ? note('This picture is SDR, and needs none.')
          : color && tonePlot(color, picture.extended?.peak),
      nitsField(this.inspection, 'Peak, nits', 'peak-nits', color ? formatNumber(color.peak) : ''),
      row(
        filePicker('Load a .cube LUT…', '.cube', (file) => this.#loadLut(file)),
        lut ? action('Remove LUT', () => this.#removeLut()) : nothing,
      ),
      note(lut && describeLut(lut)),
      refusal(this.inspection.state.problems.lut?.message),
    );
  }

  #frames(): TemplateResult {
    const { picture, settings } = this.player;
    const { frameSet, look, viewpoint } = picture;
    const { frameType, withAlpha, filmGrain } = settings.selection;
    const present = frameSet?.frame
      ? parseAccessUnit(frameSet.packet!.data).units.map(({ type }) => frameTypeOf(type))
      : [];
    const types = (Object.keys(FRAME_UNIT_TYPES) as FrameType[]).filter(
      (type) => type === 'primary' || type === frameType || present.includes(type),
    );
    const composite = (checkerboard: boolean): void => this.inspection.setLook({ checkerboard });
    return section(
      'Frame',
      this.#attributeMenu('Frame type', 'frame-type', titled(types), frameType),
      note(
        frameSet?.frame &&
          frameSet.frameType !== frameType &&
          `This access unit has no ${frameType} frame, so the primary one is shown.`,
      ),
      withAlpha || present.includes('alpha') || frameSet?.frame?.planeCount === 4
        ? toggle('Composite alpha over a checkerboard', look.checkerboard, composite)
        : nothing,
      toggle('Add film grain', filmGrain, (on) => this.player.setAttribute('film-grain', on ? null : 'off')),
      note(frameSet?.frame && !grainPayloadOf(frameSet.packet!.data) && 'This frame asks for none.'),
      this.#attributeMenu('Projection', 'projection', [FROM_FILE, ...titled(PROJECTIONS)]),
      (frameSet?.frame?.sideData.stereo ?? 'mono') === 'mono'
        ? nothing
        : this.#attributeMenu('Eye', 'eye', titled(EYES, { both: 'Both, when flat' }), viewpoint.eye),
    );
  }

  protected override render(): TemplateResult {
    const { clip } = this.player.playback;
    if (clip && clip.kind !== 'apv')
      return html`${this.#zoom()}${framingSection(this.inspection)}${section('Colour', note(needsApv('LUTs, colour overrides and inspection views').message))}`;
    return html`${this.#zoom()}${this.#channels()}${this.#output()}${this.#toneMap()}${framingSection(this.inspection)}${this.#frames()}
    ${section(
      'Read the colour as',
      this.#codeMenu('Primaries', 'primaries'),
      this.#codeMenu('Transfer', 'transfer'),
      this.#codeMenu('Matrix', 'matrix'),
      this.#attributeMenu('Range', 'color-range', [FROM_FILE, ...titled(['limited', 'full'])]),
    )}`;
  }
}

define('apv-view-panel', ViewPanel);
