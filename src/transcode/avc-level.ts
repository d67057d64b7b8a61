// Mediabunny picks H.264's level by the size and the bit rate. The level also bounds the macroblocks a second.
import type { Size } from '../render/placement.js';

/** level_idc and MaxMBPS, from table A-1 of H.264. */
const LEVELS: readonly [level: number, macroblocksPerSecond: number][] = [
  [30, 40500],
  [31, 108000],
  [32, 216000],
  [40, 245760],
  [42, 522240],
  [50, 589824],
  [51, 983040],
  [52, 2073600],
  [60, 4177920],
  [61, 8355840],
  [62, Infinity],
];

/** A codec string such as avc1.640028, with its level raised to what the rate needs. Other codecs' stay. */
export function withAvcLevel(codec: string, { width, height }: Size, frameRate: number): string {
  if (!codec.startsWith('avc1.')) return codec;
  const perSecond = Math.ceil(width / 16) * Math.ceil(height / 16) * frameRate;
  const [needed] = LEVELS.find(([, most]) => perSecond <= most)!;
  return codec.slice(0, -2) + Math.max(needed, parseInt(codec.slice(-2), 16)).toString(16);
}
