// Finds and reports the damage that an export carries into its file.
import { frameTypeOf, parseAccessUnit } from '../bitstream/access-unit.js';
import { findFrame, parseFrame } from '../bitstream/coded-frame.js';
import type { Packet } from '../bitstream/packet.js';
import { countOf } from '../base/count.js';
import { ApvError } from '../base/error.js';
import { addSpan, lengthOf, type Span } from '../base/spans.js';
import { checkContainer, distinctFaults } from '../container/check/check-container.js';
import { CutOffError } from '../container/container.js';
import type { Job } from './writer.js';

/** A hole in a file is at least one sector of 512 bytes, and so holds a whole block of this size. */
const BLANK_BLOCK: number = 256;
const SPANS_LISTED: number = 5;

/** Entropy-coded pictures never repeat the byte 0x00 or 0xFF for so long, and erased storage does. */
function hasBlankBlock(data: Uint8Array): boolean {
  for (let at = 0; at + BLANK_BLOCK <= data.length; at += BLANK_BLOCK) {
    const first = data[at];
    if ((first === 0 || first === 0xff) && data.subarray(at, at + BLANK_BLOCK).every((byte) => byte === first))
      return true;
  }
  return false;
}

function isDamaged({ data }: Packet): boolean {
  try {
    const accessUnit = parseAccessUnit(data);
    findFrame(accessUnit, 'primary');
    const frames = accessUnit.units.flatMap((unit) => (frameTypeOf(unit.type) && parseFrame(unit)) || []);
    return (
      !!accessUnit.broken ||
      frames.some(({ unit, tiles }) =>
        tiles.some((tile) => !tile || hasBlankBlock(unit.body.subarray(tile.components[0].offset, tile.dataEnd))),
      )
    );
  } catch (error) {
    if (error instanceof ApvError) return true;
    throw error;
  }
}

export class DamageLog {
  readonly #frames: Span[] = [];

  constructor(private readonly job: Job) {}

  add(frame: number): void {
    addSpan(this.#frames, [frame, frame + 1]);
  }

  /** Finds what can be found without decoding the frame. */
  inspect(packet: Packet): void {
    if (isDamaged(packet)) this.add(packet.index);
  }

  /** Reports the damage, and tells whether the export suffers from it. A source that merely ends early loses nothing. */
  async report(): Promise<boolean> {
    const { media, output, report } = this.job;
    const faults = [
      ...media.warnings.filter(({ code }) => code === 'corrupt'),
      ...(await checkContainer(media.source, media.container, { signal: output.signal })),
    ];
    for (const { message } of distinctFaults(faults)) report(message);
    const spans = this.#frames;
    const listed = spans.slice(0, SPANS_LISTED).map(([from, end]) => (end - from > 1 ? `${from} to ${end - 1}` : from));
    const more = spans.length > SPANS_LISTED ? ' and more' : '';
    if (spans.length > 0)
      report(
        `The export holds ${countOf(lengthOf(spans), 'damaged frame')} of the source: ${listed.join(', ')}${more}.`,
      );
    return spans.length > 0 || faults.some((fault) => !(fault instanceof CutOffError));
  }
}
