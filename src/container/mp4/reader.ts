// MP4, MOV and fragmented MP4.
import { fourcc } from '../../bitstream/bytes.js';
import { UNSPECIFIED } from '../../bitstream/side-data.js';
import { ApvError } from '../../error.js';
import { checkLimit, MIB } from '../../limits.js';
import { chooseTracks, type Container, truncated, type Warn } from '../container.js';
import { findAccessUnit, readRawStream } from '../raw/reader.js';
import type { ByteSource } from '../source/byte-source.js';
import { type Box, findBox } from './boxes.js';
import { editPictures, editSound } from './edit-list.js';
import { fragmentScans } from './fragment-scan.js';
import { headerAt, loadBox } from './load-box.js';
import { findLogKeyBox, fragmentsDuration, type Movie, type MovieTrack, readTracks } from './movie.js';
import { readSamples } from './sample-boxes.js';
import { findTimecodeTrack, readTimecode } from './timecode-track.js';

const FIRST_BOXES: readonly string[] = ['ftyp', 'styp', 'moov', 'moof', 'mdat', 'free', 'skip', 'wide'];
/** How far into a file without an index its first frame is looked for. */
const RECOVERY_REACH: number = 32 * MIB;

export function isMp4(head: Uint8Array): boolean {
  return FIRST_BOXES.includes(fourcc(head, 4));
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
    Object.assign(movie, fragmentScans(end, moov, movie, warn));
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
  return readRawStream(first, format, warn);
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
