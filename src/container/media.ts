// Bytes to packets.
import { startsWithSize, withoutSize } from '../bitstream/access-unit.js';
import { concat, uint32 } from '../bitstream/bytes.js';
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import { displaySize } from '../bitstream/geometry.js';
import type { Packet } from '../bitstream/packet.js';
import { ApvError, closedError } from '../base/error.js';
import { checkLimit, MIB } from '../base/limits.js';
import { partitionPoint } from '../base/partition-point.js';
import type { Span } from '../base/spans.js';
import type { Container, ContainerFormat, Track, VideoDetails, Warn } from './container.js';
import { describeCodec } from './codecs.js';
import { FrameLabels } from './frame-labels.js';
import { Indexer } from './index/indexer.js';
import type { SampleTable } from './sample-table.js';
import { languageOf } from './sound/choice.js';
import type { ByteSource } from '../source/byte-source.js';
import { GrainHistory } from './grain-history.js';
import { tagsByName } from './tags.js';
import { formatTimecode } from './timecode.js';
import { Timeline } from './timeline.js';

/** Small frames are fetched together, this many bytes at a time. */
const PACKET_AHEAD: number = MIB / 2;

/** One track of a file. */
export interface TrackInfo {
  /** The track's ID in the file. */
  id: number;
  /** What the track holds. */
  type: 'video' | 'audio' | 'timecode' | 'other';
  /** `apv`, `aac`, `opus`, `pcm-s16le` and the like, or else the container's own name for it. */
  codec: string;
  /** In seconds. */
  duration?: number;
  /** The coded size. */
  width?: number;
  /** The video's coded height in pixels. */
  height?: number;
  /** The size after cropping, pixel aspect and rotation. */
  displayWidth?: number;
  /** The height as shown, after the crop, the pixel aspect and the rotation. */
  displayHeight?: number;
  /** Degrees clockwise, after any mirroring from left to right. */
  rotation?: number;
  /** Whether the picture is shown mirrored. */
  mirrored?: boolean;
  /** The video's frames in a second. */
  frameRate?: number;
  /** The audio's samples in a second. */
  sampleRate?: number;
  /** The number of audio channels. */
  channels?: number;
  /** Of audio, subtitles and metadata, where the file gives them. The language is a BCP 47 tag. */
  label?: string;
  /** The track's language, where the file names one. */
  language?: string;
}

/** An open clip. */
export interface Media {
  /** The container's format. */
  readonly format: ContainerFormat;
  /** All tracks of the file. */
  readonly tracks: TrackInfo[];
  /** The clip's metadata as text: `make`, `model`, `date`, `reel`, `lens` and `location`, and others by their own keys. */
  readonly tags: Record<string, string>;
  /** Resolves when `frameCount` and `duration` are final. Until then they cover the frames found so far. */
  readonly indexed: Promise<void>;
  /** The number of frames that have been found so far. */
  readonly frameCount: number;
  /** In seconds. */
  readonly duration: number;
  /** For a variable rate, the usual one. */
  readonly frameRate: number;
  /** Whether the file has no frame times and no `frameRate` was given, so that 30 frames a second are assumed. */
  readonly isFrameRateAssumed: boolean;
  /** When a frame starts, in seconds from the first one. For a frame that is not yet indexed it is an estimate. */
  timeOf(index: number): number;
  /** The frame that is on screen at a time in seconds, among those that are indexed. */
  frameAt(time: number): number;
  /** Waits for a frame that is not yet indexed. Rejects with a RangeError past the last one. */
  getPacket(index: number, options?: { signal?: AbortSignal }): Promise<Packet>;
  /** The packets in order, as they arrive. */
  packets(options?: { from?: number; to?: number; signal?: AbortSignal }): AsyncGenerator<Packet>;
  /** A frame's timecode: from the timecode track, else counted from zero. */
  timecodeOf(index: number): string;
  /** The first frame with this timecode. Throws a TypeError for no timecode, and a RangeError for one outside the clip. */
  frameOf(timecode: string): number;
  /** Cancels all requests, and releases the file. */
  close(): void;
}

export class OpenMedia implements Media {
  readonly format: ContainerFormat;
  readonly video: VideoDetails;
  readonly timeline: Timeline;
  readonly indexer: Indexer;
  readonly labels: FrameLabels = new FrameLabels(this);
  /** What reading has got past so far. */
  warnings: readonly ApvError[] = [];
  #grain?: GrainHistory;
  #closed: boolean = false;

