// Blocks are indexed by hopping from header to header, so that their data is not read.
import { hasSignature } from '../../bitstream/access-unit.js';
import { concat, uint32 } from '../../bitstream/bytes.js';
import type { Span } from '../../base/spans.js';
import { type Hop, type ScanPoint, skipped, type Track, truncated, type Warn } from '../container.js';
import { type ByteReader, hopAhead, reaches, search } from '../../source/byte-source.js';
import { MAX_ELEMENT_HEADER, readElementHeader, readVint, unsigned } from './ebml.js';
import { ID } from './ids.js';
import type { MatroskaTrack } from './tracks.js';
import { MIB } from '../../base/limits.js';
import type { SampleBudget } from '../sample-budget.js';
import { addBlock } from './blocks.js';

/** The children of these elements follow their header directly, so the scan walks into them. */
const ENTERED: readonly number[] = [ID.segment, ID.cluster, ID.blockGroup];
const PASSED: readonly number[] = [
  ID.ebml,
  ID.seekHead,
  ID.info,
  ID.tracks,
  ID.cues,
  ID.tags,
  ID.chapters,
  ID.attachments,
  ID.void,
  ID.crc,
  ID.position,
  ID.previousSize,
];
/** In a row. */
const MAX_UNKNOWN: number = 16;
/** An unknown element of a stream is waited for only up to this size. */
const MAX_UNKNOWN_BYTES: number = 16 * MIB;
/** A block group's header, a block's, au_size and the signature. */
const START_WIDTH: number = 40;
/** The sound between two frames is fetched with the first header in it, up to this many bytes. */
const MAX_SOUND_AHEAD: number = 2 ** 16;

export interface Clusters {
  /** The tracks whose tables grow, with the video first. */
  tracks: MatroskaTrack[];
  budget: SampleBudget;
  onTags?(source: ByteReader, offset: number): Promise<void>;
}

function isKnown(id: number): boolean {
  return [ID.simpleBlock, ID.block, ID.timestamp, ...ENTERED, ...PASSED].includes(id);
}

/** An element of a later version is told from damage by its size, which leads to an element that is known. */
async function leadsOn(source: ByteReader, offset: number): Promise<boolean> {
  for (let count = 0; count < MAX_UNKNOWN && Number.isFinite(offset); count++) {
    const head = await source.read(offset, MAX_ELEMENT_HEADER);
    const header = readElementHeader(head, 0);
    if (!header) return head.length === 0 && offset === source.size;
    if (isKnown(header.id)) return true;
    offset += header.headerSize + header.size;
  }
  return false;
}

function startsCluster(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x1f && uint32(bytes, at) === ID.cluster;
}

/** Where it starts inside a cluster, the point's time tells the cluster's. */
export async function* scanClusters(
  source: ByteReader,
  start: ScanPoint,
  { tracks, budget, onTags }: Clusters,
  hop: Hop,
  warn: Warn,
): AsyncGenerator<void> {
  const [video] = tracks;
  let groupEnd = 0;
  let frameEnd = Infinity;
  let soundAhead = 0;
  let segmentTime = 0;
  let clusterTime: number | undefined;
  const timeOf = (relative: number): number => (clusterTime ??= (start.time ?? relative) - relative) + relative;
  let blockTrack: MatroskaTrack | undefined;
  for (let { offset } = start; ;) {
    const head = await source.read(offset, MAX_ELEMENT_HEADER, { ahead: hop.ahead });
    if (head.length === 0) return;
    const header = readElementHeader(head, 0);
    const body = offset + (header?.headerSize ?? 0);
    if (header && ENTERED.includes(header.id)) {
      if (header.id === ID.blockGroup) {
        groupEnd = body + header.size;
        blockTrack = undefined;
      }
      // Files that were joined end to end each count from 0.
      if (header.id === ID.segment) segmentTime = video.samples.end;
      offset = body;
      continue;
    }
    const isBlock = header?.id === ID.simpleBlock || header?.id === ID.block;
    const known = header && (isKnown(header.id) || body + header.size <= groupEnd);
    const passable =
      known || (header && header.size <= MAX_UNKNOWN_BYTES && (await leadsOn(source, body + header.size)));
    if (!passable || header.size === Infinity || !(await reaches(source, body + header.size))) {
      const next = await search(source, offset + 1, Infinity, 4, startsCluster);
      if (next === undefined) return warn(truncated(video.samples.count));
      warn(skipped(offset, next));
      offset = next;
      continue;
    }
    if (!known && holdsFrame(await source.read(body, START_WIDTH), 0, video)) warn(skipped(offset, body + header.size));
    if (header.id === ID.tags) await onTags?.(source, offset);
    const value = async (): Promise<number> => unsigned(await source.read(body, Math.min(8, header.size)));
    if (header.id === ID.timestamp) clusterTime = segmentTime + (await value());
    if (header.id === ID.blockDuration && blockTrack?.text)
      blockTrack.text.durations![blockTrack.samples.count - 1] = await value();
    if (header.id === ID.blockDuration && blockTrack === video && video.codec === 'apv' && video.samples.count > 0) {
      video.samples.end = video.samples.time(video.samples.count - 1) + (await value());
    }
    if (
      isBlock &&
      (blockTrack = await addBlock(source, [body, body + header.size], timeOf, tracks, budget)) === video
    ) {
      soundAhead = Math.max(soundAhead, Math.min(MAX_SOUND_AHEAD, 2 * (body - frameEnd)));
      hop.bytes = header.size;
      hop.ahead = Math.max(hopAhead(header.size), soundAhead, tracks.length > 1 ? 4096 : 0);
      frameEnd = body + header.size;
      yield;
    }
    offset = body + header.size;
  }
}

/** Whether a block's body at `at` is a frame of that track. */
function holdsFrame(bytes: Uint8Array, at: number, { id, strippedHeader }: Track): boolean {
  const number = readVint(bytes, at);
  if (number?.value !== id) return false;
  const stored = bytes.subarray(at + number.length + 3, at + number.length + 11);
  const data = strippedHeader ? concat([strippedHeader.subarray(0, 8), stored]) : stored;
  return hasSignature(data, 0) || hasSignature(data, 4);
}

function startsFrame(bytes: Uint8Array, at: number, track: Track): boolean {
  const id = bytes[at];
  const size = id === ID.simpleBlock || id === ID.block || id === ID.blockGroup ? readVint(bytes, at + 1) : undefined;
  if (!size) return false;
  const body = at + 1 + size.length;
  return id === ID.blockGroup
    ? bytes[body] === ID.block && startsFrame(bytes, body, track)
    : holdsFrame(bytes, body, track);
}

/** The next cluster, or block of that track. */
export function findStart(
  source: ByteReader,
  [from, to]: Span,
  track: Track,
  ahead?: number,
): Promise<number | undefined> {
  const matches = (bytes: Uint8Array, at: number): boolean => startsCluster(bytes, at) || startsFrame(bytes, at, track);
  return search(source, from, to, START_WIDTH, matches, ahead);
}
