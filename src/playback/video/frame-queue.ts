// The frames of one open clip: which packets are read, and which are decoded, within the memory budget.
import type { FrameHeader } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import { partitionPoint } from '../../container/sample-table.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import type { Priority } from '../../decoder/executor.js';
import { frameBytes } from '../../decoder/plan.js';
import { toApvError } from '../../error.js';
import { fetchLimit } from '../buffer/fetch-speed.js';
import { allowanceOf, type Allowance, type BudgetUser } from '../buffer/memory-budget.js';
import { PacketQueue, RUN_BYTES } from '../buffer/packet-queue.js';
import { joinSpans, type Span } from '../timing/time-ranges.js';
import { FrameCache } from './frame-cache.js';
import { satisfies, type FrameSelection, type FrameSet, type Quality } from './frame-set.js';

// In seconds of playing time.
const NETWORK_AHEAD: number = 3;
/** A sequential source holds its own window. */
const SEQUENTIAL_AHEAD: number = 0.5;
const KEEP_BEHIND: number = 0.5;
/** With less than this on its way, nothing waits. */
const SAFE_AHEAD: number = 0.4;
/** A local file needs only as many packets as cover a slow read. */
const LOCAL_PACKETS: number = 4;
/** The share of a full read-ahead below which it is topped up, however small the request. */
const REFILL_BELOW: number = 0.75;
const MAX_PACKETS: number = 1024;
/** Room is left for so many packets that are spare, or on their way to a worker. */
const PACKETS_IN_TRANSIT: number = 16;

export type QualityOf = (header: FrameHeader, packet: Packet) => Quality;

export class FrameQueue {
  readonly packets: PacketQueue;
  readonly cache: FrameCache;
  /** From asking for a frame until it is decoded, smoothed, in seconds. */
  latency: number = 0;
  #frameBytes: number;
  /** Of the largest packet that has been decoded. */
  #codedBytes: number = 0;

  constructor(
    readonly media: OpenMedia,
    decoder: TileDecoder,
    private content: FrameSelection,
    private readonly user: BudgetUser,
    onChange: () => void,
  ) {
    const { width, height } = media.container.video.video!;
    this.#frameBytes = Math.max(1, 4 * width * height);
    this.packets = new PacketQueue(media, onChange);
    this.cache = new FrameCache(decoder, (frameSet) => {
      this.latency += (frameSet.milliseconds / 1000 - this.latency) * 0.3;
      const frames = [frameSet.frame, frameSet.alpha, frameSet.other].flatMap((frame) => frame?.picture ?? []);
      if (frameSet.frame)
        this.#frameBytes = frames.reduce((sum, { header, scale }) => sum + frameBytes(header, scale), 0);
      this.#codedBytes = Math.max(this.#codedBytes, frameSet.packet?.data.length ?? 0);
      onChange();
    });
  }

  get #allowance(): Allowance {
    return allowanceOf(this.user, this.#frameBytes, this.#codedBytes);
  }

  /** How many frames may be held, the one on screen included. */
  get capacity(): number {
    return this.#allowance.frames;
  }

  setContent(content: FrameSelection): void {
    this.content = content;
    this.cache.keep(() => false);
  }

  /** Whether the frame's bytes are here, or never will be. */
  arrived(index: number): boolean {
    const read = this.packets.get(index);
    return this.cache.has(index) || !!(read?.packet ?? read?.failure);
  }

  /**
   * The frame at this quality or better, if it is decoded. Otherwise its decoding starts as soon as its packet is here.
   * Throws if the packet cannot be fetched.
   */
  request(index: number, quality: QualityOf, priority: Priority): FrameSet | undefined {
    const frameSet = this.cache.get(index);
    if (frameSet && (!frameSet.frame || satisfies(frameSet, quality(frameSet.frame.picture.header, frameSet.packet!))))
      return frameSet;
    if (this.cache.isPending(index)) return undefined;
    const { packet, failure } = this.packets.get(index) ?? {};
    if (packet) this.cache.decode(packet, { content: this.content, quality, priority });
    if (!failure) return undefined;
    const error = toApvError(failure, 'network', `Frame ${index} cannot be read`);
    if (error.code !== 'network' && !frameSet) return this.cache.put({ index, error, milliseconds: 0 });
    if (priority === 'urgent' && !this.packets.retry(index)) throw error;
    return undefined;
  }

