// Finds a frame's film grain message. All else of film grain is in the grain/ folders, which load when one is found.
import { FRAME_UNIT_TYPES, parseAccessUnit } from '../access-unit.js';
import { startsWith } from '../bytes.js';
import { type Payload, payloadsOf, T35_PAYLOAD } from './metadata.js';

export const FILM_GRAIN_PREFIX: readonly number[] = [0xb5, 0x58, 0x90, 0x01];

export function isFilmGrain({ type, data }: Payload): boolean {
  return type === T35_PAYLOAD && startsWith(data, FILM_GRAIN_PREFIX);
}

/** The primary frame's. Damage that hides it is reported by whoever decodes the frame. */
export function grainPayloadOf(bytes: Uint8Array): Payload | undefined {
  try {
    const accessUnit = parseAccessUnit(bytes);
    const frame = accessUnit.units.find(({ type, reserved }) => type === FRAME_UNIT_TYPES.primary && reserved === 0);
    return frame && payloadsOf(accessUnit, frame.groupId).find(isFilmGrain);
  } catch {
    return undefined;
  }
}
