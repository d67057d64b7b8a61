// The sound that goes with a range of frames. PCM is cut to the sample; coded sound keeps whole packets, and an edit trims it.

import { checkLimit, MIB } from '../../base/limits.js';
import { partitionPoint } from '../../base/partition-point.js';
import { pcmFrameSize, type SoundTrack } from '../../container/container.js';
import { packetLength } from '../../container/sound/codec-config.js';
import { readSound } from '../../container/sound/packets.js';
import { firstPacketAt, MAX_DRIFT, SoundPlacer } from '../../container/sound/placer.js';
import { zeros } from '../mp4/box-writer.js';
import { MAX_DURATION, type Run, type TrackDescription, TrackWriter } from '../mp4/track-writer.js';
import type { Job } from '../writer.js';

/** In seconds: what a decoder needs before its output is right, and room for timestamps that jitter. */
const PRE_ROLL: Readonly<Record<string, number>> = { opus: 0.08, mp3: 0.1 };
/** A gap in PCM is filled with silence up to this size. */
const MAX_SILENCE: number = 64 * MIB;
const PACKETS_AT_ONCE: number = 256;

/** Of one packet of PCM, in frames of sound. What lies before it is `silence` or a `gap`. */
interface Piece {
  silence: number;
  gap: number;
  skip: number;
  length: number;
}

interface Cursor {
  packet: number;
  placer: SoundPlacer;
  /** The time up to which there is sound, in ticks from the first frame. */
  end?: number;
  /** The bytes of silence that may still be written. */
  allowance: number;
}

export class SoundCutter {
  readonly writer: TrackWriter;
  /** In ticks: by how much the first sample starts after the first frame, or before it if negative. */
  lead?: number;
  #cursor?: Cursor;

  /** `start` is the first frame's time, in seconds. */
  constructor(
    private readonly job: Job,
    readonly track: SoundTrack,
    id: number,
    private readonly start: number,
  ) {
    this.writer = new TrackWriter(id, 'soun', track.audio.sampleRate, pcmFrameSize(track.audio));
  }

  /** From the source's ticks to ours, counted from the first frame. */
  readonly #ticks = (sourceTicks: number): number =>
    Math.round(
      (sourceTicks / this.track.samples.timescale - this.job.media.timeline.origin - this.start) *
        this.writer.timescale,
    );

  #startCursor(): Cursor {
    const { samples, codec } = this.track;
    const { timeline, source, container } = this.job.media;
    return {
      packet: firstPacketAt(
        samples,
        (this.start + timeline.origin - (PRE_ROLL[codec] ?? MAX_DRIFT)) * samples.timescale,
      ),
      placer: new SoundPlacer(samples, this.writer.timescale, this.#ticks),
      // So a small file cannot grow to gigabytes.
      allowance: (2 * MAX_SILENCE + (source.size ?? 0)) / container.sound.length,
    };
  }

  /** The end of the packets that start before `until`, in ticks. */
  #endPacket(first: number, until: number): number {
    const { samples } = this.track;
    return Math.max(
      first,
      partitionPoint(samples.count, (packet) => this.#ticks(samples.time(packet)) < until),
    );
  }

