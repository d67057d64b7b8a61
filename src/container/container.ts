// What every container's reader gives.
import type { Framing } from '../bitstream/geometry.js';
import type { ContainerSideData } from '../bitstream/metadata/side-data.js';
import { countOf } from '../base/count.js';
import { ApvError, OtherFormatError } from '../base/error.js';
import type { Span } from '../base/spans.js';
import type { Box } from './mp4/boxes.js';
import { SampleTable } from './sample-table.js';
import { describeCodec, knownCodec } from './codecs.js';
import type { Speaker } from './sound/speakers.js';
import type { ByteReader } from '../source/byte-source.js';
import type { TimecodeRun } from './timecode.js';

export interface Tag {
  /** As the file spells it, or the common name of one of QuickTime's atoms. */
  key: string;
  /** Empty for data that is not text or a number. */
  value: string;
  /** How an MP4 stores it, so that an export can keep its type: the body of an item's data box, or a whole atom. */
  stored?: { data: Uint8Array; isText: boolean } | { atom: Uint8Array };
}

/** The kind of file that holds the frames. */
export type ContainerFormat = 'apv' | 'mp4' | 'mov' | 'matroska';

export interface VideoDetails extends Framing {
  sideData: ContainerSideData;
  /** The rate that the container states, if it states one. */
  statedRate?: number;
  /** Where each frame holds two fields, their order as QuickTime and Matroska both number it. 0 is unknown. */
  fieldOrder?: number;
  /** Of a raw stream: a frame has told its distance from the one before. */
  hasCaptureTimes?: boolean;
  /** The set-up data of a codec other than APV, such as the body of an avcC box. */
  codecConfig?: Uint8Array;
}

export interface PcmFormat {
  encoding: 'signed' | 'unsigned' | 'float';
  bits: number;
  littleEndian: boolean;
}

export interface SampleEntry {
  bytes: Uint8Array;
  version: number;
}

export interface AudioDetails {
  sampleRate: number;
  channels: number;
  pcm?: PcmFormat;
  /** The codec's set-up data, as WebCodecs takes it. */
  description?: Uint8Array;
  /** Of the decoded channels, where the file or the codec names them. */
  speakers?: readonly Speaker[];
  /** The MP4 sample entry, which an export can copy, and the version of its stsd box. */
  sampleEntry?: SampleEntry;
  /** Of each part of the samples, only the sound between `start` and `end` is meant, in ticks: an edit list's cuts. */
  cuts?: { start: number; end: number }[];
}

export interface TextDetails {
  kind: 'subtitles' | 'chapters';
  /** Whether the subtitles are meant to show without being asked for. */
  isForced?: boolean;
  /** Whether the track's samples are compressed with zlib. */
  deflated?: boolean;
  /** In ticks, by the sample's number, where a sample does not last until the next. */
  durations?: number[];
}

export interface Track {
  id: number;
  type: 'video' | 'audio' | 'timecode' | 'other';
  codec: string;
  enabled: boolean;
  /** Of the tracks in one group, only one plays. 0 or absent is no group. */
  alternateGroup?: number;
  label?: string;
  /** As the file gives it: by ISO 639-2, by BCP 47, or both. */
  language?: { code?: string; tag?: string };
  /** Matroska may store the bytes that start every sample only once. */
  strippedHeader?: Uint8Array;
  /** Empty for a track that is passed over. */
  samples: SampleTable;
  /** In seconds, as the container states it. */
  statedDuration?: number;
  video?: VideoDetails;
  /** Each sample entry, where there are several. */
  entries?: VideoDetails[];
  audio?: AudioDetails;
  text?: TextDetails;
  /** Whether the track has only one picture, as a preview has. */
  isStill?: boolean;
  /** Whether an edit list joins several parts of the track, or changes its speed. */
  isSpliced?: boolean;
  /** Whether an edit list leaves frames out. */
  isTrimmed?: boolean;
  /** How many seconds before the start of the movie the frames begin that an edit list leaves out. */
  preroll?: number;
}

export type SoundTrack = Track & { audio: AudioDetails };

export interface Container {
  format: ContainerFormat;
  tracks: Track[];
  video: Track;
  sound: SoundTrack[];
  /** The timecode's runs in order, or the first frame's label at the picture's rate. */
  timecode?: TimecodeRun[] | string;
  tags?: Tag[];
  /** The body of an MP4's chpl box, or of Matroska's Chapters. */
  chapterList?: Uint8Array;
  /** The index of an MP4 or MOV file. */
  movieBox?: Box;
  /** The file holds attachments, such as fonts or a cover. */
  hasAttachments?: boolean;
  /** The frames carry no times but their own `capture_time_distance`. */
  untimed?: boolean;
  /** Indexes the rest of the file, yielding after each frame. */
  scan?(source: ByteReader): AsyncGenerator<void>;
  sections?: SectionScanner;
}

/** A place where a scan can start. `time` is that of its first frame, in the video's ticks. */
export interface ScanPoint {
  offset: number;
  time?: number;
}

/** What the latest hop of a scan was like. The scans of one file share it. */
export interface Hop {
  bytes: number;
  frames: number;
  /** The bytes to fetch where it lands. */
  ahead: number;
}

