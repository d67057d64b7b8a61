// The movie box to tracks.
import { fourcc, uint16, uint32 } from '../../bitstream/bytes.js';
import { type Geometry, quarterTurns } from '../../bitstream/geometry.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import { type Container, type SoundTrack, type Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { allBoxes, type Box, findBox, parseBoxes, versioned } from './boxes.js';
import { type EditedTrack, readEdits } from './edit-list.js';
import { labelOf, readLanguage } from './metadata.js';
import { readSoundEntry } from './sound-entry.js';
import { readVisualEntry } from './visual-entry.js';

const TRACK_TYPES: Readonly<Record<string, Track['type']>> = { vide: 'video', soun: 'audio', tmcd: 'timecode' };

const TEXT_ENTRIES: readonly string[] = ['tx3g', 'text', 'wvtt'];

export interface MovieTrack extends EditedTrack {
  trak: Box;
  entryBoxes: Box[];
  /** The sample entries whose samples are left out, as they are in another format than the first. */
  foreignEntries: number[];
  sampleBoxes: Box[];
  /** When the samples of the movie box end, on the track's own timeline. */
  mediaEnd: number;
}

/** The part that a sample with this entry belongs to. Undefined if it is left out. */
export function entryOf({ entryBoxes, foreignEntries, audio }: MovieTrack, entry: number): number | undefined {
  if (foreignEntries.includes(entry)) return undefined;
  return entryBoxes[entry] && !audio ? entry : 0;
}

/** a, b, c and d of a matrix. */
function readMatrix(body: Uint8Array, at: number): number[] {
  const matrix = [0, 4, 12, 16].map((field) => (uint32(body, at + field) | 0) / 65536);
  return matrix[0] * matrix[3] === matrix[1] * matrix[2] ? [1, 0, 0, 1] : matrix;
}

/** The movie's matrix applies after the track's. A mirror leaves the y axis alone, so that axis tells the turn. */
function orientationOf([a, b, c, d]: number[], [e, f, g, h]: number[]): Pick<Geometry, 'rotation' | 'mirrored'> {
  const mirrored = (a * d - b * c) * (e * h - f * g) < 0;
  return { mirrored, rotation: quarterTurns((Math.atan2(-(c * e + d * g), c * f + d * h) * 180) / Math.PI) };
}

function readTrack(trak: Box, mvhd: Box): MovieTrack | undefined {
  const tkhd = findBox(trak.children, 'tkhd');
  const mdhd = findBox(trak.children, 'mdia', 'mdhd');
  const sampleBoxes = findBox(trak.children, 'mdia', 'minf', 'stbl')?.children;
  const stsd = findBox(sampleBoxes, 'stsd');
  const entryBoxes = stsd ? parseBoxes(stsd.body.subarray(8)) : [];
  checkLimit('sample entries in a track', entryBoxes.length);
  const [entry] = entryBoxes;
  if (!tkhd || !mdhd || !sampleBoxes || !entry) return undefined;
  const handler = findBox(trak.children, 'mdia', 'hdlr');
  const type = entry.type === 'apv1' ? 'video' : (TRACK_TYPES[handler ? fourcc(handler.body, 8) : ''] ?? 'other');
  const timescale = timescaleOf(mdhd);
  if (timescale === 0 && entry.type === 'apv1') throw new ApvError('corrupt', "The video track's timescale is 0.");
  if (timescale === 0) return undefined;
  const movieTick = timescale / (timescaleOf(mvhd) || timescale);
  // The top bits of a tx3g entry's display flags say that all of its samples, or some, are forced.
  const isForced = entry.type === 'tx3g' && entry.body[8] >= 0xc0;
  const text = TEXT_ENTRIES.includes(entry.type) ? { kind: 'subtitles' as const, isForced } : undefined;
  const track: MovieTrack = {
    id: uint32(tkhd.body, tkhd.body[0] === 1 ? 20 : 12),
    type,
    codec: entry.type === 'apv1' ? 'apv' : entry.type,
    enabled: !!(tkhd.body[3] & 1),
    alternateGroup: uint16(tkhd.body, tkhd.body[0] === 1 ? 46 : 34),
    label: labelOf(trak),
    language: readLanguage(trak, mdhd),
    samples: new SampleTable(timescale),
    statedDuration: mdhd.body[mdhd.body[0] === 1 ? 24 : 16] === 0xff ? undefined : versioned(mdhd, 16, 24) / timescale,
    trak,
    entryBoxes,
    foreignEntries: entryBoxes.flatMap((other, i) => (other.type === entry.type ? [] : i)),
    sampleBoxes,
    mediaEnd: 0,
    text,
    edits: type === 'other' && !text ? [] : readEdits(findBox(trak.children, 'edts', 'elst'), movieTick),
    movieTick,
  };
  if (type === 'audio') {
    const sounds = entryBoxes.map((box) => readSoundEntry(box, stsd!.body[0], timescale));
    const formats = sounds.map(({ codec, audio }) =>
      [codec, audio.sampleRate, audio.channels, audio.description?.subarray(0, 64)].join(),
    );
    Object.assign(track, sounds[0], {
      foreignEntries: formats.flatMap((format, i) => (format === formats[0] ? [] : i)),
    });
  }
  if (type === 'video') {
    const matrixAt = tkhd.body[0] === 1 ? 52 : 40;
    const matrix = readMatrix(tkhd.body, matrixAt);
    const orientation = orientationOf(matrix, readMatrix(mvhd.body, mvhd.body[0] === 1 ? 48 : 36));
    const stretch = Math.hypot(matrix[0], matrix[1]) / Math.hypot(matrix[2], matrix[3]);
    const sizes = findBox(sampleBoxes, 'stsz');
    track.isStill = sizes && uint32(sizes.body, 8) === 1;
    // The track has one size, which says nothing of the pixels' shape where its entries have several.
    const oneSize = entryBoxes.every(({ body }) => uint32(body, 24) === uint32(entry.body, 24));
    const aspect = oneSize ? uint32(tkhd.body, matrixAt + 36) / uint32(tkhd.body, matrixAt + 40) : NaN;
    const entries = entryBoxes.map((box) => readVisualEntry(box, orientation, aspect, stretch));
    track.video = entries[0];
    track.entries = entries.length > 1 ? entries : undefined;
  }
  return track;
}

function timescaleOf(header: Box): number {
  return uint32(header.body, header.body[0] === 1 ? 20 : 12);
}

export function readTracks(moov: Box): MovieTrack[] {
  const mvhd = findBox(moov.children, 'mvhd');
  if (!mvhd) throw new ApvError('corrupt', 'The moov box has no movie header (mvhd).');
  const traks = allBoxes(moov.children, 'trak');
  checkLimit('tracks in a file', traks.length);
  return traks.flatMap((trak) => readTrack(trak, mvhd) ?? []);
}

/** The duration of all fragments, where the movie states it. */
export function fragmentsDuration(moov: Box): number | undefined {
  const mehd = findBox(moov.children, 'mvex', 'mehd');
  const duration = mehd && versioned(mehd, 4, 4) / timescaleOf(findBox(moov.children, 'mvhd')!);
  return duration && Number.isFinite(duration) ? duration : undefined;
}

export interface Movie extends Container {
  tracks: MovieTrack[];
  video: MovieTrack;
  sound: (MovieTrack & SoundTrack)[];
}
