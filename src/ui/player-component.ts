import { LitElement, type PropertyDeclarations, type PropertyValues } from 'lit';
import { keepFocus, releaseAfterChoice, restoreOnEscape } from './focus.js';
import type { PlayerModel } from './player-model.js';

/** A part of the player's interface. It renders again whenever the model changes. */
export abstract class PlayerComponent extends LitElement {
  static override properties: PropertyDeclarations = { player: { attribute: false }, faded: { attribute: false } };
  declare player: PlayerModel;
  /** Nobody can see it, so it need not follow the model. */
  declare faded?: boolean;
  #connection?: AbortController;

  /** Aborts when the element leaves the page. */
  protected get signal(): AbortSignal {
    return this.#connection!.signal;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.#connection = new AbortController();
    this.player.addEventListener('change', () => this.playerChanged(), { signal: this.signal });
    releaseAfterChoice(this.renderRoot, this.player, this.signal);
    restoreOnEscape(this.renderRoot, this.signal);
    this.requestUpdate();
  }

  protected override update(changes: PropertyValues): void {
    keepFocus(this.shadowRoot!, this.player, () => super.update(changes));
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#connection?.abort();
  }

  protected playerChanged(): void {
    if (!this.faded) this.requestUpdate();
  }
}
