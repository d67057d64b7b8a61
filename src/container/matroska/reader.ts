// Matroska (RFC 9559).
import { uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../error.js';
import { checkLimit } from '../../limits.js';
import {
  chooseTracks,
  type Container,
  type ScanPoint,
  type SectionScanner,
  type Track,
  type Warn,
} from '../container.js';
import { type ByteReader, type ByteSource, hopAhead } from '../source/byte-source.js';
import { findStart, scanClusters } from './clusters.js';
import { CUE_SLACK, readCues } from './cues.js';
import { type ElementHeader, Master, MAX_ELEMENT_HEADER, readElementHeader } from './ebml.js';
import { ID } from './ids.js';
import { type MatroskaTrack, readTracks } from './tracks.js';

export function isMatroska(head: Uint8Array): boolean {
  return uint32(head, 0) === ID.ebml;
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
  let [offset, segment] = [0, 0];
  let seekHead: number | undefined;
  for (let seen = 0; Number.isFinite(offset) && !(info && entries); seen++) {
    checkLimit('boxes in a header of the container', seen);
    const header = readElementHeader(await source.read(offset, MAX_ELEMENT_HEADER, { ahead: 4096 }), 0);
    if (!header) break;
    if (header.id === ID.cluster) firstCluster ??= offset;
    if (header.id === ID.segment) segment = offset + header.headerSize;
    if (header.id === ID.seekHead) seekHead ??= offset;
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
  const hop = { bytes: 0, frames: 1, ahead: hopAhead(0) };
  const sections: SectionScanner = {
    hop,
    findStart: (reader, from, to, ahead) => findStart(reader, [from, to], video.id, ahead),
    async *scanFrom(reader: ByteReader, point: ScanPoint, copies: Track[], onDamage: Warn): AsyncGenerator<void> {
      const start = await findStart(reader, [point.offset, point.offset + CUE_SLACK + 1], video.id);
      if (start !== undefined)
        yield* scanClusters(reader, { ...point, offset: start }, copies as MatroskaTrack[], hop, onDamage);
    },
    readIndex: async (reader) => (seekHead === undefined ? [] : readCues(reader, segment, seekHead, video.id)),
  };
  const first = { offset: firstCluster ?? offset };
  return {
    format: 'matroska',
    tracks,
    video,
    audio,
    scan: (reader) => scanClusters(reader, first, audio ? [video, audio] : [video], hop, warn),
    sections,
  };
}
