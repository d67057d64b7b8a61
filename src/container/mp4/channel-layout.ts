// A sound entry's speakers: QuickTime's chan, and ISO's chnl (ISO/IEC 14496-12, 12.2.4).

import { uint16, uint32 } from '../../bitstream/bytes.js';
import { MAX_CHANNELS } from '../container.js';
import {
  AMBISONIC,
  HIGHER_ORDER,
  ISO_SPEAKERS,
  layout,
  MASK_SPEAKERS,
  type Speaker,
  speakersOfMask,
} from '../sound/speakers.js';
import { type Box, findBox, FULL_BOX } from './boxes.js';

const USES_DESCRIPTIONS: number = 0;
const USES_BITMAP: number = 1;
const DESCRIPTION_SIZE: number = 20;
const EXPLICIT_POSITION: number = 126;

/** Core Audio's tag for ambisonics in ACN order and SN3D. */
const AMBISONIC_TAG: number = 190;

/** Core Audio's layout tags. Those of AC-3 and DTS belong to their codecs. */
const TAGS: Readonly<Record<number, string>> = {
  100: 'FC',
  101: 'FL FR',
  108: 'FL FR BL BR',
  109: 'FL FR BL BR FC',
  110: 'FL FR BL BR FC BC',
  111: 'FL FR BL BR FC BC SL SR',
  112: 'FL FR BL BR TFL TFR TBL TBR',
  113: 'FL FR FC',
  114: 'FC FL FR',
  115: 'FL FR FC BC',
  116: 'FC FL FR BC',
  117: 'FL FR FC SL SR',
  118: 'FL FR SL SR FC',
  119: 'FL FC FR SL SR',
  120: 'FC FL FR SL SR',
  121: 'FL FR FC LFE SL SR',
  122: 'FL FR SL SR FC LFE',
  123: 'FL FC FR SL SR LFE',
  124: 'FC FL FR SL SR LFE',
  125: 'FL FR FC LFE SL SR BC',
  126: 'FL FR FC LFE SL SR FLC FRC',
  127: 'FC FLC FRC FL FR SL SR LFE',
  128: 'FL FR FC LFE SL SR BL BR',
  129: 'FL FR SL SR FC LFE FLC FRC',
  130: 'FL FR FC LFE SL SR DL DR',
  131: 'FL FR BC',
  132: 'FL FR SL SR',
  133: 'FL FR LFE',
  134: 'FL FR LFE BC',
  135: 'FL FR LFE SL SR',
  136: 'FL FR FC LFE',
  137: 'FL FR FC LFE BC',
  138: 'FL FR SL SR LFE',
  139: 'FL FR SL SR FC BC',
  140: 'FL FR SL SR FC BL BR',
  141: 'FC FL FR SL SR BC',
  142: 'FC FL FR SL SR BC LFE',
  143: 'FC FL FR SL SR BL BR',
  144: 'FC FL FR SL SR BL BR BC',
  148: 'FL FR SL SR FC FLC FRC',
  149: 'FC LFE',
  150: 'FL FC FR',
  151: 'FL FC FR BC',
  152: 'FL FC FR LFE',
  153: 'FL FR BC LFE',
  154: 'FL FC FR BC LFE',
  155: 'FL FC FR SL SR BC',
  156: 'FL FC FR SL SR BL BR',
  157: 'FL FC FR SL SR LFE BC',
  160: 'FL FC FR SL SR LFE BL BR',
  161: 'FL FC FR SL SR LFE FLC FRC',
};

/** Core Audio's labels past those of the bitmap. */
const LABELS: Readonly<Record<number, Speaker>> = {
  33: 'BL',
  34: 'BR',
  35: 'WL',
  36: 'WR',
  37: 'LFE2',
  38: 'DL',
  39: 'DR',
  42: 'FC',
};

/** ChannelConfiguration of ISO/IEC 23091-3. */
const CONFIGURATIONS: Readonly<Record<number, string>> = {
  1: 'FC',
  2: 'FL FR',
  3: TAGS[114],
  4: TAGS[116],
  5: TAGS[120],
  6: TAGS[124],
  7: TAGS[127],
  9: TAGS[131],
  10: TAGS[132],
  11: TAGS[142],
  12: 'FC FL FR SL SR BL BR LFE',
  13: 'FC FLC FRC FL FR SSL SSR BL BR BC LFE LFE2 TFC TFL TFR TSL TSR TC TBL TBR TBC BFC BFL BFR',
  14: 'FC FL FR SL SR LFE TFL TFR',
};