  /** PCM is placed by its length, so a packet with a later timestamp may still belong before the end. */
  #reach(until: number): number {
    return Math.round((until + (this.writer.frameSize ? MAX_DRIFT : 0)) * this.writer.timescale);
  }

  /** `size` is the packet's bytes. A stream that is cut short has fewer than its index tells. */
  #cut(cursor: Cursor, limit: number, size: number): Piece {
    const { samples, audio } = this.track;
    const { frameSize } = this.writer;
    const { packet } = cursor;
    const length = Math.floor(size / frameSize);
    const start = cursor.placer.place(packet, length);
    const edit = audio.cuts?.[samples.part(packet)];
    const from = Math.max(start, cursor.end ?? 0, this.#ticks(edit?.start ?? -Infinity));
    const to = Math.min(start + length, limit, this.#ticks(edit?.end ?? Infinity));
    if (to <= from) return { silence: 0, gap: 0, skip: 0, length: 0 };
    const pause = from - (cursor.end ?? from);
    const silence = pause * frameSize <= Math.min(MAX_SILENCE, cursor.allowance) ? pause : 0;
    this.lead ??= from;
    cursor.end = to;
    cursor.allowance -= silence * frameSize;
    return { silence, gap: pause - silence, skip: from - start, length: to - from };
  }

  /** The bytes of all the sound for a clip of this many seconds. The index must be complete. */
  totalSize(duration: number): number {
    const { timescale, frameSize } = this.writer;
    const { samples, strippedHeader } = this.track;
    const cursor = this.#startCursor();
    let size = 0;
    for (const end = this.#endPacket(cursor.packet, this.#reach(duration)); cursor.packet < end; cursor.packet++) {
      const stated = samples.size(cursor.packet) + (strippedHeader?.length ?? 0);
      const piece = frameSize ? this.#cut(cursor, Math.round(duration * timescale), stated) : undefined;
      size += piece ? (piece.silence + piece.length) * frameSize : stated;
    }
    return size;
  }

  /** The next packets, up to those that start at `until`. No PCM passes `duration`. Both are in seconds. */
  async take(until: number, duration: number): Promise<Run[]> {
    const { writer, track } = this;
    const { media, output } = this.job;
    const { samples } = track;
    const limit = Math.round(duration * writer.timescale);
    // Sound can lie a little behind its pictures in a file that is still being indexed.
    const behind = media.frameAt(this.start + until) + Math.ceil(2 * media.frameRate);
    await media.indexer.until(
      () => this.#ticks(samples.end) >= until * writer.timescale || media.frameCount > behind,
      output.signal,
    );
    if (samples.count === 0) return [];
    const cursor = (this.#cursor ??= this.#startCursor());
    const runs: Run[] = [{ track: writer, parts: [], sizes: [], durations: [] }];
    const reach = until < duration ? Math.round(until * writer.timescale) : this.#reach(until);
    for (const end = this.#endPacket(cursor.packet, reach); cursor.packet < end;) {
      const last = Math.min(end, cursor.packet + PACKETS_AT_ONCE);
      for (const bytes of await readSound(media.source, track, cursor.packet, last, output.signal, false)) {
        if (writer.frameSize) this.#addPcm(runs, bytes, this.#cut(cursor, limit, bytes.length));
        else this.#addCoded(runs[0], bytes, cursor, limit);
        cursor.packet++;
      }
    }
    return runs.filter(({ parts }) => parts.length > 0);
  }

  #addPcm(runs: Run[], bytes: Uint8Array, { silence, gap, skip, length }: Piece): void {
    const { frameSize } = this.writer;
    if (gap > 0) {
      runs.push({ track: this.writer, parts: [], sizes: [], durations: [], gap });
      this.job.report('Long gaps in the audio are kept as pauses, and not as silence. Some players close them.');
    }
    const { parts } = runs.at(-1)!;
    if (silence > 0) parts.push(zeros(silence * frameSize));
    if (silence > 0 && this.track.audio.pcm!.encoding === 'unsigned') parts.at(-1)!.fill(0x80);
    if (length > 0) parts.push(bytes.subarray(skip * frameSize, (skip + length) * frameSize));
  }

  /** A packet lasts until the next one's place, so a gap makes it longer. */
  #addCoded(run: Run, bytes: Uint8Array, cursor: Cursor, limit: number): void {
    const { samples } = this.track;
    const { packet, placer } = cursor;
    const length = packetLength(this.track, bytes);
    const start = cursor.end ?? (this.lead = this.#ticks(samples.time(packet)));
    if (length) placer.place(packet, length);
    const next = !length
      ? this.#ticks(samples.time(packet + 1))
      : packet + 1 < samples.count
        ? placer.peek(packet + 1, length)
        : start + length;
    const duration = Math.max(1, Math.min(MAX_DURATION, Math.min(next, limit) - start));
    cursor.end = start + duration;
    run.parts.push(bytes);
    run.sizes.push(bytes.length);
    run.durations.push(duration);
  }

  /** Undefined if the samples play as they are. A fragment tells its own time. */
  edits(fragmented: boolean): TrackDescription['edits'] {
    const { gaps, duration } = this.writer;
    const { lead = 0 } = this;
    if ((lead === 0 && gaps.length === 0) || (!fragmented && duration + lead < 0)) return undefined;
    const edits: TrackDescription['edits'] = lead > 0 ? [[lead, -1]] : [];
    let mediaTime = Math.max(0, -lead);
    for (const { at, length } of gaps) {
      edits.push([at - mediaTime, mediaTime], [length, -1]);
      mediaTime = at;
    }
    edits.push([fragmented ? 0 : duration - mediaTime, mediaTime]);
    checkLimit('edits in a track', edits.length);
    return edits;
  }
}
