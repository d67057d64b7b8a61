// The picture of a track entry.

import { fourcc } from '../../bitstream/bytes.js';
import { type Geometry, quarterTurns, saneAspect } from '../../bitstream/geometry.js';
import type { Chromaticity } from '../../bitstream/metadata/mastering.js';
import {
  type ContainerSideData,
  type SphericalMapping,
  type StereoLayout,
  UNSPECIFIED,
} from '../../bitstream/metadata/side-data.js';
import type { VideoDetails } from '../container.js';
import { readVisualEntry } from '../mp4/visual-entry.js';
import { type Pose, readProjection } from '../spherical.js';
import type { Master } from './ebml.js';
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
const INTERLACED: number = 1;
const FIELD_ORDERS: readonly number[] = [1, 6, 9, 14];
const UNKNOWN_DISPLAY_UNIT: number = 4;

/** APV has no codec ID of its own; its four letters stand in the private data. */
export function videoCodec(codecId: string, data: Uint8Array | undefined): string {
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
  const maxCLL = color.unsigned(ID.maxCll);
  const maxFALL = color.unsigned(ID.maxFall);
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
  const acrossMirrored = Math.abs(yaw) === 180;
  const upsideDown = Math.abs(pitch) === 180;
  return { mirrored: acrossMirrored !== upsideDown, rotation: quarterTurns((upsideDown ? 180 : 0) - roll) };
}

function readElement(video: Master, byEye: boolean): VideoDetails {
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
  const stereo = STEREO_MODES[video.unsigned(ID.stereoMode) ?? -1];
  const stretch = shape / (area.width / area.height);
  // The display size is that of one eye, unless the writer has merely repeated the size in pixels.
  const ofEye = stereo && stereo !== 'mono' && (stretch !== 1 || (byEye && !!video.bytes(ID.displayWidth)));
  const eyeShare = !ofEye ? 1 : stereo.includes('left') ? 2 : 1 / 2;
  const projection = video.master(ID.projection);
  const [yaw, pitch, roll] = [ID.yaw, ID.pitch, ID.roll].map((id) => projection.float(id) ?? 0);
  const kind = PROJECTIONS[projection.unsigned(ID.projectionType) ?? 0];
  const order = video.unsigned(ID.fieldOrder) ?? 0;
  return {
    width,
    height,
    fieldOrder:
      video.unsigned(ID.flagInterlaced) === INTERLACED ? (FIELD_ORDERS.includes(order) ? order : 0) : undefined,
    geometry: {
      crop: left + right + top + bottom > 0 ? area : undefined,
      pixelAspect: video.unsigned(ID.displayUnit) === UNKNOWN_DISPLAY_UNIT ? 1 : saneAspect(stretch * eyeShare),
      ...orientationOf(kind ? { yaw: 0, pitch: 0, roll: 0 } : { yaw, pitch, roll }),
    },
    sideData: {
      ...readColor(video.master(ID.color)),
      spherical:
        kind && readProjection(kind, { yaw, pitch, roll }, projection.bytes(ID.projectionPrivate) ?? new Uint8Array(0)),
      stereo,
    },
  };
}

/** The fields of `first`, and of `second` where those are absent. */
function either<T extends object>(first: T | undefined, second: T | undefined): T {
  const stated = Object.entries(first ?? {}).filter(([, value]) => value !== undefined && value !== UNSPECIFIED);
  return { ...second, ...Object.fromEntries(stated) } as T;
}

/** mkvmerge leaves an MP4's whole sample entry in the private data. `byEye`: the writer gives the size of one eye. */
export function readVideo(element: Master, sampleEntry: Uint8Array | undefined, byEye: boolean): VideoDetails {
  const video = readElement(element, byEye);
  if (!sampleEntry) return video;
  const body = sampleEntry.subarray(fourcc(sampleEntry, 4).toLowerCase() === 'apv1' ? 8 : 4);
  const { geometry, sideData, fieldOrder } = readVisualEntry({ body }, video.geometry, NaN);
  const pixelAspect = video.geometry.pixelAspect !== 1 ? video.geometry.pixelAspect : geometry.pixelAspect;
  return {
    ...video,
    fieldOrder: video.fieldOrder ?? fieldOrder,
    geometry: { ...video.geometry, crop: video.geometry.crop ?? geometry.crop, pixelAspect },
    sideData: { ...either(video.sideData, sideData), color: either(video.sideData.color, sideData.color) },
  };
}
