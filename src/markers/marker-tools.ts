// The buttons over the picture, with `annotate`.
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { MARKER_INKS } from '../render/drawings.js';
import { MARKER_COLORS, type MarkerColor } from '../review/marker.js';
import type { MarkerEditor, Tool } from './marker-editor.js';

const PEN: string = 'M5 19l1-4L16.5 4.5l3 3L9 18zM14 7l3 3';
const TOOL_ICONS: Readonly<Record<Tool, string>> = {
  pen: 'M4 16c3-9 6-11 7-8s-2 9 1 9 4-5 8-6',
  arrow: 'M5 19L19 5M10 5h9v9',
  rect: 'M4.5 6.5h15v11h-15z',
  ellipse: 'M12 6a8 6 0 1 0 0 12 8 6 0 0 0 0-12z',
  text: 'M6 8V5.5h12V8M12 5.5v13M9.5 18.5h5',
  select: 'M7 4.5v13l3.5-3 2.5 5.5 2.5-1-2.5-5.5h4.5z',
};

interface ButtonState {
  key?: string;
  pressed?: boolean;
  disabled?: boolean;
}

function picture(path: string): TemplateResult {
  return html`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=${path}></path></svg>`;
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
    ${picture(path)}
  </button>`;
}

/** In a narrow player, a native menu over one icon takes the place of a row of buttons. */
function menu<T extends string>(
  label: string,
  names: Record<T, string>,
  current: T,
  shown: TemplateResult,
  choose: (value: T) => void,
): TemplateResult {
  return html`<div class="menu">
    <select aria-label=${label} @change=${({ target }: { target: HTMLSelectElement }) => choose(target.value as T)}>
      ${Object.entries<string>(names).map(([value, name]) => html`<option value=${value} .selected=${live(value === current)}>${name}</option>`)}
    </select>
    ${shown}
  </div>`;
}

function drawingTools(editor: MarkerEditor): TemplateResult {
  const { t } = editor.player;
  const { tool: current = 'pen', color: ink, canUndo, canRedo } = editor.state;
  const tools: Record<Tool, string> = {
    pen: t('Pen'),
    arrow: t('Arrow'),
    rect: t('Rectangle'),
    ellipse: t('Ellipse'),
    text: t('Text'),
    select: t('Select and move'),
  };
  const colors: Record<MarkerColor, string> = {
    red: t('red'),
    green: t('green'),
    blue: t('blue'),
    cyan: t('cyan'),
    magenta: t('magenta'),
    yellow: t('yellow'),
  };
  const chooseTool = (tool: Tool): void => editor.set({ tool, selection: undefined });
  const chooseColor = (color: MarkerColor): void => {
    if (editor.selectedShape) editor.replaceSelected({ ...editor.selectedShape, color: MARKER_INKS[color] });
    editor.set({ color });
  };
  return html`<div class="group wide">
      ${(Object.keys(tools) as Tool[]).map((tool) => button(tools[tool], TOOL_ICONS[tool], () => chooseTool(tool), { pressed: tool === current }))}
    </div>
    <div class="group wide">
      ${MARKER_COLORS.map((color) => html`<button type="button" class="ink" aria-label=${colors[color]} title=${colors[color]} aria-pressed=${color === ink} .style=${`color: ${MARKER_INKS[color]}`} @click=${() => chooseColor(color)}></button>`)}
    </div>
    <div class="group">
      ${menu(t('Tool'), tools, current, picture(TOOL_ICONS[current]), chooseTool)}
      ${menu(t('Colour'), colors, ink, html`<span class="ink" .style=${`color: ${MARKER_INKS[ink]}`}></span>`, chooseColor)}
      ${button(t('Undo'), 'M9 6L5 10l4 4M5 10h9a4.5 4.5 0 0 1 0 9h-3', () => editor.undo(), { key: 'Ctrl+Z', disabled: !canUndo })}
      ${button(t('Redo'), 'M15 6l4 4-4 4M19 10h-9a4.5 4.5 0 0 0 0 9h3', () => editor.redo(), { key: 'Ctrl+Shift+Z', disabled: !canRedo })}
      ${button(t('Delete the shape'), 'M5 7h14M10 7V4.5h4V7M7 7l1 12.5h8L17 7', () => editor.replaceSelected(), { key: 'Delete', disabled: !editor.selectedShape })}
    </div>`;
}

function noteSteps(editor: MarkerEditor): TemplateResult {
  const { t } = editor.player;
  return html`${button(t('Previous note'), 'M14 6l-6 6 6 6', () => editor.step(-1), { key: 'Page Up', disabled: !editor.neighbor(-1) })}
  ${button(t('Next note'), 'M10 6l6 6-6 6', () => editor.step(1), { key: 'Page Down', disabled: !editor.neighbor(1) })}`;
}

/** Without `annotate`, only the buttons that go from note to note are there. */
export function markerTools(editor: MarkerEditor): TemplateResult {
  const { player } = editor;
  const { t } = player;
  const { isDrawing } = player.state;
  const showNotes = (): void => {
    const isOpen = player.settings.inspecting && player.state.panel === 'notes';
    player.set({ panel: 'notes' });
    player.setAttribute('inspect', isOpen ? null : '');
  };
  const editing = html`${button(t('Add a marker'), 'M7 4.5h10V14l-5 5.5L7 14zM12 8v5M9.5 10.5h5', () => editor.set({ typing: editor.mark() }), { key: 'N' })}
  ${button(t('Draw'), PEN, () => editor.set({ tool: isDrawing ? undefined : 'pen', selection: undefined }), { key: 'D', pressed: isDrawing, disabled: !editor.canDraw })}
  ${isDrawing ? nothing : button(t('Notes'), 'M5 7h.1M5 12h.1M5 17h.1M9 7h10M9 12h10M9 17h10', showNotes)}`;
  return html`<div class="tools" part="marker-tools" role="group" aria-label=${t('Markers')}>
    <div class="group">
      ${editor.canEdit ? editing : nothing}${isDrawing || player.markers.list.length === 0 ? nothing : noteSteps(editor)}
    </div>
    ${isDrawing ? drawingTools(editor) : nothing}
  </div>`;
}
