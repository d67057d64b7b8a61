// What the filters share: a packet's units, changed and written back.
import { frameTypeOf, METADATA_UNIT, parseAccessUnit, writeAccessUnit, type Unit } from '../access-unit.js';
import { parseFrame, type CodedFrame } from '../coded-frame.js';
import { parseMetadata, writeMetadata, type Payload } from '../metadata/metadata.js';
import type { Packet } from '../packet.js';

export function editUnits(packet: Packet, edit: (units: Unit[]) => Unit[], sign: boolean = false): Packet {
  const { signed, units } = parseAccessUnit(packet.data);
  return { ...packet, data: writeAccessUnit({ signed: signed || sign, units: edit(units) }) };
}

/** `edit` gives a frame's new body. Units that a decoder skips stay as they are. */
export function editFrames(units: Unit[], edit: (frame: CodedFrame) => Uint8Array): Unit[] {
  return units.map((unit) => {
    const frame = frameTypeOf(unit.type) && parseFrame(unit);
    return frame ? { ...unit, body: edit(frame) } : unit;
  });
}

/** A unit that is left with no payload goes. A payload that is cut short goes only if its unit changes. */
export function editPayloads(units: Unit[], edit: (payloads: Payload[], unit: Unit) => Payload[]): Unit[] {
  return units.flatMap((unit) => {
    if (unit.type !== METADATA_UNIT || unit.reserved !== 0) return [unit];
    const { payloads } = parseMetadata(unit.body);
    const edited = edit(
      payloads.filter((payload) => !payload.truncated),
      unit,
    );
    const broken = payloads.filter((payload) => payload.truncated);
    if (
      broken.length > 0 &&
      edited.length === payloads.length - 1 &&
      edited.every((payload, i) => payload === payloads[i])
    )
      return [unit];
    return edited.length > 0 ? [{ ...unit, body: writeMetadata({ payloads: edited, filler: new Uint8Array(0) }) }] : [];
  });
}
