import { FILLER_UNIT } from '../access-unit.js';
import { writeTiles } from '../frame-writer.js';
import { refreshInformation } from '../information.js';
import { FILLER_PAYLOAD } from '../metadata/metadata.js';
import { editFrames, editPayloads, editUnits } from './edit.js';
import type { FilterDefinition } from './filter.js';

export const normalize: FilterDefinition = {
  name: 'apv_normalize',
  description: 'Adds a missing signature, and drops filler and dummy bytes',
  create: () => (packet) =>
    editUnits(
      packet,
      (units) => {
        const meaningful = editPayloads(
          units.filter(({ type }) => type !== FILLER_UNIT),
          (payloads) => payloads.filter(({ type }) => type !== FILLER_PAYLOAD),
        );
        // A damaged frame stays as it is, so that its whole tiles are not lost.
        return refreshInformation(
          editFrames(meaningful, (frame) =>
            frame.tiles.every(Boolean) ? writeTiles(frame, frame.header, [...frame.tiles.keys()]) : frame.unit.body,
          ),
        );
      },
      true,
    ),
};
