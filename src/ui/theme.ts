import { css, type CSSResult } from '@lit/reactive-element/css-tag.js';

/** The private names that every part uses, from the custom properties that a page may set. */
export const theme: CSSResult = css`
  .root {
    --accent: var(--apv-accent, #6cb8ff);
    --foreground: var(--apv-foreground, #f2f4f7);
    --panel: var(--apv-panel-background, #16181d);
    --muted: color-mix(in srgb, var(--foreground) 68%, var(--panel));
    --line: color-mix(in srgb, var(--foreground) 13%, var(--panel));
    --raised: color-mix(in srgb, var(--foreground) 7%, var(--panel));
    --warning: color-mix(in srgb, #ff9500 55%, var(--foreground));
    color: var(--foreground);
    color-scheme: var(--apv-color-scheme, dark);
    font: 400 13px/1.4 var(--apv-font, system-ui, sans-serif);
    font-variant-numeric: tabular-nums;
    letter-spacing: normal;
    text-align: left;
    text-transform: none;
    white-space: normal;
    direction: ltr;
  }
`;

export const baseStyles: CSSResult = css`
  *,
  ::before,
  ::after {
    box-sizing: border-box;
  }
  [hidden] {
    display: none !important;
  }
  button,
  select,
  input {
    font: inherit;
    color: inherit;
  }
  :focus-visible {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  .icon {
    width: 20px;
    height: 20px;
    flex: none;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.8;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
  .icon.solid {
    fill: currentColor;
  }
  @media (prefers-reduced-motion: reduce) {
    *,
    ::before,
    ::after {
      animation: none !important;
    }
  }
`;
