// The sound of a track entry.

import { copyOf, viewOf } from '../../bitstream/bytes.js';
import { type AudioDetails, pcmCodec, type PcmFormat } from '../container.js';
import { describeCoded } from '../sound/codec-config.js';
import { type Speaker, speakersOfMask } from '../sound/speakers.js';
import type { Master } from './ebml.js';
import { ID } from './ids.js';

const CODECS: readonly [RegExp, string][] = [
  [/^A_AAC/, 'aac'],
  [/^A_OPUS/, 'opus'],
  [/^A_FLAC/, 'flac'],
  [/^A_MPEG\/L3/, 'mp3'],
  [/^A_VORBIS/, 'vorbis'],
  [/^A_ALAC/, 'alac'],
  [/^A_AC3/, 'ac-3'],
  [/^A_EAC3/, 'ec-3'],
];

// The format tags of WAVEFORMATEX.
const WAVE_PCM: number = 1;
const WAVE_FLOAT: number = 3;
const WAVE_EXTENSIBLE: number = 0xfffe;

/** FFmpeg's and mkvmerge's way to hold what came from a WAV or an AVI file. */
function readWaveFormat(data: Uint8Array): { float: boolean; bits: number; speakers?: Speaker[] } | undefined {
  if (data.length < 16) return undefined;
  const view = viewOf(data);
  const extensible = view.getUint16(0, true) === WAVE_EXTENSIBLE && data.length >= 26;
  const tag = view.getUint16(extensible ? 24 : 0, true);
  const speakers = extensible ? speakersOfMask(view.getUint32(20, true)) : undefined;
  return tag === WAVE_PCM || tag === WAVE_FLOAT
    ? { float: tag === WAVE_FLOAT, bits: view.getUint16(14, true), speakers }
    : undefined;
}

export function readAudio(
  element: Master,
  codecId: string,
  data: Uint8Array | undefined,
): { codec: string; audio: AudioDetails } {
  const audio: AudioDetails = {
    sampleRate: Math.max(1, Math.round(element.float(ID.samplingFrequency) ?? 8000)),
    channels: element.unsigned(ID.channels) ?? 1,
  };
  const wave = codecId === 'A_MS/ACM' && data ? readWaveFormat(data) : undefined;
  if (!wave && !codecId.startsWith('A_PCM/')) {
    const codec = CODECS.find(([pattern]) => pattern.test(codecId))?.[1] ?? codecId;
    return describeCoded(codec, { ...audio, description: data && copyOf(data) });
  }
  const bits = wave?.bits ?? element.unsigned(ID.bitDepth) ?? 16;
  const pcm: PcmFormat = {
    encoding: wave?.float || codecId.includes('FLOAT') ? 'float' : bits === 8 ? 'unsigned' : 'signed',
    bits,
    littleEndian: !codecId.endsWith('BIG'),
  };
  return { codec: pcmCodec(pcm), audio: { ...audio, pcm, speakers: wave?.speakers } };
}
