// The buttons over the picture, with `annotate`.
import { html, nothing, type TemplateResult } from 'lit';
import { MARKER_INKS } from '../render/drawings.js';
import { MARKER_COLORS, type MarkerColor } from '../review/marker.js';
import type { MarkerEditor, Tool } from './marker-editor.js';

const PEN: string = 'M5 19l1-4L16.5 4.5l3 3L9 18zM14 7l3 3';
const TOOLS: readonly [Tool, label: string, icon: string][] = [
  ['pen', 'Pen', 'M4 16c3-9 6-11 7-8s-2 9 1 9 4-5 8-6'],
  ['arrow', 'Arrow', 'M5 19L19 5M10 5h9v9'],
  ['rect', 'Rectangle', 'M4.5 6.5h15v11h-15z'],
  ['ellipse', 'Ellipse', 'M12 6a8 6 0 1 0 0 12 8 6 0 0 0 0-12z'],
  ['text', 'Text', 'M6 8V5.5h12V8M12 5.5v13M9.5 18.5h5'],
  ['select', 'Select and move', 'M7 4.5v13l3.5-3 2.5 5.5 2.5-1-2.5-5.5h4.5z'],
];

interface ButtonState {
  key?: string;
  pressed?: boolean;
  disabled?: boolean;
}

function button(
  label: string,
  path: string,
  run: () => void,
  { key, pressed, disabled }: ButtonState = {},
): TemplateResult {
  return html`<button
    type="button"
    aria-label=${label}
    title=${key ? `${label} (${key})` : label}
    aria-pressed=${pressed ?? nothing}
    ?disabled=${disabled}
    @click=${run}
  >
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=${path}></path></svg>
  </button>`;
}

function drawingTools(editor: MarkerEditor): TemplateResult {
  const chooseColor = (color: MarkerColor): void => {
    if (editor.selectedShape) editor.replaceSelected({ ...editor.selectedShape, color: MARKER_INKS[color] });
    editor.set({ color });
  };
  return html`<div class="group">
      ${TOOLS.map(([tool, label, path]) => button(label, path, () => editor.set({ tool, selection: undefined }), { pressed: tool === editor.state.tool }))}
    </div>
    <div class="group">
      ${MARKER_COLORS.map((color) => html`<button type="button" class="ink" aria-label=${color} title=${color} aria-pressed=${color === editor.state.color} .style=${`color: ${MARKER_INKS[color]}`} @click=${() => chooseColor(color)}></button>`)}
      ${button('Undo', 'M9 6L5 10l4 4M5 10h9a4.5 4.5 0 0 1 0 9h-3', () => editor.undo(), { key: 'Ctrl+Z', disabled: !editor.state.canUndo })}
      ${button('Delete the shape', 'M5 7h14M10 7V4.5h4V7M7 7l1 12.5h8L17 7', () => editor.replaceSelected(), { key: 'Delete', disabled: !editor.selectedShape })}
    </div>`;
}

export function markerTools(editor: MarkerEditor): TemplateResult {
  const { player } = editor;
  const isDrawing = editor.canDraw && !!editor.state.tool;
  const showNotes = (): void => {
    const isOpen = player.settings.inspecting && player.state.panel === 'notes';
    player.set({ panel: 'notes' });
    player.setAttribute('inspect', isOpen ? null : '');
  };
  return html`<div class="tools" part="marker-tools" role="group" aria-label="Markers">
    <div class="group">
      ${button('Add a marker', 'M7 4.5h10V14l-5 5.5L7 14zM12 8v5M9.5 10.5h5', () => editor.set({ typing: editor.mark() }), { key: 'N' })}
      ${button('Draw', PEN, () => editor.set({ tool: isDrawing ? undefined : 'pen', selection: undefined }), { key: 'D', pressed: isDrawing, disabled: !editor.canDraw })}
      ${button('Notes', 'M5 7h.1M5 12h.1M5 17h.1M9 7h10M9 12h10M9 17h10', showNotes)}
    </div>
    ${isDrawing ? drawingTools(editor) : nothing}
  </div>`;
}
