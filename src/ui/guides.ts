// Guide lines and the mask, over the upright picture. This is the entry of the chunk that they load.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { shownBox, shownPlace } from '../render/viewpoint.js';
import { define } from './define.js';
import { PlayerComponent } from './player-component.js';
import { guidePaths } from './guide-paths.js';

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
    const { width, height } = shownPlace(picture);
    if (picture.natural.width * width * height === 0) return nothing;
    const { lines, mask } = guidePaths(this.player.guides(), width / height);
    return html`<svg aria-hidden="true" viewBox="0 0 100 100" preserveAspectRatio="none" .style=${shownBox(picture)}>
      <path class="mask" d=${mask}></path>
      <path class="edge" d=${lines}></path>
      <path class="line" d=${lines}></path>
    </svg>`;
  }
}

define('apv-guides', GuideOverlay);
