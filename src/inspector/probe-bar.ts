// The values under the pointer.
import { css, html, type CSSResultGroup, type TemplateResult } from 'lit';
import { type Probe, probeFrame } from '../playback/video/probe.js';
import { define } from '../ui/define.js';
import { formatNumber, planeNames } from './format.js';
import { needsApv } from '../playback/needs-apv.js';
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

  protected override readonly shownState = ['drawn', 'clip'] as const;
  protected override interval: number = 100;
  #point?: [number, number];
  #probe?: Probe;
  #isReading: boolean = false;
  /** The pointer or the picture has changed since the last reading began. */
  #isStale: boolean = false;
  #ofOther: boolean = false;

  override connectedCallback(): void {
    super.connectedCallback();
    const { picture } = this.player;
    const follow = (event: PointerEvent): void => {
      // A finger leaves as it lifts, and its probe stays to be read.
      if (event.type !== 'pointerleave') this.#point = inPicture(picture, event.clientX, event.clientY);
      else if (event.pointerType !== 'touch') this.#point = undefined;
      void this.#follow();
    };
    for (const type of ['pointermove', 'pointerdown', 'pointerleave'] as const)
      picture.element.addEventListener(type, follow, { signal: this.signal });
  }

  protected override refresh(): void {
    void this.#follow();
  }

  /** One reading is under way at a time, and the next takes the latest pointer and picture. */
  async #follow(): Promise<void> {
    this.#isStale = true;
    if (this.#isReading) return;
    this.#isReading = true;
    while (this.#isStale) {
      this.#isStale = false;
      this.#probe = await this.#read().catch(() => undefined);
      this.toggleAttribute('active', !!this.#probe);
      this.requestUpdate();
    }
    this.#isReading = false;
  }

  async #read(): Promise<Probe | undefined> {
    const { scene, frameSet, extended } = this.player.picture;
    if (!scene || !this.#point) return undefined;
    const other = showsOther(scene, this.#point) ? scene.other : undefined;
    const pixel = pixelAt(other ?? scene.main, this.#point);
    this.#ofOther = !!other;
    // The second clip is always decoded whole.
    return (
      pixel &&
      (other ? probeFrame(frameSet!.index, { ...scene, main: other, extended }, ...pixel) : this.player.probe(...pixel))
    );
  }

  protected override render(): TemplateResult {
    const probe = this.#probe;
    const { clip } = this.player.playback;
    if (clip && clip.kind !== 'apv') return html`<p class="note hint">${needsApv('The probe').message}</p>`;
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
