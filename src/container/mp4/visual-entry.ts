// The boxes of a visual sample entry: colour, mastering data, geometry and the spherical mapping.
import { fourcc, uint16, uint32 } from '../../bitstream/bytes.js';
import type { Rectangle } from '../../bitstream/frame-header.js';
import { type Geometry, saneAspect } from '../../bitstream/geometry.js';
import { readContentLight, readMasteringDisplay } from '../../bitstream/metadata/mastering.js';
import type { ContainerSideData, SphericalMapping, StereoLayout } from '../../bitstream/metadata/side-data.js';
import { type VideoDetails } from '../container.js';
import { readProjection } from '../spherical.js';
import { allBoxes, findBox, FULL_BOX, parseBoxes, type Box } from './boxes.js';

export const VISUAL_FIELDS_SIZE: number = 78;
export const STEREO_MODES: readonly (StereoLayout | undefined)[] = [
  'mono',
  'top-bottom',
  'left-right',
  undefined,
  'right-left',
];
export const PROJECTION_BOXES: Readonly<Record<string, SphericalMapping['projection']>> = {
  equi: 'equirectangular',
  cbmp: 'cubemap',
  mshp: 'mesh',
};

function readColor(boxes: Box[]): ContainerSideData['color'] {
  const body = allBoxes(boxes, 'colr').find(
    (box) => box.body.length >= 10 && ['nclx', 'nclc'].includes(fourcc(box.body, 0)),
  )?.body;
  if (!body) return undefined;
  const range = fourcc(body, 0) === 'nclx' ? { fullRange: body[10] >= 0x80 } : {};
  return { primaries: uint16(body, 4), transfer: uint16(body, 6), matrix: uint16(body, 8), ...range };
}

function readSpherical(boxes: Box[]): SphericalMapping | undefined {
  const parts = findBox(boxes, 'sv3d', 'proj')?.children;
  const data = parts?.find((box) => Object.hasOwn(PROJECTION_BOXES, box.type));
  const header = findBox(parts, 'prhd')?.body ?? new Uint8Array(0);
  const [yaw, pitch, roll] = [4, 8, 12].map((at) => (uint32(header, at) | 0) / 65536);
  return data && readProjection(PROJECTION_BOXES[data.type], { yaw, pitch, roll }, data.body);
}

function readCleanAperture(body: Uint8Array, codedWidth: number, codedHeight: number): Rectangle | undefined {
  const [width, height, right, down] = [0, 8, 16, 24].map((at) => (uint32(body, at) | 0) / uint32(body, at + 4));
  const crop = { x: (codedWidth - width) / 2 + right, y: (codedHeight - height) / 2 + down, width, height };
  if (!Object.values(crop).every(Number.isFinite)) return undefined;
  return { x: Math.floor(crop.x), y: Math.floor(crop.y), width: Math.round(width), height: Math.round(height) };
}

export function readVisualEntry(
  { body }: Pick<Box, 'body'>,
  orientation: Pick<Geometry, 'rotation' | 'mirrored'>,
  statedAspect: number,
  matrixStretch: number = 1,
): VideoDetails {
  const width = uint16(body, 24);
  const height = uint16(body, 26);
  const boxes = parseBoxes(body.subarray(VISUAL_FIELDS_SIZE));
  const read = <T>(type: string, size: number, parse: (bytes: Uint8Array) => T): T | undefined => {
    const bytes = findBox(boxes, type)?.body;
    return bytes && bytes.length >= size ? parse(bytes) : undefined;
  };
  const crop = read('clap', 32, (bytes) => readCleanAperture(bytes, width, height));
  // Without pasp, the track header tells of a stretched picture. Some writers give the size of a turned one as it shows.
  const asShown = orientation.rotation % 180 !== 0 && statedAspect > 1 !== width > height;
  const stretch = crop ? 1 : (asShown ? 1 / statedAspect : statedAspect) / (width / height);
  const pixelAspect =
    read('pasp', 8, (bytes) => uint32(bytes, 0) / uint32(bytes, 4)) ?? saneAspect(stretch) * matrixStretch;
  return {
    width,
    height,
    codecConfig: boxes.find(({ type }) => ['avcC', 'hvcC', 'av1C', 'vpcC'].includes(type))?.body,
    fieldOrder: read('fiel', 2, ([fields, order]) => (fields === 2 ? order : undefined)),
    geometry: {
      crop,
      pixelAspect: saneAspect(pixelAspect),
      rotation: orientation.rotation,
      mirrored: orientation.mirrored,
    },
    sideData: {
      color: readColor(boxes),
      masteringDisplay: read('mdcv', 24, (bytes) => readMasteringDisplay(bytes, 'box')),
      contentLight: read('clli', 4, readContentLight),
      spherical: readSpherical(boxes),
      stereo: read('st3d', 5, (bytes) => STEREO_MODES[bytes[FULL_BOX]]),
    },
  };
}
