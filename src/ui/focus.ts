// Where the keys go. After any use of the pointer on a control they go to the player, and users of the keyboard keep their place.

export const TEXT_FIELDS: string =
  'textarea, [contenteditable], input:not([type=range], [type=checkbox], [type=radio], [type=file], [type=button])';
const CONTROLS: string = 'button, select, input, textarea, summary';

interface Player {
  isPointedAt: boolean;
  focus(): void;
}

/** Undefined for the page's own elements, which lie in the overlay. */
export function ownTargetOf(event: Event): HTMLElement | undefined {
  const [target] = event.composedPath() as HTMLElement[];
  return event.target === event.currentTarget ? target : undefined;
}

/** `change` does not leave a shadow tree, so each part with controls calls this. */
export function releaseAfterChoice(root: EventTarget, player: Player, signal: AbortSignal): void {
  const release = ({ target }: Event): void => {
    if (player.isPointedAt && !(target as Element).matches(TEXT_FIELDS)) player.focus();
  };
  root.addEventListener('change', release, { signal });
}

/** Escape puts back the value that a field had when it got the focus. Focus events do not leave a shadow tree either. */
export function restoreOnEscape(root: EventTarget, signal: AbortSignal): void {
  let accepted: { field: EventTarget | null; value: string } | undefined;
  const accept = ({ target }: Event): void =>
    void (accepted = { field: target, value: (target as HTMLInputElement).value });
  const restore = (event: Event): void => {
    const field = event.target as HTMLInputElement;
    const isEscape = (event as KeyboardEvent).key === 'Escape';
    if (isEscape && accepted?.field === field && field.matches('input[type=text]')) field.value = accepted.value;
  };
  root.addEventListener('focusin', accept, { signal });
  root.addEventListener('change', accept, { signal });
  root.addEventListener('keydown', restore, { signal });
}

/** Call this before adding the listeners for shortcuts, so that it sees each key first. */
export function routeFocus(host: HTMLElement, player: Player): void {
  host.addEventListener('pointerdown', () => (player.isPointedAt = true), true);
  host.addEventListener('click', (event) => {
    // A click may have removed its button, or have put the focus in a field on purpose.
    let focused = host.shadowRoot!.activeElement;
    while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
    if (event.detail > 0 && ownTargetOf(event) && !focused?.matches(`select, ${TEXT_FIELDS}`)) player.focus();
  });
  host.addEventListener('keydown', (event) => {
    const target = ownTargetOf(event);
    if (event.key === 'Tab') player.isPointedAt = false;
    if (event.key !== 'Escape' || !target?.matches(TEXT_FIELDS)) return;
    event.preventDefault();
    player.focus();
  });
  host.addEventListener('keyup', ({ key }) => key === 'Tab' && (player.isPointedAt = false));
}

/** Runs an update. If that removes or disables the control that has the focus, the nearest one gets it, or the player. */
export function keepFocus(root: ShadowRoot, player: Player, update: () => void): void {
  const focused = root.activeElement;
  const controls = (): HTMLElement[] =>
    [...root.querySelectorAll<HTMLElement>(CONTROLS)].filter((control) => !control.matches(':disabled'));
  const place = focused ? controls().indexOf(focused as HTMLElement) : -1;
  update();
  if (!focused || (focused.isConnected && !focused.matches(':disabled'))) return;
  const near = place < 0 || player.isPointedAt ? undefined : (controls()[place] ?? controls().at(-1));
  (near ?? player).focus();
}
