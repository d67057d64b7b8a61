// Scrolls a result into view within its panel, once. The page itself stays where it is.
import { html } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import { ref } from 'lit/directives/ref.js';

/** In CSS pixels. */
const MARGIN: number = 10;

function scrollTo(element: Element): void {
  const panel = (element.getRootNode() as ShadowRoot).host as Element | undefined;
  const body = panel?.closest('.body');
  if (!body) return;
  const inner = element.getBoundingClientRect();
  const outer = body.getBoundingClientRect();
  body.scrollTop += Math.min(inner.top - outer.top - MARGIN, Math.max(0, inner.bottom - outer.bottom + MARGIN));
}

/** Scrolls to the content when `key` changes, unless the caller says that the user has seen it already. */
export function revealed(key: object | string, content: unknown, isNew: boolean = true): unknown {
  return keyed(key, html`<div class="result" ${ref(isNew ? reveal : undefined)}>${content}</div>`);
}

function reveal(element: Element | undefined): void {
  if (element) queueMicrotask(() => scrollTo(element));
}
