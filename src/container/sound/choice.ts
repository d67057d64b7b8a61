// Which sound tracks play, and what they are called.

import type { SoundTrack, Track } from '../container.js';

/** The enabled tracks, one from each alternate group. Where those cannot be played, their alternatives stand in. */
export function chooseSound(tracks: readonly SoundTrack[], playable: readonly SoundTrack[]): SoundTrack[] {
  const chosen = tracks.flatMap((track) => {
    if (!track.enabled) return [];
    const rivals = playable.filter(
      (other) => other === track || (!!track.alternateGroup && other.alternateGroup === track.alternateGroup),
    );
    return rivals.find(({ enabled }) => enabled) ?? rivals[0] ?? [];
  });
  return chosen.length > 0 ? playable.filter((track) => chosen.includes(track)) : playable.slice(0, 1);
}

/** By BCP 47, or empty. */
export function languageOf({ language }: Pick<Track, 'language'>): string {
  try {
    const [tag = 'und'] = Intl.getCanonicalLocales(language?.tag || language?.code || []);
    return tag === 'und' ? '' : tag;
  } catch {
    return '';
  }
}

/** A rate that loses nothing of any of the tracks. AAC at a low rate may hold SBR, which doubles it. */
export function mixingRate(tracks: readonly SoundTrack[]): number {
  return Math.max(
    ...tracks.map(({ codec, audio: { sampleRate } }) => (codec === 'aac' && sampleRate <= 24000 ? 2 : 1) * sampleRate),
  );
}
