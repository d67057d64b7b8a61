// Guide lines and the mask, over the upright picture. This is the entry of the chunk that they load.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { shownBox, shownPlace } from '../render/viewpoint.js';
import { define } from './define.js';
import { PlayerComponent } from './player-component.js';
import type { GuideLine } from './player-model.js';

/** In hundredths of the picture. Safe action is 93% and safe title 90%, by SMPTE ST 2046-1. */
const PATHS: Readonly<Record<GuideLine, (aspect: number) => string>> = {
  safe: () => 'M3.5 3.5h93v93h-93zM5 5h90v90h-90z',
  thirds: () => [100 / 3, 200 / 3].map((at) => `M${at} 0v100M0 ${at}h100`).join(''),
  center: (aspect) => `M50 46v8M${50 - 4 / aspect} 50h${8 / aspect}`,
};

class GuideOverlay extends PlayerComponent {
  protected readonly shownState = ['attributes', 'layout'] as const;
  static override styles: CSSResultGroup = css`
    :host {
      position: absolute;
      inset: 0;
      overflow: hidden;
      pointer-events: none;
    }
    svg {
      position: absolute;
    }
    .mask {
      fill: var(--apv-mask, rgb(0 0 0 / 0.75));
      fill-rule: evenodd;
    }
    .edge,
    .line {
      fill: none;
      stroke: var(--apv-guides, rgb(255 255 255 / 0.85));
      vector-effect: non-scaling-stroke;
      shape-rendering: crispEdges;
    }
    .edge {
      stroke: rgb(0 0 0 / 0.3);
      stroke-width: 3;
    }
  `;

  protected override render(): TemplateResult | typeof nothing {
    const { picture } = this.player;
    const { lines, mask } = this.player.guides();
    const { width, height } = shownPlace(picture);
    if (picture.natural.width * width * height === 0) return nothing;
    const aspect = width / height;
    const [across, down] = mask ? [100 * Math.min(1, mask / aspect), 100 * Math.min(1, aspect / mask)] : [100, 100];
    const path = lines.map((line) => PATHS[line](aspect)).join('');
    return html`<svg aria-hidden="true" viewBox="0 0 100 100" preserveAspectRatio="none" .style=${shownBox(picture)}>
      <path class="mask" d="M0 0h100v100H0zM${50 - across / 2} ${50 - down / 2}h${across}v${down}h${-across}z"></path>
      <path class="edge" d=${path}></path>
      <path class="line" d=${path}></path>
    </svg>`;
  }
}

define('apv-guides', GuideOverlay);
