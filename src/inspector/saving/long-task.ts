import { html, type LitElement, type TemplateResult } from 'lit';
import type { NoticeBoard } from '../../ui/player-model.js';
import { revealed } from '../reveal.js';
import { isAbort, messageOf } from '../../base/error.js';
import { action, note, row } from '../widgets.js';

export interface Outcome {
  text: string;
  tone: 'good' | 'bad' | 'note';
  details?: unknown[];
}

/** Work that shows its progress and can be cancelled. Where its panel is out of sight, its result becomes a notice. */
export class LongTask {
  /** The panel that shows it now. */
  host?: LitElement;
  #controller?: AbortController;
  #progress?: number;
  #startedAt: number = 0;
  #outcome?: Outcome;
  #revealed?: object;

  constructor(
    readonly label: string,
    private readonly failure: string,
    private readonly notices: NoticeBoard,
  ) {}

  get running(): boolean {
    return !!this.#controller;
  }

  async run(work: (signal: AbortSignal, progress: (share: number) => void) => Promise<Outcome>): Promise<void> {
    this.cancel();
    const controller = (this.#controller = new AbortController());
    this.#progress = this.#outcome = undefined;
    this.#startedAt = performance.now();
    this.host?.requestUpdate();
    const progress = (share: number): void => {
      const rounded = Math.floor(share * 200) / 200;
      if (rounded !== this.#progress) this.host?.requestUpdate();
      this.#progress = rounded;
    };
    const outcome = await work(controller.signal, progress).catch((error: unknown): Outcome =>
      isAbort(error)
        ? { text: 'Cancelled.', tone: 'note' }
        : { text: `${this.failure} ${messageOf(error)}`, tone: 'bad' },
    );
    if (controller !== this.#controller) return;
    this.#controller = undefined;
    this.#outcome = outcome;
    if (outcome.text && !this.host?.isConnected) this.notices.add(outcome.text, outcome.tone === 'bad');
    this.host?.requestUpdate();
  }

  cancel(): void {
    this.#controller?.abort();
  }

  reset(): void {
    this.cancel();
    this.#controller = this.#outcome = undefined;
  }

  /** The first second says too little of the pace. */
  get #timeLeft(): string | undefined {
    const seconds = (performance.now() - this.#startedAt) / 1000;
    const share = this.#progress;
    if (!share || seconds < 1) return undefined;
    const left = Math.ceil((seconds * (1 - share)) / share);
    return left < 90 ? `${left} s left` : `${Math.round(left / 60)} min left`;
  }

  /** A result is scrolled to only once, and not again after a change of tab. */
  #reveal(key: object, content: unknown): unknown {
    const isNew = key !== this.#revealed;
    this.#revealed = key;
    return revealed(key, content, isNew);
  }

  render(host: LitElement): unknown {
    this.host = host;
    if (this.running) {
      const progress = html`<progress aria-label=${this.label} max="1" value=${this.#progress ?? 0}></progress>`;
      return this.#reveal(
        this.#controller!,
        row(
          progress,
          note(this.#timeLeft),
          action('Cancel', () => this.cancel()),
        ),
      );
    }
    if (!this.#outcome?.text) return undefined;
    const { text, tone, details = [] } = this.#outcome;
    const list = (): TemplateResult =>
      html`<ul class="note">
        ${details.map((detail) => html`<li>${detail}</li>`)}
      </ul>`;
    return this.#reveal(
      this.#outcome,
      html`${note(text, tone === 'bad' ? 'failed' : tone)}${details.length > 0 ? list() : ''}`,
    );
  }
}
