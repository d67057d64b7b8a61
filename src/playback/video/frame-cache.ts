// The few frames around the playhead that are decoded, or being decoded.
import type { Packet } from '../../bitstream/packet.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { closeFrameSet, decodeFrameSet, type DecodeRequest, type FrameSet } from './frame-set.js';

interface Slot {
  frameSet?: FrameSet;
  /** A decode that is under way, which will replace `shot`. */
  pending?: AbortController;
}

export class FrameCache {
  readonly #slots: Map<number, Slot> = new Map();

  constructor(
    private readonly decoder: TileDecoder,
    private readonly onDecoded: (frameSet: FrameSet) => void,
  ) {}

  get indices(): number[] {
    return [...this.#slots.keys()];
  }

  get pendingCount(): number {
    return [...this.#slots.values()].filter((slot) => slot.pending).length;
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

  put(frameSet: FrameSet): FrameSet {
    this.#slots.set(frameSet.index, { frameSet });
    return frameSet;
  }

  decode(packet: Packet, request: Omit<DecodeRequest, 'signal'>): void {
    const slot = this.#slots.get(packet.index) ?? {};
    this.#slots.set(packet.index, slot);
    slot.pending?.abort();
    const { signal } = (slot.pending = new AbortController());
    const finish = (frameSet: FrameSet): void => {
      if (signal.aborted) return closeFrameSet(frameSet);
      closeFrameSet(slot.frameSet);
      Object.assign(slot, { frameSet, pending: undefined });
      this.onDecoded(frameSet);
    };
    decodeFrameSet(this.decoder, packet, { ...request, signal }).then(finish, () => {});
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
