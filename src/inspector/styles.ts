import { css, type CSSResult } from 'lit';

export const panelStyles: CSSResult = css`
  :host {
    display: block;
    font-size: 12px;
  }
  section {
    padding: 12px 14px;
    border-bottom: 1px solid var(--line);
  }
  section:last-child {
    border-bottom: 0;
  }
  section > :not(:first-child) {
    margin-top: 8px;
  }
  h3 {
    margin: 0;
    color: var(--muted);
    font-size: 10.5px;
    font-weight: 600;
    letter-spacing: 0.07em;
    text-transform: uppercase;
  }
  p,
  ul,
  dt,
  dd,
  pre {
    margin: 0;
    padding: 0;
    overflow-wrap: anywhere;
  }
  li {
    margin-left: 16px;
  }
  li + li {
    margin-top: 4px;
  }
  dl {
    display: grid;
    grid-template-columns: 104px minmax(0, 1fr);
    gap: 4px 10px;
    margin: 0;
  }
  dt,
  th,
  pre,
  .note,
  .field > span,
  ::placeholder {
    color: var(--muted);
  }
  .origin {
    float: right;
    margin-left: 6px;
    padding: 0 6px;
    border-radius: 8px;
    background: var(--raised);
    color: var(--muted);
    font-size: 10.5px;
    line-height: 17px;
  }
  .good {
    color: color-mix(in srgb, #1fae4b 55%, var(--foreground));
  }
  .bad {
    color: var(--warning);
  }
  .failed {
    padding: 6px 9px;
    border-left: 3px solid #ff6b6b;
    border-radius: 4px;
    background: rgb(255 107 107 / 0.14);
  }
  .result > * + * {
    margin-top: 6px;
  }
  :host input[aria-invalid='true'] {
    border-color: #ff6b6b;
  }
  pre,
  code,
  kbd {
    font:
      11px/1.5 ui-monospace,
      'SF Mono',
      Menlo,
      Consolas,
      'DejaVu Sans Mono',
      monospace;
  }
  pre {
    white-space: pre-wrap;
  }
  table {
    border-collapse: collapse;
    table-layout: fixed;
    /* On a page with no doctype, a table inherits neither. */
    font: inherit;
    color: inherit;
  }
  th {
    font-weight: inherit;
    text-align: left;
  }
  canvas,
  .plot {
    display: block;
    width: 100%;
    border-radius: 4px;
    background: #0b0c0f;
  }
  summary {
    padding: 4px 0;
    cursor: pointer;
    overflow-wrap: anywhere;
  }
  progress {
    flex: 1;
    min-width: 0;
    accent-color: var(--accent);
  }

  .row {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px;
  }
  .field {
    display: grid;
    grid-template-columns: 84px minmax(0, 1fr) auto;
    align-items: center;
    gap: 0 8px;
  }
  .field > select,
  .field > input:not([type='range']) {
    grid-column: span 2;
  }
  .pair {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 72px;
    gap: 6px;
  }
  .field > output {
    min-width: 44px;
    text-align: right;
  }
  .check {
    display: flex;
    align-items: center;
    gap: 8px;
    min-height: 24px;
    cursor: pointer;
  }
  section > label.check + .check {
    margin-top: 0;
  }
  button,
  select,
  .file,
  input[type='text'],
  input[type='url'],
  input[type='number'] {
    height: 26px;
    min-width: 0;
    padding: 0 9px;
    border: 1px solid var(--line);
    border-radius: 5px;
    background: var(--raised);
    white-space: nowrap;
    @media (pointer: coarse) {
      height: 32px;
    }
  }
  select {
    padding: 0 4px;
  }
  button,
  .file {
    cursor: pointer;
  }
  @media (hover: hover) {
    button:where(:hover:enabled),
    .file:hover {
      background: var(--line);
    }
  }
  button:disabled {
    opacity: 0.45;
    cursor: default;
  }
  button[aria-pressed='true'] {
    background: color-mix(in srgb, var(--accent) 20%, var(--panel));
    color: var(--accent);
  }
  input[type='checkbox'],
  input[type='range'] {
    margin: 0;
    accent-color: var(--accent);
  }
  input[type='range'] {
    height: 24px;
    min-width: 0;
  }
  .grow {
    flex: 1;
    width: 0;
  }
  .file {
    position: relative;
    display: inline-flex;
    align-items: center;
  }
  .file input {
    position: absolute;
    inset: 0;
    width: 100%;
    opacity: 0;
    cursor: pointer;
  }
  .file:has(:focus-visible) {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  .segments {
    display: flex;
  }
  .segments button {
    flex: auto;
    padding: 0 4px;
    border-radius: 0;
  }
  .segments button + button {
    border-left: 0;
  }
  .segments button:first-child {
    border-radius: 5px 0 0 5px;
  }
  .segments button:last-child {
    border-radius: 0 5px 5px 0;
  }
`;
