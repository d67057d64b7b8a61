// Checks a Matroska or WebM file of any codec: its elements, its blocks and its checksums (RFC 9559; RFC 8794, 11.3.1).
import CRC32 from 'crc-32';
import { hasSignature } from '../../bitstream/access-unit.js';
import { viewOf } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import type { ByteReader } from '../../source/byte-source.js';
import { CutOffError, type Warn } from '../container.js';
import {
  type ElementHeader,
  Master,
  MAX_ELEMENT_HEADER,
  readElementHeader,
  readVint,
  unsigned,
} from '../matroska/ebml.js';
import { ID } from '../matroska/ids.js';
import { INVISIBLE } from '../matroska/blocks.js';
import { readLaces } from '../matroska/lacing.js';
import { videoCodec } from '../matroska/video-track.js';
import type { Checksums } from './checksums.js';

const MAX_DEPTH: number = 8;
const MAX_LACE_HEADER: number = 8192;
/** A block's time and flags, which follow its track number. */
const BLOCK_FIELDS: number = 3;
const CRC_SIZE: number = 4;
/** A file whose segment has no size may be this many seconds shorter than it states, which covers its last block. */
const DURATION_SLACK: number = 1;

/** A cluster may start this many seconds before the one before it, where frames are stored out of order. */
const REORDERING: number = 0.5;

/** The elements of a segment that are read whole, with their names. */
const HEADERS: ReadonlyMap<number, string> = new Map([
  [ID.ebml, 'header'],
  [ID.seekHead, 'table of contents'],
  [ID.info, 'header'],
  [ID.tracks, 'list of tracks'],
  [ID.cues, 'index'],
  [ID.tags, 'list of tags'],
  [ID.chapters, 'list of chapters'],
]);
const TOP_LEVEL: readonly number[] = [...HEADERS.keys(), ID.segment, ID.cluster, ID.attachments];
const MASTERS: readonly number[] = [
  ...[ID.seek, ID.trackEntry, ID.video, ID.audio, ID.color, ID.mastering, ID.projection],
  ...[ID.contentEncodings, ID.contentEncoding, ID.compression, ID.cuePoint, ID.cueTrackPositions],
  ...[ID.tag, ID.targets, ID.simpleTag, ID.edition, ID.chapter, ID.chapterDisplay],
];

interface Placed extends ElementHeader {
  offset: number;
  body: number;
}

function storedChecksum(bytes: Uint8Array, at: number): number {
  return viewOf(bytes).getUint32(at, true);
}

/** Whether the children of a master element fill it, and match its checksum if it has one. */
function isWellFormed(body: Uint8Array, depth: number = 0): boolean {
  for (let at = 0; at < body.length;) {
    const header = readElementHeader(body, at);
    const start = at + (header?.headerSize ?? 0);
    if (!header || start + header.size > body.length) return false;
    const end = start + header.size;
    const isChecksum = at === 0 && header.id === ID.crc && header.size === CRC_SIZE;
    if (isChecksum && storedChecksum(body, start) !== CRC32.buf(body.subarray(end)) >>> 0) return false;
    if (MASTERS.includes(header.id) && depth < MAX_DEPTH && !isWellFormed(body.subarray(start, end), depth + 1))
      return false;
    at = end;
  }
  return true;
}

function damaged(message: string): ApvError {
  return new ApvError('corrupt', message);
}

class MatroskaCheck {
  #trackNumbers?: number[];
  #info?: Master;
  #segment?: Placed;
  /** The elements that the table of contents names, by their offsets. */
  readonly #promised: Map<number, number> = new Map();
  /** In ticks. */
  #lastBlockTime: number = 0;
  #firstClusterTime?: number;
  #clusterTime: number = 0;
  #apvTracks: number[] = [];

  /** Without `checksums`, the check ends at the first cluster. */
  constructor(
    private readonly source: ByteReader,
    private readonly checksums: Checksums | undefined,
    private readonly report: Warn,
  ) {}

