// A URL's bytes are on the page, with the index and the sound. The playback worker asks it for each packet.
import type { Packet } from '../../bitstream/packet.js';
import { coalesce } from '../../coalesce.js';
import { OpenMedia } from '../../container/media.js';
import type { PacketSupplier } from '../../container/replica.js';
import { ApvError } from '../../error.js';

export interface PacketOrder {
  type: 'order';
  wanted: number[];
  cancelled: number[];
  /** Of packets that have played. */
  spares: ArrayBuffer[];
}

/** Without `packet`, the read failed. */
export interface PacketDelivery {
  type: 'packet';
  index: number;
  packet?: Packet;
}

const emptyOrder = (): PacketOrder => ({ type: 'order', wanted: [], cancelled: [], spares: [] });

/** The worker's end. */
export class PacketClient implements PacketSupplier {
  readonly #waiting: Map<number, (packet?: Packet) => void> = new Map();
  #order: PacketOrder = emptyOrder();
  readonly #send: () => void = coalesce(() => {
    const order = this.#order;
    this.#order = emptyOrder();
    this.post(order, order.spares);
  });

  constructor(private readonly post: (order: PacketOrder, transfer: ArrayBuffer[]) => void) {}

  getPacket(index: number, { signal }: { signal?: AbortSignal } = {}): Promise<Packet> {
    this.#order.wanted.push(index);
    this.#send();
    return new Promise((resolve, reject) => {
      this.#waiting.set(index, (packet) =>
        packet ? resolve(packet) : reject(new ApvError('network', 'The read failed.')),
      );
      signal?.addEventListener('abort', () => {
        if (!this.#waiting.delete(index)) return;
        this.#order.wanted = this.#order.wanted.filter((other) => other !== index);
        this.#order.cancelled.push(index);
        this.#send();
        reject(signal.reason);
      });
    });
  }

  /** It goes with the next order. */
  recycle({ buffer }: Uint8Array): void {
    this.#order.spares = [...this.#order.spares.slice(-3), buffer as ArrayBuffer];
  }

  receive({ index, packet }: PacketDelivery): void {
    this.#waiting.get(index)?.(packet);
    this.#waiting.delete(index);
  }
}

/** The page's end. */
export class PacketServer {
  readonly #reads: Map<number, AbortController> = new Map();

  constructor(
    private readonly media: OpenMedia,
    private readonly post: (delivery: PacketDelivery, transfer: ArrayBuffer[]) => void,
  ) {}

  receive({ wanted, cancelled, spares }: PacketOrder): void {
    for (const buffer of spares) this.media.source.recycle?.(new Uint8Array(buffer));
    for (const index of cancelled) this.#reads.get(index)?.abort();
    for (const index of wanted) void this.#deliver(index);
  }

  close(): void {
    for (const controller of this.#reads.values()) controller.abort();
  }

  async #deliver(index: number): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    this.#reads.set(index, controller);
    const packet = await this.media.getPacket(index, { signal }).catch(() => undefined);
    if (this.#reads.get(index) === controller) this.#reads.delete(index);
    if (!signal.aborted)
      this.post({ type: 'packet', index, packet }, packet ? [packet.data.buffer as ArrayBuffer] : []);
  }
}
