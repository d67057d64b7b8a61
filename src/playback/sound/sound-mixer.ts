// The tracks that play, as one sound at the device's rate and for its speakers.

import type { SoundTrack } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { type Speaker, speakersOf } from '../../container/sound/speakers.js';
import { gainsOf, mixingGains } from './downmix.js';
import { resample, RESAMPLING_REACH } from './resample.js';
import { SoundReader } from './sound-reader.js';

/** Channels count from 0, through the tracks that play. */
export interface ChannelChoice {
  solo: readonly number[];
  mute: readonly number[];
}

/** The solo of a channel that these tracks lack does not silence the others. */
export function isHeard(
  channel: number,
  count: number,
  { solo = [], mute = [] }: Partial<ChannelChoice> = {},
): boolean {
  return !mute.includes(channel) && (solo.includes(channel) || solo.every((other) => other >= count));
}

export interface MixFormat {
  sampleRate: number;
  device: readonly Speaker[];
  channels?: ChannelChoice;
}

export class SoundMixer {
  readonly sampleRate: number;
  readonly channels: number;
  readonly #readers: SoundReader[];

  constructor(
    media: OpenMedia,
    private readonly tracks: readonly SoundTrack[],
    private readonly format: MixFormat,
    from: number,
    signal: AbortSignal,
  ) {
    this.sampleRate = format.sampleRate;
    this.channels = format.device.length;
    this.#readers = tracks.map((track) => new SoundReader(media, track, from, signal));
  }

  /** Whether `fill` can get there without a request. */
  isBuffered(time: number): boolean {
    return this.#readers.every((reader) => reader.isBuffered(time));
  }

  async fill(time: number): Promise<void> {
    await Promise.all(this.#readers.map((reader) => reader.fill(time)));
  }

  #planesOf(reader: SoundReader, start: number, length: number): Float32Array[] {
    const step = reader.sampleRate / this.sampleRate;
    if (step === 1) return reader.read(start, length);
    const first = Math.floor(start * step) - RESAMPLING_REACH;
    const planes = reader.read(first, Math.ceil(length * step) + 2 * RESAMPLING_REACH + 2);
    return planes.map((plane) => resample(plane, start * step - first, step, length));
  }

  /** A channel that the mix leaves out, as the LFE, is heard in the centre when it is soloed. */
  #chosen(gains: number[], channel: number): number[] {
    const { device, channels } = this.format;
    const count = this.#readers.reduce((sum, reader) => sum + reader.channels, 0);
    if (!isHeard(channel, count, channels)) return [];
    return channels?.solo.includes(channel) && !gains.some(Boolean) ? gainsOf('FC', device) : gains;
  }

  /** `length` samples from `start`, with silence where the tracks have none. */
  read(start: number, length: number): Float32Array<ArrayBuffer>[] {
    const { device } = this.format;
    const output = device.map(() => new Float32Array(length));
    const speakers = this.#readers.map(({ channels }, i) => speakersOf(channels, this.tracks[i].audio.speakers));
    let next = 0;
    mixingGains(speakers, device).forEach((channels, track) => {
      this.#planesOf(this.#readers[track], start, length).forEach((plane, channel) => {
        this.#chosen(channels[channel], next++).forEach((gain, target) => {
          const sum = output[target];
          for (let i = 0; gain !== 0 && i < length; i++) sum[i] += gain * plane[i];
        });
      });
    });
    return output;
  }

  forgetBefore(start: number): void {
    for (const reader of this.#readers)
      reader.forgetBefore((start * reader.sampleRate) / this.sampleRate - RESAMPLING_REACH - 1);
  }
}
