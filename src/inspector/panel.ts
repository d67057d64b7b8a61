import { Task } from '@lit/task';
import type { CSSResultGroup, PropertyDeclarations } from 'lit';
import { PlayerComponent } from '../ui/player-component.js';
import type { PlayerState } from '../ui/player-model.js';
import type { Fields } from '../ui/store.js';
import { baseStyles } from '../ui/theme.js';
import type { Inspection } from './inspection.js';
import { panelStyles } from './styles.js';

/** A part of the inspector. It exists only while it is shown, so a closed one costs nothing. */
export abstract class Panel extends PlayerComponent {
  protected readonly shownState: Fields<PlayerState> = 'all';
  static override properties: PropertyDeclarations = { inspection: { attribute: false } };
  static override styles: CSSResultGroup = [baseStyles, panelStyles];
  declare inspection: Inspection;
  /** Milliseconds between updates while the clip plays. */
  protected interval: number = 250;
  #timer?: ReturnType<typeof setTimeout>;
  #updatedAt: number = 0;

  override connectedCallback(): void {
    super.connectedCallback();
    this.inspection.subscribe('all', () => this.playerChanged(), this.signal);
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
    this.#timer = undefined;
  }

  /** Runs `work` after an update in which its inputs have changed. New inputs abort it, and so does closing the panel. */
  protected measure<const Inputs extends readonly unknown[], Result>(
    inputs: () => Inputs,
    work: (inputs: Inputs, signal: AbortSignal) => Promise<Result>,
  ): Task<Inputs, Result> {
    const task = new Task<Inputs, Result>(this, {
      args: inputs,
      autoRun: 'afterUpdate',
      task: (given, { signal }) => work(given, signal),
    });
    this.addController({ hostDisconnected: () => task.abort() });
    return task;
  }

  /** Follows a change of the state, at most once in each `interval` while the clip plays. */
  protected refresh(): void {
    this.requestUpdate();
  }

  protected override playerChanged(): void {
    const update = (): void => {
      clearTimeout(this.#timer);
      this.#timer = undefined;
      this.#updatedAt = performance.now();
      this.refresh();
    };
    const { paused } = this.player.playback;
    const wait = paused ? 0 : this.#updatedAt + this.interval - performance.now();
    if (wait <= 0) update();
    else this.#timer ??= setTimeout(update, wait);
  }
}
