// Matroska (RFC 9559).
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import {
  chooseTracks,
  type Container,
  type ScanPoint,
  type SectionScanner,
  type Track,
  type Warn,
} from '../container.js';
import { CueTable } from '../index/cue-table.js';
import { SampleBudget } from '../sample-budget.js';
import { ReorderingTable } from '../reordering-table.js';
import { type ByteReader, type ByteSource, hopAhead } from '../../source/byte-source.js';
import { applyLogTag, isTechnical } from '../tags.js';
import { findStart, scanClusters } from './clusters.js';
import { CUE_SLACK, readCues } from './cues.js';
import { type ElementHeader, Master, MAX_ELEMENT_HEADER, readElementHeader } from './ebml.js';
import { ID } from './ids.js';
import { loadElement, positionsOf } from './seek-head.js';
import { readTags } from './tags.js';
import { type MatroskaTrack, readTracks } from './tracks.js';

const MAX_TAG_LISTS: number = 8;
const TIMECODE: RegExp = /^\d{1,2}:\d\d:\d\d[:;.]\d{2,3}$/;

async function loadMaster(source: ByteSource, offset: number, { headerSize, size }: ElementHeader): Promise<Master> {
  if (offset + headerSize + size > (source.size ?? Number.MAX_VALUE))
    throw new ApvError('corrupt', 'The Matroska file ends inside its header.');
  checkLimit('bytes in a header of the container', size);
  return new Master(await source.read(offset + headerSize, size));
}

interface Head {
  info?: Master;
  entries?: Master;
  tags: Master[];
  chapters?: Master;
  seekHead?: number;
  hasAttachments?: boolean;
  /** Where the segment's data starts. */
  segment: number;
  /** Where the clusters start, and how far the elements have been read. */
  firstCluster: number;
  end: number;
}

async function readHead(source: ByteSource): Promise<Head> {
  const head: Head = { tags: [], segment: 0, firstCluster: Infinity, end: 0 };
  for (let seen = 0; Number.isFinite(head.end); seen++) {
    checkLimit('boxes in a header of the container', seen);
    const offset = head.end;
    const header = readElementHeader(await source.read(offset, MAX_ELEMENT_HEADER, { ahead: 4096 }), 0);
    const known = !!head.info && !!head.entries;
    if (
      !header ||
      (known && ![ID.tags, ID.void, ID.chapters, ID.attachments, ID.cues, ID.seekHead].some((id) => id === header.id))
    )
      break;
    // The scan meets the same end, and reports it.
    if (known && offset + header.headerSize + header.size > (source.size ?? Number.MAX_VALUE)) break;
    if (header.id === ID.cluster) head.firstCluster = Math.min(head.firstCluster, offset);
    if (header.id === ID.segment) head.segment = offset + header.headerSize;
    if (header.id === ID.attachments) head.hasAttachments = true;
    if (header.id === ID.seekHead) head.seekHead ??= offset;
    if (header.id === ID.info) head.info = await loadMaster(source, offset, header);
    if (header.id === ID.tracks) head.entries = await loadMaster(source, offset, header);
    if (header.id === ID.chapters) head.chapters = await loadMaster(source, offset, header);
    if (header.id === ID.tags && head.tags.length < MAX_TAG_LISTS)
      head.tags.push(await loadMaster(source, offset, header));
    head.end += header.headerSize + (header.id === ID.segment ? 0 : header.size);
  }
  return { ...head, firstCluster: Math.min(head.firstCluster, head.end) };
}

/** mkvmerge writes its tags behind the clusters. A source that arrives in order cannot go there first. */
async function laterElements(source: ByteSource, { segment, seekHead, end }: Head, id: number): Promise<Master[]> {
  const positions = source.kind === 'sequential' ? [] : await positionsOf(source, segment, seekHead, id);
  const lists = await Promise.all(positions.filter((at) => at >= end).map((at) => loadElement(source, at, id, 8192)));
  return lists.filter((list) => !!list);
}

export async function readMatroska(source: ByteSource, warn: Warn, anyCodec: boolean): Promise<Container> {
  const head = await readHead(source);
  const { info, entries, segment, seekHead } = head;
  if (!entries) throw new ApvError('corrupt', 'The Matroska file has no list of tracks: it is damaged or cut off.');
  const tracks = readTracks(entries, info);
  const { video, sound } = chooseTracks(tracks, 'matroska', anyCodec);
  if (video.encoded)
    throw new ApvError('unsupported', 'The video track is compressed or encrypted by Matroska (ContentEncodings).');

  const [laterTags, [chapters = head.chapters]] = await Promise.all(
    [ID.tags, ID.chapters].map((id) => laterElements(source, head, id)),
  );
  const container: Container = { format: 'matroska', tracks, video, sound, chapterList: chapters?.body };
  container.hasAttachments =
    head.hasAttachments ??
    (source.kind !== 'sequential' && (await positionsOf(source, segment, seekHead, ID.attachments)).length > 0);
  const lists = [...head.tags, ...laterTags];
  const takeTags = (): void => {
    const tags = readTags(lists, info, video.uid);
    container.timecode = tags.find(({ key, value }) => key.toLowerCase() === 'timecode' && TIMECODE.test(value))?.value;
    container.tags = tags.filter((tag) => !isTechnical(tag));
    applyLogTag(video, tags);
  };
  takeTags();
  const onTags = async (reader: ByteReader, offset: number): Promise<void> => {
    const list = lists.length < MAX_TAG_LISTS && (await loadElement(reader, offset, ID.tags, 0));
    if (list && lists.push(list)) takeTags();
  };

  const hop = { bytes: 0, frames: 1, ahead: hopAhead(0) };
  const sections: SectionScanner = {
    hop,
    findStart: (reader, from, to, ahead) => findStart(reader, [from, to], video, ahead),
    async *scanFrom(reader: ByteReader, point: ScanPoint, copies: Track[], onDamage: Warn): AsyncGenerator<void> {
      const offset = await findStart(reader, [point.offset, point.offset + CUE_SLACK + 1], video);
      const clusters = { tracks: copies as MatroskaTrack[], budget: new SampleBudget(reader) };
      if (offset !== undefined) yield* scanClusters(reader, { ...point, offset }, clusters, hop, onDamage);
    },
    checkIndex: (file, points) => CueTable.checked(file, points),
    readIndex: (reader, track = video) => readCues(reader, segment, seekHead, track),
  };
  const clusters = {
    tracks: [video, ...sound, ...tracks.filter(({ text }) => text)],
    budget: new SampleBudget(source),
    onTags,
  };
  const scan: Container['scan'] = (reader) => scanClusters(reader, { offset: head.firstCluster }, clusters, hop, warn);
  if (video.codec === 'apv') return Object.assign(container, { scan, sections });
  // Only APV's frames can be recognized in the middle of a file, so this one is scanned from its start.
  const table = new ReorderingTable(video.samples.timescale, !!video.defaultDuration);
  video.samples = table;
  return Object.assign(container, { scan: (reader: ByteReader) => table.during(scan(reader)) });
}
