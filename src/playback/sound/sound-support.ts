// Which sound this browser can play. It is asked when a clip opens, before the code that decodes has loaded.
import { copyOf } from '../../bitstream/bytes.js';
import { isPlayableSound, type SoundTrack } from '../../container/container.js';

const OPUS_PRE_SKIP: number = 10;

export function configOf({ codec, audio }: SoundTrack): AudioDecoderConfig {
  const description = audio.description && copyOf(audio.description);
  // The container's times already allow for the pre-skip, and after a seek there is nothing to skip.
  if (codec === 'opus') description?.fill(0, OPUS_PRE_SKIP, OPUS_PRE_SKIP + 2);
  const name = codec === 'aac' ? `mp4a.40.${(description?.[0] ?? 0) >> 3}` : codec;
  return { codec: name, sampleRate: audio.sampleRate, numberOfChannels: audio.channels, description };
}

/** Why the track cannot be played here, if it cannot. */
export async function whyUnplayable(track: SoundTrack): Promise<string | undefined> {
  if (!isPlayableSound(track)) return `its format (${track.codec}) is not supported`;
  if (typeof AudioContext === 'undefined') return 'this browser has no Web Audio';
  if (track.audio.pcm) return undefined;
  if (typeof AudioDecoder === 'undefined')
    return `${track.codec} needs AudioDecoder, which only current browsers have, and only on HTTPS or localhost`;
  // In 5.1, Vorbis codes the rear channels as a pair, and Chromium 156 then plays both of them on both sides.
  if (track.codec === 'vorbis' && track.audio.channels === 6 && /Chrome\//.test(navigator.userAgent))
    return 'this browser mixes up the channels of 5.1 Vorbis';
  const support = await AudioDecoder.isConfigSupported(configOf(track)).catch(() => undefined);
  return support?.supported ? undefined : `this browser cannot decode its ${track.codec}`;
}
