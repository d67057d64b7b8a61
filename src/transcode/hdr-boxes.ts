// Mediabunny writes no mastering data, so that is added to the picture's sample entry in its index.
import { writeContentLight, writeMasteringDisplay } from '../bitstream/metadata/mastering.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import { type Box, parseBoxes } from '../container/mp4/boxes.js';
import { box } from '../export/mp4/box-writer.js';

const TO_ENTRIES: readonly string[] = ['trak', 'mdia', 'minf', 'stbl', 'stsd'];
/** An stsd box has its version and the number of its entries before them. */
const ENTRIES_START: number = 8;

function rebuilt(parent: Box, [type, ...rest]: readonly string[], change: (found: Box) => Uint8Array): Uint8Array {
  if (!type) return change(parent);
  const first = parent.children.find((child) => child.type === type);
  return box(
    parent.type,
    ...parent.children.map((child) => (child === first ? rebuilt(child, rest, change) : child.bytes)),
  );
}

/** The picture is the first track of `moov`. */
export function withLightLevels(moov: Uint8Array, { masteringDisplay, contentLight }: SideData): Uint8Array {
  return rebuilt(parseBoxes(moov)[0], TO_ENTRIES, ({ body }) => {
    const [entry] = parseBoxes(body.subarray(ENTRIES_START));
    const added = [
      masteringDisplay && box('mdcv', writeMasteringDisplay(masteringDisplay, 'box')),
      contentLight && box('clli', writeContentLight(contentLight)),
    ];
    return box('stsd', body.subarray(0, ENTRIES_START), box(entry.type, entry.body, ...added));
  });
}
