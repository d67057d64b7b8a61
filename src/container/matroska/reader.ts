// Matroska. Its blocks are indexed by hopping from header to header, so that their data is not read.
import { uint16, uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../error.js';
import { checkLimit } from '../../limits.js';
import { AAC_FRAME } from '../audio-config.js';
import { chooseTracks, pcmFrameSize, skipped, truncated, type Container, type Warn } from '../container.js';
import { hopAhead, reaches, search, type ByteSource } from '../source/byte-source.js';
import { Master, MAX_ELEMENT_HEADER, readElementHeader, readVint, unsigned, type ElementHeader } from './ebml.js';
import { ID } from './ids.js';
import { readLaces } from './lacing.js';
import { readTracks, type MatroskaTrack } from './tracks.js';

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

export function isMatroska(head: Uint8Array): boolean {
  return uint32(head, 0) === ID.ebml;
}

/** In seconds; 0 where nothing tells. */
function guessDuration({ defaultDuration, audio, codec }: MatroskaTrack, size: number): number {
  if (audio?.pcm) return size / (pcmFrameSize(audio) || Infinity) / audio.sampleRate;
  return defaultDuration ?? (codec === 'aac' ? AAC_FRAME / audio!.sampleRate : codec === 'opus' ? 0.02 : 0);
}

/** Adds the block's frames to their track, and returns the track, if it is one that plays. */
async function addBlock(
  source: ByteSource,
  offset: number,
  size: number,
  clusterTime: number,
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
  let time = clusterTime + ((uint16(head, headerSize - 3) << 16) >> 16) - track.codecDelay * samples.timescale;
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

async function* scanClusters(
  source: ByteSource,
  start: number,
  tracks: MatroskaTrack[],
  warn: Warn,
): AsyncGenerator<void> {
  const [video] = tracks;
  let [clusterTime, groupEnd, frameSize] = [0, 0, 0];
  let blockTrack: MatroskaTrack | undefined;
  for (let offset = start; ;) {
    const head = await source.read(offset, MAX_ELEMENT_HEADER, {
      ahead: Math.max(hopAhead(frameSize), tracks.length > 1 ? 16384 : 0),
    });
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
      const next = await search(
        source,
        offset + 1,
        Infinity,
        4,
        (bytes, at) => bytes[at] === 0x1f && uint32(bytes, at) === ID.cluster,
      );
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
    if (isBlock && (blockTrack = await addBlock(source, body, header.size, clusterTime, tracks)) === video) {
      frameSize = header.size;
      yield;
    }
    offset = body + header.size;
  }
}

async function loadMaster(source: ByteSource, offset: number, { headerSize, size }: ElementHeader): Promise<Master> {
  if (offset + headerSize + size > (source.size ?? Number.MAX_VALUE))
    throw new ApvError('corrupt', 'The Matroska file ends inside its header.');
  checkLimit('bytes in a header of the container', size);
  return new Master(await source.read(offset + headerSize, size));
}

export async function readMatroska(source: ByteSource, warn: Warn): Promise<Container> {
  let [info, entries]: (Master | undefined)[] = [];
  let firstCluster: number | undefined;
  let offset = 0;
  for (let seen = 0; Number.isFinite(offset) && !(info && entries); seen++) {
    checkLimit('boxes in a header of the container', seen);
    const header = readElementHeader(await source.read(offset, MAX_ELEMENT_HEADER, { ahead: 4096 }), 0);
    if (!header) break;
    if (header.id === ID.cluster) firstCluster ??= offset;
    if (header.id === ID.info) info = await loadMaster(source, offset, header);
    if (header.id === ID.tracks) entries = await loadMaster(source, offset, header);
    offset += header.headerSize + (header.id === ID.segment ? 0 : header.size);
  }
  if (!entries) throw new ApvError('corrupt', 'The Matroska file has no list of tracks: it is damaged or cut off.');
  const timescale = 1e9 / (info?.unsigned(ID.timestampScale) || 1e6);
  const duration = info?.float(ID.duration);
  const tracks = readTracks(entries, timescale, duration && duration > 0 ? duration / timescale : undefined);
  const { video, audio } = chooseTracks(tracks, 'Matroska') as { video: MatroskaTrack; audio?: MatroskaTrack };
  if (video.encoded)
    throw new ApvError('unsupported', 'The video track is compressed or encrypted by Matroska (ContentEncodings).');
  if (audio?.encoded)
    Object.assign(audio, {
      codec: `${audio.codec}, compressed or encrypted`,
      audio: { ...audio.audio, pcm: undefined },
    });
  return {
    format: 'matroska',
    tracks,
    video,
    audio,
    scan: scanClusters(source, firstCluster ?? offset, audio ? [video, audio] : [video], warn),
  };
}
