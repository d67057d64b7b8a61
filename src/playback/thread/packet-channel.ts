// A URL's bytes are on the page, with the index and the sound. The playback worker asks it for each packet.
import type { Packet } from '../../bitstream/packet.js';
import { coalesce } from '../../base/coalesce.js';
import type { OpenMedia } from '../../container/media.js';
import type { PacketSupplier } from '../../container/replica.js';
import { toApvError } from '../../base/error.js';
import { fromPosted, type PacketDelivery, type PacketOrder, toPosted } from './messages.js';

const emptyOrder = (): PacketOrder => ({ type: 'order', wanted: [], cancelled: [], spares: [] });

/** The worker's end. */
export class PacketClient implements PacketSupplier {
  readonly #waiting: Map<number, (delivery: PacketDelivery) => void> = new Map();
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
      this.#waiting.set(index, ({ packet, error }) => (packet ? resolve(packet) : reject(fromPosted(error!))));
      signal?.addEventListener('abort', () => {
        if (!this.#waiting.delete(index)) return;
        this.#order.wanted = this.#order.wanted.filter((other) => other !== index);
        this.#order.cancelled.push(index);
        this.#send();
        reject(signal.reason);
      });
    });
  }

  /** The buffer is sent back with the next order. */
  recycle({ buffer }: Uint8Array): void {
    this.#order.spares = [...this.#order.spares.slice(-3), buffer as ArrayBuffer];
  }

  receive(delivery: PacketDelivery): void {
    this.#waiting.get(delivery.index)?.(delivery);
    this.#waiting.delete(delivery.index);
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
    const delivery: PacketDelivery = { type: 'packet', index };
    try {
      delivery.packet = await this.media.getPacket(index, { signal });
    } catch (error) {
      delivery.error = toPosted(toApvError(error, 'network', `Frame ${index} cannot be read`));
    }
    if (this.#reads.get(index) === controller) this.#reads.delete(index);
    if (!signal.aborted) this.post(delivery, delivery.packet ? [delivery.packet.data.buffer as ArrayBuffer] : []);
  }
}
