// The values under the pointer.
import { css, html, type CSSResultGroup, type TemplateResult } from 'lit';
import { type Probe, probeFrame } from '../playback/video/probe.js';
import { define } from '../ui/define.js';
import { formatNumber, planeNames } from './format.js';
import { Panel } from './panel.js';
import { inPicture, pixelAt, showsOther } from './picture-input.js';

class ProbeBar extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      :host {
        flex: none;
        height: 86px;
        padding: 8px 14px;
        border-top: 1px solid var(--line);
      }
      .hint {
        display: grid;
        height: 100%;
        place-items: center;
      }
      .probe {
        display: flex;
        gap: 12px;
      }
      .where {
        flex: none;
        width: 70px;
        color: var(--muted);
        font-size: 11px;
        white-space: nowrap;
      }
      .swatch {
        height: 46px;
        margin-bottom: 5px;
        border: 1px solid var(--line);
        border-radius: 4px;
      }
      .swatch span {
        display: block;
        border-radius: 3px 3px 0 0;
        background: #000b;
        color: #fff;
        font-size: 10px;
        line-height: 14px;
        text-align: center;
      }
      table {
        flex: 1;
        width: 0;
        font-size: 11.5px;
      }
      th {
        width: 62px;
        padding: 0;
        white-space: nowrap;
      }
      td {
        padding: 0.5px 0;
        text-align: right;
      }
      @container player (width < 640px) {
        :host(:not([active])) {
          display: none;
        }
        :host {
          height: 42px;
          padding-block: 3px;
        }
        .swatch {
          height: 14px;
          margin: 2px 0;
        }
        tr:nth-child(even) {
          display: none;
        }
      }
    `,
  ];

  protected override interval: number = 100;
  #point?: [number, number];
  #probe?: Probe;
  #asked: unknown[] = [];
  #busy: boolean = false;
  #ofOther: boolean = false;

  override connectedCallback(): void {
    super.connectedCallback();
    const { picture } = this.player;
    const follow = (event: PointerEvent): void => {
      // A finger leaves as it lifts, and its probe stays to be read.
      if (event.type !== 'pointerleave') this.#point = inPicture(picture, event.clientX, event.clientY);
      else if (event.pointerType !== 'touch') this.#point = undefined;
      this.requestUpdate();
    };
    for (const type of ['pointermove', 'pointerdown', 'pointerleave'] as const)
      picture.element.addEventListener(type, follow, { signal: this.signal });
  }

  protected override updated(): void {
    const { picture } = this.player;
    const { scene, frameSet } = picture;
    const other = scene && this.#point && showsOther(scene, this.#point) ? scene.other : undefined;
    const pixel = scene && this.#point && pixelAt(other ?? scene.main, this.#point);
    const wanted = pixel ? [...pixel, scene, other] : [];
    this.toggleAttribute('active', !!this.#probe);
    if (this.#busy || (wanted.length === this.#asked.length && wanted.every((value, i) => value === this.#asked[i])))
      return;
    this.#asked = wanted;
    this.#busy = true;
    // The second clip is always decoded whole.
    const read = async (x: number, y: number): Promise<Probe> =>
      other
        ? probeFrame(frameSet!.index, { ...scene!, main: other, extended: picture.extended }, x, y)
        : this.player.probe(x, y);
    void Promise.resolve(pixel && read(...pixel).catch(() => undefined)).then((probe) => {
      this.#ofOther = !!other;
      this.#probe = probe;
      this.#busy = false;
      this.requestUpdate();
    });
  }

  protected override render(): TemplateResult {
    const probe = this.#probe;
    if (!probe) return html`<p class="note hint">Point at the picture to probe a pixel.</p>`;
    const { scene } = this.player.picture;
    const color = (this.#ofOther ? scene?.other : scene?.main)?.color;
    const line = (name: string, values: unknown[]): TemplateResult =>
      html`<tr>
        <th scope="row">${name}</th>
        ${values.map((value) => html`<td>${value}</td>`)}
      </tr>`;
    return html`<div class="probe">
      <div class="where">
        <div class="swatch" .style=${`background: rgb(${probe.display.join()})`}>
          ${probe.filmGrain ? html`<span>With grain</span>` : ''}
        </div>
        ${scene?.other ? (this.#ofOther ? 'B ' : 'A ') : ''}${probe.x}, ${probe.y}
      </div>
      <table aria-label="Probe">
        ${line(planeNames(probe.samples.length, color?.matrix ?? 1).join(' '), probe.samples)}
        ${line(
          'R′G′B′',
          probe.signal.map((value) => value.toFixed(4)),
        )}
        ${line(
          'Nits',
          probe.nits.map((value) => (value < 1 ? value.toFixed(3) : formatNumber(value))),
        )}
        ${line('Display', probe.display)}
      </table>
    </div>`;
  }
}

define('apv-probe-bar', ProbeBar);