  constructor(
    readonly source: ByteSource,
    readonly container: Container,
    readonly warn: Warn,
  ) {
    this.format = container.format;
    this.video = container.video.video!;
    this.timeline = new Timeline(this, this.video.statedRate);
    this.indexer = new Indexer(source, container, warn);
  }

  get isApv(): boolean {
    return this.container.video.codec === 'apv';
  }

  get samples(): SampleTable {
    return (this.indexer.cues ?? this.container.video).samples;
  }

  get tracks(): TrackInfo[] {
    return this.container.tracks.map((track) => this.#describe(track));
  }

  get tags(): Record<string, string> {
    return tagsByName(this.container.tags ?? []);
  }

  get indexed(): Promise<void> {
    return this.indexer.whole();
  }

  /** Whether `frameCount` and `duration` are final. */
  get isIndexed(): boolean {
    return this.indexer.done || !!this.indexer.cues;
  }

  get frameCount(): number {
    return this.samples.count;
  }

  get duration(): number {
    return this.timeline.timeOf(this.frameCount);
  }

  /** What `duration` will come to: as the container states it, or by the share of the bytes indexed. */
  get expectedDuration(): number {
    if (this.isIndexed) return this.duration;
    const { size } = this.source;
    if (size === undefined && this.source.kind === 'sequential') return Infinity;
    const byBytes = (this.duration * (size ?? 0)) / this.samples.endOffset(this.frameCount - 1);
    return Math.max(this.duration, this.container.video.statedDuration ?? byBytes);
  }

  get frameRate(): number {
    return this.timeline.frameRate;
  }

  get isFrameRateAssumed(): boolean {
    return !!this.container.untimed && !this.video.hasCaptureTimes && !this.timeline.forcedRate;
  }

  /** The first frame that can still be read. */
  get firstAvailable(): number {
    const { heldFrom = 0, restartable } = this.source;
    return restartable || heldFrom === 0
      ? 0
      : partitionPoint(this.frameCount - 1, (index) => this.samples.offset(index) < heldFrom);
  }

  setFrameRate(frameRate: number | undefined): void {
    if (this.container.untimed) this.timeline.forcedRate = frameRate;
  }

  timeOf(index: number): number {
    return index <= this.frameCount ? this.timeline.timeOf(index) : index / this.frameRate;
  }

  frameAt(time: number): number {
    return this.timeline.frameAt(time);
  }

  frameOf(timecode: string): number {
    const frame = this.labels.find(String(timecode).trim());
    if (frame === undefined)
      throw new TypeError(`\`timecode\` must be one such as ${this.timecodeOf(0)}, and is "${timecode}".`);
    if (frame >= 0 && (frame < this.frameCount || !this.isIndexed)) return frame;
    throw new RangeError(
      `There is no timecode ${timecode}: the clip has ${this.timecodeOf(0)} to ${this.timecodeOf(this.frameCount - 1)}.`,
    );
  }

  timecodeOf(index: number): string {
    if (!Number.isInteger(index)) throw new TypeError('`frame` must be a whole number.');
    const { format, count } = this.labels.labelOf(index);
    return formatTimecode(format, count);
  }

  /** Waits until it is known whether the clip has this frame. */
  async has(index: number, signal?: AbortSignal): Promise<boolean> {
    if (this.#closed) throw closedError('media');
    await this.indexer.until(() => index < this.frameCount || this.isIndexed, signal, index);
    if (index >= this.frameCount && this.indexer.failure) throw this.indexer.failure;
    return index < this.frameCount;
  }

  /** Where cues stand in for the index, scans the file for the exact sizes and the sound's packets. */
  async scanWhole(signal?: AbortSignal): Promise<void> {
    await this.indexer.until(() => false, signal, Infinity);
  }

  /** The bytes that reading a frame takes. */
  spanOf(index: number): Span {
    return this.indexer.cues?.spanOf(index) ?? [this.samples.offset(index), this.samples.endOffset(index)];
  }

  async getPacket(index: number, { signal }: { signal?: AbortSignal } = {}): Promise<Packet> {
    if (!Number.isInteger(index)) throw new TypeError('`index` must be a whole number.');
    if (index < 0 || !(await this.has(index, signal))) throw this.#noSuchFrame(index);
    const { source } = this;
    // In a raw stream the next header confirms this frame's size and gives its duration. A live one cannot wait.
    if (source.kind !== 'sequential' && this.container.untimed)
      await this.indexer.until(() => index + 1 < this.frameCount, signal).catch(() => {});
    signal?.throwIfAborted();
    const { cues } = this.indexer;
    const data = await this.#readAccessUnit(index, signal);
    const grain = this.isApv ? grainPayloadOf(data) : undefined;
    if (grain && !this.#grain) {
      this.#grain ??= new GrainHistory({ ...this, read: (earlier, until) => this.#readAccessUnit(earlier, until) });
    }
    const grainSlots = this.#grain && (await this.#grain.slotsFor(index, grain, signal));
    const scanned = { samples: this.container.video.samples, isIndexed: false };
    const timeline = cues?.refuted ? new Timeline(scanned, this.video.statedRate) : this.timeline;
    const timestamp = timeline.timeOf(index);
    const { entries } = this.container.video;
    const { sideData, width, height, geometry } = entries?.[this.samples.part(index)] ?? this.video;
    return {
      data,
      index,
      timestamp,
      duration: timeline.timeOf(index + 1) - timestamp,
      sideData,
      ...((entries || geometry.crop) && { framing: { width, height, geometry } }),
      ...(grainSlots && { grainSlots }),
    };
  }

  async *packets({
    from = 0,
    to = Infinity,
    signal,
  }: { from?: number; to?: number; signal?: AbortSignal } = {}): AsyncGenerator<Packet> {
    for (let index = from; index <= to && (await this.has(index, signal)); index++)
      yield await this.getPacket(index, { signal });
  }

  #noSuchFrame(index: number): RangeError {
    return new RangeError(`There is no frame ${index}: the clip has frames 0 to ${this.frameCount - 1}.`);
  }

  async #readAccessUnit(index: number, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { cues } = this.indexer;
    const bytes =
      (cues && !cues.refuted && (await cues.read(index, signal))) || (await this.#readSample(index, signal));
    const { strippedHeader } = this.container.video;
    const sample = strippedHeader ? concat([strippedHeader, bytes]) : bytes;
    return this.container.untimed || !this.isApv ? sample : this.#withoutSize(sample, index);
  }

  /** By the scan's table, also where cues had stood in for it. */
  async #readSample(index: number, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { samples } = this.container.video;
    if (index >= samples.count) await this.indexer.until(() => index < samples.count, signal, index);
    if (index >= samples.count) throw this.#noSuchFrame(index);
    const offset = samples.offset(index);
    const size = samples.size(index);
    checkLimit('bytes in an access unit', size - 4);
    this.indexer.noteRead(offset);
    const bytes = await this.source.read(offset, size, { signal, ahead: size < PACKET_AHEAD / 4 ? PACKET_AHEAD : 0 });
    if (bytes.length < size)
      throw new ApvError('corrupt', `The file is truncated: it ends inside frame ${index}.`, { frame: index });
    return bytes;
  }

