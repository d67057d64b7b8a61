import { css, type CSSResult } from '@lit/reactive-element/css-tag.js';

export const shadowStyles: CSSResult = css`
  :host {
    display: inline-block;
    width: fit-content;
    object-fit: contain;
    overflow: clip;
  }
  :host([hidden]) {
    display: none;
  }
  :host(:fullscreen) {
    background: #000;
  }
  :host([inspect]) {
    min-width: min(100%, 320px);
    min-height: 420px;
  }
  /* media-chrome plays on a click only where the click reaches itself or a <video>. */
  :host([slot='media']) {
    pointer-events: none;
  }

  .root,
  .columns,
  .viewer,
  .screen,
  .layer {
    object-fit: inherit;
    object-position: inherit;
  }
  .layer,
  .picture-box > canvas {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
  }
  .root {
    position: relative;
    width: 100%;
    height: 100%;
    min-height: inherit;
    max-height: inherit;
  }
  /* An empty SVG gives the element a natural size and ratio, as a picture would. */
  .sizer {
    display: block;
    /* With a width of 100%, WebKit would not take the width from the height. */
    width: auto;
    min-width: 100%;
    max-width: 100%;
    height: 100%;
    max-height: inherit;
    visibility: hidden;
  }
  .layout {
    container: player / size;
  }
  .filling .layout {
    position: fixed;
    z-index: 2147483647;
    margin: 0;
    padding: 0;
    border: 0;
    overflow: hidden;
    background: #000;
    color: inherit;
    object-fit: contain;
  }
  .columns {
    display: flex;
    width: 100%;
    height: 100%;
  }
  .viewer {
    position: relative;
    flex: 1;
    min-width: 0;
    min-height: 0;
    display: flex;
    flex-direction: column;
    container: viewer / size;
  }
  .screen {
    position: relative;
    flex: 1;
    min-height: 0;
    outline: none;
    -webkit-tap-highlight-color: transparent;
  }
  .screen:focus-visible::after {
    content: '';
    position: absolute;
    inset: 0;
    border: 2px solid var(--apv-focus-ring, var(--accent));
    pointer-events: none;
  }
  .inspecting .screen:focus-visible::after {
    border-width: 1px;
    opacity: 0.7;
  }
  /* The canvas may be swapped in the middle of a click or a drag. */
  .picture-box > canvas {
    pointer-events: none;
  }
  .picture-box {
    transition:
      object-fit 1ms allow-discrete,
      object-position 1ms,
      dynamic-range-limit 1ms;
  }
  :host([dynamic-range='high' i]) canvas {
    dynamic-range-limit: no-limit;
  }
  .controlled,
  .spherical,
  .inspecting {
    pointer-events: auto;
  }
  .controlled .screen {
    background: #000;
  }
  .spherical .screen {
    cursor: grab;
    touch-action: none;
    user-select: none;
  }
  .spherical .screen:active {
    cursor: grabbing;
  }
  .postered .picture-box {
    visibility: hidden;
  }
  .idle:not(.spherical) .screen {
    cursor: none;
  }

  apv-controls {
    position: absolute;
    inset: auto 0 0;
    transition: opacity 0.2s;
  }
  .idle apv-controls {
    opacity: 0;
    pointer-events: none;
  }
  .drawing:not(.inspecting) apv-controls,
  .drawing apv-notices {
    display: none;
  }
  .inspecting apv-controls {
    position: static;
    --shade: var(--panel);
    --lead: 4px;
  }
  .inspecting .screen {
    background: #0b0c0f;
    touch-action: none;
    user-select: none;
  }

  .overlay {
    overflow: clip;
    pointer-events: none;
  }
  slot {
    position: absolute;
    display: grid;
    grid-template: 100% / 100%;
  }
  ::slotted(*) {
    grid-area: 1 / 1;
  }
  ::slotted(:is(svg, canvas, img)) {
    width: 100%;
    height: 100%;
  }
  ::slotted(:is(a, button, input)) {
    pointer-events: auto;
  }

  .captions {
    position: absolute;
    inset: 5% 6%;
    display: flex;
    flex-direction: column;
    align-items: center;
    gap: 2px;
    pointer-events: none;
    overflow: hidden;
  }
  .controlled:not(.idle, .inspecting) .captions {
    bottom: max(5%, 68px);
  }
  .captions .gap {
    flex: 1;
  }
  .cue {
    padding: 0.1em 0.4em;
    border-radius: 3px;
    background: rgb(0 0 0 / 0.8);
    color: #fff;
    font-size: clamp(12px, 4.6cqh, 44px);
    line-height: 1.3;
    text-align: center;
    white-space: pre-line;
    overflow-wrap: anywhere;
    unicode-bidi: plaintext;
  }
  .cue.start,
  .cue.left {
    align-self: flex-start;
    text-align: start;
  }
  .cue.end,
  .cue.right {
    align-self: flex-end;
    text-align: end;
  }

  apv-notices {
    position: absolute;
    inset: auto 10px 76px;
    pointer-events: none;
  }
  .inspecting apv-notices {
    bottom: 10px;
  }
  @container viewer (height < 260px) {
    apv-notices {
      inset: 2px 6px auto;
      font-size: 11px;
    }
    .marked apv-notices {
      top: 58px;
    }
  }

  .loading {
    position: absolute;
    inset: 0;
    margin: auto;
    width: min(44px, 30cqh);
    height: min(44px, 30cqh);
    border: 3px solid rgb(255 255 255 / 0.25);
    border-top-color: var(--foreground);
    border-radius: 50%;
    box-shadow: 0 0 12px rgb(0 0 0 / 0.4);
    pointer-events: none;
    animation:
      appear 0.2s 0.3s backwards,
      spin 0.9s linear infinite;
  }
  .progress {
    position: absolute;
    top: calc(50% + min(32px, 20cqh));
    left: 50%;
    translate: -50%;
    padding: 2px 8px;
    border-radius: 4px;
    background: var(--panel);
    font-size: 12px;
    white-space: nowrap;
    pointer-events: none;
    animation: appear 0.2s 0.3s backwards;
  }
  @keyframes spin {
    to {
      rotate: 1turn;
    }
  }
  @keyframes appear {
    from {
      opacity: 0;
    }
  }

  .message {
    display: flex;
    flex-direction: column;
    align-items: center;
    justify-content: safe center;
    gap: 4px;
    padding: 10px 16px;
    overflow: auto;
    background: var(--panel);
    text-align: center;
    overflow-wrap: anywhere;
    pointer-events: auto;
  }
  .message .icon {
    width: 28px;
    height: 28px;
    color: var(--warning);
  }
  .message strong {
    font-size: 15px;
    font-weight: 600;
  }
  .message button {
    min-height: 44px;
    margin-top: 8px;
    padding: 0 16px;
    border: 1px solid var(--line);
    border-radius: 6px;
    background: var(--raised);
    cursor: pointer;
  }
  .message summary {
    color: var(--muted);
    cursor: pointer;
  }
  .message span {
    max-width: 62ch;
    color: var(--muted);
  }
  @container viewer (height < 190px) {
    .message .icon {
      display: none;
    }
    .message {
      font-size: 12px;
    }
    .message strong {
      font-size: 13px;
    }
  }
  @container player (width < 640px) {
    .columns {
      flex-direction: column;
    }
  }
  @media (prefers-reduced-motion: reduce) {
    apv-controls {
      transition: none;
    }
  }
`;
