// What markers put over the picture. This is the entry of the chunk that they load.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import { coalesce } from '../base/coalesce.js';
import { MARKER_INKS } from '../render/drawings.js';
import { shownPlace } from '../render/viewpoint.js';
import type { FullMarker, Shape } from '../review/marker.js';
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
  protected readonly shownState = [
    'clip',
    'status',
    'attributes',
    'layout',
    'markers',
    'shownMarkers',
    'isDrawing',
    'position',
  ] as const;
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
      .faded .tools .group {
        pointer-events: none;
      }
      .group,
      .note,
      textarea {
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
      .menu {
        display: none;
        place-items: center;
      }
      .menu > * {
        grid-area: 1 / 1;
      }
      .menu :not(select, option) {
        pointer-events: none;
      }
      select {
        appearance: none;
        width: 30px;
        height: 30px;
        border: 0;
        background: none;
        color: transparent;
        cursor: pointer;
      }
      option {
        background: var(--panel);
        color: var(--foreground);
      }
      .ink {
        display: grid;
        place-items: center;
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
      textarea {
        max-width: min(100%, 46ch);
        padding: 5px 9px;
        border: 0;
        border-left: 3px solid;
      }
      .note {
        display: -webkit-box;
        -webkit-box-orient: vertical;
        -webkit-line-clamp: 4;
        padding-block: 0;
        border-block: 5px solid transparent !important;
        overflow: hidden;
        white-space: pre-wrap;
        overflow-wrap: anywhere;
      }
      textarea {
        width: 46ch;
        max-height: 7.6em;
        color: inherit;
        font: inherit;
        resize: none;
        field-sizing: content;
        pointer-events: auto;
        user-select: text;
      }
      textarea.placed {
        position: absolute;
        width: 22ch;
      }
      @container viewer (width < 560px) {
        .wide {
          display: none;
        }
        .menu {
          display: grid;
        }
      }
      @media (pointer: coarse) {
        .corner {
          inset: 2px 2px auto;
        }
        .group {
          padding: 0;
        }
        button,
        button.ink,
        select {
          width: 44px;
          height: 44px;
        }
        @container viewer (width < 800px) {
          .wide {
            display: none;
          }
          .menu {
            display: grid;
          }
        }
      }
      ::placeholder {
        color: var(--muted);
      }
    `,
  ];

  #editor!: MarkerEditor;
  #canvas!: DrawingCanvas;
  /** Where a text shape is being typed, and its marker as it was before. */
  #newText?: { point: [x: number, y: number]; marker: FullMarker };
  #field: HTMLTextAreaElement | null = null;

  override connectedCallback(): void {
    if (!this.isConnected) return;
    super.connectedCallback();
    const { player, signal } = this;
    this.#editor = player.part(MarkerEditor);
    this.#canvas ??= new DrawingCanvas(this.#editor, (point) => {
      player.pause();
      this.#newText = { point, marker: this.#editor.drawingTarget };
      this.requestUpdate();
    });
    this.#editor.subscribe('all', () => this.requestUpdate(), signal);
    const paint = coalesce(() => this.#canvas.paint());
    this.#editor.subscribe('all', paint, signal);
    player.subscribe(['layout', 'shownMarkers'], paint, signal);
    paint();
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
    const { canDraw } = this.#editor;
    const { tool } = this.#editor.state;
    if (tool && canDraw) this.setAttribute('tool', tool);
    else this.removeAttribute('tool');
    const field = this.renderRoot.querySelector('textarea');
    if (field && field !== this.#field) {
      field.focus({ preventScroll: true });
      field.setSelectionRange(field.value.length, field.value.length);
    }
    this.#field = field;
  }

  /** Every letter is an edit, so that a reload loses nothing. Enter ends the typing, and Escape puts the old text back. */
  #textField(
    label: string,
    before: string,
    style: string,
    edit: (text: string, field?: object) => void,
    end: () => void,
  ): TemplateResult {
    const onKey = (event: KeyboardEvent): void => {
      if (event.isComposing) return;
      if (event.key === 'Escape' && (event.target as HTMLTextAreaElement).value !== before) edit(before);
      if (event.key !== 'Enter' || event.shiftKey) return;
      event.preventDefault();
      this.player.focus();
    };
    // A field that is taken out of the page loses the focus in the middle of an update.
    const onBlur = (): void => queueMicrotask(end);
    return html`<textarea
      rows="1"
      class=${this.#newText ? 'placed' : ''}
      aria-label=${label}
      placeholder=${this.player.t('{label}, then Enter', { label })}
      .value=${before}
      .style=${style}
      @input=${({ target }: { target: HTMLTextAreaElement }) => edit(target.value, target)}
      @keydown=${onKey}
      @blur=${onBlur}
    ></textarea>`;
  }

  #noteField(marker: FullMarker): unknown {
    const editor = this.#editor;
    // After the clip has changed, the field may still hear of a key before it goes.
    const edit = (text: string, field?: object): void => {
      if (editor.state.typing === marker) editor.update(marker, { text }, field);
    };
    const end = (): void => {
      if (editor.state.typing === marker) editor.set({ typing: undefined });
    };
    const style = `border-color: ${MARKER_INKS[marker.color ?? 'red']}`;
    return keyed(marker, this.#textField(this.player.t('Note'), marker.text ?? '', style, edit, end));
  }

  #shapeField(): unknown {
    const editor = this.#editor;
    const typed = this.#newText;
    if (!typed || !editor.state.tool) return nothing;
    const { point, marker } = typed;
    const { picture } = this.player;
    const color = MARKER_INKS[editor.state.color];
    const { x, y, width, height } = shownPlace(picture);
    const [left, top] = [x + point[0] * width, y + point[1] * height].map((pixels) => pixels / picture.box.pixelRatio);
    const edit = (text: string, field?: object): void => {
      const added: Shape[] = text.trim() ? [{ kind: 'text', points: [point], color, text }] : [];
      editor.update(marker, { shapes: [...(marker.shapes ?? []), ...added] }, field);
    };
    const end = (): void => {
      if (this.#newText === typed) this.#newText = undefined;
      this.requestUpdate();
    };
    const style = `left: min(${left}px, 100% - 22ch); top: ${top}px; border-color: ${color}`;
    return keyed(typed, this.#textField(this.player.t('Text'), '', style, edit, end));
  }

  protected override render(): TemplateResult {
    const editor = this.#editor;
    const { typing } = editor.state;
    const notes = editor.current.filter((marker) => marker.text && marker.id !== typing?.id);
    const more = notes.length - NOTES_SHOWN;
    const { t, markers } = this.player;
    const hasTools = editor.canEdit || (markers.list.length > 0 && this.player.getAttribute('controls') !== null);
    const note = ({ author, text, color }: FullMarker): TemplateResult =>
      html`<div
        class="note"
        part="note"
        title=${text ?? ''}
        .style=${`border-color: ${MARKER_INKS[color ?? 'red']}`}
        .textContent=${author ? `${author}: ${text}` : text}
      ></div>`;
    return html`${this.#canvas.element}
      <div class="corner ${this.faded ? 'faded' : ''}">
        ${hasTools ? markerTools(editor) : nothing} ${typing ? this.#noteField(typing) : nothing}
        ${notes.slice(0, NOTES_SHOWN).map(note)}
        ${more > 0 ? html`<div class="note">${t('And {count} more, in the inspector.', { count: more })}</div>` : nothing}
      </div>
      ${this.#shapeField()}`;
  }
}

define('apv-marker-layer', MarkerLayer);
