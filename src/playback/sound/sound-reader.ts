// One sound track as samples on the clip's timeline, from some time on.
import { Changes, delay } from '../../base/abort.js';
import type { SoundTrack } from '../../container/container.js';
import { holdsSound, openSoundIndex, type SoundIndex } from '../../container/index/sound-index.js';
import type { OpenMedia } from '../../container/media.js';
import { packetLength } from '../../container/sound/codec-config.js';
import { readSound } from '../../container/sound/packets.js';
import { SoundPlacer, firstPacketAt } from '../../container/sound/placer.js';
import { createSoundDecoder, type SoundDecoder } from './sound-decoder.js';

/** Seconds of coded sound that a decoder needs before its output is right. */
const PRE_ROLL: number = 0.1;
/** Seconds of sound to a round of reads. */
const BATCH: number = 0.25;
const MAX_BATCH_PACKETS: number = 64;
/** A decoder that stays silent for this many milliseconds is holding its output back for more input. */
const MAX_UNANSWERED_PACKETS: number = 100;

/** A decoder that has answered none of this many packets never will. */
const MAX_UNANSWERED: number = 256;

/** Safari's decoder gives at most this many frames of sound at a time. */
const LONGEST_PART: number = 2048;

interface Run {
  /** In samples from time 0. */
  start: number;
  planes: Float32Array[];
}

export class SoundReader {
  sampleRate: number;
  channels: number;
  /** The track has no more. */
  ended: boolean = false;
  #track: SoundTrack;
  #placer?: SoundPlacer;
  /** Vorbis gives nothing for the packet that it starts with. */
  #primed: boolean;
  #index?: SoundIndex;
  readonly #decoder: SoundDecoder;
  readonly #output: Changes = new Changes();
  #runs: Run[] = [];
  /** The packets whose samples are still to come. */
  readonly #queued: { packet: number; length?: number }[] = [];
  /** The packet that the last output began, and how many of its samples have not come. */
  #current: { packet: number; left: number } = { packet: 0, left: 0 };
  #next: number = 0;
  #end: number = -Infinity;
  #failure?: Error;

  constructor(
    private readonly media: OpenMedia,
    track: SoundTrack,
    private readonly from: number,
    private readonly signal: AbortSignal,
  ) {
    this.#track = track;
    this.#primed = track.codec !== 'vorbis';
    ({ sampleRate: this.sampleRate, channels: this.channels } = this.#track.audio);
    this.#decoder = createSoundDecoder(this.#track, {
      onSamples: (planes, sampleRate) => this.#place(planes, sampleRate),
      onError: (error): void => {
        this.#failure = error;
        this.#output.notify();
      },
    });
    signal.addEventListener('abort', () => this.#decoder.close(), { once: true });
  }

