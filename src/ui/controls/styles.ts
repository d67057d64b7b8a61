import { css, type CSSResult } from 'lit';

/** A native slider, for its keys, touch and role. Its own track is hidden, and ours lies behind it. */
export const sliderStyles: CSSResult = css`
  input[type='range'] {
    appearance: none;
    display: block;
    width: 100%;
    height: 100%;
    margin: 0;
    background: none;
    cursor: pointer;
    touch-action: none;
    border-radius: 4px;
  }
  input[type='range']::-webkit-slider-thumb {
    appearance: none;
    width: 12px;
    height: 12px;
    border-radius: 50%;
    background: var(--foreground);
    box-shadow: 0 0 3px rgb(0 0 0 / 0.6);
  }
  input[type='range']::-moz-range-thumb {
    width: 12px;
    height: 12px;
    border: 0;
    border-radius: 50%;
    background: var(--foreground);
  }
  input[type='range']:disabled {
    visibility: hidden;
  }
  .slider,
  .slider input {
    position: relative;
  }
  .track {
    position: absolute;
    inset: calc(50% - 2px) 6px;
    border-radius: 2px;
    background: color-mix(in srgb, var(--foreground) 24%, transparent);
  }
  .track > div {
    position: absolute;
    top: 0;
    bottom: 0;
    border-radius: 2px;
  }
  .filled {
    left: 0;
    background: var(--accent);
  }
  @media (forced-colors: active) {
    .track {
      forced-color-adjust: none;
      background: GrayText;
    }
  }
`;

export const barStyles: CSSResult = css`
  :host {
    display: block;
    padding: var(--lead, 22px) 8px 4px;
    background: var(
      --apv-controls-background,
      var(
        --shade,
        linear-gradient(
          transparent,
          color-mix(in srgb, var(--panel) 74%, transparent) var(--fade, 35%),
          color-mix(in srgb, var(--panel) 88%, transparent)
        )
      )
    );
    user-select: none;
    -webkit-user-select: none;
  }
  .row {
    position: relative;
    display: flex;
    align-items: center;
  }
  button,
  select {
    flex: none;
    height: 34px;
    border: 0;
    border-radius: 6px;
    background: none;
    cursor: pointer;
  }
  button {
    display: grid;
    place-items: center;
    width: 34px;
    padding: 0;
  }
  @media (hover: hover) {
    button:hover:enabled,
    select:hover {
      background: color-mix(in srgb, var(--foreground) 16%, transparent);
    }
  }
  button:disabled {
    opacity: 0.4;
    cursor: default;
  }
  button[aria-pressed='true'] {
    color: var(--accent);
  }
  select {
    appearance: none;
    width: 48px;
    padding: 0;
    text-align: center;
    text-align-last: center;
    font-weight: 500;
  }
  .menu {
    flex: none;
    display: grid;
    place-items: center;
  }
  .menu > * {
    grid-area: 1 / 1;
  }
  .menu select {
    display: block;
    width: 34px;
    color: transparent;
  }
  .menu .icon {
    pointer-events: none;
  }
  option {
    background: var(--panel);
    color: var(--foreground);
  }
  .readout {
    flex: 1;
    display: flex;
    align-items: baseline;
    gap: 0 14px;
    min-width: 0;
    margin: 0 8px;
    overflow: hidden;
    white-space: nowrap;
  }
  .chip {
    display: block;
    width: fit-content;
    height: auto;
    margin: 0 6px 0 auto;
    padding: 2px 8px;
    border-radius: 4px;
    background: var(--panel);
    font-size: 12px;
    white-space: nowrap;
  }
  .total,
  .label {
    opacity: 0.78;
  }
  .volume {
    flex: none;
    width: 72px;
    height: 34px;
    margin-right: 4px;
  }
  .volume .filled {
    background: var(--foreground);
  }
  .opener,
  .more > * {
    display: none;
  }
  .more {
    position: absolute;
    right: 6px;
    bottom: 50px;
    display: flex;
    flex-wrap: wrap;
    justify-content: end;
    max-width: calc(100% - 12px);
    padding: 4px;
    border-radius: 8px;
    background: var(--panel);
    box-shadow: 0 1px 8px rgb(0 0 0 / 0.5);
  }
  .more .volume {
    width: 132px;
  }
  @container viewer (width < 800px) {
    .readout {
      flex-direction: column;
      margin: 0 4px;
      font-size: 11px;
      line-height: 1.25;
    }
  }
  /* As the row narrows, its controls move into the More menu. */
  @container viewer (width < 760px) {
    .row > :is(.volume, .range) {
      display: none;
    }
    .opener,
    .more > :is(.volume, .range) {
      display: grid;
    }
  }
  /* The buttons fill their row, so the time moves above the scrub bar. */
  @container viewer (width < 500px) {
    :host {
      --fade: 12px;
      padding-top: 26px;
    }
    .readout {
      position: absolute;
      inset: auto 2px calc(100% + 21px);
      flex-direction: row;
      justify-content: space-between;
      pointer-events: none;
    }
    .gap {
      flex: 1;
    }
    .chip {
      margin-bottom: 16px;
    }
  }
  @container viewer (width < 560px) {
    .row > .tertiary {
      display: none;
    }
    .more > .tertiary {
      display: grid;
    }
  }
  @container viewer (width < 420px) {
    :host {
      padding-inline: 4px;
    }
    button {
      width: 30px;
    }
    select {
      width: 38px;
      font-size: 12px;
    }
  }
  @container viewer (width < 300px) {
    .total {
      display: none;
    }
  }
  @container viewer (width < 350px) {
    .row > .secondary {
      display: none;
    }
    .more > .secondary {
      display: grid;
    }
  }
  @container viewer (width < 270px) {
    .row > .optional {
      display: none;
    }
    .more > .optional {
      display: grid;
    }
  }
  @container viewer (width < 230px) {
    .label {
      display: none;
    }
    button {
      width: 26px;
    }
  }
  @container viewer (width < 170px) {
    .step {
      display: none;
    }
  }
  @container viewer (height < 200px) {
    :host {
      padding-top: 0;
      padding-bottom: 0;
    }
    button,
    select,
    .volume {
      height: 28px;
    }
  }
  /* A finger needs 44 pixels, so fewer controls fit in the row. */
  @media (pointer: coarse) {
    button,
    select,
    .menu select {
      width: 44px;
      height: 44px;
    }
    .volume {
      height: 44px;
    }
    button.chip {
      min-height: 44px;
    }
    .row > :is(.volume, .range) {
      display: none;
    }
    .opener,
    .more > :is(.volume, .range) {
      display: grid;
    }
    @container viewer (width < 720px) {
      .row > :is(.secondary, .tertiary) {
        display: none;
      }
      .more > :is(.secondary, .tertiary) {
        display: grid;
      }
    }
    @container viewer (width < 360px) {
      .row > .optional {
        display: none;
      }
      .more > .optional {
        display: grid;
      }
    }
    @container viewer (width < 270px) {
      .step {
        display: none;
      }
    }
  }
`;