  #withoutSize(sample: Uint8Array, index: number): Uint8Array {
    const size = uint32(sample, 0);
    if (startsWithSize(sample) && size > sample.length - 4)
      this.warn(
        new ApvError('corrupt', `Frame ${index} claims ${size} bytes, but its sample has ${sample.length - 4}.`, {
          frame: index,
        }),
      );
    return withoutSize(sample);
  }

  #describe(track: Track): TrackInfo {
    const { id, type, codec, samples, video, audio } = track;
    const main = track === this.container.video;
    const indexed =
      samples.count > 0 && !this.indexer.cues
        ? (samples.end - Math.max(samples.time(0), audio?.cuts?.[0]?.start ?? -Infinity)) / samples.timescale
        : undefined;
    const info: TrackInfo = { id, type, codec, duration: main ? this.duration : (indexed ?? track.statedDuration) };
    const language = languageOf(track);
    const names = { ...(track.label && { label: track.label }), ...(language && { language }) };
    if (audio) return { ...info, sampleRate: audio.sampleRate, channels: audio.channels, ...names };
    if (!video) return { ...info, ...names };
    const { width, height, geometry } = video;
    const shown = displaySize(geometry, width, height);
    return {
      ...info,
      width,
      height,
      displayWidth: shown.width,
      displayHeight: shown.height,
      rotation: geometry.rotation,
      mirrored: geometry.mirrored,
      frameRate: main ? this.frameRate : video.statedRate,
    };
  }

  close(): void {
    this.#closed = true;
    this.indexer.stop();
    this.source.close();
  }
}

export function checkMedia(media: Media): asserts media is OpenMedia {
  if (!(media instanceof OpenMedia)) throw new TypeError('`media` must come from `openMedia`.');
}

/** Refuses a clip that was opened with `anyCodec`, for work that needs APV's own frames. */
export function checkApv(media: Media): asserts media is OpenMedia {
  checkMedia(media);
  if (!media.isApv)
    throw new ApvError(
      'unsupported',
      `This needs an APV clip, and the clip is ${describeCodec(media.container.video.codec)}.`,
    );
}
