// MP4, MOV and fragmented MP4.
import { hasSignature } from '../../bitstream/access-unit.js';
import { concat, fourcc, uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit, MIB } from '../../base/limits.js';
import { chooseTracks, type Container, CutOffError, truncated, type Warn } from '../container.js';
import { SampleBudget } from '../sample-budget.js';
import { ReorderingTable } from '../reordering-table.js';
import type { ByteReader, ByteSource } from '../../source/byte-source.js';
import { applyLogTag } from '../tags.js';
import { type Box, type BoxHeader, findBox, MAX_BOX_HEADER } from './boxes.js';
import { applyEdits, forwardEdits, mediaEndOf, type Edit } from './edit-list.js';
import { findAccessUnit, isRawStream, readRawStream } from '../raw/reader.js';
import { fragmentScans } from './fragment-scan.js';
import { headerAt, loadBox, MANY_BOXES, skipSmallBoxes } from './load-box.js';
import { readTags } from './metadata.js';
import { fragmentsDuration, type Movie, type MovieTrack, readTracks } from './movie.js';
import { readSamples } from './sample-boxes.js';
import { findMovieBox } from './top-level.js';
import { findTimecodeTrack, followTimecode, reelOf } from './timecode-track.js';

const FIRST_BOXES: readonly string[] = ['ftyp', 'styp', 'moov', 'moof', 'mdat', 'free', 'skip', 'wide'];
/** How far into a file without an index its first frame is looked for. */
const RECOVERY_REACH: number = 32 * MIB;
/** The index counts as wrong if none of its first this many frames starts as one, and a frame lies before them. */
const FRAMES_TRIED: number = 8;
const FRAME_HEAD: number = 32;
/** Stands before a sample that has no au_size. */
const HUGE_SIZE: Uint8Array = Uint8Array.of(0x1f, 0xff, 0xff, 0xff);

/** The brands of HEIF and AVIF photos, which are made of the same boxes as an MP4. */
const PHOTO_BRANDS: readonly string[] = [
  'heic',
  'heix',
  'heim',
  'heis',
  'hevc',
  'hevx',
  'mif1',
  'mif2',
  'msf1',
  'avif',
  'avis',
];

export function isPhoto(head: Uint8Array): boolean {
  return fourcc(head, 4) === 'ftyp' && PHOTO_BRANDS.includes(fourcc(head, 8));
}

export function isMp4(head: Uint8Array): boolean {
  return FIRST_BOXES.includes(fourcc(head, 4));
}

/** Damage to the sound or the timecode costs only that. */
function tolerate(warn: Warn, what: string, read: () => void): void {
  try {
    read();
  } catch (cause) {
    if (!(cause instanceof ApvError) || (cause.code !== 'corrupt' && cause.code !== 'limit')) throw cause;
    warn(new ApvError('corrupt', `The ${what} is damaged. ${cause.message}`, { cause }));
  }
}

/**
 * The last edit of a fragmented movie goes on into the fragments, if it covers just what the movie box holds, or if
 * the movie is stated to be longer. Otherwise it ends the track.
 */
function editsForFragments(track: MovieTrack, movieDuration: number | undefined): Edit[] {
  const { movieTick, mediaEnd, samples } = track;
  const edits = forwardEdits(track.edits, movieTick);
  const last = edits.at(-1);
  if (last?.rate !== 1) return edits;
  const longer =
    track.type === 'video' && (movieDuration ?? 0) * samples.timescale > last.start + last.duration + movieTick;
  const open = longer || (mediaEnd > 0 && mediaEndOf(last) <= mediaEnd + movieTick);
  return open ? [...edits.slice(0, -1), { ...last, duration: Infinity }] : edits;
}

/** What of a track cannot be played as the file means it is left out, with a warning. */
function settleEdits(track: MovieTrack, moov: Box, warn: Warn): void {
  const { id, edits, foreignEntries } = track;
  const unsupported = (what: string): void => warn(new ApvError('unsupported', `Track ${id} ${what}.`));
  if (foreignEntries.length > 0)
    unsupported('changes its format. The parts in another format than the first are left out');
  if (track.audio && edits.some(({ rate }) => rate > 0 && rate !== 1))
    unsupported('has edits at another speed, in which it is silent');
  if (edits.some(({ rate }) => rate < 0)) unsupported('has edits that run backwards. They play forwards');
  track.edits = edits.map((edit) => (edit.rate < 0 ? { ...edit, rate: 1 } : edit));
  if (findBox(moov.children, 'mvex')) track.edits = editsForFragments(track, fragmentsDuration(moov));
  if (track.edits.length < edits.length)
    unsupported('has edits that go back in its fragments. It plays straight on instead');
}

