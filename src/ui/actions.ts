// What the controls and the keys both do.
import type { ApvPlayer } from '../element/apv-player.js';
import { isCaptionTrack } from '../media/text-tracks.js';

/** A failure shows in the player itself, and a later action may well supersede this one. */
export function unawaited(action: Promise<unknown>): void {
  action.catch(() => {});
}

export function togglePlay(element: ApvPlayer): void {
  if (!element.paused) return element.pause();
  if (element.playbackRate <= 0) element.playbackRate = 1;
  unawaited(element.play());
}

export function isFullscreen(element: ApvPlayer): boolean {
  return (element.getRootNode() as Document).fullscreenElement === element;
}

export function toggleFullscreen(element: ApvPlayer): void {
  if (document.fullscreenEnabled)
    unawaited(isFullscreen(element) ? document.exitFullscreen() : element.requestFullscreen());
}

export function toggleMuted(element: ApvPlayer): void {
  const silent = element.muted || element.volume === 0;
  if (element.volume === 0) element.volume = 1;
  element.muted = !silent;
}

/** Goes through the caption tracks in turn, and then turns them off. */
export function nextCaptions(element: ApvPlayer): void {
  const tracks = [...element.textTracks].filter(isCaptionTrack);
  const next = tracks.findIndex((track) => track.mode === 'showing') + 1;
  tracks.forEach((track, i) => (track.mode = i === next ? 'showing' : 'disabled'));
}
