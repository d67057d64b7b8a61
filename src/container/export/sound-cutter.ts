// The sound that goes with a range of frames. PCM is cut to the sample; coded sound keeps whole packets, and an edit trims it.
import { AAC_FRAME, opusPacketSamples } from '../sound/codec-config.js';
import { pcmFrameSize, type Track } from '../container.js';
import type { OpenMedia } from '../media.js';
import { JOIN_TOLERANCE, readSound } from '../sound/packets.js';
import { type Run, TrackWriter } from './track-writer.js';

// In seconds.
const PRE_ROLL: Readonly<Record<string, number>> = { opus: 0.08, aac: 0.03 };
/** A longer gap in PCM is a fault in the file, and is closed. */
const MAX_SILENCE: number = 60;
const PACKETS_AT_ONCE: number = 256;

/** Of one packet of PCM, in frames of sound. */
interface Piece {
  silence: number;
  skip: number;
  length: number;
}

export class SoundCutter {
  readonly writer: TrackWriter;
  /** In ticks: by how much the first sample starts after the first frame, or before it if negative. */
  lead?: number;
  readonly #track: Track;
  /** The next packet, and the time up to which there is sound, in ticks from the first frame. */
  #cursor?: { packet: number; end?: number; previousEnd?: number };

  /** `start` is the first frame's time, in seconds. */
  constructor(
    private readonly media: OpenMedia,
    id: number,
    private readonly start: number,
  ) {
    this.#track = media.container.audio!;
    this.writer = new TrackWriter(id, 'soun', this.#track.audio!.sampleRate, pcmFrameSize(this.#track.audio!));
  }

  /** From the source's ticks to ours, counted from the first frame. */
  #ticks(sourceTicks: number): number {
    return Math.round(
      (sourceTicks / this.#track.samples.timescale - this.media.timeline.origin - this.start) * this.writer.timescale,
    );
  }

  #firstPacket(): number {
    const { samples, codec, audio } = this.#track;
    const preRoll = audio!.pcm ? JOIN_TOLERANCE : (PRE_ROLL[codec] ?? PRE_ROLL.aac);
    return samples.indexAt((this.start + this.media.timeline.origin - preRoll) * samples.timescale);
  }

  /** The end of the packets that start before `until`, in ticks. */
  #endPacket(first: number, until: number): number {
    const { samples } = this.#track;
    let end = first;
    while (end < samples.count && this.#ticks(samples.time(end)) < until) end++;
    return end;
  }

  #cut(packet: number, cursor: { end?: number; previousEnd?: number }, limit: number): Piece {
    const { samples, audio } = this.#track;
    const { timescale, frameSize } = this.writer;
    const stated = this.#ticks(samples.time(packet));
    const start =
      Math.abs(stated - (cursor.previousEnd ?? Infinity)) <= JOIN_TOLERANCE * timescale ? cursor.previousEnd! : stated;
    const end = (cursor.previousEnd = start + Math.floor(samples.size(packet) / frameSize));
    const edit = audio!.cuts?.findLast(({ sample }) => sample <= packet);
    const from = Math.max(start, cursor.end ?? 0, this.#ticks(edit?.start ?? -Infinity));
    const to = Math.min(end, limit, this.#ticks(edit?.end ?? Infinity));
    if (to <= from) return { silence: 0, skip: 0, length: 0 };
    const silence = Math.min(from - (cursor.end ?? from), MAX_SILENCE * timescale);
    this.lead ??= from;
    cursor.end = to;
    return { silence, skip: from - start, length: to - from };
  }

  /** The bytes of all the sound for a clip of this many seconds. The index must be complete. */
  totalSize(duration: number): number {
    const { timescale, frameSize } = this.writer;
    const limit = Math.round(duration * timescale);
    const cursor = {};
    let size = 0;
    for (let packet = this.#firstPacket(), end = this.#endPacket(packet, limit); packet < end; packet++) {
      const piece = frameSize ? this.#cut(packet, cursor, limit) : undefined;
      size += piece ? (piece.silence + piece.length) * frameSize : this.#track.samples.size(packet);
    }
    return size;
  }

  /** The next packets, up to those that start at `until`. No PCM passes `duration`. Both are in seconds. */
  async take(until: number, duration: number, signal: AbortSignal): Promise<Run | undefined> {
    const { writer, media } = this;
    const { samples } = this.#track;
    const limit = Math.round(duration * writer.timescale);
    // Sound can lie a little behind its pictures in a file that is still being indexed.
    const behind = media.frameAt(this.start + until) + Math.ceil(2 * media.frameRate);
    await media.indexer.until(
      () => this.#ticks(samples.end) >= until * writer.timescale || media.frameCount > behind,
      signal,
    );
    if (samples.count === 0) return undefined;
    const cursor = (this.#cursor ??= { packet: this.#firstPacket() });
    const run: Run = { track: writer, parts: [], sizes: [], durations: [] };
    for (const end = this.#endPacket(cursor.packet, Math.round(until * writer.timescale)); cursor.packet < end;) {
      for (const bytes of await readSound(
        media.source,
        samples,
        cursor.packet,
        Math.min(end, cursor.packet + PACKETS_AT_ONCE),
        signal,
        false,
      )) {
        if (writer.frameSize) this.#addPcm(run, bytes, this.#cut(cursor.packet, cursor, limit));
        else this.#addCoded(run, bytes, cursor.packet, limit);
        cursor.packet++;
      }
    }
    return run.parts.length > 0 ? run : undefined;
  }

  #addPcm(run: Run, bytes: Uint8Array, { silence, skip, length }: Piece): void {
    const { frameSize } = this.writer;
    if (silence > 0)
      run.parts.push(
        new Uint8Array(silence * frameSize).fill(this.#track.audio!.pcm!.encoding === 'unsigned' ? 0x80 : 0),
      );
    if (length > 0) run.parts.push(bytes.subarray(skip * frameSize, (skip + length) * frameSize));
  }

  #addCoded(run: Run, bytes: Uint8Array, packet: number, limit: number): void {
    const { samples, codec } = this.#track;
    const cursor = this.#cursor!;
    const start = cursor.end ?? (this.lead = this.#ticks(samples.time(packet)));
    const natural = codec === 'opus' ? opusPacketSamples(bytes) : AAC_FRAME;
    const stated = this.#ticks(samples.time(packet + 1)) - start;
    const rounded =
      samples.timescale !== this.writer.timescale &&
      Math.abs(stated - natural) <= JOIN_TOLERANCE * this.writer.timescale;
    const duration = Math.max(1, Math.min(rounded ? natural : stated, limit - start));
    cursor.end = start + duration;
    run.parts.push(bytes);
    run.sizes.push(bytes.length);
    run.durations.push(duration);
  }
}
