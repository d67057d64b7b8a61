// Where each channel is meant to sound.

/** By FFmpeg's names, such as FL or LFE. A channel with no place has the empty name. */
export type Speaker = string;

/** First-order ambisonics, in ACN order and SN3D: all around, left less right, up less down, front less back. */
export const AMBISONIC: readonly Speaker[] = ['W', 'Y', 'Z', 'X'];

/** A component past those, which is not played. */
export const HIGHER_ORDER: Speaker = 'HOA';

export const layout = (names: string): Speaker[] => names.split(' ');

/** In the order of their numbers in ISO/IEC 23091-3. */
export const ISO_SPEAKERS: readonly Speaker[] = layout(
  'FL FR FC LFE SL SR FLC FRC BL BR BC SDL SDR SSL SSR WL WR TFL TFR TFC TBL TBR TBC TSL TSR TC LFE2 BFL BFR BFC TTL TTR',
);

/** In the order of the bits in the mask of WAV and QuickTime files. */
export const MASK_SPEAKERS: readonly Speaker[] = layout(
  'FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR',
);

/** By the number of channels: the order of WAV files, which decoders give too. */
const USUAL_LAYOUTS: readonly string[] = [
  'FC',
  'FL FR',
  'FL FR FC',
  'FL FR BL BR',
  'FL FR FC SL SR',
  'FL FR FC LFE SL SR',
  'FL FR FC LFE BC SL SR',
  'FL FR FC LFE BL BR SL SR',
];

export function speakersOfMask(mask: number): Speaker[] {
  return MASK_SPEAKERS.filter((_, bit) => mask & (1 << bit));
}

/** `named` counts if it fits the number of channels. Two channels with no place are left and right. */
export function speakersOf(channels: number, named?: readonly Speaker[]): readonly Speaker[] {
  if (named?.length === channels && (channels > 2 || named.some(Boolean))) return named;
  return layout(USUAL_LAYOUTS[channels - 1] ?? ' '.repeat(channels - 1));
}
