// Go to a frame or a timecode, and the in and out points.
import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { define } from '../ui/define.js';
import { Panel } from './panel.js';
import { note } from './widgets.js';

class TransportBar extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      :host {
        flex: none;
        padding: 8px 14px;
        border-bottom: 1px solid var(--line);
      }
      .row {
        flex-wrap: nowrap;
        gap: 4px;
      }
      button {
        padding: 0 7px;
      }
      p {
        margin-top: 6px;
      }
    `,
  ];

  #problem?: string;

  override focus(): void {
    this.renderRoot.querySelector('input')?.select();
  }

  #goTo(event: SubmitEvent): void {
    event.preventDefault();
    const { clip, targetFrame } = this.player.playback;
    const input = this.renderRoot.querySelector('input')!;
    const text = input.value.trim();
    const media = clip?.media;
    if (!media || !text) return;
    const frame = /^[+-]\d+$/.test(text)
      ? targetFrame + Number(text)
      : /^\d+$/.test(text)
        ? Number(text)
        : media.labels.find(text);
    const last = media.frameCount - 1;
    this.#problem =
      frame === undefined
        ? `"${text}" is no frame number, and no timecode such as ${media.timecodeOf(0)}.`
        : frame < 0 || (frame > last && media.isIndexed)
          ? `The clip has frames 0 to ${last}, ${media.timecodeOf(0)} to ${media.timecodeOf(last)}.`
          : undefined;
    this.requestUpdate();
    if (this.#problem) return;
    this.player.pause();
    this.player.seek(frame!);
    input.value = '';
    this.player.focus();
  }

  protected override render(): TemplateResult {
    const { inspection } = this;
    const { range, loop } = this.player.settings;
    const point = (which: 'from' | 'to', name: string, key: string): TemplateResult => {
      const set = !!range && range[which] !== Infinity;
      return html`<button
        type="button"
        title="Set the ${name.toLowerCase()} point (${key})"
        aria-pressed=${set}
        @click=${() => inspection.mark(which)}
      >
        ${name}${set ? ` ${range[which]}` : ''}
      </button>`;
    };
    return html`<form class="row" @submit=${this.#goTo}>
        <input
          class="grow"
          type="text"
          aria-label="Go to a frame or a timecode"
          title="Go to a frame or a timecode (G)"
          placeholder=${range ? 'Go to' : 'Go to frame or timecode'}
          enterkeyhint="go"
        />
        ${point('from', 'In', 'I')}${point('to', 'Out', 'O')}
        ${range ? html`<button type="button" title="Clear the in and out points (X)" @click=${() => inspection.clearMarks()}>Clear</button>` : nothing}
        <button type="button" aria-pressed=${loop} @click=${() => inspection.toggleLoop()}>Loop</button>
      </form>
      ${note(this.#problem, 'bad')}`;
  }
}

define('apv-transport-bar', TransportBar);
