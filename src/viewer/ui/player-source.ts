import type { ApvPlayer } from 'apv-player';
import type { Clip } from '../clips/clip.js';
import { COLOR_ATTRIBUTES } from '../looks/interpretation.js';

/** Gives a player a file, a URL, or no clip. */
export function setSource(player: ApvPlayer, source: File | string | undefined): void {
  if (typeof source !== 'string') player.removeAttribute('src');
  Object.assign(player, typeof source === 'string' ? { srcObject: null, src: source } : { srcObject: source ?? null });
}

/** Gives a player the interpretation that is stored for a clip. */
export function setColor(player: ApvPlayer, clip: Clip | undefined): void {
  for (const [option, attribute] of Object.entries(COLOR_ATTRIBUTES)) {
    const value = clip?.takesLooks ? clip.notes.color?.[option as keyof typeof COLOR_ATTRIBUTES] : undefined;
    if (value === undefined) player.removeAttribute(attribute);
    else player.setAttribute(attribute, String(value));
  }
}
