// The boxes in which a QuickTime file differs from an MP4.
import { ascii, viewOf } from '../../bitstream/bytes.js';
import { isPlayableSound, type SampleEntry, type SoundTrack } from '../../container/container.js';
import { chanLabelsOf, chanTagOf } from '../../container/mp4/channel-layout.js';
import { box, fullBox, type Part, u16, u32, u8, zeros } from './box-writer.js';

// The flags of linear PCM.
const FLOAT: number = 1;
const BIG_ENDIAN: number = 2;
const SIGNED: number = 4;
const PACKED: number = 8;
const DITHER_COPY: number = 0x40;

/** QuickTime's names start with their length. */
function countedText(text: string): Uint8Array {
  const bytes = new TextEncoder().encode(text).subarray(0, 0xff);
  return u8(bytes.length, ...bytes);
}

export function quickTimeHandler(component: 'mhlr' | 'dhlr', handler: string, name: string): Uint8Array {
  return fullBox('hdlr', 0, 0, ascii(component + handler), zeros(12), countedText(name));
}

/** The header of a track that is neither picture nor audio. A timecode's also says how to draw it: white on black. */
export function baseMediaHeader(handler: string): Uint8Array {
  const style = u16(0, 0, 12, 0, 0xffff, 0xffff, 0xffff, 0, 0, 0);
  return box(
    'gmhd',
    fullBox('gmin', 0, 0, u16(DITHER_COPY, 0x8000, 0x8000, 0x8000, 0, 0)),
    handler === 'tmcd' && box('tmcd', fullBox('tcmi', 0, 0, style, countedText('Lucida Grande'))),
    handler === 'text' && box('text', u32(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000)),
  );
}

function channelLayout({ audio: { speakers } }: SoundTrack): Part {
  if (!speakers) return undefined;
  const tag = chanTagOf(speakers);
  if (tag) return fullBox('chan', 0, 0, u16(tag, speakers.length), u32(0, 0));
  const descriptions = chanLabelsOf(speakers).map((label) => u32(label, 0, 0, 0, 0));
  return fullBox('chan', 0, 0, u32(0, 0, speakers.length), ...descriptions);
}

/** A track of PCM, in version 2 of the entry, which takes any rate, depth and number of channels. */
export function quickTimeSoundEntry(track: SoundTrack): SampleEntry | undefined {
  const { channels, sampleRate, pcm } = track.audio;
  if (!pcm || !isPlayableSound(track) || (pcm.encoding === 'unsigned' && pcm.bits > 8)) return undefined;
  const rate = zeros(8);
  viewOf(rate).setFloat64(0, sampleRate);
  const flags =
    PACKED | { float: FLOAT, signed: SIGNED, unsigned: 0 }[pcm.encoding] | (pcm.littleEndian ? 0 : BIG_ENDIAN);
  const bytes = box(
    'lpcm',
    zeros(6),
    // The fields of version 0 have fixed values here, and the last number is the size of the entry without its boxes.
    u16(1, 2, 0, 0, 0, 3, 16, 0xfffe, 0),
    u32(0x10000, 72),
    rate,
    u32(channels, 0x7f000000, pcm.bits, flags, (channels * pcm.bits) / 8, 1),
    channelLayout(track),
  );
  return { bytes, version: 0 };
}
