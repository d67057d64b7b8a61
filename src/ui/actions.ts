// What the controls and the keys both do.
import type { PlayerModel } from './player-model.js';

export function togglePlay(player: PlayerModel): void {
  if (!player.playback.paused) return player.pause();
  if (player.settings.rate <= 0) player.configure({ rate: 1 });
  player.play();
}

export function stepFrames(player: PlayerModel, count: number): void {
  player.pause();
  player.seek(player.playback.targetFrame + count);
}

export function toggleMuted(player: PlayerModel): void {
  const { muted, volume } = player.settings;
  player.configure({ volume: volume || 1, muted: !muted && volume > 0 });
}

/** Goes through the caption tracks in turn, and then turns them off. */
export function nextCaptions(player: PlayerModel): void {
  const tracks = player.captionTracks();
  const next = tracks.findIndex((track) => track.mode === 'showing') + 1;
  tracks.forEach((track, i) => (track.mode = i === next ? 'showing' : 'disabled'));
}
