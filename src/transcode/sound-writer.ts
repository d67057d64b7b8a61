// The copy's sound: the player's stereo mix, encoded; or the source's own AAC, where the browser encodes none.
import {
  AudioSample,
  AudioSampleSource,
  type AudioSource,
  EncodedAudioPacketSource,
  EncodedPacket,
  Quality,
} from 'mediabunny';
import { clamp } from '../base/clamp.js';
import type { SoundTrack } from '../container/container.js';
import { SoundCutter } from '../export/tracks/sound-cutter.js';
import type { Job } from '../export/writer.js';
import { chooseSound } from '../container/sound/choice.js';
import { speakersOf } from '../container/sound/speakers.js';
import { ApvError, messageOf } from '../base/error.js';
import { whyUnplayable } from '../playback/sound/sound-support.js';
import { SoundMixer } from '../playback/sound/sound-mixer.js';
import { SOUND_BITRATE } from './sizes.js';
import { chooseSoundCodec, SOUND_RATE as RATE } from './sound-codec.js';

/** The mixer decodes this many seconds further than is read, for its resampler. */
const MARGIN: number = 0.01;

export interface SoundWriter {
  source: AudioSource;
  /** Times are in seconds from the first frame. `duration` is the copy's, or Infinity while that is unknown. */
  writeUntil(time: number, duration: number): Promise<void>;
}

function encodeMix(
  { media, from, output, report }: Job,
  tracks: readonly SoundTrack[],
  codec: 'aac' | 'opus',
): SoundWriter {
  const source = new AudioSampleSource({ codec, quality: new Quality({ bitrate: SOUND_BITRATE }) });
  const start = Math.round(media.timeOf(from) * RATE);
  const open = (at: number): SoundMixer =>
    new SoundMixer(media, tracks, { sampleRate: RATE, device: speakersOf(2) }, at / RATE, output.signal);
  let mixer = open(start);
  let written = 0;
  async function read(length: number): Promise<Float32Array[]> {
    const at = start + written;
    const failed = await mixer.fill((at + length) / RATE + MARGIN).catch((error: unknown) => {
      output.signal.throwIfAborted();
      if (error instanceof ApvError && error.code === 'network') throw error;
      report(`Some of the audio cannot be decoded, and is silent: ${messageOf(error)}`);
      return true;
    });
    const planes = mixer.read(at, length);
    mixer.forgetBefore(at + length);
    if (failed) mixer = open(at + length);
    return planes;
  }
  return {
    source,
    async writeUntil(time: number): Promise<void> {
      for (let length; (length = Math.min(RATE, Math.round(time * RATE) - written)) > 0; written += length) {
        const [left, right] = await read(length);
        const data = Float32Array.from({ length: 2 * length }, (_, i) => clamp((i & 1 ? right : left)[i >> 1], -1, 1));
        const sample = new AudioSample({
          data,
          format: 'f32',
          numberOfChannels: 2,
          sampleRate: RATE,
          timestamp: written / RATE,
        });
        await source.add(sample).finally(() => sample.close());
      }
    },
  };
}

function copyAac(job: Job, track: SoundTrack): SoundWriter {
  const source = new EncodedAudioPacketSource('aac');
  const cutter = new SoundCutter(job, track, 0, job.media.timeOf(job.from));
  const { sampleRate, channels: numberOfChannels, description } = track.audio;
  const decoderConfig = { codec: `mp4a.40.${description![0] >> 3}`, sampleRate, numberOfChannels, description };
  let ticks: number | undefined;
  return {
    source,
    async writeUntil(time: number, duration: number): Promise<void> {
      for (const { parts, durations } of await cutter.take(time, duration)) {
        for (const [i, bytes] of parts.entries()) {
          ticks ??= cutter.lead!;
          await source.add(new EncodedPacket(bytes, 'key', ticks / sampleRate, durations[i] / sampleRate), {
            decoderConfig,
          });
          ticks += durations[i];
        }
      }
    },
  };
}

/** `chosen` are the tracks that are heard, by default those that the file means. */
export async function createSoundWriter(job: Job, chosen?: readonly SoundTrack[]): Promise<SoundWriter | undefined> {
  const all = job.media.container.sound;
  const reasons = await Promise.all(all.map(whyUnplayable));
  const playable = all.filter((_, i) => !reasons[i]);
  const tracks =
    chosen ?? chooseSound(all, playable.length > 0 ? playable : all.filter(({ codec }) => codec === 'aac'));
  all.forEach(
    (track, i) =>
      tracks.includes(track) || job.report(`Audio track ${i + 1} is left out${reasons[i] ? `: ${reasons[i]}` : ''}.`),
  );
  if (tracks.length === 0) return undefined;
  const encoder = await chooseSoundCodec(tracks, playable.length > 0);
  if (encoder === 'copy') return copyAac(job, tracks[0]);
  if (encoder && tracks.some((track) => track.audio.channels > 2)) job.report('The audio is mixed down to stereo.');
  if (encoder) return encodeMix(job, tracks, encoder);
  job.report('The audio is left out, as neither AAC nor Opus can be encoded in this browser.');
  return undefined;
}
