// From a clip's speakers to a device's, by ITU-R BS.775.

import { AMBISONIC, HIGHER_ORDER, type Speaker } from '../../container/sound/speakers.js';

const HALF_POWER: number = Math.SQRT1_2;
/** Each of a cardioid's two components, so that a sound from straight beside an ear has its full level there. */
export const CARDIOID: number = 0.5;

/** The nearest of the 7.1 speakers, and BC. Heights come down, and a channel with no place goes to the centre. */
function nearest(speaker: Speaker): Speaker {
  const side = /[LR](?=C?$)/.exec(speaker)?.[0];
  if (speaker.startsWith('LFE')) return 'LFE';
  if (!side) return /^T?BC$/.test(speaker) ? 'BC' : 'FC';
  return (/^T?B[LR]$/.test(speaker) ? 'B' : /^(S|TS|TT)/.test(speaker) ? 'S' : 'F') + side;
}

/**
 * Ambisonics as two cardioids that point left and right. A device with a Y and an X gets those apart, to turn them
 * with the view. Looking up or down moves neither ear, so Z is not needed.
 */
function ambisonicGains(component: Speaker, device: readonly Speaker[]): number[] {
  if (component !== 'W' && device.includes('Y')) return device.map((own) => Number(own === component));
  const [left, right] = { W: [CARDIOID, CARDIOID], Y: [CARDIOID, -CARDIOID] }[component] ?? [0, 0];
  return device.map((own) => (own === 'FL' ? left : own === 'FR' ? right : 0));
}

/** How loud a speaker's channel is in each of the device's. */
export function gainsOf(speaker: Speaker, device: readonly Speaker[]): number[] {
  if (AMBISONIC.includes(speaker) || speaker === HIGHER_ORDER) return ambisonicGains(speaker, device);
  const place = nearest(speaker);
  const share = (gain: number, ...targets: Speaker[]): number[] =>
    targets
      .map((target) => gainsOf(target, device))
      .reduce(
        (sum, gains) => sum.map((value, i) => value + gain * gains[i]),
        device.map(() => 0),
      );
  if (device.includes(place) || place === 'LFE') return device.map((own) => Number(own === place));
  if (place === 'FC') return share(HALF_POWER, 'FL', 'FR');
  if (place === 'BC') return share(HALF_POWER, 'BL', 'BR');
  return place[0] === 'B' ? share(1, `S${place[1]}`) : share(HALF_POWER, `F${place[1]}`);
}

/** For each channel of each track that plays, its gain in each of the device's. */
export function mixingGains(tracks: readonly (readonly Speaker[])[], device: readonly Speaker[]): number[][][] {
  // Mono is heard at its full level on both sides, as in <video>, unless it is the centre of a track for each channel.
  const split = tracks.some((speakers) => speakers.length === 1 && speakers[0] !== 'FC');
  const hasMain = tracks.some((speakers) => speakers.includes('FL'));
  return tracks.map((speakers) =>
    speakers.map((speaker) => {
      if (speakers.length === 1 && speaker === 'FC' && !split)
        return device.map((own) => Number(own === 'FL' || own === 'FR'));
      // A ready downmix beside its source would double it.
      return hasMain && speaker.startsWith('D') ? device.map(() => 0) : gainsOf(speaker, device);
    }),
  );
}
