// An export's audio: the player's stereo mix, encoded; or the source's own AAC, where the browser encodes none.
import { type AudioSource, EncodedAudioPacketSource, EncodedPacket } from 'mediabunny';
import { clamp } from '../base/clamp.js';
import type { SoundTrack } from '../container/container.js';
import { SoundCutter } from '../export/tracks/sound-cutter.js';
import type { Job } from '../export/writer.js';
import { chooseSound } from '../container/sound/choice.js';
import { speakersOf } from '../container/sound/speakers.js';
import { ApvError, messageOf } from '../base/error.js';
import { whyUnplayable } from '../playback/sound/sound-support.js';
import { type ChannelChoice, SoundMixer } from '../playback/sound/sound-mixer.js';
import { createEncoder, encode, hasOwnEncoder, loadAacEncoder, SOUND_RATE as RATE } from './sound-codec.js';

/** The mixer decodes this many seconds further than is read, for its resampler. */
const MARGIN: number = 0.01;

export interface SoundWriter {
  source: AudioSource;
  /** Times are in seconds from the first frame. `duration` is the export's, or Infinity while that is unknown. */
  writeUntil(time: number, duration: number): Promise<void>;
}

function encodeMix(
  { media, from, output, report }: Job,
  tracks: readonly SoundTrack[],
  codec: 'aac' | 'opus',
  channels: ChannelChoice | undefined,
): SoundWriter {
  const source = createEncoder(codec);
  const start = Math.round(media.timeOf(from) * RATE);
  const open = (at: number): SoundMixer =>
    new SoundMixer(media, tracks, { sampleRate: RATE, device: speakersOf(2), channels }, at / RATE, output.signal);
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
        const data = new Float32Array(2 * length);
        for (let i = 0; i < data.length; i++) data[i] = clamp((i & 1 ? right : left)[i >> 1], -1, 1);
        await encode(source, data, written / RATE);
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

/** Whether the source's own packets are what the user hears. */
function canCopy([{ codec, audio }, ...others]: readonly SoundTrack[], channels: ChannelChoice | undefined): boolean {
  const isWhole = others.length === 0 && !channels?.mute.length && !channels?.solo.length;
  return isWhole && codec === 'aac' && audio.channels <= 2 && !!audio.description && (audio.cuts?.length ?? 0) <= 1;
}

/** `chosen` are the tracks that are heard, by default those that the file means. */
export async function createSoundWriter(
  job: Job,
  chosen?: readonly SoundTrack[],
  channels?: ChannelChoice,
): Promise<SoundWriter | undefined> {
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
  const isDecodable = playable.length > 0;
  const mix = (codec: 'aac' | 'opus'): SoundWriter => {
    if (tracks.some((track) => track.audio.channels > 2)) job.report('The audio is mixed down to stereo.');
    return encodeMix(job, tracks, codec, channels);
  };
  if (isDecodable && (await hasOwnEncoder('mp4a.40.2'))) return mix('aac');
  if (canCopy(tracks, channels)) return copyAac(job, tracks[0]);
  if (!isDecodable) return void job.report('The audio is left out, as this browser cannot decode it.');
  if (await loadAacEncoder()) return mix('aac');
  const reason = "the page's security policy keeps the AAC encoder's worker from starting";
  if (!(await hasOwnEncoder('opus'))) return void job.report(`The audio is left out, as ${reason}.`);
  job.report(`The audio is Opus, which some phones and editors do not play, as ${reason}.`);
  return mix('opus');
}
