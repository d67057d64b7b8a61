// The set-up data of coded sound, which each container stores in its own way, and the length of its packets.
import { BitReader } from '../../bitstream/bit-reader.js';
import { BitWriter, fields } from '../../bitstream/bit-writer.js';
import { ascii, concat, uint16, uint32 } from '../../bitstream/bytes.js';
import type { AudioDetails, SoundTrack } from '../container.js';
import { layout } from './speakers.js';

const AAC_RATES: readonly number[] = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];
export const OPUS_RATE: number = 48000;
const AAC_LC: number = 2;
const AAC_WITH_SBR: readonly number[] = [5, 29];
const AAC_CHANNELS: Readonly<Record<number, number>> = {
  1: 1,
  2: 2,
  3: 3,
  4: 4,
  5: 5,
  6: 6,
  7: 8,
  11: 7,
  12: 8,
  14: 8,
};
/** Where a decoder's order is not the usual one for that many channels. */
const AAC_LAYOUTS: Readonly<Record<number, string>> = {
  4: 'FL FR FC BC',
  11: 'FL FR FC LFE BL BR BC',
  14: 'FL FR FC LFE BL BR TFL TFR',
};
const FLAC_STREAM_INFO: number = 8;

type Format = Partial<Pick<AudioDetails, 'sampleRate' | 'channels' | 'speakers'>> & { packetLength?: number };

function readAacConfig(config: Uint8Array): Format {
  const reader = new BitReader(concat([config.subarray(0, 16), new Uint8Array(16)]), 'AAC configuration');
  const readRate = (index: number = reader.read(4)): number | undefined =>
    index === 15 ? reader.read(24) : AAC_RATES[index];
  const type = reader.read(5);
  const coreRate = readRate();
  const configuration = reader.read(4);
  const sampleRate = AAC_WITH_SBR.includes(type) ? readRate() : type === AAC_LC ? coreRate : undefined;
  if (!sampleRate || !coreRate) return {};
  if (type !== AAC_LC) reader.read(5);
  return {
    sampleRate,
    channels: type === AAC_WITH_SBR[1] ? 2 : AAC_CHANNELS[configuration],
    speakers: configuration in AAC_LAYOUTS ? layout(AAC_LAYOUTS[configuration]) : undefined,
    packetLength: ((reader.flag() ? 960 : 1024) * sampleRate) / coreRate,
  };
}

function readFormat(codec: string, { description, sampleRate }: AudioDetails): Format {
  if (codec === 'mp3') return { packetLength: sampleRate < 32000 ? 576 : 1152 };
  if (codec === 'ac-3') return { packetLength: 1536 };
  if (codec === 'opus') return { sampleRate: OPUS_RATE, channels: description?.[9] };
  if (codec === 'aac' && description) return readAacConfig(description);
  if (codec !== 'flac' || !description) return {};
  const info = description.subarray(FLAC_STREAM_INFO);
  const packetLength = uint16(info, 0) === uint16(info, 2) ? uint16(info, 0) : undefined;
  return { sampleRate: uint32(info, 10) >>> 12, channels: ((info[12] >> 1) & 7) + 1, packetLength };
}

/** The codec's own word wins: the sample entry of an MP4 often says two channels whatever the truth. */
export function describeCoded(codec: string, stated: AudioDetails): { codec: string; audio: AudioDetails } {
  // Some apps never give their muxer the encoder's set-up.
  const guessed = codec === 'aac' && !stated.description?.length;
  const audio = guessed
    ? { ...stated, description: writeAacConfig(stated.sampleRate, stated.channels), sampleEntry: undefined }
    : stated;
  const format = readFormat(codec, audio);
  const channels = format.channels || audio.channels;
  // A container names the channels in their coded order, which a decoder changes.
  const speakers = channels > 2 && !audio.speakers?.includes('W') ? format.speakers : audio.speakers;
  return { codec, audio: { ...audio, sampleRate: format.sampleRate || audio.sampleRate, channels, speakers } };
}

/** In frames of sound, where the codec or the packet's first bytes tell. */
export function packetLength({ codec, audio }: SoundTrack, packet?: Uint8Array): number | undefined {
  return codec === 'opus' ? packet && opusPacketSamples(packet) : readFormat(codec, audio).packetLength;
}

/** AAC-LC. */
function writeAacConfig(sampleRate: number, channels: number): Uint8Array {
  return new BitWriter()
    .write(5, AAC_LC)
    .write(4, AAC_RATES.indexOf(sampleRate))
    .write(4, channels === 8 ? 7 : channels)
    .finish();
}

/** Pre-skip, input rate and gain are big-endian in dOps, and little-endian in the identification header. */
function swapOpusFields(bytes: Uint8Array): Uint8Array {
  const reversed = (start: number, end: number): Uint8Array => Uint8Array.from(bytes.subarray(start, end)).reverse();
  return concat([bytes.subarray(1, 2), reversed(2, 4), reversed(4, 8), reversed(8, 10), bytes.subarray(10)]);
}

export function opusHeadOf(dOps: Uint8Array): Uint8Array {
  return concat([ascii('OpusHead'), fields(8, 1), swapOpusFields(dOps)]);
}

export function dOpsOf(opusHead: Uint8Array): Uint8Array {
  return concat([fields(8, 0), swapOpusFields(opusHead.subarray(8))]);
}

/** Samples in an Opus packet, at 48 kHz, from its first bytes (RFC 6716, 3.1). */
function opusPacketSamples(packet: Uint8Array): number {
  const config = packet[0] >> 3;
  const frame =
    config < 12 ? [480, 960, 1920, 2880][config & 3] : config < 16 ? 480 << (config & 1) : 120 << (config & 3);
  return frame * [1, 2, 2, packet[1] & 63][packet[0] & 3];
}
