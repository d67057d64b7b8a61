import { ownTargetOf, TEXT_FIELDS } from '../ui/focus.js';
import { shortcutOf } from '../ui/input.js';
import type { MarkerEditor } from './marker-editor.js';

export function markerAction(editor: MarkerEditor, event: KeyboardEvent): (() => void) | undefined {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === 'z';
  if (isUndo && editor.canEdit && ownTargetOf(event)?.matches(TEXT_FIELDS) === false)
    return () => (event.shiftKey ? editor.redo() : editor.undo());
  const key = shortcutOf(event, editor.player) ?? '';
  const removeShape = editor.canEdit && editor.selectedShape && ((): void => editor.replaceSelected());
  const actions: Record<string, (() => void) | false | undefined> = {
    pagedown: () => editor.step(1),
    pageup: () => editor.step(-1),
    n: editor.canEdit && ((): void => editor.set({ typing: editor.mark() })),
    d:
      editor.canDraw && ((): void => editor.set({ tool: editor.state.tool ? undefined : 'pen', selection: undefined })),
    escape: editor.state.tool && ((): void => editor.set({ tool: undefined, selection: undefined })),
    delete: removeShape,
    backspace: removeShape,
  };
  return actions[key] || undefined;
}
