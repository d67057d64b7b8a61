// The viewer's own keys. All others are the player's.
import type { ApvPlayer } from 'apv-player';
import { html, type TemplateResult } from 'lit';
import type { OpenClips } from '../clips/open-clips.js';

const KEYS: readonly [string, string][] = [
  ['↑ ↓', 'The clip before, the next one'],
  ['P R', 'Pick, reject; again to undo'],
  ['/', 'Search'],
  ['Space J K L', 'Play; reverse, stop, forward'],
  ['← →', 'One frame; ten with Shift'],
  ['I O X', 'In point, out point, clear both'],
  ['S', 'Save the range as a subclip'],
  ['N D', 'Add a note, draw'],
  ['PgUp PgDn', 'The note before, the next one'],
  ['F M C', 'Full screen, mute, captions'],
];

export function keyList(): TemplateResult {
  return html`<dl id="keys" popover>
    ${KEYS.map(
      ([keys, meaning]) =>
        html`<dt>${keys.split(' ').map((key) => html`<kbd>${key}</kbd>`)}</dt>
          <dd>${meaning}</dd>`,
    )}
  </dl>`;
}

/** A slider, a menu and a 360 view need the arrows themselves. */
function usesArrows(event: KeyboardEvent, player: ApvPlayer): boolean {
  const target = event.composedPath()[0] as HTMLElement;
  if (target === player) return player.projection !== 'flat';
  return target.matches('input[type=range], [role=slider], [role^=menuitem], [role=option]');
}

export function listenForKeys(clips: OpenClips, player: ApvPlayer, saveSubclip: () => void): void {
  const actions: Record<string, (() => void) | undefined> = {
    arrowup: () => clips.step(-1),
    arrowdown: () => clips.step(1),
    p: () => clips.toggleFlag('pick'),
    r: () => clips.toggleFlag('reject'),
    s: saveSubclip,
    '/': () => document.querySelector<HTMLInputElement>('input[type=search]')?.select(),
  };
  const onKey = (event: KeyboardEvent): void => {
    const target = event.composedPath()[0] as HTMLElement;
    const key = event.key.toLowerCase();
    if (target.matches('input[type=search], .subclip input') && (key === 'enter' || key === 'escape'))
      return void setTimeout(() => player.focus({ preventScroll: true }));
    const isTyped = target.matches('textarea, select, input:not([type=range], [type=checkbox], [type=file])');
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && key.startsWith('arrow'));
    if (key.startsWith('arrow') && usesArrows(event, player)) return;
    if (!actions[key] || !clips.current || isTyped || hasModifier || document.querySelector('dialog[open]')) return;
    event.preventDefault();
    event.stopPropagation();
    actions[key]();
  };
  // This listener runs before the player's, which would take the arrows for the volume.
  addEventListener('keydown', onKey, true);
}
