import { html, svg, type TemplateResult } from 'lit';
import { mapsTones, toneCurveOf, type ResolvedColor } from '../../color/picture-rule.js';
import { WHITE_NITS } from '../../color/transfer.js';

const WIDTH: number = 312;
const HEIGHT: number = 120;
const LEFT: number = 30;
const BOTTOM: number = 18;
const EDGE: number = 10;
const POINTS: number = 96;

/** The display's nits over the source's, which run by decades from 1 to 10,000. */
export function tonePlot(color: ResolvedColor, peak: number = WHITE_NITS): TemplateResult {
  const curve = toneCurveOf(color, peak);
  const x = (nits: number): number => LEFT + (Math.log10(Math.max(1, nits)) / 4) * (WIDTH - LEFT - 2 * EDGE);
  const y = (nits: number): number => HEIGHT - BOTTOM - (Math.min(nits, peak) / peak) * (HEIGHT - BOTTOM - EDGE);
  const points = (map: (nits: number) => number): string =>
    Array.from({ length: POINTS + 1 }, (_, i) => 10 ** ((4 * i) / POINTS))
      .map((nits) => `${x(nits).toFixed(1)},${y(map(nits)).toFixed(1)}`)
      .join(' ');
  const label = `Tone curve: ${[100, WHITE_NITS, 1000].map((nits) => `${nits} nits show as ${Math.round(Math.min(peak, curve(nits)))}`).join(', ')}`;
  return html`<svg class="plot" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label=${label}>
    ${[1, 10, 100, 1000, 10000].map((nits) => svg`<path class="grid" d="M${x(nits)} ${y(0)}V${EDGE}"></path><text x=${x(nits)} y=${HEIGHT - 5} text-anchor="middle">${nits}</text>`)}
    ${[0, peak > WHITE_NITS ? WHITE_NITS : 100, Math.round(peak)].map((nits) => svg`<path class="grid" d="M${LEFT} ${y(nits)}H${x(10000)}"></path><text x=${LEFT - 5} y=${y(nits) + 3} text-anchor="end">${nits}</text>`)}
    <polyline class="plain" points=${points((nits) => nits)}></polyline>
    <polyline class="curve" points=${points(curve)}></polyline>
    ${mapsTones(color) ? svg`<circle cx=${x(color.peak)} cy=${y(curve(color.peak))} r="3"></circle>` : ''}
  </svg>`;
}
