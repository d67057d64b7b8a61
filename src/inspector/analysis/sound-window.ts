// The samples of each channel around the playhead.
import type { SoundTrack } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { SoundReader } from '../../playback/sound/sound-reader.js';

/** Seconds on either side. Playback fetches a little further ahead than this, so the panel costs it nothing. */
export const REACH: number = 0.35;

export class SoundWindow {
  #readers: SoundReader[] = [];
  #life: AbortController = new AbortController();
  #time: number = NaN;

  constructor(
    readonly media: OpenMedia,
    readonly tracks: readonly SoundTrack[],
  ) {}

  /** Each channel from `time - REACH` to `time + REACH`. One call at a time. */
  async read(time: number): Promise<Float32Array[]> {
    const from = time - REACH;
    if (!(time >= this.#time && time < this.#time + 2 * REACH)) {
      this.close();
      const { signal } = (this.#life = new AbortController());
      this.#readers = this.tracks.map((track) => new SoundReader(this.media, track, Math.max(0, from), signal));
    }
    // A failure leaves it to start afresh.
    this.#time = NaN;
    await Promise.all(this.#readers.map((reader) => reader.fill(time + REACH)));
    this.#time = time;
    return this.#readers.flatMap((reader) => {
      const start = Math.round(from * reader.sampleRate);
      reader.forgetBefore(start);
      return reader.read(start, Math.round(2 * REACH * reader.sampleRate));
    });
  }

  close(): void {
    this.#life.abort();
  }
}

/** The lowest and the highest sample in a share of the window. */
export function extremes(samples: Float32Array, from: number, to: number): [number, number] {
  let low = 0;
  let high = 0;
  for (let i = Math.floor(from * samples.length); i < Math.min(to, 1) * samples.length; i++) {
    if (samples[i] < low) low = samples[i];
    if (samples[i] > high) high = samples[i];
  }
  return [low, high];
}
