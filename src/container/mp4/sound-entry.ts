// A sound sample entry, in its ISO and QuickTime forms.
import { copyOf, uint16, uint32, viewOf } from '../../bitstream/bytes.js';
import { OPUS_RATE, opusHeadOf, readAacConfig } from '../sound/codec-config.js';
import { pcmCodec, type AudioDetails, type PcmFormat } from '../container.js';
import { findBox, FULL_BOX, parseBoxes, type Box } from './boxes.js';

const SOUND_FIELDS_SIZE: number = 28;
/** What QuickTime's versions 1 and 2 add to those fields. */
const QUICKTIME_EXTRA: readonly number[] = [0, 16, 36];
const AAC_OBJECT_TYPES: readonly number[] = [0x40, 0x66, 0x67, 0x68];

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

function readAacDescription(esds: Box | undefined): Uint8Array | undefined {
  const stream = descriptor(esds?.body, FULL_BOX, 3);
  if (!stream) return undefined;
  let at = 3 + (stream[2] & 0x80 ? 2 : 0);
  if (stream[2] & 0x40) at += 1 + stream[at];
  const decoder = descriptor(stream, at + (stream[2] & 0x20 ? 2 : 0), 4);
  const config = decoder && AAC_OBJECT_TYPES.includes(decoder[0]) ? descriptor(decoder, 13, 5) : undefined;
  return config && copyOf(config);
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
        bits: uint32(body, 48),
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
    sampleEntry: copyOf(entry.bytes),
  };
  // The field has 16 bits, so a higher rate stands in the timescale alone.
  if (audio.pcm && !extended && !rateBox && timescale > 0xffff && (timescale % 44100) * (timescale % 48000) === 0)
    audio.sampleRate = timescale;
  if (audio.pcm) return { codec: pcmCodec(audio.pcm), audio };
  const opus = type === 'Opus' ? findBox(boxes, 'dOps')?.body : undefined;
  if (opus)
    return {
      codec: 'opus',
      audio: { ...audio, sampleRate: OPUS_RATE, channels: opus[1], description: opusHeadOf(opus) },
    };
  const description = type === 'mp4a' ? readAacDescription(findBox(boxes, 'esds')) : undefined;
  if (!description) return { codec: type, audio };
  const { sampleRate = audio.sampleRate, channels = audio.channels } = readAacConfig(description);
  return { codec: 'aac', audio: { ...audio, sampleRate, channels, description } };
}