/** Scans a file from the middle, where the frames' numbers are not known. */
export interface SectionScanner {
  readonly hop: Readonly<Hop>;
  /** The first offset in `from`..`to` at which a scan can start. `ahead` is as in `search`. */
  findStart(source: ByteReader, from: number, to: number, ahead?: number): Promise<number | undefined>;
  /** As the container's `scan`, but into these tracks: copies of the video and then of any sound. */
  scanFrom(source: ByteReader, point: ScanPoint, tracks: Track[], warn: Warn): AsyncGenerator<void>;
  /** The places and times at which the file's own index says that a scan can start. It is asked once the first frame is known. */
  readIndex?(source: ByteReader, track?: Track): Promise<SampleTable>;
  /** Turns the points of `readIndex` into the table of all frames, if they pass the format's checks. */
  checkIndex?(file: IndexedFile, points: SampleTable): Promise<FrameIndex | undefined>;
}

export interface IndexedFile {
  source: ByteReader;
  container: Container;
  warn: Warn;
}

/** A file's own index, standing in for the scan. */
export interface FrameIndex {
  readonly samples: SampleTable;
  /** A frame was not where the index says. */
  readonly refuted: boolean;
  /** The scan is cheap, and goes on behind it to confirm it. */
  readonly wantsScan: boolean;
  /** The bytes that reading a frame takes. */
  spanOf(index: number): Span;
  /** Where the sound that goes with a frame is likely to be. */
  soundOf(track: Track, index: number): Span[];
  /** The frame's sample. Undefined if the index turns out wrong. */
  read(index: number, signal: AbortSignal | undefined): Promise<Uint8Array | undefined>;
  /** Indexes the sound from a frame on, without fetching the frames. `tracks` are as in `scanFrom`. */
  scanSound(from: number, tracks: Track[], signal: AbortSignal): AsyncGenerator<void>;
  /** Compares the scan's latest frame, or with `done` its count. */
  confirm(scanned: SampleTable, done: boolean): void;
}

export function emptyCopy<T extends Track>(track: T): T {
  return { ...track, samples: new SampleTable(track.samples.timescale) };
}

/** Reports damage that reading got past. */
export type Warn = (warning: ApvError) => void;

export const MAX_CHANNELS: number = 32;

/** PCM is read in packets of at most this many frames of sound. */
export const PCM_PACKET_FRAMES: number = 4096;

/** These audio codecs play where the browser decodes them. */
const CODED_SOUND: readonly string[] = ['aac', 'opus', 'flac', 'mp3', 'vorbis', 'alac', 'ac-3', 'ec-3'];

/** The file ends early. All that it still holds can be read. */
export class CutOffError extends ApvError {
  constructor(message: string, cause?: unknown) {
    super('corrupt', message, cause === undefined ? {} : { cause });
  }
}

export function truncated(frames: number): ApvError {
  return new CutOffError(`The file is truncated: it ends after ${countOf(frames, 'whole frame')}.`);
}

export function skipped(from: number, to: number): ApvError {
  return new ApvError('corrupt', `Damaged data was skipped, from byte ${from} to byte ${to}.`);
}

export function pcmCodec({ encoding, bits, littleEndian }: PcmFormat): string {
  return `pcm-${encoding[0]}${bits}${bits === 8 ? '' : littleEndian ? 'le' : 'be'}`;
}

export function isPlayableSound({ codec, audio }: Track): boolean {
  if (
    !audio ||
    !(audio.channels >= 1 && audio.channels <= MAX_CHANNELS && audio.sampleRate >= 3000 && audio.sampleRate <= 768000)
  )
    return false;
  if (audio.pcm) return (audio.pcm.encoding === 'float' ? [32, 64] : [8, 16, 24, 32]).includes(audio.pcm.bits);
  return CODED_SOUND.includes(codec);
}

export function pcmFrameSize({ pcm, channels }: AudioDetails): number {
  return pcm ? Math.ceil(pcm.bits / 8) * channels : 0;
}

/** The container can be read, and has no APV track. */
export class OtherCodecError extends OtherFormatError {
  constructor(
    message: string,
    readonly format: ContainerFormat,
    /** The codec is one that we know by name, so the track's label is not merely damaged. */
    readonly isKnownCodec: boolean,
  ) {
    super('unsupported', message);
  }
}

/** Picks the video track that plays, and all the audio. With `anyCodec`, a file without APV gives its first video track. */
export function chooseTracks<T extends Track>(
  tracks: T[],
  format: ContainerFormat,
  anyCodec: boolean,
): { video: T; sound: (T & SoundTrack)[] } {
  const what = format === 'matroska' ? 'Matroska' : format.toUpperCase();
  const preferred = [...tracks].sort(
    (a, b) => Number(!!a.isStill) - Number(!!b.isStill) || Number(b.enabled) - Number(a.enabled),
  );
  const video =
    preferred.find((track) => track.codec === 'apv') ?? (anyCodec ? preferred.find((track) => track.video) : undefined);
  if (video) return { video, sound: tracks.filter((track): track is T & SoundTrack => !!track.audio) };
  const codec = tracks.find((track) => track.type === 'video')?.codec;
  if (codec === undefined) throw new OtherCodecError(`This ${what} file has no video track.`, format, false);
  throw new OtherCodecError(
    `This ${what} file holds ${describeCodec(codec)} video, not APV.`,
    format,
    !!knownCodec(codec),
  );
}
