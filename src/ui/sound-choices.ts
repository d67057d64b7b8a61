// The sound tracks, as the controls and the panels offer them.

import { languageOf } from '../container/sound/choice.js';
import { type Clip, heardTracks } from '../playback/clip.js';
import type { Settings } from '../playback/settings.js';
import type { PlayerModel } from './player-model.js';

type Translate = PlayerModel['t'];

export interface SoundChoice {
  name: string;
  tracks: readonly number[];
  chosen: boolean;
}

function languageName(tag: string, language: string): string {
  const locale = languageOf({ language: { tag: language.trim().replaceAll('_', '-') } }) || 'en';
  return tag && (new Intl.DisplayNames([locale, 'en'], { type: 'language' }).of(tag) ?? tag);
}

function trackName({ media }: Clip, place: number, t: Translate, language: string): string {
  const track = media.container.sound[place];
  const { channels, speakers } = track.audio;
  const details = [
    languageName(languageOf(track), language),
    channels === 1 && speakers?.[0] !== 'FC' && speakers?.[0],
  ].filter(Boolean);
  return `${track.label || t('Track {number}', { number: place + 1 })}${details.length > 0 ? ` (${details.join(', ')})` : ''}`;
}

/** Each track alone; the file's own mix of several; and any other mix that a script has made. */
export function soundChoices(clip: Clip, settings: Readonly<Settings>, t: Translate, language: string): SoundChoice[] {
  const { playableSound, defaultSound } = clip;
  const heard = heardTracks(clip, settings);
  const choices = [
    ...(defaultSound.length > 1 ? [{ name: t("The clip's mix"), tracks: defaultSound }] : []),
    ...playableSound.map((place) => ({ name: trackName(clip, place, t, language), tracks: [place] })),
  ].map((choice) => ({ ...choice, chosen: choice.tracks.join() === heard.join() }));
  if (choices.some(({ chosen }) => chosen)) return choices;
  return [...choices, { name: heard.length > 0 ? t('Another mix') : t('None'), tracks: heard, chosen: true }];
}
