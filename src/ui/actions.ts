// What the controls and the keys both do.
import { clamp } from '../base/clamp.js';
import type { PlayerModel } from './player-model.js';

const MAX_SHUTTLE: number = 8;

export function togglePlay(player: PlayerModel): void {
  const { playback, settings } = player;
  if (!playback.paused) return player.pause();
  endShuttle(player);
  if (settings.rate <= 0) player.configure({ rate: 1 });
  const media = playback.clip?.media;
  if (!settings.range && media?.isIndexed && playback.targetFrame >= media.frameCount - 1) player.seek(0, true);
  player.play();
}

export function stepFrames(player: PlayerModel, count: number): void {
  player.pause();
  player.seek(player.playback.targetFrame + count);
}

/** J and L: plays in that direction, and twice as fast each time again. */
export function shuttle(player: PlayerModel, direction: number): void {
  const { playback, settings } = player;
  const underWay = !playback.paused && settings.rate * direction >= 1;
  const speed = underWay ? Math.min(MAX_SHUTTLE, 2 * Math.abs(settings.rate)) : 1;
  player.configure({ rate: direction * speed, shuttles: true });
  player.play();
}

export function endShuttle(player: PlayerModel): void {
  if (player.settings.shuttles) player.configure({ rate: 1 });
}

/** A point that would pass the other one takes it away. In the inspector, a new range loops. */
export function markRange(player: PlayerModel, point: 'from' | 'to'): void {
  const { settings, playback } = player;
  if (!playback.clip || playback.clip.kind === 'timed') return;
  const frame = playback.targetFrame;
  const { from = 0, to = Infinity } = settings.range ?? {};
  const range =
    point === 'from' ? { from: frame, to: to < frame ? Infinity : to } : { from: from > frame ? 0 : from, to: frame };
  player.configure({ range, loop: settings.loop || (settings.inspecting && !settings.range) });
}

export function toggleLoop(player: PlayerModel): void {
  const loop = !player.settings.loop;
  player.setAttribute('loop', loop ? '' : null);
  player.configure({ loop });
}

export function rememberVolume(player: PlayerModel): void {
  if (player.settings.volume > 0) player.earlierVolume = player.settings.volume;
}

export function setVolume(player: PlayerModel, volume: number): void {
  player.configure({ volume: clamp(Math.round(100 * volume) / 100), muted: volume < 0.005 });
}

export function toggleMuted(player: PlayerModel): void {
  const { muted, volume } = player.settings;
  player.configure({ volume: volume || player.earlierVolume, muted: !muted && volume > 0 });
}

/** Goes through the caption tracks in turn, and then turns them off. */
export function nextCaptions(player: PlayerModel): void {
  const tracks = player.captionTracks();
  const next = tracks.findIndex((track) => track.mode === 'showing') + 1;
  tracks.forEach((track, i) => (track.mode = i === next ? 'showing' : 'disabled'));
}

export interface Chapter {
  frame: number;
  title: string;
}

export function chaptersOf(player: PlayerModel): Chapter[] {
  const media = player.playback.clip?.media;
  if (!media) return [];
  // A chapter's time is rounded to milliseconds, and may lie just before its first frame.
  const frameAt = (time: number): number =>
    time < media.duration ? media.frameAt(time + 0.001) : Math.round(time * media.frameRate);
  return Array.from(player.chapterTrack()?.cues ?? [], (cue) => ({
    frame: frameAt(cue.startTime),
    title: (cue as VTTCue).getCueAsHTML().textContent ?? '',
  }));
}

/** Goes to the next chapter. With -1 it goes to the start of this chapter, or from there to the one before. */
export function stepChapter(player: PlayerModel, direction: number): void {
  const { targetFrame, paused, clip } = player.playback;
  const chapters = chaptersOf(player);
  // A clip that plays has moved on since the last press.
  const slack = paused ? 0 : (clip?.media.frameRate ?? 0);
  const chapter =
    direction > 0
      ? chapters.find(({ frame }) => frame > targetFrame)
      : chapters.findLast(({ frame }) => frame < targetFrame - slack);
  if (chapter) player.seek(chapter.frame);
}
