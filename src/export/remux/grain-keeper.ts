// A frame may take its film grain parameters from a frame that an export leaves out. It then gets them as its own.
import { grainPayloadOf } from '../../bitstream/metadata/film-grain.js';
import { editPayloads, editUnits } from '../../bitstream/filters/edit.js';
import type { GrainSlots } from '../../bitstream/grain/parameters.js';
import { tryGrainMessage } from '../../bitstream/grain/read-message.js';
import { writeGrainMessage } from '../../bitstream/grain/write-message.js';
import { startsWith } from '../../bitstream/bytes.js';
import type { Packet } from '../../bitstream/packet.js';
import type { Job } from '../writer.js';

export function reportLostGrain({ report }: Pick<Job, 'report'>, source: Packet, filtered: Packet): void {
  if (filtered !== source && grainPayloadOf(source.data) && !grainPayloadOf(filtered.data))
    report('The film grain is left out, as the filters drop its message.');
}

export class GrainKeeper {
  /** What the frames written so far have filled. */
  #written: GrainSlots = {};

  /** Takes each packet before it is written. `slots` are those that its frame had in the source. */
  keep(packet: Packet, slots: GrainSlots = {}): Packet {
    const payload = grainPayloadOf(packet.data);
    const message = tryGrainMessage(payload, slots);
    if (!message?.sets.length) return packet;
    const isWhole = Object.entries(slots).every(
      ([slot, parameters]) => !parameters || JSON.stringify(parameters) === JSON.stringify(this.#written[Number(slot)]),
    );
    const sets = message.sets.map((set) =>
      isWhole ? set : { ...set, update: set.seed !== undefined && !!set.parameters },
    );
    for (const { slot, update, parameters } of sets) if (update) this.#written[slot] = parameters;
    if (isWhole) return packet;
    const data = writeGrainMessage(sets);
    return editUnits(packet, (units) =>
      editPayloads(units, (payloads) =>
        payloads.map((old) =>
          old.type === payload!.type && startsWith(old.data, payload!.data) ? { ...old, data } : old,
        ),
      ),
    );
  }
}
