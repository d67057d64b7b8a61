// The sound in blocks that are ready for the device.
import type { SoundTrack } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import type { Span } from '../../base/spans.js';
import { type MixFormat, SoundMixer } from './sound-mixer.js';
import { LOOK_AROUND, Stretcher } from './stretcher.js';

/** In seconds. */
const FADE: number = 0.002;

export interface SoundCourse {
  /** In seconds of the clip. */
  from: number;
  rate: number;
  preservesPitch: boolean;
}

/** All times are in seconds. */
export class SoundSource {
  readonly #mixer: SoundMixer;
  readonly #stretcher: Stretcher;

  constructor(
    media: OpenMedia,
    tracks: readonly SoundTrack[],
    format: MixFormat,
    private readonly course: SoundCourse,
    signal: AbortSignal,
  ) {
    this.#mixer = new SoundMixer(media, tracks, format, course.from, signal);
    this.#stretcher = new Stretcher(this.#mixer, course.from, course.rate, course.preservesPitch);
  }

  /** How long the blocks so far sound. */
  get produced(): number {
    return this.#stretcher.produced / this.#mixer.sampleRate;
  }

  /** Where in the clip the next block starts. */
  get position(): number {
    return this.#stretcher.sourceAt(0) / this.#mixer.sampleRate;
  }

  get #needed(): number {
    return this.#stretcher.sourceAt(this.#stretcher.blockSize) / this.#mixer.sampleRate + LOOK_AROUND;
  }

  /** Whether the next block needs no request. */
  get isBuffered(): boolean {
    return this.#mixer.isBuffered(this.#needed);
  }

  /** Decodes so much ahead. */
  prepare(seconds: number): Promise<void> {
    return this.#mixer.fill(this.position + seconds * this.course.rate);
  }

  /** The audio ends at `until`, at the latest. */
  async nextBlock(until: () => number): Promise<Float32Array<ArrayBuffer>[]> {
    await this.#mixer.fill(this.#needed);
    const length = Math.max(0, Math.ceil(((until() - this.position) * this.#mixer.sampleRate) / this.course.rate));
    return this.#stretcher.nextBlock().map((plane) => plane.subarray(0, length));
  }
}

/** A short piece of the sound. Its ends fade, or they would click. */
export async function readExcerpt(
  media: OpenMedia,
  tracks: readonly SoundTrack[],
  format: MixFormat,
  [from, to]: Span,
  signal: AbortSignal,
): Promise<Float32Array<ArrayBuffer>[]> {
  const mixer = new SoundMixer(media, tracks, format, from, signal);
  await mixer.fill(to + LOOK_AROUND);
  const [start, end, fade] = [from, to, FADE].map((seconds) => Math.round(seconds * format.sampleRate));
  return mixer
    .read(start, end - start)
    .map((plane) => plane.map((sample, i) => sample * Math.min(1, i / fade, (plane.length - 1 - i) / fade)));
}
