import type { ApvPlayer } from 'apv-player';

/** Gives a player a file, a URL, or no clip. */
export function setSource(player: ApvPlayer, source: File | string | undefined): void {
  if (typeof source !== 'string') player.removeAttribute('src');
  Object.assign(player, typeof source === 'string' ? { srcObject: null, src: source } : { srcObject: source ?? null });
}
