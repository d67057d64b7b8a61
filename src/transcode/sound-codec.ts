// Which encoder an export's audio gets. AAC plays everywhere, so a browser without it loads an encoder in WebAssembly.
import { AudioSample, AudioSampleSource, Mp4OutputFormat, NullTarget, Output, Quality } from 'mediabunny';
import { toApvError } from '../base/error.js';
import { SOUND_BITRATE } from './sizes.js';

export const SOUND_RATE: number = 48000;

export async function hasOwnEncoder(codec: 'mp4a.40.2' | 'opus'): Promise<boolean> {
  // Mediabunny measures an encoder's delay with a copy of sound that crashes WebKitGTK.
  if (typeof AudioEncoder === 'undefined' || (/^Apple/.test(navigator.vendor) && /Linux/.test(navigator.platform)))
    return false;
  const config = { codec, numberOfChannels: 2, sampleRate: SOUND_RATE, bitrate: SOUND_BITRATE };
  return !!(await AudioEncoder.isConfigSupported(config).catch(() => undefined))?.supported;
}

export function createEncoder(codec: 'aac' | 'opus'): AudioSampleSource {
  return new AudioSampleSource({ codec, quality: new Quality({ bitrate: SOUND_BITRATE }) });
}

/** `data` has the two channels interleaved. */
export async function encode(encoder: AudioSampleSource, data: Float32Array, timestamp: number): Promise<void> {
  const sample = new AudioSample({ data, format: 'f32', numberOfChannels: 2, sampleRate: SOUND_RATE, timestamp });
  await encoder.add(sample).finally(() => sample.close());
}

/** Tells whether the encoder works. It runs in a worker from a blob, which a page's security policy may forbid. */
export async function loadAacEncoder(): Promise<boolean> {
  const { registerAacEncoder } = await import('@mediabunny/aac-encoder').catch((cause: unknown) => {
    throw toApvError(cause, 'network', 'The AAC encoder could not be loaded');
  });
  registerAacEncoder();
  const trial = new Output({ format: new Mp4OutputFormat(), target: new NullTarget() });
  const encoder = createEncoder('aac');
  trial.addAudioTrack(encoder);
  try {
    await trial.start();
    await encode(encoder, new Float32Array(2), 0);
    await trial.finalize();
    return true;
  } catch {
    return false;
  }
}
