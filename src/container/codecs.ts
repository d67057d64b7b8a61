// Video codecs other than APV: their names, and what their set-up data says about the pictures.
import { uint16 } from '../bitstream/bytes.js';

/** Each row has a pattern for the containers' labels, our name for the codec, and the name that people know. */
const CODECS: readonly [label: RegExp, codec: string, name: string][] = [
  [/^apv$/, 'apv', 'APV'],
  [/^avc|AVC/, 'h264', 'H.264'],
  [/^hvc|^hev|^dvh|HEVC/, 'hevc', 'HEVC'],
  [/^av01|AV1/, 'av1', 'AV1'],
  [/^vp09|VP9/, 'vp9', 'VP9'],
  [/^vp08|VP8/, 'vp8', 'VP8'],
  [/^apc[hnso]|^ap4[hx]|PRORES/, 'prores', 'ProRes'],
  [/^AVd[nh]/, 'dnxhd', 'DNxHD'],
  [/^mp4v/, 'mpeg4', 'MPEG-4 Part 2'],
  [/^encv/, 'encrypted', 'encrypted'],
];

const SAMPLINGS = ['4:0:0', '4:2:0', '4:2:2', '4:4:4'] as const;
const H264_PROFILES: Readonly<Record<number, string>> = {
  66: 'Baseline',
  77: 'Main',
  100: 'High',
  110: 'High 10',
  122: 'High 4:2:2',
  244: 'High 4:4:4',
};
const HEVC_PROFILES: Readonly<Record<number, string>> = { 1: 'Main', 2: 'Main 10', 4: 'Range Extensions' };
const PRORES_PROFILES: Readonly<Record<string, string>> = {
  apco: '422 Proxy',
  apcs: '422 LT',
  apcn: '422',
  apch: '422 HQ',
  ap4h: '4444',
  ap4x: '4444 XQ',
};

export interface Coding {
  chromaFormat: (typeof SAMPLINGS)[number];
  bitDepth: number;
  profile: string;
  level: string;
}

/** Gives our name and the usual name for a container's label of a codec. Undefined for one that we do not know. */
export function knownCodec(label: string): { codec: string; name: string } | undefined {
  const [, codec, name] = CODECS.find(([pattern]) => pattern.test(label)) ?? [];
  return codec === undefined ? undefined : { codec, name: name! };
}

/** Names a codec in a message. */
export function describeCodec(label: string): string {
  const known = knownCodec(label);
  return known ? `${known.name} (${label})` : `"${label}"`;
}

/** The sampling and the depth follow the parameter sets of an avcC record, in the profiles from High up. */
function h264Coding(record: Uint8Array): Partial<Coding> {
  const named = { profile: H264_PROFILES[record[1]] ?? String(record[1]), level: String(record[3] / 10) };
  let at = 5;
  for (const mask of [0x1f, 0xff])
    for (let count = record[at++] & mask; count > 0; count--) at += 2 + uint16(record, at);
  if (record[1] < 100 || at + 2 > record.length) return named;
  return { ...named, chromaFormat: SAMPLINGS[record[at] & 3], bitDepth: 8 + (record[at + 1] & 7) };
}

function statedCoding(label: string, record: Uint8Array): Partial<Coding> {
  const codec = knownCodec(label)?.codec;
  if (codec === 'prores') {
    const profile = PRORES_PROFILES[label] ?? PRORES_PROFILES[String.fromCharCode(...record.subarray(0, 4))] ?? '';
    return profile.startsWith('4444')
      ? { profile, chromaFormat: '4:4:4', bitDepth: 12 }
      : { profile, chromaFormat: '4:2:2', bitDepth: 10 };
  }
  if (codec === 'h264' && record.length > 6) return h264Coding(record);
  if (codec === 'hevc' && record.length > 22)
    return {
      profile: HEVC_PROFILES[record[1] & 0x1f] ?? String(record[1] & 0x1f),
      level: String(Number((record[12] / 30).toFixed(1))),
      chromaFormat: SAMPLINGS[record[16] & 3],
      bitDepth: 8 + (record[17] & 7),
    };
  if (codec === 'av1' && record.length > 3)
    return {
      profile: ['Main', 'High', 'Professional'][record[1] >> 5] ?? '',
      level: `${2 + ((record[1] & 0x1f) >> 2)}.${record[1] & 3}`,
      chromaFormat: SAMPLINGS[record[2] & 0x10 ? 0 : record[2] & 4 ? 1 : record[2] & 8 ? 2 : 3],
      bitDepth: record[2] & 0x20 ? 12 : record[2] & 0x40 ? 10 : 8,
    };
  if (/^vp0/.test(label) && record.length > 6)
    return {
      profile: `Profile ${record[4]}`,
      level: String(record[5] / 10),
      chromaFormat: SAMPLINGS[Math.max(1, (record[6] >> 1) & 3)],
      bitDepth: record[6] >> 4,
    };
  return {};
}

/** VP9 in Matroska has no set-up data, so its first frame's header is read (VP9 specification, 6.2). */
function vp9Coding(frame: Uint8Array): Partial<Coding> {
  const profile = ((frame[0] >> 5) & 1) | ((frame[0] >> 3) & 2);
  const bit = (at: number): number => (frame[at >> 3] >> (7 - (at & 7))) & 1;
  const depthAt = profile === 3 ? 33 : 32;
  const samplingAt = depthAt + (profile >= 2 ? 5 : 4);
  return {
    profile: `Profile ${profile}`,
    bitDepth: profile < 2 ? 8 : 10 + 2 * bit(depthAt),
    chromaFormat: profile & 1 ? (bit(samplingAt) ? '4:2:2' : '4:4:4') : '4:2:0',
  };
}

/** What the set-up data does not tell is that of most video: 4:2:0 in 8 bits. */
export function codingOf(label: string, record: Uint8Array = new Uint8Array(0), firstFrame?: Uint8Array): Coding {
  const stated = label === 'V_VP9' && firstFrame ? vp9Coding(firstFrame) : statedCoding(label, record);
  return { chromaFormat: '4:2:0', bitDepth: 8, profile: '', level: '', ...stated };
}