  /** In seconds on the clip's timeline. */
  #seconds(ticks: number): number {
    return ticks / this.#track.samples.timescale - this.media.timeline.origin;
  }

  /** Where an output starts. It is counted in samples which packet it belongs to. */
  #startOf(length: number, sampleRate: number): number | undefined {
    const { samples, audio } = this.#track;
    if (this.#placer && length <= this.#current.left) {
      this.#current.left -= length;
      this.#placer.extend(length);
      return this.#end;
    }
    const next = this.#queued.shift();
    if (!next) return undefined;
    const scaled = (frames: number = 0): number => (frames * sampleRate) / audio.sampleRate;
    const stated =
      length === LONGEST_PART && !audio.pcm
        ? Math.ceil((samples.duration(next.packet) * sampleRate) / samples.timescale)
        : 0;
    let left = (scaled(next.length) || stated) - length;
    while (this.#queued[0]?.length && left + scaled(this.#queued[0].length) <= 0)
      left += scaled(this.#queued.shift()!.length);
    this.#current = { packet: next.packet, left };
    this.#placer ??= new SoundPlacer(samples, sampleRate, (ticks) => Math.round(this.#seconds(ticks) * sampleRate));
    return this.#placer.place(next.packet, length);
  }

  #place(planes: Float32Array[], sampleRate: number): void {
    const start = this.#startOf(planes[0].length, sampleRate);
    if (start === undefined) return;
    this.sampleRate = sampleRate;
    this.channels = planes.length;
    const { samples, audio } = this.#track;
    this.#end = start + planes[0].length;
    const cut = audio.cuts?.[samples.part(this.#current.packet)];
    const [from, to] = [cut?.start ?? -Infinity, cut?.end ?? Infinity].map((ticks) =>
      Math.max(0, Math.round(this.#seconds(ticks) * sampleRate) - start),
    );
    this.#runs.push({ start: start + from, planes: planes.map((plane) => plane.subarray(from, to)) });
    this.#output.notify();
  }

  /** Whether `fill` can get there without a request. */
  isBuffered(time: number): boolean {
    return (
      this.#end >= time * this.sampleRate ||
      holdsSound(this.media, this.#track, [this.#end / this.sampleRate, time + BATCH])
    );
  }

  async #open(): Promise<SoundIndex> {
    const start = this.from - (this.#track.audio.pcm ? 0 : PRE_ROLL);
    const index = await openSoundIndex(this.media, this.#track, start, this.signal);
    const { samples } = (this.#track = index.track);
    await index.until(() => samples.count > 0 && this.#seconds(samples.end) > this.from);
    this.#next = firstPacketAt(samples, (start + this.media.timeline.origin) * samples.timescale);
    return index;
  }

  /** Decodes up to `time`, or to the end. */
  async fill(time: number): Promise<void> {
    const index = (this.#index ??= await this.#open());
    const { samples } = this.#track;
    while (!this.ended && this.#end < time * this.sampleRate) {
      // Under cues, only this drives the scan, and one packet at a time would make each a round trip to the decoder.
      const wanted = this.media.indexer.cues ? time : -Infinity;
      await index.until(() => this.#next < samples.count && this.#seconds(samples.end) >= wanted);
      if (this.#next < samples.count) await this.#decodeBatch(this.#next);
      else {
        await this.#decoder.flush();
        this.ended = true;
      }
      const unanswered = this.#placer ? 0 : this.#queued.length;
      if (unanswered > (this.ended ? 2 : MAX_UNANSWERED)) throw new Error("the browser's decoder gives nothing back.");
    }
  }

  async #decodeBatch(first: number): Promise<void> {
    const { samples } = this.#track;
    const end = Math.min(
      first + MAX_BATCH_PACKETS,
      Math.max(first, samples.indexAt(samples.time(first) + BATCH * samples.timescale)) + 1,
    );
    const packets = await readSound(this.media.source, this.#track, first, end, this.signal, true);
    this.signal.throwIfAborted();
    this.#next = end;
    packets.forEach((bytes, i) => {
      if (bytes.length === 0 || this.#failure) return;
      if (this.#primed) this.#queued.push({ packet: first + i, length: packetLength(this.#track, bytes) });
      this.#primed = true;
      this.#decoder.decode(bytes, this.#seconds(samples.time(first + i)));
    });
    for (let answered = true; this.#queued.length > 0 && !this.#failure && answered;) {
      answered = await Promise.race([
        this.#output.next(this.signal).then(() => true),
        delay(MAX_UNANSWERED_PACKETS, this.signal).then(() => false),
      ]);
    }
    if (this.#failure) throw this.#failure;
  }

  /** `length` samples from `start`, with silence where the track has none. */
  read(start: number, length: number): Float32Array<ArrayBuffer>[] {
    const output = Array.from({ length: this.channels }, () => new Float32Array(length));
    for (const run of this.#runs) {
      const skip = Math.max(0, start - run.start);
      const at = Math.max(0, run.start - start);
      if (at < length)
        run.planes.forEach((plane, channel) => output[channel]?.set(plane.subarray(skip, skip + length - at), at));
    }
    return output;
  }

  forgetBefore(start: number): void {
    this.#runs = this.#runs.filter((run) => run.start + run.planes[0].length > start);
  }
}
