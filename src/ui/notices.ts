// The one place for what the player has to say, over the picture.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { define } from './define.js';
import { explainWarning } from './explain-error.js';
import { icon } from './icons.js';
import { PlayerComponent } from './player-component.js';
import type { Notice } from './player-model.js';
import { baseStyles } from './theme.js';

const SHOWN: number = 2;

class Notices extends PlayerComponent {
  protected readonly shownState = ['notices'] as const;
  static override styles: CSSResultGroup = [
    baseStyles,
    css`
      .notice {
        display: flex;
        gap: 8px;
        width: fit-content;
        max-width: 62ch;
        margin-top: 4px;
        padding: 6px 4px 6px 10px;
        border-left: 3px solid var(--accent);
        border-radius: 5px;
        background: var(--panel);
        box-shadow: 0 1px 8px rgb(0 0 0 / 0.5);
        overflow-wrap: anywhere;
      }
      .warning {
        border-color: var(--warning);
      }
      small {
        display: block;
        color: var(--muted);
      }
      button {
        height: 20px;
        padding: 0 2px;
        border: 0;
        background: none;
        cursor: pointer;
        pointer-events: auto;
      }
      @media (pointer: coarse) {
        button {
          width: 44px;
          height: 44px;
          margin: -12px -4px -12px -8px;
          flex: none;
        }
      }
    `,
  ];

  #textOf({ text, error }: Notice): TemplateResult {
    const translated = error && explainWarning(error, this.player.state.texts);
    return translated ? html`<span title=${text}>${translated}</span>` : html`<span lang="en">${text}</span>`;
  }

  protected override render(): TemplateResult {
    const { t, notices } = this.player;
    const more = notices.shown.length - SHOWN;
    return html`<div role="status">
      ${notices.shown.slice(-SHOWN).map(
        (notice, i) =>
          html`<div class="notice ${notice.isWarning ? 'warning' : ''}" part="notice">
            <span
              >${this.#textOf(notice)}${i > 0 && more > 0 ? html`<small>${t('And {count} more, in the inspector.', { count: more })}</small>` : nothing}</span
            >
            <button
              type="button"
              aria-label=${t('Dismiss')}
              @click=${() => notices.dismiss(more > 0 ? undefined : notice)}
            >
              ${icon('close')}
            </button>
          </div>`,
      )}
    </div>`;
  }
}

define('apv-notices', Notices);
