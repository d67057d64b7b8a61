import { FRAME_UNIT_TYPES } from '../access-unit.js';
import type { ColorDescription } from '../frame-header.js';
import { replaceHeader } from '../frame-writer.js';
import { UNSPECIFIED } from '../metadata/side-data.js';
import { editFrames, editUnits } from './edit.js';
import type { FilterDefinition, FilterOption } from './filter.js';

const codePoint = (what: string): FilterOption => ({
  description: `The ${what}, as in H.273; -1 keeps it`,
  min: -1,
  max: 255,
});

export const apvMetadata: FilterDefinition = {
  name: 'apv_metadata',
  description: "Sets the colour description of the primary frame's header",
  options: {
    color_primaries: codePoint('primaries'),
    transfer_characteristics: codePoint('transfer function'),
    matrix_coefficients: codePoint('matrix'),
    full_range_flag: {
      description: '0 or limited, 1 or full; -1 keeps it',
      choices: ['-1', '0', '1', 'limited', 'tv', 'full', 'pc'],
    },
  },
  create(options) {
    const range = options.full_range_flag;
    const given = {
      primaries: options.color_primaries,
      transfer: options.transfer_characteristics,
      matrix: options.matrix_coefficients,
      fullRange: range === undefined || range === '-1' ? -1 : ['1', 'full', 'pc'].includes(String(range)),
    };
    const changes: Partial<ColorDescription> = Object.fromEntries(
      Object.entries(given).filter(([, value]) => value !== undefined && value !== -1),
    );
    if (Object.keys(changes).length === 0) return (packet) => packet;
    const absent: ColorDescription = {
      primaries: UNSPECIFIED,
      transfer: UNSPECIFIED,
      matrix: UNSPECIFIED,
      fullRange: false,
    };
    return (packet) => ({
      ...editUnits(packet, (units) =>
        editFrames(units, (frame) => {
          if (frame.unit.type !== FRAME_UNIT_TYPES.primary) return frame.unit.body;
          // A header that gains a description would otherwise hide the container's full range.
          const color = {
            ...absent,
            fullRange: packet.sideData?.color?.fullRange ?? false,
            ...frame.header.color,
            ...changes,
          };
          return replaceHeader(frame, { ...frame.header, color });
        }),
      ),
      sideData: { ...packet.sideData, color: { ...packet.sideData?.color, ...changes } },
    });
  },
};
