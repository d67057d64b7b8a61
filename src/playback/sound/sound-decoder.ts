// Packets of sound to samples: PCM here, all else in the browser's AudioDecoder.
import { copyOf } from '../../bitstream/bytes.js';
import { isPlayableSound, type SoundTrack } from '../../container/container.js';
import { decodePcm } from './pcm.js';

const OPUS_PRE_SKIP: number = 10;

export interface SoundListener {
  /** Once for each packet, in order. */
  onSamples(planes: Float32Array[], sampleRate: number): void;
  onError(error: unknown): void;
}

export interface SoundDecoder {
  decode(bytes: Uint8Array, time: number): void;
  flush(): Promise<void>;
  close(): void;
}

function configOf({ codec, audio }: SoundTrack): AudioDecoderConfig {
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
  const support = await AudioDecoder.isConfigSupported(configOf(track)).catch(() => undefined);
  return support?.supported ? undefined : `this browser cannot decode its ${track.codec}`;
}

/** A copy in the layout that the sound already has crashes WebKitGTK, so planar sound goes through an interleaved one. */
function planesOf(data: AudioData): Float32Array[] {
  const { numberOfChannels: channels, numberOfFrames: length } = data;
  const planes = Array.from({ length: channels }, () => new Float32Array(length));
  const interleaved = data.format?.endsWith('planar') && interleave(data);
  planes.forEach((plane, planeIndex) => {
    if (!interleaved) return data.copyTo(plane, { planeIndex, format: 'f32-planar' });
    for (let i = 0; i < length; i++) plane[i] = interleaved[i * channels + planeIndex];
  });
  return planes;
}

function interleave(data: AudioData): Float32Array | undefined {
  const samples = new Float32Array(data.numberOfChannels * data.numberOfFrames);
  try {
    data.copyTo(samples, { planeIndex: 0, format: 'f32' });
    return samples;
  } catch {
    // Older browsers make only planar copies.
    return undefined;
  }
}

export function createSoundDecoder(track: SoundTrack, listener: SoundListener): SoundDecoder {
  const { pcm, channels, sampleRate } = track.audio;
  if (pcm)
    return {
      decode: (bytes) => listener.onSamples(decodePcm(bytes, pcm, channels), sampleRate),
      flush: async () => {},
      close: () => {},
    };
  const decoder = new AudioDecoder({
    error: listener.onError,
    output(data: AudioData): void {
      listener.onSamples(planesOf(data), data.sampleRate);
      data.close();
    },
  });
  decoder.configure(configOf(track));
  return {
    decode: (data, time) =>
      decoder.decode(
        new EncodedAudioChunk({ type: 'key', timestamp: Math.max(0, Math.round((time + 1) * 1e6)), data }),
      ),
    flush: () => decoder.flush(),
    close: (): void => {
      if (decoder.state !== 'closed') decoder.close();
    },
  };
}
