// The few frames around the position that are decoded, or being decoded, within the memory budget.
import type { Packet } from '../../bitstream/packet.js';
import type { Priority } from '../../decoder/executor.js';
import { toApvError } from '../../base/error.js';
import { allowanceOf, type Allowance, type FrameSizes } from '../buffer/memory-budget.js';
import type { PacketQueue } from '../buffer/packet-queue.js';
import { bytesOf, closeFrameSet, decodeFrameSet, satisfies, type FrameSet, type QualityOf } from './frame-set.js';
import type { DecodeTotals } from './quality-controller.js';
import type { PipelineListener, PipelineSetup } from './video-pipeline.js';

interface Slot {
  frameSet?: FrameSet;
  /** A decode that is under way, which will replace `frameSet`. */
  pending?: AbortController;
}

export class FrameQueue {
  /** From asking for a frame until it is decoded, smoothed, in seconds. */
  latency: number = 0;
  /** Of the last frame that was decoded, and of the largest packet. */
  readonly sizes: FrameSizes;
  readonly #slots: Map<number, Slot> = new Map();
  readonly #totals: DecodeTotals = { milliseconds: 0, frames: 0 };
  #decoding: number = 0;
  #countedAt: number = 0;

  constructor(
    private readonly packets: PacketQueue,
    private readonly setup: PipelineSetup,
    private readonly listener: Pick<PipelineListener, 'share' | 'update'>,
  ) {
    const { width, height } = setup.media.video;
    this.sizes = { decoded: Math.max(1, 4 * width * height), coded: 0 };
  }

  get allowance(): Allowance {
    return allowanceOf(this.listener.share, this.sizes);
  }

  /** How many frames may be held, the one on screen included. */
  get capacity(): number {
    return this.allowance.frames;
  }

  get indices(): number[] {
    return [...this.#slots.keys()];
  }

  get pendingCount(): number {
    return [...this.#slots.values()].filter((slot) => slot.pending).length;
  }

  get totals(): DecodeTotals {
    this.#count(0);
    return { ...this.#totals };
  }

  /** Brings the totals up to now, when the number of decodes under way is about to change by this much. */
  #count(change: number): void {
    const now = performance.now();
    if (this.#decoding > 0) this.#totals.milliseconds += now - this.#countedAt;
    this.#countedAt = now;
    this.#decoding += change;
  }

  get(index: number): FrameSet | undefined {
    return this.#slots.get(index)?.frameSet;
  }

  has(index: number): boolean {
    return this.#slots.has(index);
  }

  isPending(index: number): boolean {
    return !!this.#slots.get(index)?.pending;
  }

  /** Whether the frame's bytes are here, or never will be. */
  arrived(index: number): boolean {
    const read = this.packets.get(index);
    return this.has(index) || !!(read?.packet ?? read?.failure);
  }

  /**
   * The frame at this quality or better, if it is decoded. Otherwise its decoding starts as soon as its packet is here.
   * Throws if the packet cannot be fetched.
   */
  request(index: number, quality: QualityOf, priority: Priority): FrameSet | undefined {
    const held = this.get(index);
    if (held && satisfies(held, quality)) return held;
    if (this.isPending(index)) return undefined;
    const { packet, failure } = this.packets.get(index) ?? {};
    if (packet) this.#decode(packet, quality, priority);
    if (!failure) return undefined;
    const error = toApvError(failure, 'network', `Frame ${index} cannot be read`);
    if (error.code !== 'network' && !held) this.#slots.set(index, { frameSet: { index, error, milliseconds: 0 } });
    else if (priority === 'urgent' && !this.packets.retry(index)) throw error;
    return held ? undefined : this.get(index);
  }

  #decode(packet: Packet, quality: QualityOf, priority: Priority): void {
    const { decoder, settings } = this.setup;
    const slot = this.#slots.get(packet.index) ?? {};
    this.#slots.set(packet.index, slot);
    const { signal } = (slot.pending = new AbortController());
    const finish = (frameSet: FrameSet): void => {
      this.#count(-1);
      this.#totals.frames++;
      if (signal.aborted) return closeFrameSet(frameSet);
      closeFrameSet(slot.frameSet);
      Object.assign(slot, { frameSet, pending: undefined });
      this.latency += (frameSet.milliseconds / 1000 - this.latency) * 0.3;
      if (frameSet.frame) this.sizes.decoded = bytesOf(frameSet);
      this.sizes.coded = Math.max(this.sizes.coded, frameSet.packet?.data.length ?? 0);
      this.listener.update();
    };
    this.#count(1);
    decodeFrameSet(decoder, packet, { selection: settings.selection, quality, priority, signal }).then(finish, () =>
      this.#count(-1),
    );
  }

  keep(wanted: (index: number) => boolean): void {
    for (const [index, slot] of this.#slots) {
      if (wanted(index)) continue;
      slot.pending?.abort();
      closeFrameSet(slot.frameSet);
      this.#slots.delete(index);
    }
  }
}
