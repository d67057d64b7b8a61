import type { CSSResultGroup, PropertyDeclarations } from 'lit';
import { PlayerComponent } from '../ui/player-component.js';
import { baseStyles } from '../ui/theme.js';
import type { Inspection } from './inspection.js';
import { panelStyles } from './styles.js';

/** A part of the inspector. It exists only while it is shown, so a closed one costs nothing. */
export abstract class Panel extends PlayerComponent {
  static override properties: PropertyDeclarations = { inspection: { attribute: false } };
  static override styles: CSSResultGroup = [baseStyles, panelStyles];
  declare inspection: Inspection;
  /** Milliseconds between updates while the clip plays. */
  protected interval: number = 250;
  #timer?: ReturnType<typeof setTimeout>;
  #updatedAt: number = 0;
  #measurement?: { inputs: unknown[]; controller: AbortController };

  override connectedCallback(): void {
    super.connectedCallback();
    this.inspection.addEventListener('change', () => this.playerChanged(), { signal: this.signal });
    // What the user does shows at once, also during playback. A field is left alone until its value has been taken.
    for (const [type, target] of [
      ['click', 'button'],
      ['input', '[type=range]'],
      ['change', '*'],
    ]) {
      this.renderRoot.addEventListener(
        type,
        (event) => (event.target as Element).closest(target) && this.requestUpdate(),
        { signal: this.signal },
      );
    }
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    clearTimeout(this.#timer);
    this.#measurement?.controller.abort();
    this.#timer = this.#measurement = undefined;
  }

  /** Runs `work` unless it has run for these inputs. It is aborted by new ones, and when the panel goes. */
  protected measure(inputs: unknown[], work: (signal: AbortSignal) => Promise<void>): void {
    const last = this.#measurement;
    if (!this.isConnected || inputs.every((value, i) => value === last?.inputs[i])) return;
    last?.controller.abort();
    const controller = new AbortController();
    this.#measurement = { inputs, controller };
    work(controller.signal).catch(() => {});
  }

  protected override playerChanged(): void {
    const update = (): void => {
      clearTimeout(this.#timer);
      this.#timer = undefined;
      this.#updatedAt = performance.now();
      this.requestUpdate();
    };
    const { paused } = this.player.playback;
    const wait = paused ? 0 : this.#updatedAt + this.interval - performance.now();
    if (wait <= 0) update();
    else this.#timer ??= setTimeout(update, wait);
  }
}
