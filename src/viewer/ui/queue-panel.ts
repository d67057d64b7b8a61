// The exports that are under way or have just ended.
import { html, nothing, type TemplateResult } from 'lit';
import type { ExportQueue, QueuedItem } from '../export/queue.js';
import { button } from './component.js';

const STATES: Readonly<Record<QueuedItem['state'], string>> = {
  waiting: 'Waiting',
  running: '',
  done: 'Saved',
  failed: 'Failed',
  cancelled: 'Cancelled',
};

function timeText(seconds: number | undefined): string {
  if (seconds === undefined) return '';
  return seconds < 90 ? ` · ${Math.ceil(seconds)} s left` : ` · ${Math.round(seconds / 60)} min left`;
}

function rowOf({ name, state, share, remarks }: QueuedItem): TemplateResult {
  return html`<li class=${state}>
    <span title=${name}>${name}</span>
    ${state === 'running' ? html`<progress aria-label=${name} value=${share}></progress>` : html`<span>${STATES[state]}</span>`}
    ${remarks.map((remark) => html`<small>${remark}</small>`)}
  </li>`;
}

export function queuePanel(queue: ExportQueue): TemplateResult | typeof nothing {
  const { items, outcomes, isBusy } = queue;
  if (items.length === 0) return nothing;
  const ended = items.filter(({ state }) => state !== 'waiting' && state !== 'running').length;
  const warned = items.filter(({ state, remarks }) => state === 'done' && remarks.length > 0).length;
  return html`<section class="queue" aria-label="Exports">
    <div class="buttons">
      <div role="status">
        ${outcomes.map(({ text, isBad }) => html`<p class=${isBad ? 'bad' : ''}>${text}</p>`)}
        ${isBusy ? html`<p aria-live="off">Exporting ${Math.min(items.length, ended + 1)} of ${items.length}${timeText(queue.timeLeft)}</p>` : nothing}
      </div>
      ${isBusy ? button('Cancel', () => queue.cancel()) : button('Close', () => queue.clear())}
    </div>
    <details open>
      <summary>Files${warned > 0 ? `, ${warned} with warnings` : ''}</summary>
      <ul tabindex="0" aria-label="Files">
        ${items.map(rowOf)}
      </ul>
    </details>
  </section>`;
}
