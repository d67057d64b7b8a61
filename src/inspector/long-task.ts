import { html, type ReactiveControllerHost, type TemplateResult } from 'lit';
import { isAbort, messageOf } from '../error.js';
import { action, note, row } from './widgets.js';

export interface Outcome {
  text: string;
  tone: 'good' | 'bad' | 'note';
  details?: string[];
}

/** Work that shows its progress and can be cancelled. It goes on while another panel is open. */
export class LongTask {
  /** The panel that shows it now. */
  host?: ReactiveControllerHost;
  #controller?: AbortController;
  #progress?: number;
  #startedAt: number = 0;
  #outcome?: Outcome;

  constructor(private readonly label: string) {}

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
      isAbort(error) ? { text: 'Cancelled.', tone: 'note' } : { text: messageOf(error), tone: 'bad' },
    );
    if (controller !== this.#controller) return;
    [this.#controller, this.#outcome] = [undefined, outcome];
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
    const [seconds, share] = [(performance.now() - this.#startedAt) / 1000, this.#progress];
    if (!share || seconds < 1) return undefined;
    const left = Math.ceil((seconds * (1 - share)) / share);
    return left < 90 ? `${left} s left` : `${Math.round(left / 60)} min left`;
  }

  render(host: ReactiveControllerHost): TemplateResult {
    this.host = host;
    if (this.running)
      return row(
        html`<progress aria-label=${this.label} max="1" value=${this.#progress ?? 0}></progress>`,
        note(this.#timeLeft),
        action('Cancel', () => this.cancel()),
      );
    const { text, tone, details = [] } = this.#outcome ?? {};
    return html`${note(text, tone)}${
      details.length > 0
        ? html`<ul class="note">
            ${details.map((detail) => html`<li>${detail}</li>`)}
          </ul>`
        : ''
    }`;
  }
}
