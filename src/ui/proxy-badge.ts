// Tells when the proxy shows, and turns it off and on.
import { css, type CSSResultGroup, html, type PropertyDeclarations, type TemplateResult } from 'lit';
import { define } from './define.js';
import { PlayerComponent } from './player-component.js';
import { baseStyles } from './theme.js';

export class ProxyBadge extends PlayerComponent {
  protected readonly shownState = [] as const;
  static override properties: PropertyDeclarations = { state: {} };
  static override styles: CSSResultGroup = [
    baseStyles,
    css`
      :host {
        position: absolute;
        top: 8px;
        right: 8px;
      }
      button {
        padding: 3px 8px;
        border: 0;
        border-radius: 5px;
        background: var(--panel);
        font-size: 12px;
        opacity: 0.85;
        cursor: pointer;
        pointer-events: auto;
      }
      @media (pointer: coarse) {
        button {
          min-height: 44px;
        }
      }
      .shown {
        color: var(--warning);
      }
    `,
  ];

  /** With `resting`, the proxy is on, and the picture is the APV clip's. */
  declare state: 'shown' | 'resting' | 'off';

  constructor(private readonly toggle: (byPointer: boolean) => void) {
    super();
    // The badge lies on the picture, where a click would play and a drag would pan.
    for (const type of ['click', 'dblclick', 'pointerdown'])
      this.addEventListener(type, (event) => event.stopPropagation());
  }

  protected override render(): TemplateResult {
    const { t } = this.player;
    const [text, title] = {
      shown: [t('Proxy'), t('This is the proxy. Turn it off')],
      resting: [t('Original'), t('The proxy shows while the clip moves. Turn it off')],
      off: [t('Original only'), t('Turn the proxy on')],
    }[this.state];
    return html`<button
      type="button"
      class=${this.state}
      title=${title}
      @click=${({ detail }: MouseEvent) => this.toggle(detail > 0)}
    >
      ${text}
    </button>`;
  }
}

define('apv-proxy-badge', ProxyBadge);
