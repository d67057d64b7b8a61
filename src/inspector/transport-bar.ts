// Go to a frame or a timecode, and the in and out points.
import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { markRange } from '../ui/actions.js';
import { define } from '../ui/define.js';
import { Panel } from './panel.js';
import { note } from './widgets.js';

/** A timecode without its leading fields takes those of `now`. Eight digits are one without its colons. */
function completeTimecode(text: string, now: string): string {
  const fields = /^\d{8}$/.test(text) ? text.match(/../g)! : text.split(/[:;.]/);
  return [...now.split(/[:;]/).slice(0, Math.max(0, 4 - fields.length)), ...fields].join(':');
}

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

  /** The message is removed when the user types again, or the frame changes. */
  #problem?: { text: string; frame: number; clip: unknown };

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
      : /^\d{1,7}$/.test(text)
        ? Number(text)
        : /\d[:;.]?\d/.test(text)
          ? media.labels.find(completeTimecode(text, media.timecodeOf(targetFrame)))
          : undefined;
    const last = media.frameCount - 1;
    const problem =
      frame === undefined
        ? `"${text}" is not a frame number, or a timecode such as ${media.timecodeOf(0)}.`
        : frame < 0 || (frame > last && media.isIndexed)
          ? `The clip has frames 0 to ${last}, ${media.timecodeOf(0)} to ${media.timecodeOf(last)}.`
          : undefined;
    this.#problem = problem ? { text: problem, frame: targetFrame, clip } : undefined;
    this.requestUpdate();
    if (problem) return;
    this.player.pause();
    this.player.seek(frame!);
    input.value = '';
    this.player.focus();
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const { range } = player.settings;
    const { clip, targetFrame, paused } = player.playback;
    if (clip !== this.#problem?.clip || (paused && targetFrame !== this.#problem?.frame)) this.#problem = undefined;
    const forget = (): void => {
      this.#problem = undefined;
      this.requestUpdate();
    };
    const point = (which: 'from' | 'to', name: string, key: string): TemplateResult => {
      const set = !!range && range[which] !== Infinity;
      return html`<button
        type="button"
        title="Set the ${name.toLowerCase()} point (${key})"
        aria-pressed=${set}
        @click=${() => markRange(player, which)}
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
          @input=${forget}
        />
        ${point('from', 'In', 'I')}${point('to', 'Out', 'O')}
        ${range ? html`<button type="button" title="Clear the in and out points (X)" @click=${() => player.configure({ range: undefined })}>Clear</button>` : nothing}
      </form>
      ${note(this.#problem?.text, 'bad')}`;
  }
}

define('apv-transport-bar', TransportBar);