/** Core Audio's tag for these speakers in this order, if it has one. */
export function chanTagOf(speakers: readonly Speaker[]): number | undefined {
  if (speakers[0] === AMBISONIC[0]) return AMBISONIC_TAG;
  return Number(Object.entries(TAGS).find(([, names]) => names === speakers.join(' '))?.[0]) || undefined;
}

/** Core Audio's label for each speaker. Those that it has no name for are discrete channels. */
export function chanLabelsOf(speakers: readonly Speaker[]): number[] {
  const discrete = 400;
  const labelOf = (speaker: Speaker): number =>
    Number(Object.entries(LABELS).find(([, name]) => name === speaker)?.[0]);
  return speakers.map((speaker) => MASK_SPEAKERS.indexOf(speaker) + 1 || labelOf(speaker) || discrete);
}

function readChan(body: Uint8Array, channels: number): Speaker[] {
  const tag = uint16(body, FULL_BOX);
  if (tag === USES_BITMAP) return speakersOfMask(uint32(body, 8));
  if (tag === AMBISONIC_TAG) return Array.from({ length: channels }, (_, i) => AMBISONIC[i] ?? HIGHER_ORDER);
  if (tag !== USES_DESCRIPTIONS) return tag in TAGS ? layout(TAGS[tag]) : Array<Speaker>(channels).fill('');
  const labels = Array.from({ length: channels }, (_, i) => uint32(body, 16 + i * DESCRIPTION_SIZE));
  // Beside rear surrounds, the plain surrounds are at the sides.
  const sides: Record<number, Speaker> = labels.includes(33) ? { 5: 'SL', 6: 'SR' } : {};
  return labels.map((label) => sides[label] ?? MASK_SPEAKERS[label - 1] ?? LABELS[label] ?? '');
}

/** The nearest of the usual speakers. Positive degrees are to the left. */
function speakerAt(azimuth: number): Speaker {
  const side = azimuth > 0 ? 'L' : 'R';
  const angle = Math.abs(azimuth);
  return angle < 15 ? 'FC' : angle > 165 ? 'BC' : `${angle < 70 ? 'F' : angle < 125 ? 'S' : 'B'}${side}`;
}

function readChnl(body: Uint8Array, channels: number): Speaker[] | undefined {
  const version = body[0];
  const structure = body[FULL_BOX];
  if (!((version === 0 ? structure : structure >> 4) & 1)) return undefined;
  let at = version === 0 ? 6 : 8;
  const configuration = body[version === 0 ? 5 : 6];
  if (configuration !== 0) {
    const omitted = version === 0 || body[7] & 1 ? uint32(body, at + 4) : 0;
    return layout(CONFIGURATIONS[configuration] ?? '').filter((_, bit) => !(omitted & (1 << bit)));
  }
  return Array.from({ length: channels }, () => {
    const position = body[at++];
    if (position !== EXPLICIT_POSITION) return ISO_SPEAKERS[position] ?? '';
    at += 3;
    return speakerAt((uint16(body, at - 3) << 16) >> 16);
  });
}

/** Google's spatial audio box maps each channel to a component. Two more channels are stereo that does not turn. */
function readSa3d(body: Uint8Array, channels: number): Speaker[] {
  const components = (uint32(body, 2) + 1) ** 2;
  return Array.from({ length: channels }, (_, i) => {
    const component = i < uint32(body, 8) ? uint32(body, 12 + 4 * i) : i;
    return component < components ? (AMBISONIC[component] ?? HIGHER_ORDER) : component === components ? 'FL' : 'FR';
  });
}

export function readSpeakers(boxes: Box[], channels: number): Speaker[] | undefined {
  if (!(channels >= 1 && channels <= MAX_CHANNELS)) return undefined;
  const sa3d = findBox(boxes, 'SA3D');
  if (sa3d) return readSa3d(sa3d.body, channels);
  const chan = findBox(boxes, 'chan');
  const chnl = findBox(boxes, 'chnl');
  const speakers = chnl ? readChnl(chnl.body, channels) : chan && readChan(chan.body, channels);
  return speakers?.length === channels ? speakers : undefined;
}
