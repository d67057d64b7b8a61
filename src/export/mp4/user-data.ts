// The tags, the recording date and the vendors' boxes of an exported MP4.
import { ascii, uint32 } from '../../bitstream/bytes.js';
import type { Container, Tag } from '../../container/container.js';
import { type Box, findBox, PADDING, versioned } from '../../container/mp4/boxes.js';
import { EPOCH_SECONDS, isTagAtom, samsungBoxes } from '../../container/mp4/metadata.js';
import type { MovieTrack } from '../../container/mp4/movie.js';
import { topLevelBoxes } from '../../container/mp4/top-level.js';
import { isBinary, tellsLocation } from '../../container/tags.js';
import { box, fullBox, type Part, u32, zeros } from './box-writer.js';
import { type Job, LOCATION_LEFT_OUT } from '../writer.js';

/** QuickTime's numbers for the types of an item's data. */
const UTF8_TYPE: number = 1;
const PICTURE_TYPES: readonly number[] = [13, 14, 27];
/** The boxes that describe the file itself, and are written anew. */
const STRUCTURE: readonly string[] = [
  ...PADDING,
  ...'ftyp styp moov mdat moof mfra sidx ssix prft pdin mvhd iods prfl trak mvex udta meta'.split(' '),
  ...'tkhd edts tref mdia tapt load trgr name chpl'.split(' '),
];
/** Samsung's boxes that are known to hold only a mode or a model. */
const WITHOUT_LOCATION: readonly string[] = ['SDLN', 'smrd', 'mdln', 'saut'];
/** These tell times within the clip, which would be wrong after a trim. */
const TIMED_BOXES: Readonly<Record<string, string>> = {
  sefd: "Samsung's trailer (sefd), which marks slow motion,",
  XMP_: 'The XMP metadata',
  HMMT: 'The list of highlights (HMMT)',
};

function isPicture({ stored }: Tag): boolean {
  return !!stored && 'data' in stored && PICTURE_TYPES.includes(uint32(stored.data, 0));
}

/** In seconds since 1904, or 0 if the clip has no date. */
export function creationTimeOf({ media }: Job): number {
  const { movieBox, tags = [] } = media.container;
  const stated = movieBox ? versioned(findBox(movieBox.children, 'mvhd')!, 4, 4) : 0;
  const date = Date.parse(tags.find(({ key }) => key === 'creation_time')?.value ?? '');
  return (Number.isSafeInteger(stated) && stated) || (date > 0 ? Math.floor(date / 1000) + EPOCH_SECONDS : 0);
}

/** QuickTime's keyed metadata, which takes any key. Android reads it only directly in the movie box. */
function keyedMetadata(tags: readonly Tag[]): Part {
  const text = (value: string): Uint8Array => new TextEncoder().encode(value);
  const item = ({ value, stored }: Tag, i: number): Uint8Array =>
    box(
      String.fromCharCode(...u32(i + 1)),
      stored && 'data' in stored ? box('data', stored.data) : box('data', u32(UTF8_TYPE, 0), text(value)),
    );
  const handler = fullBox('hdlr', 0, 0, zeros(4), ascii('mdta'), zeros(13));
  const keys = fullBox('keys', 0, 0, u32(tags.length), ...tags.map(({ key }) => box('mdta', text(key))));
  return tags.length > 0 && box('meta', handler, keys, box('ilst', ...tags.map(item)));
}

function reportBox(job: Job, type: string): void {
  job.report(`${TIMED_BOXES[type] ?? `The ${type.trim()} box, with a vendor's own data,`} is left out.`);
}

function vendorBox(job: Job, vendors: Box): Part {
  const { type, bytes } = vendors;
  if (type in TIMED_BOXES) return void reportBox(job, type);
  if (job.keepLocation || WITHOUT_LOCATION.includes(type)) return bytes;
  if (type === 'smta') return fullBox(type, 0, 0, ...samsungBoxes(vendors).map((child) => vendorBox(job, child)));
  return void job.report(`The ${type.trim()} box is left out, as a vendor's own data may tell the location.`);
}

/** The meta and udta boxes of the movie. */
export function userData(job: Job, chapterList: Part): Part[] {
  const { movieBox, video } = job.media.container;
  const date = new Date(1000 * (creationTimeOf(job) - EPOCH_SECONDS));
  const keyed: Tag[] = [];
  const atoms: Part[] = [];
  for (const tag of job.tags) {
    const { key, value, stored } = tag;
    if (stored && 'atom' in stored) atoms.push(stored.atom);
    else if (isPicture(tag)) job.report('The cover art is left out.');
    else if (isBinary(tag) && !job.keepLocation && !key.startsWith('com.android.'))
      job.report(`The tag ${key} is left out, as its data may tell the location.`);
    // The movie header holds the date.
    else if (stored || key !== 'creation_time' || Date.parse(value) !== date.getTime()) keyed.push(tag);
  }
  for (const parent of movieBox ? [movieBox, (video as MovieTrack).trak] : [])
    for (const child of findBox(parent.children, 'udta')?.children ?? [])
      if (!isTagAtom(child.type) && !STRUCTURE.includes(child.type)) atoms.push(vendorBox(job, child));
  const kept = [...atoms, chapterList].filter((part) => part && part.length > 0);
  return [keyedMetadata(keyed), kept.length > 0 && box('udta', ...kept)];
}

/** Names what the source holds beside its tracks and its user data. No export carries that. */
export async function reportExtras(job: Job): Promise<void> {
  const { source, container } = job.media;
  const { movieBox, video, hasAttachments, tags = [] } = container;
  if (job.tags.length < tags.length) job.report(LOCATION_LEFT_OUT);
  if (hasAttachments) job.report('The attachments, such as fonts or cover art, are left out.');
  if (!movieBox) return;
  for (const { type } of [...movieBox.children, ...(video as MovieTrack).trak.children])
    if (!STRUCTURE.includes(type)) reportBox(job, type);
  if (source.kind === 'sequential' || source.size === undefined) return;
  let end = 0;
  for await (const { type, offset, size } of topLevelBoxes(source)) {
    // Walking every fragment of a file on a server would take a request for each.
    if (type === 'moof' && source.kind !== 'local') return;
    if (type === 'meta' || !STRUCTURE.includes(type)) reportBox(job, type);
    end = offset + size;
  }
  if (end > 0 && end < source.size) job.report(`The ${source.size - end} bytes of data behind the clip are left out.`);
}

/** Whether `keepLocation` can make a difference to an export of this file. */
export function mayTellLocation({ tags = [], tracks, movieBox }: Container): boolean {
  const userBoxes = findBox(movieBox?.children, 'udta')?.children ?? [];
  return (
    tags.some((tag) => tellsLocation(tag) || isBinary(tag)) ||
    tracks.some(({ type }) => type === 'other') ||
    userBoxes.some(({ type }) => !isTagAtom(type) && !STRUCTURE.includes(type))
  );
}
