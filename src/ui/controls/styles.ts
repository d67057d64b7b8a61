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
      var(--shade, linear-gradient(transparent, rgb(0 0 0 / 0.55) 35%, rgb(0 0 0 / 0.82)))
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
  .link-rate {
    width: fit-content;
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
  @media (pointer: coarse) {
    button {
      width: 40px;
      height: 40px;
    }
    .volume {
      display: none;
    }
  }
  @container viewer (width < 800px) {
    .readout {
      flex-direction: column;
      margin: 0 4px;
      font-size: 11px;
      line-height: 1.25;
    }
  }
  @container viewer (width < 660px) {
    .volume {
      display: none;
    }
  }
  /* The buttons fill their row, so the time moves above the scrub bar. */
  @container viewer (width < 500px) {
    :host {
      padding-top: 22px;
    }
    .readout {
      position: absolute;
      inset: auto 2px calc(100% + 21px);
      flex-direction: row;
      justify-content: space-between;
      text-shadow: 0 0 3px #000;
      pointer-events: none;
    }
    .gap {
      flex: 1;
    }
    .link-rate {
      margin-bottom: 16px;
    }
  }
  @container viewer (width < 560px) {
    .tertiary {
      display: none;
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
  @container viewer (width < 330px) {
    select {
      display: none;
    }
  }
  @container viewer (width < 310px) {
    .secondary {
      display: none;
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
`;
