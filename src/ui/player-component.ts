import { LitElement, type PropertyDeclarations } from 'lit';
import type { Engine } from '../element/wiring.js';

/** A part of the player's interface. It renders again whenever the engine says that something changed. */
export abstract class PlayerComponent extends LitElement {
  static override properties: PropertyDeclarations = { engine: { attribute: false } };
  declare engine: Engine;
  #connection?: AbortController;

  /** Aborts when the element leaves the page. */
  protected get signal(): AbortSignal {
    return this.#connection!.signal;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.#connection = new AbortController();
    this.engine.addEventListener('change', () => this.engineChanged(), { signal: this.signal });
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#connection?.abort();
  }

  protected engineChanged(): void {
    this.requestUpdate();
  }
}
