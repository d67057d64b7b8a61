import { html, LitElement, nothing, type TemplateResult } from 'lit';
import type { Task } from '../task.js';
import type { Workspace } from '../workspace.js';

/** A part of the viewer, which renders again when the workspace changes. The page's one sheet styles them all. */
export class Component extends LitElement {
  readonly #update: () => void = () => this.requestUpdate();

  constructor(readonly workspace: Workspace) {
    super();
  }

  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.workspace.updates.addEventListener('change', this.#update);
    this.requestUpdate();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.workspace.updates.removeEventListener('change', this.#update);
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
