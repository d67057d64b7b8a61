// Writes a track that is neither picture nor audio, such as subtitles, chapters or timed metadata, for a range of frames.
import { MAX_DURATION, type Movie, type Run, type TrackDescription, TrackWriter } from '../mp4/track-writer.js';

/** The times are in seconds from the first frame of the export, so the first one may be negative. */
export interface SideSample {
  start: number;
  end: number;
  bytes: Uint8Array;
  /** Which sample entry describes it, from 0. */
  entry?: number;
}

export interface SideTrack extends Omit<TrackDescription, 'edits'> {
  handler: string;
  timescale: number;
  /** In order. Each is written to last until the next one starts. */
  samples: AsyncIterator<SideSample, void> | Iterator<SideSample, void>;
  /** The samples take at most this many bytes. */
  maxSize: number;
  isChapters?: boolean;
}

export class SideTrackCutter {
  readonly writer: TrackWriter;
  /** In ticks: by how much the first sample starts after the first frame, or before it if negative. */
  readonly #lead: number;
  #next?: SideSample;

  /** Gives undefined for a track that has no sample in the range. */
  static async open(track: SideTrack, id: number): Promise<SideTrackCutter | undefined> {
    const { value } = await track.samples.next();
    return value ? new SideTrackCutter(track, id, value) : undefined;
  }

  private constructor(
    readonly track: SideTrack,
    id: number,
    first: SideSample,
  ) {
    this.writer = new TrackWriter(id, track.handler, track.timescale);
    this.#lead = this.#ticks(first.start);
    this.#next = first;
  }

  #ticks(seconds: number): number {
    return Math.round(seconds * this.track.timescale);
  }

  /** The samples that start before `until`, in seconds. */
  async take(until: number): Promise<Run[]> {
    const runs: Run[] = [];
    while (this.#next && this.#next.start < until) {
      const { start, end, bytes, entry = 0 } = this.#next;
      this.#next = (await this.track.samples.next()).value ?? undefined;
      if (runs.at(-1)?.entry !== entry) runs.push({ track: this.writer, entry, parts: [], sizes: [], durations: [] });
      const { parts, sizes, durations } = runs.at(-1)!;
      parts.push(bytes);
      sizes.push(bytes.length);
      durations.push(Math.max(0, Math.min(MAX_DURATION, this.#ticks(this.#next?.start ?? end) - this.#ticks(start))));
    }
    return runs;
  }

  trackBox(movie: Movie, fragmented: boolean): Uint8Array {
    const skipped = Math.max(0, -this.#lead);
    const edits: TrackDescription['edits'] = this.#lead > 0 ? [[this.#lead, -1]] : [];
    edits.push([fragmented ? 0 : this.writer.duration - skipped, skipped]);
    return this.writer.trackBox({ ...this.track, edits: this.#lead === 0 ? undefined : edits }, movie);
  }
}
