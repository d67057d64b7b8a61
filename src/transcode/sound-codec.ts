// Which codec a copy's sound gets. The Save panel says so beforehand, without loading the encoder's code.
import type { SoundTrack } from '../container/container.js';
import { SOUND_BITRATE } from './sizes.js';

export const SOUND_RATE: number = 48000;

async function canEncode(codec: string): Promise<boolean> {
  // Mediabunny measures an encoder's delay with a copy of sound that crashes WebKitGTK.
  if (typeof AudioEncoder === 'undefined' || (/^Apple/.test(navigator.vendor) && /Linux/.test(navigator.platform)))
    return false;
  const config = { codec, numberOfChannels: 2, sampleRate: SOUND_RATE, bitrate: SOUND_BITRATE };
  return !!(await AudioEncoder.isConfigSupported(config).catch(() => undefined))?.supported;
}

/** `copy` keeps the source's own AAC. Undefined leaves the sound out. */
export async function chooseSoundCodec(
  tracks: readonly SoundTrack[],
  decodable: boolean,
): Promise<'aac' | 'opus' | 'copy' | undefined> {
  const [{ codec, audio }] = tracks;
  if (decodable && (await canEncode('mp4a.40.2'))) return 'aac';
  const isPlainAac =
    tracks.length === 1 &&
    codec === 'aac' &&
    audio.channels <= 2 &&
    !!audio.description &&
    (audio.cuts?.length ?? 0) <= 1;
  return isPlainAac ? 'copy' : decodable && (await canEncode('opus')) ? 'opus' : undefined;
}
