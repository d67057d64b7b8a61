// MP4, MOV and fragmented MP4.
import { fourcc, uint32 } from '../../bitstream/bytes.js';
import { UNSPECIFIED } from '../../bitstream/side-data.js';
import { ApvError } from '../../error.js';
import { checkLimit, MIB } from '../../limits.js';
import { chooseTracks, skipped, truncated, type Container, type Warn } from '../container.js';
import { findAccessUnit, readRawStream } from '../raw/reader.js';
import { hopAhead, reaches, search, type ByteSource } from '../source/byte-source.js';
import { findBox, MAX_BOX_HEADER, parseBoxes, readBoxHeader, type Box, type BoxHeader } from './boxes.js';
import { editPictures, editSound } from './edit-list.js';
import { FragmentReader } from './fragments.js';
import { findLogKeyBox, fragmentsDuration, readTracks, type MovieTrack } from './movie.js';
import { readSamples } from './sample-boxes.js';
import { findTimecodeTrack, readTimecode } from './timecode-track.js';

const FIRST_BOXES: readonly string[] = ['ftyp', 'styp', 'moov', 'moof', 'mdat', 'free', 'skip', 'wide'];
/** How far into a file without an index its first frame is looked for. */
const RECOVERY_REACH: number = 32 * MIB;

interface Movie extends Container {
  tracks: MovieTrack[];
  video: MovieTrack;
  audio?: MovieTrack;
}

export function isMp4(head: Uint8Array): boolean {
  return FIRST_BOXES.includes(fourcc(head, 4));
}

async function headerAt(source: ByteSource, offset: number, ahead: number): Promise<BoxHeader | undefined> {
  const short = await source.read(offset, 8, { ahead });
  const header = readBoxHeader(uint32(short, 0) === 1 ? await source.read(offset, MAX_BOX_HEADER) : short, 0);
  return header && /^[ -~\xa9]{4}$/.test(header.type) ? header : undefined;
}

/** Undefined if the file ends inside the box. */
async function loadBox(source: ByteSource, offset: number, header: BoxHeader): Promise<Box | undefined> {
  const size = header.size === Infinity ? (source.size ?? Infinity) - offset : header.size;
  if (offset + size > (source.size ?? Infinity)) return undefined;
  checkLimit('bytes in a header of the container', size);
  const bytes = await source.read(offset, size);
  return bytes.length === size ? parseBoxes(bytes)[0] : undefined;
}

/** Damage to the sound or the timecode costs only that. */
function tolerate(warn: Warn, what: string, read: () => void): void {
  try {
    read();
  } catch (cause) {
    if (!(cause instanceof ApvError) || cause.code !== 'corrupt') throw cause;
    warn(new ApvError('corrupt', `The ${what} is damaged. ${cause.message}`, { cause }));
  }
}

async function* scanFragments(
  source: ByteSource,
  start: number,
  moov: Box,
  movie: Movie,
  warn: Warn,
): AsyncGenerator<void> {
  const { video, audio } = movie;
  const timecode = findTimecodeTrack(movie.tracks, video);
  const reader = new FragmentReader(moov, movie.tracks);
  const shownFrom = video.edits[0]?.start ?? -Infinity;
  let bytes = 0;
  const count = (size: number): void => {
    if ((bytes += size) > 2 * (source.size ?? Infinity))
      throw new ApvError('corrupt', 'The fragments claim more samples than the file can hold.');
  };
  for (let offset = start, hop = 0; await reaches(source, offset + 8);) {
    const header = await headerAt(source, offset, hopAhead(hop));
    const passesEnd = header && header.size !== Infinity && offset + header.size > (source.size ?? Infinity);
    if (!header || (passesEnd && header.type !== 'mdat')) {
      const next = await search(
        source,
        offset + 1,
        Infinity,
        16,
        (data, at) => data[at + 4] === 0x6d && fourcc(data, at + 4) + fourcc(data, at + 12) === 'moofmfhd',
      );
      warn(next === undefined ? truncated(video.samples.count) : skipped(offset, next));
      offset = next ?? Infinity;
      if (next === undefined) return;
      continue;
    }
    const moof = header.type === 'moof' ? await loadBox(source, offset, header) : undefined;
    try {
      if (moof && timecode && !movie.timecode) {
        for (const sample of reader.samplesOf(timecode, moof, offset)) {
          movie.timecode = await readTimecode(source, timecode, sample.offset);
          break;
        }
      }
      for (const sample of moof && audio ? reader.samplesOf(audio, moof, offset) : []) {
        if (sample.offset + sample.size > (source.size ?? Infinity)) break;
        count(sample.size);
        audio!.samples.add(sample.offset, sample.size, sample.time, sample.duration);
      }
      for (const sample of moof ? reader.samplesOf(video, moof, offset) : []) {
        if (!(await reaches(source, sample.offset + sample.size))) throw truncated(video.samples.count);
        count(sample.size);
        if (sample.time + sample.duration <= shownFrom) continue;
        video.samples.add(sample.offset, sample.size, sample.time, sample.duration);
        yield;
      }
    } catch (error) {
      if (!(error instanceof ApvError) || error.code !== 'corrupt') throw error;
      warn(error);
    }
    if (header.size === Infinity) return;
    offset += hop = header.size;
  }
}

