// What every container's reader gives.
import type { Geometry } from '../bitstream/geometry.js';
import type { ContainerSideData } from '../bitstream/side-data.js';
import { ApvError } from '../error.js';
import { SampleTable } from './sample-table.js';
import type { ByteReader } from './source/byte-source.js';
import type { TimecodeStart } from './timecode.js';

/** The kind of file that holds the frames. */
export type ContainerFormat = 'apv' | 'mp4' | 'mov' | 'matroska';

export interface VideoDetails {
  width: number;
  height: number;
  geometry: Geometry;
  sideData: ContainerSideData;
  /** The rate that the container states, if it states one. */
  statedRate?: number;
}

export interface PcmFormat {
  encoding: 'signed' | 'unsigned' | 'float';
  bits: number;
  littleEndian: boolean;
}

export interface AudioDetails {
  sampleRate: number;
  channels: number;
  pcm?: PcmFormat;
  /** AAC's AudioSpecificConfig, or Opus's identification header. */
  description?: Uint8Array;
  /** The MP4 sample entry, which an export can copy. */
  sampleEntry?: Uint8Array;
  /** From each `sample` on, only the sound between `start` and `end` is meant, in ticks: an edit list's cuts. */
  cuts?: { sample: number; start: number; end: number }[];
}

export interface Track {
  id: number;
  type: 'video' | 'audio' | 'timecode' | 'other';
  codec: string;
  enabled: boolean;
  /** Empty for a track that is passed over. */
  samples: SampleTable;
  /** In seconds, as the container states it. */
  statedDuration?: number;
  video?: VideoDetails;
  audio?: AudioDetails;
}

export interface Container {
  format: ContainerFormat;
  tracks: Track[];
  video: Track;
  audio?: Track;
  timecode?: TimecodeStart;
  /** The MP4 `meta` box that marks the clip as Samsung Log, which an export can copy. */
  logKeyBox?: Uint8Array;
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
  /** As the container's `scan`, but into these tracks: copies of the video and then of the sound. */
  scanFrom(source: ByteReader, point: ScanPoint, tracks: Track[], warn: Warn): AsyncGenerator<void>;
  /** What the file's own index claims. It is asked once the first frame is known. */
  readIndex?(source: ByteReader): Promise<Required<ScanPoint>[]>;
}

export function emptyCopy<T extends Track>(track: T): T {
  return { ...track, samples: new SampleTable(track.samples.timescale) };
}

/** Reports damage that reading got past. */
export type Warn = (warning: ApvError) => void;

/** PCM is read in packets of at most so many frames of sound. */
export const PCM_PACKET_FRAMES: number = 4096;

const CODEC_NAMES: readonly [RegExp, string][] = [
  [/^avc|AVC/, 'H.264'],
  [/^hvc|^hev|^dvh|HEVC/, 'HEVC'],
  [/^av01|AV1/, 'AV1'],
  [/^vp09|VP9/, 'VP9'],
  [/^vp08|VP8/, 'VP8'],
  [/^apc[hnso]|^ap4[hx]|PRORES/, 'ProRes'],
  [/^AVd[nh]/, 'DNxHD'],
  [/^mp4v/, 'MPEG-4 Part 2'],
  [/^encv/, 'encrypted'],
];

export function truncated(frames: number): ApvError {
  return new ApvError(
    'corrupt',
    `The file is truncated: it ends after ${frames} whole frame${frames === 1 ? '' : 's'}.`,
  );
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
    !(audio.channels >= 1 && audio.channels <= 32 && audio.sampleRate >= 3000 && audio.sampleRate <= 768000)
  )
    return false;
  if (audio.pcm) return (audio.pcm.encoding === 'float' ? [32, 64] : [8, 16, 24, 32]).includes(audio.pcm.bits);
  return codec === 'aac' || codec === 'opus';
}

export function pcmFrameSize({ pcm, channels }: AudioDetails): number {
  return pcm ? Math.ceil(pcm.bits / 8) * channels : 0;
}

/** The APV track and the sound that play. All others are passed over. */
export function chooseTracks(tracks: Track[], what: string): Pick<Container, 'video' | 'audio'> {
  const preferred = [...tracks].sort((a, b) => Number(b.enabled) - Number(a.enabled));
  const video = preferred.find((track) => track.codec === 'apv');
  if (video) return { video, audio: preferred.find(isPlayableSound) ?? preferred.find((track) => track.audio) };
  const codec = tracks.find((track) => track.type === 'video')?.codec;
  if (codec === undefined) throw new ApvError('unsupported', `This ${what} file has no video track.`);
  const name = CODEC_NAMES.find(([pattern]) => pattern.test(codec))?.[1];
  const described = name ? `${name} (${codec})` : `"${codec}"`;
  throw new ApvError(
    'unsupported',
    `This ${what} file holds ${described} video, not APV. A <video> element may play it.`,
  );
}
