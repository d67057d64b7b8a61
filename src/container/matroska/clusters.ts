// Blocks are indexed by hopping from header to header, so that their data is not read.
import { hasSignature } from '../../bitstream/access-unit.js';
import { uint16, uint32 } from '../../bitstream/bytes.js';
import type { Span } from '../../spans.js';
import { AAC_FRAME } from '../sound/codec-config.js';
import { type Hop, pcmFrameSize, type ScanPoint, skipped, truncated, type Warn } from '../container.js';
import { type ByteReader, hopAhead, reaches, search } from '../source/byte-source.js';
import { MAX_ELEMENT_HEADER, readElementHeader, readVint, unsigned } from './ebml.js';
import { ID } from './ids.js';
import { readLaces } from './lacing.js';
import type { MatroskaTrack } from './tracks.js';

/** Their children follow their header directly, so the scan walks into them. */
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
/** A track number, a time and flags. */
const MAX_BLOCK_HEADER: number = 11;
const MAX_LACE_HEADER: number = 8192;
/** A block group's header, a block's, au_size and the signature. */
const START_WIDTH: number = 40;
/** The sound between two frames is fetched with the first header in it, up to so many bytes. */
const MAX_SOUND_AHEAD: number = 2 ** 16;

/** In seconds; 0 where nothing tells. */
function guessDuration({ defaultDuration, audio, codec }: MatroskaTrack, size: number): number {
  if (audio?.pcm) return size / (pcmFrameSize(audio) || Infinity) / audio.sampleRate;
  return defaultDuration ?? (codec === 'aac' ? AAC_FRAME / audio!.sampleRate : codec === 'opus' ? 0.02 : 0);
}

/** Adds the block's frames to their track, and returns the track, if it is one that plays. */
async function addBlock(
  source: ByteReader,
  offset: number,
  size: number,
  timeOf: (relative: number) => number,
  tracks: MatroskaTrack[],
): Promise<MatroskaTrack | undefined> {
  const head = await source.read(offset, Math.min(size, MAX_BLOCK_HEADER));
  const number = readVint(head, 0);
  const track = tracks.find(({ id }) => id === number?.value);
  const headerSize = (number?.length ?? 0) + 3;
  if (!track || size <= headerSize) return undefined;
  const lacing = (head[headerSize - 1] >> 1) & 3;
  const laces = lacing
    ? readLaces(
        lacing,
        await source.read(offset + headerSize, Math.min(size - headerSize, MAX_LACE_HEADER)),
        size - headerSize,
      )
    : { start: 0, sizes: [size - headerSize] };
  const { samples } = track;
  let time = timeOf((uint16(head, headerSize - 3) << 16) >> 16) - track.codecDelay * samples.timescale;
  let at = offset + headerSize + (laces?.start ?? 0);
  for (const laceSize of laces?.sizes ?? []) {
    const previousGap = samples.count > 0 ? time - samples.time(samples.count - 1) : 0;
    const duration =
      guessDuration(track, laceSize) * samples.timescale || (previousGap > 0 ? previousGap : samples.timescale / 30);
    if (laceSize > 0) samples.add(at, laceSize, time, duration);
    time += duration;
    at += laceSize;
  }
  return track;
}

function startsCluster(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x1f && uint32(bytes, at) === ID.cluster;
}

/** Where it starts inside a cluster, the point's time tells the cluster's. */
export async function* scanClusters(
  source: ByteReader,
  start: ScanPoint,
  tracks: MatroskaTrack[],
  hop: Hop,
  warn: Warn,
): AsyncGenerator<void> {
  const [video] = tracks;
  let [groupEnd, frameEnd, soundAhead] = [0, Infinity, 0];
  let clusterTime: number | undefined;
  const timeOf = (relative: number): number => (clusterTime ??= (start.time ?? relative) - relative) + relative;
  let blockTrack: MatroskaTrack | undefined;
  for (let { offset } = start; ;) {
    const head = await source.read(offset, MAX_ELEMENT_HEADER, { ahead: hop.ahead });
    if (head.length === 0) return;
    const header = readElementHeader(head, 0);
    const body = offset + (header?.headerSize ?? 0);
    if (header && ENTERED.includes(header.id)) {
      if (header.id === ID.blockGroup) groupEnd = body + header.size;
      offset = body;
      continue;
    }
    const isBlock = header?.id === ID.simpleBlock || header?.id === ID.block;
    const known =
      header && (isBlock || header.id === ID.timestamp || PASSED.includes(header.id) || body + header.size <= groupEnd);
    if (!known || header.size === Infinity || !(await reaches(source, body + header.size))) {
      const next = await search(source, offset + 1, Infinity, 4, startsCluster);
      if (next === undefined) return warn(truncated(video.samples.count));
      warn(skipped(offset, next));
      offset = next;
      continue;
    }
    const value = async (): Promise<number> => unsigned(await source.read(body, Math.min(8, header.size)));
    if (header.id === ID.timestamp) clusterTime = await value();
    if (header.id === ID.blockDuration && blockTrack === video && video.samples.count > 0) {
      video.samples.end = video.samples.time(video.samples.count - 1) + (await value());
    }
    if (isBlock && (blockTrack = await addBlock(source, body, header.size, timeOf, tracks)) === video) {
      soundAhead = Math.max(soundAhead, Math.min(MAX_SOUND_AHEAD, 2 * (body - frameEnd)));
      [hop.bytes, hop.ahead] = [header.size, Math.max(hopAhead(header.size), soundAhead, tracks.length > 1 ? 4096 : 0)];
      frameEnd = body + header.size;
      yield;
    }
    offset = body + header.size;
  }
}

function startsFrame(bytes: Uint8Array, at: number, track: number): boolean {
  const id = bytes[at];
  const size = id === ID.simpleBlock || id === ID.block || id === ID.blockGroup ? readVint(bytes, at + 1) : undefined;
  if (!size) return false;
  const body = at + 1 + size.length;
  if (id === ID.blockGroup) return bytes[body] === ID.block && startsFrame(bytes, body, track);
  const number = readVint(bytes, body);
  const data = body + (number?.length ?? 0) + 3;
  return number?.value === track && (hasSignature(bytes, data) || hasSignature(bytes, data + 4));
}

/** The next cluster, or block of that track. */
export function findStart(
  source: ByteReader,
  [from, to]: Span,
  track: number,
  ahead?: number,
): Promise<number | undefined> {
  const matches = (bytes: Uint8Array, at: number): boolean => startsCluster(bytes, at) || startsFrame(bytes, at, track);
  return search(source, from, to, START_WIDTH, matches, ahead);
}
