import { LitElement, type PropertyDeclarations, type PropertyValues } from 'lit';
import { keepFocus, releaseAfterChoice, restoreOnEscape } from './focus.js';
import type { PlayerModel, PlayerState } from './player-model.js';
import type { Fields } from './store.js';

/** A part of the player's interface. It renders again when the state that it names changes. */
export abstract class PlayerComponent extends LitElement {
  static override properties: PropertyDeclarations = { player: { attribute: false }, faded: { attribute: false } };
  declare player: PlayerModel;
  /** A component that has faded out need not follow the state. */
  declare faded?: boolean;
  protected abstract readonly shownState: Fields<PlayerState>;
  #connection?: AbortController;

  /** Aborts when the element leaves the page. */
  protected get signal(): AbortSignal {
    return this.#connection!.signal;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.#connection = new AbortController();
    this.player.subscribe(this.shownState, () => this.playerChanged(), this.signal);
    this.player.subscribe(['language', 'texts'], () => this.requestUpdate(), this.signal);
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
