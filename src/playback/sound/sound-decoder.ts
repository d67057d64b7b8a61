// Packets of sound to samples: PCM here, all else in the browser's AudioDecoder.
import type { SoundTrack } from '../../container/container.js';
import { decodePcm } from './pcm.js';
import { configOf } from './sound-support.js';

export interface SoundListener {
  /** In order. A decoder may give one packet in several parts, or several in one. */
  onSamples(planes: Float32Array[], sampleRate: number): void;
  onError(error: Error): void;
}

export interface SoundDecoder {
  decode(bytes: Uint8Array, time: number): void;
  flush(): Promise<void>;
  close(): void;
}

/**
 * WebKitGTK crashes when audio is copied in the layout that it already has, so planar audio goes through an interleaved
 * copy. https://bugs.webkit.org/show_bug.cgi?id=302521 reports a related crash.
 */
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
