// Profiles, levels and bands (RFC 9924, 9).
import { chromaFormatOf, tileGrid, type FrameHeader } from './frame-header.js';
import { levelName, profileOf } from './profiles.js';

/** By level_idc: luma samples a second, then Mbit/s in each band. */
const LEVELS: Readonly<Record<number, number[]>> = {
  30: [3041280, 8, 11, 15, 23],
  33: [6082560, 16, 21, 30, 45],
  60: [15667200, 39, 54, 76, 114],
  63: [31334400, 78, 108, 152, 227],
  90: [66846720, 114, 159, 222, 333],
  93: [133693440, 227, 317, 444, 666],
  120: [265420800, 455, 637, 892, 1338],
  123: [530841600, 910, 1274, 1784, 2675],
  150: [1061683200, 1820, 2548, 3567, 5350],
  153: [2123366400, 3639, 5095, 7133, 10699],
  180: [4777574400, 7278, 10189, 14265, 21397],
  183: [8493465600, 14556, 20378, 28529, 42793],
  210: [16986931200, 29111, 40756, 57058, 85586],
  213: [33973862400, 58222, 81511, 114115, 171172],
};

/** A sentence for each rule that the frame breaks, at this rate of frames and of bits. */
export function findBreaches(header: FrameHeader, frameRate: number, bitsPerSecond: number): string[] {
  const { band, bitDepth, tileWidthInMbs, tileHeightInMbs } = header;
  const profile = profileOf(header.profile);
  const level = LEVELS[header.level];
  const { columns, rows } = tileGrid(header);
  const samples = Math.round(header.width * header.height * frameRate);
  const megabits = bitsPerSecond / 1e6;
  const named = `Profile ${profile?.name}`;
  const leveled = `Level ${levelName(header.level)}`;
  const rules: [unknown, () => string][] = [
    [!profile, () => `profile_idc ${header.profile} is no known profile.`],
    [
      profile && !profile.formats.includes(header.chromaFormatIdc),
      () => `${named} does not allow ${chromaFormatOf(header)} sampling.`,
    ],
    [
      profile && bitDepth > profile.maxDepth,
      () => `${named} allows ${profile!.maxDepth} bits, but the frame has ${bitDepth}.`,
    ],
    [
      profile?.constrained && (tileWidthInMbs < 16 || tileHeightInMbs < 8),
      () => `${named} needs tiles of at least 16×8 macroblocks, but they are ${tileWidthInMbs}×${tileHeightInMbs}.`,
    ],
    [
      profile?.constrained && (columns > 20 || rows > 20),
      () => `${named} allows 20×20 tiles, but there are ${columns}×${rows}.`,
    ],
    [!level, () => `level_idc ${header.level} is no known level.`],
    [band > 3, () => `band_idc ${band} is no known band.`],
    [
      level && samples > level[0],
      () =>
        `${leveled} allows ${level[0].toLocaleString('en')} luma samples a second, but the clip has ${samples.toLocaleString('en')}.`,
    ],
    [
      level && megabits > level[1 + band],
      () =>
        `${leveled} allows ${level[1 + band]} Mbit/s in band ${band}, but the clip has ${megabits.toFixed(1)} here.`,
    ],
  ];
  return rules.filter(([broken]) => broken).map(([, describe]) => describe());
}
