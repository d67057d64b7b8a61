// The set-up data of AAC and Opus, which each container stores in its own way.
import { BitWriter, fields } from '../../bitstream/bit-writer.js';
import { ascii, concat } from '../../bitstream/bytes.js';

const AAC_RATES: readonly number[] = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];
export const OPUS_RATE: number = 48000;
export const AAC_FRAME: number = 1024;

/** The sample entry of an MP4 often says two channels whatever the truth. */
export function readAacConfig(config: Uint8Array): { sampleRate?: number; channels?: number } {
  const layout = (config[1] >> 3) & 15;
  const sampleRate = AAC_RATES[((config[0] & 7) << 1) | (config[1] >> 7)];
  return config[0] >> 3 === 2 && sampleRate ? { sampleRate, channels: layout === 7 ? 8 : layout || undefined } : {};
}

/** AAC-LC. */
export function writeAacConfig(sampleRate: number, channels: number): Uint8Array {
  return new BitWriter().write(5, 2).write(4, AAC_RATES.indexOf(sampleRate)).write(4, channels).finish();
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
export function opusPacketSamples(packet: Uint8Array): number {
  const config = packet[0] >> 3;
  const frame =
    config < 12 ? [480, 960, 1920, 2880][config & 3] : config < 16 ? 480 << (config & 1) : 120 << (config & 3);
  return frame * [1, 2, 2, packet[1] & 63][packet[0] & 3];
}
