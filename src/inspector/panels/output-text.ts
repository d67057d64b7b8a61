import { isHdr } from '../../color/transfer.js';
import type { PlayerModel } from '../../ui/player-model.js';

/** Which output is in use, and why it is not HDR. */
export function describeOutput(player: PlayerModel): string {
  const { extended, hdrPath, scene, viewport } = player.picture;
  if (extended) return `HDR up to ${Math.round(extended.peak)} nits, by ${hdrPath?.name}`;
  if (!scene || !isHdr(scene.main.color.transfer)) return 'SDR';
  if (!viewport.highRange) return 'SDR, as the display is';
  if (scene.look.lut) return 'SDR, as the LUT gives';
  const mode = player.getAttribute('dynamic-range');
  return mode === 'standard'
    ? 'SDR, by choice'
    : mode === 'high'
      ? 'SDR, as HDR is not to be had here'
      : 'SDR, as the page or the browser limits it';
}