  /**
   * Reads the `needed` packets, and then `further` ones as far as the budget allows and the source makes worthwhile.
   * `perSecond` is how many of those play in a second.
   */
  read(needed: readonly number[], further: Iterable<number>, perSecond: number): void {
    const { samples, source, timeline } = this.media;
    const seconds = source.kind === 'ranges' ? NETWORK_AHEAD : SEQUENTIAL_AHEAD;
    const most =
      source.kind === 'local'
        ? needed.length + LOCAL_PACKETS
        : Math.min(MAX_PACKETS, Math.max(needed.length + 2, seconds * perSecond));
    const wanted = new Set(needed);
    // A buffer that is used again is larger than its packet.
    const cost = (index: number): number =>
      this.packets.get(index)?.packet?.data.buffer.byteLength ?? 1.5 * samples.size(index);
    const { packetBytes } = this.#allowance;
    let room = needed.reduce(
      (left, index) => left - cost(index),
      packetBytes - PACKETS_IN_TRANSIT * Math.max(this.#codedBytes, cost(needed[0] ?? 0)),
    );
    // In packets. It counts against the seconds of read-ahead, or memory would creep up as buffers are used again.
    let slack = 0;
    let full = false;
    for (const index of further) {
      if (wanted.has(index)) continue;
      if ((full = wanted.size + slack >= most || cost(index) > room)) break;
      if (source.kind === 'ranges') slack += Math.min(1, cost(index) / Math.max(1, samples.size(index)) - 1);
      room -= cost(index);
      wanted.add(index);
    }
    const now = timeline.timeOf(needed[0] ?? 0);
    const near = (index: number): boolean =>
      timeline.timeOf(index) >= now - KEEP_BEHIND && timeline.timeOf(index) <= now + NETWORK_AHEAD;
    const planned = [...wanted];
    const waits = this.#canWait(planned, needed.length, perSecond, full);
    this.packets.plan(
      waits ? planned.filter((index) => this.packets.get(index)) : planned,
      (index) => source.kind === 'ranges' && near(index) && (room -= cost(index)) >= 0,
    );
  }

  /** Whether the packets that are missing can wait, so that they come in fewer requests and without a rush. */
  #canWait(wanted: number[], needed: number, perSecond: number, full: boolean): boolean {
    const { media, packets } = this;
    const held = wanted.findIndex((index) => !packets.get(index));
    if (held < Math.max(1, needed) || !media.shareRequest(wanted[held - 1], wanted[held])) return false;
    const missingBytes = (wanted.length - held) * media.samples.size(wanted[held]);
    if (full && held >= wanted.length * REFILL_BELOW && missingBytes < RUN_BYTES) return true;
    const { at, count } = packets.lastStart;
    const rushes = performance.now() - at < (1000 * count) / fetchLimit(packets.received, perSecond);
    return this.user.playing && held >= SAFE_AHEAD * perSecond && rushes;
  }

  /** What plays without waiting for the network, in seconds. */
  buffered(): Span[] {
    const { source, frameCount, samples, timeline } = this.media;
    if (source.kind === 'local') return [[0, this.media.expectedDuration]];
    const runs = this.packets.held().map((index): Span => [index, index + 1]);
    const first = partitionPoint(frameCount, (index) => samples.offset(index) < (source.heldFrom ?? 0));
    const end = partitionPoint(frameCount, (index) => samples.endOffset(index) <= (source.heldTo ?? 0));
    return joinSpans(end > first ? [...runs, [first, end]] : runs).map(([from, to]) => [
      timeline.timeOf(from),
      timeline.timeOf(to),
    ]);
  }

  close(): void {
    this.cache.keep(() => false);
    this.packets.plan([]);
    this.packets.forget();
  }
}