/** FFmpeg 8.1 and 9 write APV frames before their fragment, and index other bytes in their place. */
async function checkPlaces(
  source: ByteSource,
  { samples }: MovieTrack,
  end: number,
  fragmented: boolean,
): Promise<void> {
  const startsFrame = async (index: number): Promise<boolean> => {
    const head = await source.read(samples.offset(index), FRAME_HEAD);
    if (hasSignature(head, 0) || hasSignature(head, 4)) return true;
    return isRawStream(head) || isRawStream(concat([HUGE_SIZE, head]));
  };
  const tried = Math.min(samples.count, FRAMES_TRIED);
  let misplaced = tried > 1 && samples.offset(0) >= (source.heldFrom ?? 0);
  for (let index = 0; misplaced && index < tried; index++) misplaced = !(await startsFrame(index));
  const reach = Math.min(samples.offset(0), RECOVERY_REACH);
  misplaced &&= (await findAccessUnit(source, source.heldFrom ?? 0, reach, true)) !== undefined;
  if (misplaced || (fragmented && hasSignature(await source.read(end, 8), 4)))
    throw new ApvError('corrupt', 'The frames do not lie where the index says, as in fragments by FFmpeg 8.1 and 9.');
}

/** Subtitles, and chapters: a text track that another one refers to, or a list in the user data. */
function readText(movie: Movie, moov: Box, read: (track: MovieTrack) => void): MovieTrack[] {
  const references = movie.tracks.flatMap(({ trak }) => findBox(trak.children, 'tref', 'chap') ?? []);
  const texts = movie.tracks.filter(({ text }) => text);
  for (const track of texts) {
    if (references.some(({ body }) => uint32(body, 0) === track.id)) track.text!.kind = 'chapters';
    read(track);
  }
  movie.chapterList = findBox(moov.children, 'udta', 'chpl')?.body.slice();
  return texts;
}

async function readMovie(
  source: ByteSource,
  moov: Box,
  end: number,
  format: Container['format'],
  warn: Warn,
  anyCodec: boolean = false,
): Promise<Container> {
  if (findBox(moov.children, 'cmov'))
    throw new ApvError('corrupt', 'The index is compressed (cmov), which is not supported.');
  const tracks = readTracks(moov);
  const movie: Movie = { format, tracks, ...chooseTracks(tracks, format, anyCodec), movieBox: moov };
  const { video, sound } = movie;
  const fileSize = source.size ?? Infinity;
  const budget = new SampleBudget(source);
  const fragmented = !!findBox(moov.children, 'mvex');

  const isApv = video.codec === 'apv';
  const reordering = isApv ? undefined : new ReorderingTable(video.samples.timescale, true);
  video.samples = reordering ?? video.samples;
  const isComplete = readSamples(video, fileSize, budget);
  reordering?.flush();
  if (!isComplete) warn(truncated(video.samples.count));
  const unedited = video.samples;
  if (unedited.count === 0 && !fragmented)
    throw new ApvError('corrupt', 'The index lists no frame that the file holds.');
  if (isApv) await checkPlaces(source, video, end, fragmented);
  settleEdits(video, moov, warn);
  video.isSpliced = video.edits.length > 1 || video.edits.some(({ rate }) => rate !== 1);
  tolerate(warn, 'edit list', () => applyEdits(video, budget));
  if (video.samples.count === 0 && !fragmented) video.samples = unedited;
  video.isTrimmed = video.samples.count < unedited.count;
  const [edit] = video.edits;
  if (video.isTrimmed) video.preroll = Math.max(0, edit.mediaTime - edit.start - unedited.time(0)) / unedited.timescale;
  for (const track of sound) {
    tolerate(warn, 'audio track', () => readSamples(track, fileSize, budget));
    settleEdits(track, moov, warn);
    tolerate(warn, "audio's edit list", () => applyEdits(track, budget));
  }

  const texts = readText(movie, moov, (track) =>
    tolerate(warn, 'text track', () => {
      readSamples(track, fileSize, budget);
      settleEdits(track, moov, () => {});
      applyEdits(track, budget);
    }),
  );

  const timecode = findTimecodeTrack(tracks, video);
  const onFragment = timecode && followTimecode(movie, timecode, warn);
  if (timecode) {
    tolerate(warn, 'timecode track', () => readSamples(timecode, fileSize, budget));
    settleEdits(timecode, moov, () => {});
    await onFragment!(source);
  }
  const reel = timecode && reelOf(timecode);
  movie.tags = [...readTags(moov, video.trak), ...(reel ? [{ key: 'reel_name', value: reel }] : [])];
  applyLogTag(video, movie.tags);
  if (!fragmented) return movie;
  video.statedDuration = fragmentsDuration(moov);
  const growing = [video, ...sound, ...texts, ...(timecode ? [timecode] : [])];
  const scans = fragmentScans(end, { moov, budget, tracks: growing, onFragment }, warn);
  if (isApv) return Object.assign(movie, scans);
  // Only APV's frames can be recognized in the middle of a file, so this one is scanned from its start.
  const table = ReorderingTable.after(video.samples);
  video.samples = table;
  return Object.assign(movie, { scan: (reader: ByteReader) => table.during(scans.scan!(reader)) });
}

