// What markers put over the picture. This is the entry of the chunk that they load.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import { MARKER_INKS } from '../render/drawings.js';
import { shownPlace } from '../render/viewpoint.js';
import type { FullMarker } from '../review/marker.js';
import { define } from '../ui/define.js';
import { PlayerComponent } from '../ui/player-component.js';
import { baseStyles } from '../ui/theme.js';
import { DrawingCanvas } from './drawing-canvas.js';
import { MarkerEditor } from './marker-editor.js';
import { markerAction } from './marker-keys.js';
import { markerTools } from './marker-tools.js';
import './marker-track.js';

const NOTES_SHOWN: number = 3;

class MarkerLayer extends PlayerComponent {
  static override styles: CSSResultGroup = [
    baseStyles,
    css`
      :host,
      canvas {
        position: absolute;
        inset: 0;
        width: 100%;
        height: 100%;
        overflow: clip;
        pointer-events: none;
      }
      :host([tool]) canvas {
        cursor: crosshair;
        pointer-events: auto;
        touch-action: none;
      }
      :host([tool='select']) canvas {
        cursor: default;
      }
      .corner {
        position: absolute;
        inset: 8px 8px auto;
        display: grid;
        gap: 6px;
        justify-items: start;
      }
      .tools {
        display: flex;
        flex-wrap: wrap;
        gap: 4px;
        transition: opacity 0.2s;
      }
      .faded .tools {
        opacity: 0;
      }
      .group,
      .note,
      input {
        border-radius: 6px;
        background: color-mix(in srgb, var(--panel) 90%, transparent);
      }
      .group {
        display: flex;
        padding: 2px;
        pointer-events: auto;
      }
      button {
        display: grid;
        place-items: center;
        width: 30px;
        height: 30px;
        padding: 0;
        border: 0;
        border-radius: 4px;
        background: none;
        cursor: pointer;
      }
      button:hover:enabled,
      button[aria-pressed='true'] {
        background: var(--line);
      }
      button[aria-pressed='true'] {
        color: var(--accent);
      }
      button:disabled {
        opacity: 0.4;
        cursor: default;
      }
      .ink {
        width: 24px;
      }
      .ink::before {
        content: '';
        width: 14px;
        height: 14px;
        border-radius: 50%;
        background: currentColor;
      }
      .note,
      input {
        max-width: min(100%, 46ch);
        padding: 5px 9px;
        border: 0;
        border-left: 3px solid;
      }
      .note {
        max-height: 7.6em;
        overflow: hidden;
        white-space: pre-wrap;
        overflow-wrap: anywhere;
      }
      input {
        width: 46ch;
        pointer-events: auto;
        user-select: text;
      }
      input.placed {
        position: absolute;
        width: 22ch;
      }
      ::placeholder {
        color: var(--muted);
      }
    `,
  ];

  #editor!: MarkerEditor;
  #canvas!: DrawingCanvas;
  /** Where a text shape is being typed. */
  #textAt?: [x: number, y: number];
  #field: HTMLInputElement | null = null;

  override connectedCallback(): void {
    if (!this.isConnected) return;
    super.connectedCallback();
    const { player, signal } = this;
    this.#editor = MarkerEditor.of(player);
    this.#canvas ??= new DrawingCanvas(this.#editor, (point) => {
      player.pause();
      this.#textAt = point;
      this.requestUpdate();
    });
    player.addEventListener('frame', () => this.#canvas.paint(), { signal });
    const onKey = (event: KeyboardEvent): void => {
      const action = markerAction(this.#editor, event);
      if (action) event.preventDefault();
      action?.();
    };
    ((this.getRootNode() as ShadowRoot).host as HTMLElement).addEventListener('keydown', onKey, { signal });
  }

  /** Notes and drawings stay while the controls have faded. */
  protected override playerChanged(): void {
    this.requestUpdate();
  }

  protected override updated(): void {
    const { tool, canDraw } = this.#editor;
    if (tool && canDraw) this.setAttribute('tool', tool);
    else this.removeAttribute('tool');
    this.#canvas.paint();
    const field = this.renderRoot.querySelector('input');
    if (field !== this.#field) field?.focus({ preventScroll: true });
    this.#field = field;
  }

  /** Enter, or leaving it, takes the text. Escape has put the old one back by then. */
  #input(label: string, value: string, style: string, take: (text: string) => void): TemplateResult {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key === 'Enter' && !event.isComposing) this.player.focus();
    };
    // A field that is taken out of the page loses the focus in the middle of an update.
    const onBlur = ({ target }: { target: HTMLInputElement }): void => queueMicrotask(() => take(target.value));
    return html`<input
      type="text"
      class=${this.#textAt ? 'placed' : ''}
      aria-label=${label}
      placeholder="${label}, then Enter"
      .value=${value}
      .style=${style}
      @keydown=${onKey}
      @blur=${onBlur}
    />`;
  }

  #noteField({ id, text = '', color }: FullMarker): unknown {
    const [editor, line] = [this.#editor, (text ?? '').replace(/[\r\n]+/g, ' ')];
    const take = (typed: string): void => {
      if (editor.typing !== id) return;
      editor.set({ typing: undefined });
      if (typed !== line) editor.update(id, { text: typed });
    };
    return keyed(id, this.#input('Note', line, `border-color: ${MARKER_INKS[color ?? 'red']}`, take));
  }

  #shapeField(point: [number, number]): unknown {
    const [{ picture }, color] = [this.player, MARKER_INKS[this.#editor.color]];
    const { x, y, width, height } = shownPlace(picture);
    const [left, top] = [x + point[0] * width, y + point[1] * height].map((pixels) => pixels / picture.box.pixelRatio);
    const take = (text: string): void => {
      if (this.#textAt === point) this.#textAt = undefined;
      if (text.trim() && this.#editor.tool) this.#editor.addShape({ kind: 'text', points: [point], color, text });
      this.requestUpdate();
    };
    return keyed(
      point,
      this.#input('Text', '', `left: min(${left}px, 100% - 22ch); top: ${top}px; border-color: ${color}`, take),
    );
  }

  protected override render(): TemplateResult {
    const editor = this.#editor;
    const typed = this.player.markers.list.find(({ id }) => id === editor.typing);
    const notes = editor.current.filter((marker) => marker.text && marker !== typed).slice(0, NOTES_SHOWN);
    const note = ({ author, text, color }: FullMarker): TemplateResult =>
      html`<div
        class="note"
        part="note"
        .style=${`border-color: ${MARKER_INKS[color ?? 'red']}`}
        .textContent=${author ? `${author}: ${text}` : text}
      ></div>`;
    return html`${this.#canvas.element}
      <div class="corner ${this.faded ? 'faded' : ''}">
        ${editor.canEdit ? markerTools(editor) : nothing} ${typed ? this.#noteField(typed) : nothing} ${notes.map(note)}
      </div>
      ${this.#textAt ? this.#shapeField(this.#textAt) : nothing}`;
  }
}

define('apv-marker-layer', MarkerLayer);
