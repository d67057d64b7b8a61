import { html, LitElement, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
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

/** A button that shows a sign, and has its name for screen readers and as its tooltip. */
export function signButton(sign: string, name: string, run: () => unknown): TemplateResult {
  return html`<button type="button" class="sign" aria-label=${name} title=${name} @click=${run}>${sign}</button>`;
}

export function menu<Value extends string>(
  name: string,
  choices: readonly (readonly [value: Value, label: string])[],
  chosen: Value,
  choose: (value: Value) => unknown,
): TemplateResult {
  return html`<select
    aria-label=${name}
    @change=${({ target }: { target: HTMLSelectElement }) => choose(target.value as Value)}
  >
    ${choices.map(([value, label]) => html`<option value=${value} .selected=${live(value === chosen)}>${label}</option>`)}
  </select>`;
}

export function checkbox(label: string, isChecked: boolean, set: (isChecked: boolean) => unknown): TemplateResult {
  return html`<label class="choice"
    ><input
      type="checkbox"
      .checked=${live(isChecked)}
      @change=${({ target }: { target: HTMLInputElement }) => set(target.checked)}
    />${label}</label
  >`;
}

export interface Choice<Value extends string> {
  value: Value;
  label: string;
  hint?: string;
  disabled?: boolean;
}

export function radios<Value extends string>(
  legend: string,
  choices: readonly Choice<Value>[],
  chosen: Value,
  choose: (value: Value) => unknown,
): TemplateResult {
  const radio = ({ value, label, hint, disabled }: Choice<Value>): TemplateResult =>
    html`<label class="choice"
      ><input
        type="radio"
        name=${legend}
        .checked=${live(value === chosen)}
        ?disabled=${disabled}
        @change=${() => choose(value)}
      /><span>${label}${hint ? html`<small>${hint}</small>` : nothing}</span></label
    >`;
  return html`<fieldset>
    <legend>${legend}</legend>
    ${choices.map(radio)}
  </fieldset>`;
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