/** A recording that was cut off has frames and no index. They are found by their signatures. */
async function recover(
  source: ByteSource,
  format: Container['format'],
  cause: ApvError,
  warn: Warn,
): Promise<Container> {
  const from = source.restartable ? 0 : (source.heldFrom ?? 0);
  const first = await findAccessUnit(source, from, from + RECOVERY_REACH, true);
  if (first === undefined)
    throw new ApvError('corrupt', `${cause.message} No APV frame was found in the file either.`, { cause });
  const message = `${cause.message} The frames were recovered from the data, without their audio and times.`;
  warn(cause instanceof CutOffError ? new CutOffError(message, cause) : new ApvError('corrupt', message, { cause }));
  return readRawStream(first, format, warn);
}

/** Reads a file whose first boxes are lost, if its movie box is intact. `firstFrame` is the offset of any frame. */
export async function readMp4WithoutStart(
  source: ByteSource,
  firstFrame: number,
  warn: Warn,
): Promise<Container | undefined> {
  const offset = await findMovieBox(source, firstFrame);
  const header = offset === undefined ? undefined : await headerAt(source, offset, 0);
  const moov = header && (await loadBox(source, offset!, header));
  if (!moov) return undefined;
  // Only QuickTime names the kind of a handler.
  const handler = findBox(moov.children, 'trak', 'mdia', 'hdlr');
  const format = handler && fourcc(handler.body, 4) === 'mhlr' ? 'mov' : 'mp4';
  try {
    const movie = await readMovie(source, moov, offset! + moov.bytes.length, format, warn);
    warn(new ApvError('corrupt', 'The start of the file is damaged. The clip was read by its index.'));
    return movie;
  } catch (error) {
    if (error instanceof ApvError && error.code !== 'network') return undefined;
    throw error;
  }
}

export async function readMp4(source: ByteSource, head: Uint8Array, warn: Warn, anyCodec: boolean): Promise<Container> {
  const format = fourcc(head, 4) === 'ftyp' && fourcc(head, 8) !== 'qt  ' ? 'mp4' : 'mov';
  try {
    let boxes = 0;
    let offset = 0;
    let header: BoxHeader | undefined;
    while (Number.isFinite(offset) && (header = await headerAt(source, offset, 65536))) {
      checkLimit('boxes in a header of the container', ++boxes);
      // Fragments without the movie before them: a live stream that was joined late.
      if (header.type === 'moof') break;
      const moov = header.type === 'moov' ? await loadBox(source, offset, header) : undefined;
      if (moov) return await readMovie(source, moov, offset + moov.bytes.length, format, warn, anyCodec);
      offset += header.size;
      if (boxes > MANY_BOXES && Number.isFinite(offset))
        offset = await skipSmallBoxes(source, offset, ['moov', 'moof']);
    }
    // Where the header of a box is lost, the index may still lie behind it.
    const isHeaderLost = !header && offset + MAX_BOX_HEADER < (source.size ?? 0);
    const movie = isHeaderLost && (await readMp4WithoutStart(source, offset, warn));
    if (movie) return movie;
    throw new CutOffError(`The ${format.toUpperCase()} file has no whole index (moov box): it may have been cut off.`);
  } catch (error) {
    if (error instanceof ApvError && error.code === 'corrupt') return recover(source, format, error, warn);
    throw error;
  }
}
