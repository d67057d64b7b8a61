// Finds the film grain parameters that a frame takes from earlier ones, whichever frames were read before.
import {
  hasSignature,
  METADATA_UNIT,
  SIGNATURE,
  startsWithSize,
  type Unit,
  UNIT_PREFIX_SIZE,
  writeAccessUnit,
} from '../bitstream/access-unit.js';
import { uint16, uint32 } from '../bitstream/bytes.js';
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import type { GrainSlots } from '../bitstream/grain/parameters.js';
import { readGrainMessage, tryGrainMessage } from '../bitstream/grain/read-message.js';
import type { Payload } from '../bitstream/metadata/metadata.js';
import { ApvError, messageOf } from '../base/error.js';
import { checkLimit } from '../base/limits.js';
import type { ByteSource } from '../source/byte-source.js';
import type { Container, Warn } from './container.js';

/** The search goes back this many frames. */
const GRAIN_REACH: number = 300;
/** The frames that are read at a time double up to this, as most searches end soon. */
const MAX_READS: number = 32;
/** Eight sets of the largest size, and what stands before them. */
const MAX_MESSAGE_SIZE: number = 5 + 8 * 255;

export interface GrainSource {
  source: ByteSource;
  container: Container;
  warn: Warn;
  /** Gives a whole access unit. */
  read(index: number, signal?: AbortSignal): Promise<Uint8Array>;
}

export class GrainHistory {
  /** By frame, the latest last. Undefined stands for a frame with no message. */
  readonly #payloads: Map<number, Payload | undefined> = new Map();
  readonly #warned: Set<string> = new Set();

  constructor(private readonly clip: GrainSource) {}

  /** Takes each frame that is read, and gives the slots that it draws on. */
  async slotsFor(index: number, payload: Payload | undefined, signal?: AbortSignal): Promise<GrainSlots | undefined> {
    this.#remember(index, payload);
    const wanted = tryGrainMessage(payload)?.missing ?? [];
    const slots = wanted.length > 0 ? await this.#search(index, wanted, signal) : undefined;
    try {
      if (payload && readGrainMessage(payload, slots).missing.length > 0)
        this.#warn(index, `Film grain is left out where its parameters are not in the ${GRAIN_REACH} frames before.`);
    } catch (error) {
      this.#warn(index, 'Film grain is left out where its message is malformed.', error);
    }
    return slots;
  }

  /** Once a clip, as a faulty writer does the same in every frame. */
  #warn(frame: number, text: string, cause?: unknown): void {
    if (this.#warned.has(text)) return;
    this.#warned.add(text);
    this.clip.warn(new ApvError('corrupt', cause ? `${text} ${messageOf(cause)}` : text, { frame, cause }));
  }

  #remember(index: number, payload: Payload | undefined): void {
    this.#payloads.delete(index);
    this.#payloads.set(index, payload && { ...payload, data: payload.data.slice(0, MAX_MESSAGE_SIZE) });
    if (this.#payloads.size > 4 * GRAIN_REACH) this.#payloads.delete(this.#payloads.keys().next().value!);
  }

  /** Goes back until each slot is filled, and then plays the messages forwards. */
  async #search(index: number, slots: readonly number[], signal: AbortSignal | undefined): Promise<GrainSlots> {
    const wanted = new Set(slots);
    const first = Math.max(0, index - GRAIN_REACH);
    const found: Payload[] = [];
    for (
      let end = index, count = 1;
      end > first && wanted.size > 0;
      end -= count, count = Math.min(2 * count, MAX_READS)
    ) {
      const frames = Array.from({ length: Math.min(count, end - first) }, (_, i) => end - 1 - i);
      for (const payload of await Promise.all(frames.map((frame) => this.#payloadOf(frame, signal)))) {
        const message = wanted.size > 0 && tryGrainMessage(payload);
        if (!message) continue;
        found.unshift(payload!);
        for (const slot of Object.keys(message.filled)) wanted.delete(Number(slot));
        // The message may fill a slot by a prediction, which needs a slot from further back.
        if (message.sets.length === 0) for (const slot of message.missing) wanted.add(slot);
      }
    }
    const filled = found.reduce<GrainSlots>(
      (held, payload) => ({ ...held, ...tryGrainMessage(payload, held)?.filled }),
      {},
    );
    return Object.fromEntries(slots.map((slot) => [slot, filled[slot]]));
  }

  async #payloadOf(index: number, signal: AbortSignal | undefined): Promise<Payload | undefined> {
    if (this.#payloads.has(index)) return this.#payloads.get(index);
    const { source, container } = this.clip;
    const { samples, strippedHeader } = container.video;
    const located = index < samples.count;
    if (located && samples.offset(index) < (source.heldFrom ?? 0) && !source.restartable) return undefined;
    let bytes: Uint8Array | undefined;
    try {
      bytes = await (located && !strippedHeader ? this.#readMetadata(index, signal) : this.clip.read(index, signal));
    } catch (error) {
      // A damaged frame fills no slot.
      if (!(error instanceof ApvError) || error.code === 'network') throw error;
    }
    this.#remember(index, bytes && grainPayloadOf(bytes));
    return this.#payloads.get(index);
  }

  /** The access unit with its pictures left empty, so that a search does not fetch them. */
  async #readMetadata(index: number, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { source, container } = this.clip;
    const { samples } = container.video;
    const start = samples.offset(index);
    const end = samples.endOffset(index);
    const read = (at: number, length: number): Promise<Uint8Array> =>
      source.read(at, Math.min(length, end - at), { signal, ahead: Math.min(MAX_MESSAGE_SIZE, end - at) });
    const head = await read(start, 2 * UNIT_PREFIX_SIZE);
    let at = start + (!container.untimed && startsWithSize(head) ? 4 : 0);
    if (hasSignature(head, at - start)) at += SIGNATURE.length;
    const units: Unit[] = [];
    for (let bytes = 0; at + UNIT_PREFIX_SIZE <= end;) {
      const prefix = await read(at, UNIT_PREFIX_SIZE);
      const size = uint32(prefix, 0);
      const type = prefix[4];
      if (size < 4) break;
      const length = type === METADATA_UNIT ? Math.min(size - 4, end - at) : 0;
      checkLimit('bytes of metadata in an access unit', (bytes += length));
      const body = length > 0 ? await read(at + UNIT_PREFIX_SIZE, length) : new Uint8Array(0);
      checkLimit(
        'units in an access unit',
        units.push({ type, groupId: uint16(prefix, 5), reserved: prefix[7], body }),
      );
      at += 4 + size;
    }
    return writeAccessUnit({ signed: true, units });
  }
}