async function readMovie(
  source: ByteSource,
  moov: Box,
  end: number,
  format: Container['format'],
  warn: Warn,
): Promise<Container> {
  const tracks = readTracks(moov);
  const movie = { format, tracks, ...chooseTracks(tracks, format.toUpperCase()) } as Movie;
  const { video, audio } = movie;
  const fileSize = source.size ?? Infinity;
  const fragmented = !!findBox(moov.children, 'mvex');
  const editsOf = (track: MovieTrack): MovieTrack['edits'] =>
    fragmented ? track.edits.slice(0, 1).map((edit) => ({ ...edit, duration: Infinity })) : track.edits;

  if (!readSamples(video.sampleBoxes, video, fileSize)) warn(truncated(video.samples.count));
  if (video.samples.count === 0 && !fragmented)
    throw new ApvError('corrupt', 'The index lists no frame that the file holds.');
  editPictures(video, editsOf(video), video.movieTick);
  if (audio) {
    tolerate(warn, 'sound track', () => readSamples(audio.sampleBoxes, audio, fileSize));
    editSound(audio, editsOf(audio));
  }
  const timecode = findTimecodeTrack(tracks, video);
  if (timecode) tolerate(warn, 'timecode track', () => readSamples(timecode.sampleBoxes, timecode, fileSize));
  if (timecode?.samples.count) movie.timecode = await readTimecode(source, timecode, timecode.samples.offset(0));

  const { sideData } = video.video!;
  movie.logKeyBox = findLogKeyBox(moov, video.trak)?.bytes;
  if (movie.logKeyBox && (sideData.color?.transfer ?? UNSPECIFIED) === UNSPECIFIED) sideData.logCurve = 'samsung-log';
  if (fragmented) {
    video.statedDuration = fragmentsDuration(moov);
    movie.scan = scanFragments(source, end, moov, movie, warn);
  }
  return movie;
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
  warn(
    new ApvError(
      'corrupt',
      `${cause.message} The frames were recovered from the data, without their sound and times.`,
      { cause },
    ),
  );
  return readRawStream(source, first, format, warn);
}

export async function readMp4(source: ByteSource, head: Uint8Array, warn: Warn): Promise<Container> {
  const format = fourcc(head, 4) === 'ftyp' && fourcc(head, 8) !== 'qt  ' ? 'mp4' : 'mov';
  try {
    let boxes = 0;
    for (
      let offset = 0, header;
      Number.isFinite(offset) && (header = await headerAt(source, offset, 65536));
      offset += header.size
    ) {
      checkLimit('boxes in a header of the container', ++boxes);
      // Fragments without the movie before them: a live stream that was joined late.
      if (header.type === 'moof') break;
      const moov = header.type === 'moov' ? await loadBox(source, offset, header) : undefined;
      if (moov) return await readMovie(source, moov, offset + moov.bytes.length, format, warn);
    }
    throw new ApvError(
      'corrupt',
      `The ${format.toUpperCase()} file has no whole index (moov box): it may have been cut off.`,
    );
  } catch (error) {
    if (error instanceof ApvError && error.code === 'corrupt') return recover(source, format, error, warn);
    throw error;
  }
}