  /** Throws unless an element starts at `offset` and ends within `limit`. */
  async #elementAt(offset: number, limit: number): Promise<Placed> {
    const header = readElementHeader(await this.source.read(offset, MAX_ELEMENT_HEADER, { ahead: 256 }), 0);
    const body = offset + (header?.headerSize ?? MAX_ELEMENT_HEADER);
    const isOpen = header?.size === Infinity && (header.id === ID.segment || header.id === ID.cluster);
    const end = isOpen ? body : body + (header?.size ?? 0);
    if (end > this.source.size!) throw new CutOffError('The file is truncated: it ends inside its data.');
    if (!header || end > limit) throw damaged(`The file is damaged at byte ${offset}.`);
    return { ...header, offset, body };
  }

  async #checkHeader({ id, body, size }: Placed): Promise<void> {
    checkLimit('bytes in a header of the container', size);
    const bytes = await this.source.read(body, size);
    if (!isWellFormed(bytes)) throw damaged(`The file's ${HEADERS.get(id)} is damaged.`);
    if (id === ID.info) this.#info = new Master(bytes);
    if (id === ID.tracks) {
      const entries = new Master(bytes).bodies(ID.trackEntry).map((entry) => new Master(entry));
      const isComplete = (entry: Master): boolean =>
        !!(entry.unsigned(ID.trackNumber) && entry.unsigned(ID.trackType) && entry.text(ID.codecId));
      if (!entries.every(isComplete)) throw damaged("The file's list of tracks is damaged.");
      this.#apvTracks = entries
        .filter((entry) => videoCodec(entry.text(ID.codecId), entry.bytes(ID.codecPrivate)) === 'apv')
        .map((entry) => entry.unsigned(ID.trackNumber)!);
      this.#trackNumbers = entries.map((entry) => entry.unsigned(ID.trackNumber)!);
    }
    for (const seek of id === ID.seekHead ? new Master(bytes).bodies(ID.seek) : []) {
      const entry = new Master(seek);
      const offset = (this.#segment?.body ?? 0) + (entry.unsigned(ID.seekPosition) ?? NaN);
      if (offset > body) this.#promised.set(offset, entry.unsigned(ID.seekId) ?? 0);
    }
  }

  /** Returns the block's time within its cluster. */
  async #checkBlock({ offset, body, size }: Placed): Promise<number> {
    const head = await this.source.read(body, Math.min(size, 2 * MAX_ELEMENT_HEADER));
    const number = readVint(head, 0);
    const headerSize = (number?.length ?? Infinity) + BLOCK_FIELDS;
    const lacing = (head[headerSize - 1] >> 1) & 3;
    const left = size - headerSize;
    const lacesFit = async (): Promise<boolean> =>
      !!readLaces(lacing, await this.source.read(body + headerSize, Math.min(left, MAX_LACE_HEADER)), left);
    const isKnown = !this.#trackNumbers || this.#trackNumbers.includes(number?.value ?? NaN);
    // An invisible frame is not decoded, so noise that sets that flag would hide itself.
    const isHidden = head[headerSize - 1] & INVISIBLE && this.#apvTracks.includes(number!.value);
    const isNoise = isHidden && !hasSignature(head, headerSize) && !hasSignature(head, headerSize + 4);
    if (left < 0 || !isKnown || isNoise || (lacing && !(await lacesFit())))
      throw damaged(`The block at byte ${offset} is damaged.`);
    return viewOf(head).getInt16(number!.length);
  }

  get #secondsPerTick(): number {
    return (this.#info?.unsigned(ID.timestampScale) || 1e6) / 1e9;
  }

  #enterCluster(time: number): number {
    if ((this.#clusterTime - time) * this.#secondsPerTick > REORDERING)
      throw damaged("The file's times run backwards.");
    this.#firstClusterTime ??= time;
    return (this.#clusterTime = time);
  }

  /** A later version of Matroska may add elements. One that starts as a cluster does is a cluster with a damaged ID. */
  async #checkUnknown({ id, offset, body, size }: Placed): Promise<void> {
    const first = readElementHeader(await this.source.read(body, Math.min(size, MAX_ELEMENT_HEADER)), 0);
    const startsAsCluster = first && (first.id === ID.crc || first.id === ID.timestamp) && first.size <= 8;
    if (id === ID.simpleBlock || id === ID.blockGroup || (startsAsCluster && id !== ID.attachments && id !== ID.void))
      throw damaged(`The file is damaged at byte ${offset}.`);
  }

  /** Returns the offset behind the cluster. One without a size ends where the next element of the segment starts. */
  async #checkCluster(cluster: Placed, limit: number): Promise<number> {
    const end = Math.min(limit, cluster.body + cluster.size);
    let time: number | undefined;
    let groupEnd = 0;
    let offset = cluster.body;
    while (offset < end) {
      const child = await this.#elementAt(offset, offset < groupEnd ? groupEnd : end);
      const { id, body, size } = child;
      if (TOP_LEVEL.includes(id) && cluster.size === Infinity) break;
      if (TOP_LEVEL.includes(id)) throw damaged(`The file is damaged at byte ${cluster.offset}.`);
      if (id === ID.timestamp) time = this.#enterCluster(unsigned(await this.source.read(body, Math.min(8, size))));
      if (id === ID.simpleBlock || id === ID.block) {
        if (time === undefined) throw damaged(`The block at byte ${offset} has no time.`);
        this.#lastBlockTime = Math.max(this.#lastBlockTime, time + (await this.#checkBlock(child)));
      }
      if (id === ID.crc && offset === cluster.body && size === CRC_SIZE && cluster.size < Infinity) {
        const stored = storedChecksum(await this.source.read(body, CRC_SIZE), 0);
        if (stored !== (await this.checksums!.of([body + CRC_SIZE, end])))
          this.report(damaged(`The data from byte ${cluster.offset} to byte ${end} does not match its checksum.`));
      }
      if (id === ID.blockGroup) groupEnd = body + size;
      offset = id === ID.blockGroup ? body : body + size;
    }
    return offset;
  }

  #checkEnd(): void {
    if (!this.#info || !this.#trackNumbers) throw damaged("The file's header is incomplete.");
    if (this.#promised.size > 0) throw damaged('A part that the file lists in its table of contents is missing.');
    const missing = ((this.#info.float(ID.duration) || NaN) - this.#lastBlockTime) * this.#secondsPerTick;
    // Some writers count the duration from the first block, and some from zero.
    if (missing + (this.#firstClusterTime ?? 0) * this.#secondsPerTick < -DURATION_SLACK)
      throw damaged('The file has times beyond the duration that it states.');
    if (this.#segment?.size === Infinity && missing > DURATION_SLACK)
      throw new CutOffError(`The file is truncated: it ends ${missing.toFixed(1)} seconds early.`);
  }

  async run(): Promise<void> {
    const fileSize = this.source.size!;
    let segmentEnd = fileSize;
    for (let offset = 0, others = 0; offset < fileSize;) {
      // Behind a whole segment there may be another file, or padding that is not part of the clip.
      if (
        offset >= segmentEnd &&
        readElementHeader(await this.source.read(offset, MAX_ELEMENT_HEADER), 0)?.id !== ID.ebml
      )
        break;
      if (offset >= segmentEnd) segmentEnd = fileSize;
      const element = await this.#elementAt(offset, segmentEnd);
      const { id, body, size } = element;
      if (this.#promised.get(offset) === id) this.#promised.delete(offset);
      offset = body + size;
      if (id === ID.segment) {
        this.#segment = element;
        this.#clusterTime = this.#lastBlockTime = 0;
        segmentEnd = Math.min(fileSize, offset);
        offset = body;
      } else if (id === ID.cluster && !this.checksums) return;
      else if (id === ID.cluster) offset = await this.#checkCluster(element, segmentEnd);
      else if (HEADERS.has(id)) await this.#checkHeader(element);
      else {
        checkLimit('elements in a header of the container', ++others);
        await this.#checkUnknown(element);
      }
    }
    this.#checkEnd();
  }
}

/** A stream cannot be walked a second time, so its damage is known only from the scan that indexed it. */
export async function checkMatroska(source: ByteReader, checksums: Checksums | undefined, report: Warn): Promise<void> {
  if (source.kind === 'sequential' || source.size === undefined) return;
  await new MatroskaCheck(source, checksums, report).run();
}
