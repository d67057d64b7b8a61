// Matroska's track entries.
import { copyOf, fourcc } from '../../bitstream/bytes.js';
import { type Geometry, quarterTurns, saneAspect } from '../../bitstream/geometry.js';
import type { Chromaticity } from '../../bitstream/mastering.js';
import type { ContainerSideData, SphericalMapping, StereoLayout } from '../../bitstream/side-data.js';
import { checkLimit } from '../../limits.js';
import { OPUS_RATE, writeAacConfig } from '../sound/codec-config.js';
import { pcmCodec, type AudioDetails, type PcmFormat, type Track, type VideoDetails } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { readProjection, type Pose } from '../spherical.js';
import { Master } from './ebml.js';
import { ID } from './ids.js';

const STEREO_MODES: Readonly<Record<number, StereoLayout>> = {
  0: 'mono',
  1: 'left-right',
  2: 'bottom-top',
  3: 'top-bottom',
  11: 'right-left',
};
const PROJECTIONS: readonly (SphericalMapping['projection'] | undefined)[] = [
  undefined,
  'equirectangular',
  'cubemap',
  'mesh',
];
const UNKNOWN_DISPLAY_UNIT: number = 4;

export interface MatroskaTrack extends Track {
  /** In seconds. */
  defaultDuration?: number;
  codecDelay: number;
  /** Compressed or encrypted. */
  encoded: boolean;
}

/** APV has no codec ID of its own; its four letters stand in the private data. */
function videoCodec(codecId: string, data: Uint8Array | undefined): string {
  const places = codecId === 'V_QUICKTIME' ? [4, 0] : codecId === 'V_MS/VFW/FOURCC' ? [16] : [];
  const names = data ? places.map((at) => fourcc(data, at)) : [];
  return codecId === 'V_APV' || names.some((name) => name.toLowerCase() === 'apv1') ? 'apv' : (names[0] ?? codecId);
}

function readColor(color: Master): ContainerSideData {
  const range = color.unsigned(ID.range);
  const mastering = color.master(ID.mastering);
  const point = (i: number): Chromaticity => ({
    x: mastering.float(ID.redX + 2 * i) ?? 0,
    y: mastering.float(ID.redX + 2 * i + 1) ?? 0,
  });
  const [maxCLL, maxFALL] = [color.unsigned(ID.maxCll), color.unsigned(ID.maxFall)];
  return {
    color: {
      primaries: color.unsigned(ID.primaries),
      transfer: color.unsigned(ID.transfer),
      matrix: color.unsigned(ID.matrix),
      fullRange: range === 1 || range === 2 ? range === 2 : undefined,
    },
    masteringDisplay: color.bytes(ID.mastering) && {
      red: point(0),
      green: point(1),
      blue: point(2),
      white: point(3),
      maxLuminance: mastering.float(ID.maxLuminance) ?? 0,
      minLuminance: mastering.float(ID.minLuminance) ?? 0,
    },
    contentLight: (maxCLL ?? maxFALL) === undefined ? undefined : { maxCLL: maxCLL ?? 0, maxFALL: maxFALL ?? 0 },
  };
}

/** For a flat picture the pose is its orientation: yaw mirrors it, and roll turns it anticlockwise. */
function orientationOf({ yaw, pitch, roll }: Pose): Pick<Geometry, 'rotation' | 'mirrored'> {
  const [acrossMirrored, upsideDown] = [Math.abs(yaw) === 180, Math.abs(pitch) === 180];
  return { mirrored: acrossMirrored !== upsideDown, rotation: quarterTurns((upsideDown ? 180 : 0) - roll) };
}

