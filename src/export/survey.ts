// What the frames of an export turn out to be, for the boxes that describe them.
import { FRAME_UNIT_TYPES, frameTypeOf, parseAccessUnit } from '../bitstream/access-unit.js';
import { BitReader } from '../bitstream/bit-reader.js';
import { BitWriter } from '../bitstream/bit-writer.js';
import { hex } from '../bitstream/bytes.js';
import { readFrameHeader, type FrameHeader } from '../bitstream/frame-header.js';
import { payloadsOf } from '../bitstream/metadata/metadata.js';
import type { Packet } from '../bitstream/packet.js';
import { mergeSideData, type ContainerSideData, type SideData } from '../bitstream/metadata/side-data.js';
import { ApvError } from '../base/error.js';

const SHARED_FIELDS = ['color', 'masteringDisplay', 'contentLight'] as const;
/** apvC counts in bytes. */
const MAX_FORMATS: number = 255;

/** One frame's entry in apvC. The container has the times, so capture_time_distance is marked as ignored. */
function formatEntry(header: FrameHeader): Uint8Array {
  const { color } = header;
  const writer = new BitWriter()
    .write(6, 0)
    .write(1, !!color)
    .write(1, 1)
    .write(8, header.profile)
    .write(8, header.level)
    .write(8, header.band);
  writer
    .write(32, header.width)
    .write(32, header.height)
    .write(4, header.chromaFormatIdc)
    .write(4, header.bitDepth - 8)
    .write(8, 0);
  if (color) writer.write(8, color.primaries).write(8, color.transfer).write(8, color.matrix).write(1, color.fullRange);
  return writer.finish();
}

export class Survey {
  /** For each type of unit, the distinct entries of apvC. */
  readonly formats: Map<number, Map<string, Uint8Array>> = new Map();
  /** The largest width and height of a primary frame. */
  size?: { width: number; height: number };
  /** The container's side data, and what all frames agree on. */
  sideData: ContainerSideData = {};
  /** The values that some frame takes from the container. */
  readonly inherited: Set<string> = new Set();
  /** Of the latest frame. */
  captureTimeDistance: number = 0;
  unsigned: boolean = false;
  formatCount: number = 0;
  #first?: Record<string, string | undefined>;

  add(packet: Packet): void {
    try {
      this.#read(packet);
    } catch (error) {
      // A damaged frame is exported as it is, and describes nothing.
      if (!(error instanceof ApvError)) throw error;
    }
  }

  #read(packet: Packet): void {
    const accessUnit = parseAccessUnit(packet.data);
    this.unsigned ||= !accessUnit.signed;
    for (const unit of accessUnit.units) {
      const header =
        frameTypeOf(unit.type) && unit.reserved === 0
          ? readFrameHeader(new BitReader(unit.body, 'frame header'))
          : undefined;
      if (!header) continue;
      const entries = this.formats.get(unit.type) ?? new Map<string, Uint8Array>();
      const entry = formatEntry(header);
      if (!entries.has(hex(entry))) this.formatCount++;
      if (entries.size < MAX_FORMATS) this.formats.set(unit.type, entries.set(hex(entry), entry));
      if (unit.type !== FRAME_UNIT_TYPES.primary) continue;
      const { width, height } = this.size ?? header;
      this.size = { width: Math.max(width, header.width), height: Math.max(height, header.height) };
      this.captureTimeDistance = header.captureTimeDistance;
      this.#compare(
        mergeSideData(header.color, payloadsOf(accessUnit, unit.groupId), packet.sideData),
        packet.sideData ?? {},
      );
    }
  }

  /** A value that differs between frames stays out of the container, where it would reach frames that have none. */
  #compare(merged: SideData, container: ContainerSideData): void {
    const values = Object.fromEntries(SHARED_FIELDS.map((name) => [name, JSON.stringify(merged[name])]));
    if (!this.#first)
      this.sideData = { ...container, ...Object.fromEntries(SHARED_FIELDS.map((name) => [name, merged[name]])) };
    this.#first ??= values;
    for (const name of SHARED_FIELDS)
      if (values[name] !== this.#first[name]) Object.assign(this.sideData, { [name]: container[name] });
    for (const [name, origin] of Object.entries(merged.origins)) {
      if (origin === 'container' && (name !== 'fullRange' || merged.color.fullRange)) this.inherited.add(name);
    }
  }
}
