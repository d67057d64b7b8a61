// The panels' form controls.
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import type { Size } from '../render/placement.js';
import { revealed } from './reveal.js';

export type Choices<T> = readonly (readonly [value: T, label: string])[];
/** A term, its value, and where that came from. Rows without a value are left out. */
export type InfoRow = [term: string, value: unknown, origin?: string];

/** Why a field's value was refused. The field keeps showing what was typed for as long as the message stays. */
export interface Refusal {
  message: string;
  typed?: string;
}

type Setter<T> = (value: T) => void;
type InputEvent = { target: HTMLInputElement };

/** Choices whose labels are their values, with a capital. */
export function titled<T extends string>(values: readonly T[], labels: Partial<Record<T, string>> = {}): Choices<T> {
  return values.map((value) => [value, labels[value] ?? value[0].toUpperCase() + value.slice(1)]);
}

export function section(title: string, ...content: unknown[]): TemplateResult {
  return html`<section>
    <h3>${title}</h3>
    ${content}
  </section>`;
}

export function note(
  text: unknown,
  tone: 'note' | 'good' | 'bad' | 'failed' = 'note',
): TemplateResult | typeof nothing {
  const role = tone === 'note' ? nothing : tone === 'failed' ? 'alert' : 'status';
  return text ? html`<p class=${tone} role=${role}>${text}</p>` : nothing;
}

/** Why a field's value or file was refused. */
export function refusal(problem: string | undefined): unknown {
  return problem ? revealed(problem, note(problem, 'failed')) : nothing;
}

export function infoList(...rows: InfoRow[]): TemplateResult {
  const given = rows.filter(([, value]) => value !== undefined && value !== false);
  return html`<dl>
    ${given.map(
      ([term, value, origin]) =>
        html`<dt>${term}</dt>
          <dd>${origin ? html`<span class="origin">${origin}</span>` : nothing}${value}</dd>`,
    )}
  </dl>`;
}

export function action(label: string, run: () => unknown, disabled: boolean = false): TemplateResult {
  return html`<button type="button" ?disabled=${disabled} @click=${run}>${label}</button>`;
}

export function row(...content: unknown[]): TemplateResult {
  return html`<div class="row">${content}</div>`;
}

export function segments<T>(label: string, choices: Choices<T>, current: T, choose: Setter<T>): TemplateResult {
  return html`<div class="segments" role="group" aria-label=${label}>
    ${choices.map(([value, text]) => html`<button type="button" aria-pressed=${value === current} @click=${() => choose(value)}>${text}</button>`)}
  </div>`;
}

export function menu<T extends string>(
  label: string,
  choices: Choices<T>,
  current: string,
  choose: Setter<T>,
): TemplateResult {
  return html`<label class="field"
    ><span>${label}</span
    ><select aria-label=${label} @change=${({ target }: InputEvent) => choose(target.value as T)}>
      ${choices.map(([value, text]) => html`<option value=${value} .selected=${live(value === current)}>${text}</option>`)}
    </select></label
  >`;
}

export function toggle(label: string, on: boolean, set: Setter<boolean>): TemplateResult {
  return html`<label class="check"
    ><input
      type="checkbox"
      .checked=${live(on)}
      @change=${({ target }: InputEvent) => set(target.checked)}
    />${label}</label
  >`;
}

export function slider(
  label: string,
  [min, max, step]: number[],
  value: number,
  shown: string,
  set: Setter<number>,
): TemplateResult {
  return html`<div class="field">
    <span>${label}</span>
    <input
      type="range"
      aria-label=${label}
      aria-valuetext=${shown}
      min=${min}
      max=${max}
      step=${step}
      .value=${live(String(value))}
      @input=${({ target }: InputEvent) => set(target.valueAsNumber)}
    />
    <output aria-hidden="true">${shown}</output>
  </div>`;
}

export function textField(
  label: string,
  value: string,
  placeholder: string,
  set: Setter<string>,
  problem?: Refusal,
): TemplateResult {
  return html`<label class="field"
      ><span>${label}</span>
      <input
        type="text"
        spellcheck="false"
        placeholder=${placeholder}
        aria-invalid=${!!problem}
        .value=${problem?.typed ?? value}
        @change=${({ target }: InputEvent) => set(target.value.trim())} /></label
    >${refusal(problem?.message)}`;
}

/** A menu of the usual values, and beside it a field for any other. */
export function suggestingField(
  label: string,
  offered: readonly string[],
  value: string,
  set: (text: string) => boolean,
  problem: Refusal | undefined,
): TemplateResult {
  const choices = [...new Set(['', ...offered, value])].map((choice) => [choice, choice || 'None'] as const);
  const typed = ({ target }: InputEvent): void => {
    if (set(target.value.trim())) target.value = '';
  };
  return html`<div class="pair">
      ${menu(label, choices, value, set)}<input
        type="text"
        spellcheck="false"
        aria-label="Another ${label.toLowerCase()}"
        placeholder="Other"
        aria-invalid=${!!problem}
        .value=${problem?.typed ?? ''}
        @change=${typed}
      />
    </div>
    ${refusal(problem?.message)}`;
}

export function filePicker(label: string, accept: string | undefined, open: (file: File) => unknown): TemplateResult {
  const picked = ({ target }: InputEvent): void => {
    const [file] = target.files ?? [];
    if (file) open(file);
    target.value = '';
  };
  return html`<label class="file">${label}<input type="file" accept=${accept ?? nothing} @change=${picked} /></label>`;
}

/** A canvas's context in CSS pixels, cleared, and as sharp as the display. */
export function prepareCanvas(canvas: HTMLCanvasElement): Size & { context: CanvasRenderingContext2D } {
  const { clientWidth: width, clientHeight: height } = canvas;
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  // Setting the size clears it, also where `reset` is missing.
  Object.assign(canvas, size);
  const context = canvas.getContext('2d')!;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = '10px system-ui, sans-serif';
  return { context, width, height };
}
