// The few frames around the playhead that are decoded, or being decoded.
import type { Packet } from '../../bitstream/packet.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { closeShot, decodeShot, type Shot, type ShotRequest } from './frame-set.js';

interface Slot {
  shot?: Shot;
  /** A decode that is under way, which will replace `shot`. */
  pending?: AbortController;
}

export class ShotCache {
  readonly #slots: Map<number, Slot> = new Map();

  constructor(
    private readonly decoder: TileDecoder,
    private readonly onDecoded: (shot: Shot) => void,
  ) {}

  get indices(): number[] {
    return [...this.#slots.keys()];
  }

  get pendingCount(): number {
    return [...this.#slots.values()].filter((slot) => slot.pending).length;
  }

  get(index: number): Shot | undefined {
    return this.#slots.get(index)?.shot;
  }

  has(index: number): boolean {
    return this.#slots.has(index);
  }

  isPending(index: number): boolean {
    return !!this.#slots.get(index)?.pending;
  }

  put(shot: Shot): Shot {
    this.#slots.set(shot.index, { shot });
    return shot;
  }

  decode(packet: Packet, request: Omit<ShotRequest, 'signal'>): void {
    const slot = this.#slots.get(packet.index) ?? {};
    this.#slots.set(packet.index, slot);
    slot.pending?.abort();
    const { signal } = (slot.pending = new AbortController());
    const finish = (shot: Shot): void => {
      if (signal.aborted) return closeShot(shot);
      closeShot(slot.shot);
      Object.assign(slot, { shot, pending: undefined });
      this.onDecoded(shot);
    };
    decodeShot(this.decoder, packet, { ...request, signal }).then(finish, () => {});
  }

  keep(wanted: (index: number) => boolean): void {
    for (const [index, slot] of this.#slots) {
      if (wanted(index)) continue;
      slot.pending?.abort();
      closeShot(slot.shot);
      this.#slots.delete(index);
    }
  }
}