function readVideo(video: Master, defaultDuration: number | undefined): VideoDetails {
  const [width, height, left, right, top, bottom] = [
    ID.pixelWidth,
    ID.pixelHeight,
    ID.cropLeft,
    ID.cropRight,
    ID.cropTop,
    ID.cropBottom,
  ].map((id) => video.unsigned(id) ?? 0);
  const area = { x: left, y: top, width: width - left - right, height: height - top - bottom };
  const shape = (video.unsigned(ID.displayWidth) ?? area.width) / (video.unsigned(ID.displayHeight) ?? area.height);
  const projection = video.master(ID.projection);
  const [yaw, pitch, roll] = [ID.yaw, ID.pitch, ID.roll].map((id) => projection.float(id) ?? 0);
  const kind = PROJECTIONS[projection.unsigned(ID.projectionType) ?? 0];
  return {
    width,
    height,
    statedRate: defaultDuration && 1 / defaultDuration,
    geometry: {
      crop: left + right + top + bottom > 0 ? area : undefined,
      pixelAspect:
        video.unsigned(ID.displayUnit) === UNKNOWN_DISPLAY_UNIT ? 1 : saneAspect(shape / (area.width / area.height)),
      ...orientationOf(kind ? { yaw: 0, pitch: 0, roll: 0 } : { yaw, pitch, roll }),
    },
    sideData: {
      ...readColor(video.master(ID.color)),
      spherical:
        kind && readProjection(kind, { yaw, pitch, roll }, projection.bytes(ID.projectionPrivate) ?? new Uint8Array(0)),
      stereo: STEREO_MODES[video.unsigned(ID.stereoMode) ?? -1],
    },
  };
}

function readAudio(
  element: Master,
  codecId: string,
  data: Uint8Array | undefined,
): { codec: string; audio: AudioDetails } {
  const audio: AudioDetails = {
    sampleRate: Math.max(1, Math.round(element.float(ID.samplingFrequency) ?? 8000)),
    channels: element.unsigned(ID.channels) ?? 1,
    description: data && copyOf(data),
  };
  if (codecId === 'A_OPUS') return { codec: 'opus', audio: { ...audio, sampleRate: OPUS_RATE } };
  if (codecId.startsWith('A_AAC')) {
    return {
      codec: 'aac',
      audio: { ...audio, description: audio.description ?? writeAacConfig(audio.sampleRate, audio.channels) },
    };
  }
  if (!codecId.startsWith('A_PCM/')) return { codec: codecId, audio };
  const bits = element.unsigned(ID.bitDepth) ?? 16;
  const pcm: PcmFormat = {
    encoding: codecId.includes('FLOAT') ? 'float' : bits === 8 ? 'unsigned' : 'signed',
    bits,
    littleEndian: !codecId.endsWith('BIG'),
  };
  return { codec: pcmCodec(pcm), audio: { ...audio, pcm } };
}

/** `timescale` is the segment's ticks a second. */
export function readTracks(tracks: Master, timescale: number, statedDuration: number | undefined): MatroskaTrack[] {
  const entries = tracks.bodies(ID.trackEntry);
  checkLimit('tracks in a file', entries.length);
  return entries.map((body): MatroskaTrack => {
    const entry = new Master(body);
    const [codecId, data] = [entry.text(ID.codecId), entry.bytes(ID.codecPrivate)];
    const defaultDuration = (entry.unsigned(ID.defaultDuration) ?? 0) / 1e9 || undefined;
    const track: MatroskaTrack = {
      id: entry.unsigned(ID.trackNumber) ?? 0,
      type: 'other',
      codec: codecId,
      enabled: entry.unsigned(ID.flagEnabled) !== 0 && entry.unsigned(ID.flagDefault) !== 0,
      samples: new SampleTable(timescale),
      statedDuration,
      defaultDuration,
      codecDelay: (entry.unsigned(ID.codecDelay) ?? 0) / 1e9,
      encoded: !!entry.bytes(ID.contentEncodings),
    };
    const type = entry.unsigned(ID.trackType);
    if (type === 1)
      return {
        ...track,
        type: 'video',
        codec: videoCodec(codecId, data),
        video: readVideo(entry.master(ID.video), defaultDuration),
      };
    return type === 2 ? { ...track, type: 'audio', ...readAudio(entry.master(ID.audio), codecId, data) } : track;
  });
}
