// A sound sample entry, in its ISO and QuickTime forms.
import { ascii, concat, copyOf, uint16, uint32, viewOf } from '../../bitstream/bytes.js';
import { describeCoded, opusHeadOf } from '../sound/codec-config.js';
import { pcmCodec, type AudioDetails, type PcmFormat } from '../container.js';
import { findBox, FULL_BOX, parseBoxes, type Box } from './boxes.js';
import { readSpeakers } from './channel-layout.js';

const SOUND_FIELDS_SIZE: number = 28;
/** What QuickTime's versions 1 and 2 add to those fields. */
const QUICKTIME_EXTRA: readonly number[] = [0, 16, 36];
/** By their object types in esds. */
const STREAM_CODECS: Readonly<Record<number, string>> = {
  0x40: 'aac',
  0x66: 'aac',
  0x67: 'aac',
  0x68: 'aac',
  0x69: 'mp3',
  0x6b: 'mp3',
  0xdd: 'vorbis',
};
const ENTRY_CODECS: Readonly<Record<string, string>> = { '.mp3': 'mp3', 'ms\0U': 'mp3' };
const ALIGNED_HIGH: number = 16;

/** The body of the descriptor with this tag at `at` (ISO/IEC 14496-1, 8.3.3). */
function descriptor(bytes: Uint8Array | undefined, at: number, tag: number): Uint8Array | undefined {
  if (bytes?.[at++] !== tag) return undefined;
  let size = 0;
  for (let i = 0, more = true; i < 4 && more; i++) {
    more = bytes[at] >= 0x80;
    size = size * 128 + (bytes[at++] & 0x7f);
  }
  return bytes.subarray(at, at + size);
}

function readEsds(esds: Box): [codec: string, description?: Uint8Array] | undefined {
  const stream = descriptor(esds.body, FULL_BOX, 3);
  if (!stream) return undefined;
  let at = 3 + (stream[2] & 0x80 ? 2 : 0);
  if (stream[2] & 0x40) at += 1 + stream[at];
  const decoder = descriptor(stream, at + (stream[2] & 0x20 ? 2 : 0), 4);
  return decoder && decoder[0] in STREAM_CODECS ? [STREAM_CODECS[decoder[0]], descriptor(decoder, 13, 5)] : undefined;
}

function readCodec(type: string, boxes: Box[]): [codec: string, description?: Uint8Array] {
  const [esds, dOps, dfLa, alac] = ['esds', 'dOps', 'dfLa', 'alac'].map((name) => findBox(boxes, name));
  if (type === 'Opus' && dOps) return ['opus', opusHeadOf(dOps.body)];
  if (type === 'fLaC' && dfLa) return ['flac', concat([ascii('fLaC'), dfLa.body.subarray(FULL_BOX)])];
  if (type === 'mp4a') return esds ? (readEsds(esds) ?? [type]) : ['aac'];
  return [ENTRY_CODECS[type] ?? type, alac?.bytes];
}

/** Samples that are padded to a wider word read as such words, if their bits stand at the top. */
function lpcmBits(body: Uint8Array, flags: number): number {
  const bits = uint32(body, 48);
  const stored = (8 * uint32(body, 56)) / uint32(body, 40);
  return !(stored > bits) ? bits : flags & ALIGNED_HIGH ? stored : 0;
}

function readPcm({ type, body }: Box, boxes: Box[]): PcmFormat | undefined {
  const littleEndian = uint16(findBox(boxes, 'enda')?.body ?? new Uint8Array(0), 0) === 1;
  const config = findBox(boxes, 'pcmC')?.body;
  const flags = uint32(body, 52);
  switch (type) {
    case 'raw ':
      return { encoding: 'unsigned', bits: 8, littleEndian };
    case 'sowt':
    case 'twos':
      return { encoding: 'signed', bits: uint16(body, 18), littleEndian: type === 'sowt' };
    case 'in24':
    case 'in32':
    case 'fl32':
    case 'fl64':
      return { encoding: type[0] === 'f' ? 'float' : 'signed', bits: Number(type.slice(2)), littleEndian };
    case 'ipcm':
    case 'fpcm':
      return (
        config && {
          encoding: type === 'fpcm' ? 'float' : 'signed',
          bits: config[5] ?? 0,
          littleEndian: !!(config[4] & 1),
        }
      );
    case 'lpcm':
      return {
        encoding: flags & 1 ? 'float' : flags & 4 ? 'signed' : 'unsigned',
        bits: lpcmBits(body, flags),
        littleEndian: !(flags & 2),
      };
    default:
      return undefined;
  }
}

export function readSoundEntry(
  entry: Box,
  stsdVersion: number,
  timescale: number,
): { codec: string; audio: AudioDetails } {
  const { type, body } = entry;
  const version = stsdVersion === 0 ? uint16(body, 8) : 0;
  const outer = parseBoxes(body.subarray(SOUND_FIELDS_SIZE + (QUICKTIME_EXTRA[version] ?? 0)));
  const boxes = [...outer, ...(findBox(outer, 'wave')?.children ?? [])];
  const extended = version === 2 && body.length >= 64;
  const rateBox = findBox(boxes, 'srat');
  const audio: AudioDetails = {
    sampleRate: extended
      ? viewOf(body).getFloat64(32)
      : rateBox
        ? uint32(rateBox.body, FULL_BOX)
        : uint16(body, 24) || timescale,
    channels: extended ? uint32(body, 40) : uint16(body, 16),
    pcm: readPcm(entry, boxes),
    sampleEntry: { bytes: copyOf(entry.bytes), version: stsdVersion },
  };
  audio.speakers = readSpeakers(boxes, audio.channels);
  // The field has 16 bits, so a higher rate stands in the timescale alone.
  if (audio.pcm && !extended && !rateBox && timescale > 0xffff && (timescale % 44100) * (timescale % 48000) === 0)
    audio.sampleRate = timescale;
  if (audio.pcm) return { codec: pcmCodec(audio.pcm), audio };
  const [codec, description] = readCodec(type, boxes);
  return describeCoded(codec, { ...audio, description: description && copyOf(description) });
}
