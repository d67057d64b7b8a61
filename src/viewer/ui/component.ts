import { html, LitElement, nothing, type TemplateResult } from 'lit';
import type { Card } from '../card.js';
import type { Task } from '../task.js';

/** A part of the viewer, which renders again when the card changes. The page's one sheet styles them all. */
export class Component extends LitElement {
  readonly #update: () => void = () => this.requestUpdate();

  constructor(readonly card: Card) {
    super();
  }

  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.card.addEventListener('change', this.#update);
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.card.removeEventListener('change', this.#update);
  }
}

export function button(
  label: string,
  run: () => unknown,
  { disabled, pressed, title, kind }: { disabled?: boolean; pressed?: boolean; title?: string; kind?: string } = {},
): TemplateResult {
  return html`<button
    type="button"
    class=${kind ?? nothing}
    title=${title ?? nothing}
    aria-pressed=${pressed ?? nothing}
    ?disabled=${disabled}
    @click=${run}
  >
    ${label}
  </button>`;
}

export function fileButton(label: string, open: (files: File[]) => unknown, isFolder: boolean = false): TemplateResult {
  const picked = ({ target }: { target: HTMLInputElement }): void => {
    const files = [...target.files!];
    target.value = '';
    open(files);
  };
  return html`<label class="button"
    >${label}<input type="file" multiple ?webkitdirectory=${isFolder} @change=${picked}
  /></label>`;
}

export function progressOf(task: Task): TemplateResult {
  const { label, share } = task.progress!;
  return html`<span class="task"
    ><span>${label}</span
    ><progress aria-label="Progress" value=${share}></progress>${button('Cancel', () => task.cancel())}</span
  >`;
}
