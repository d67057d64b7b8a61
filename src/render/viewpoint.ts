// How the user looks at the picture, and the view of a frame that follows from it.
import type { Rectangle } from '../bitstream/frame-header.js';
import { displaySize, frameGeometry, type Framing, type Geometry } from '../bitstream/geometry.js';
import type { ContainerSideData, SphericalMapping } from '../bitstream/metadata/side-data.js';
import { clamp } from '../base/clamp.js';
import { type VideoDetails } from '../container/container.js';
import { canvasToCoded, fitPicture, type Size } from './placement.js';
import type { View } from './scene.js';

/** How the picture is mapped: as it is, or around the viewer. */
export type Projection = 'flat' | 'equirectangular' | 'cubemap';
/** Which eye of a stereo picture is shown. `both` applies to the flat view. */
export type Eye = 'left' | 'right' | 'both';

export const PROJECTIONS: readonly Projection[] = ['flat', 'equirectangular', 'cubemap'];
export const EYES: readonly Eye[] = ['left', 'right', 'both'];
export const DEFAULT_FOV: number = 90;
const MIN_FOV: number = 1;
const MAX_FOV: number = 160;
/** From this many device pixels to a pixel on, pixels are drawn as squares. */
const HARD_EDGE_ZOOM: number = 2;

/** How a flat picture is enlarged and panned. */
export interface Zoom {
  /** Device pixels to a pixel of the picture. */
  factor: number;
  /** The point of the picture, 0 to 1 each way, that lies in the middle of the box. */
  x: number;
  /** The point in the middle of the view, from 0 at the top to 1 at the bottom. */
  y: number;
}

export interface Viewpoint {
  /** Overrides the file. */
  projection?: Projection;
  eye: Eye;
  yaw: number;
  pitch: number;
  fov: number;
  /** Widens the coded picture, beyond the file's own pixel aspect. */
  desqueeze?: number;
  /** Without it, the picture is fitted to the box. */
  zoom?: Zoom;
}

/** The picture's box, in device pixels, and its CSS. */
export interface Box extends Size {
  pixelRatio: number;
  fit: string;
  position: string;
}

export const NO_BOX: Box = { width: 0, height: 0, pixelRatio: 1, fit: 'contain', position: '50% 50%' };

/** A box that the whole picture fills. */
export function filledBox({ width, height }: Size): Box {
  return { width, height, pixelRatio: 1, fit: 'fill', position: '0px 0px' };
}

/** A frame's size, and what its container says of it. */
export interface PictureFormat extends Size {
  sideData?: ContainerSideData;
  video: VideoDetails;
  /** The frame's own, which wins over the track's. */
  framing?: Framing;
}

export function clampViewpoint({ yaw, pitch, fov, ...rest }: Viewpoint): Viewpoint {
  const around = Math.abs(yaw) <= 180 ? yaw : yaw - 360 * Math.round(yaw / 360);
  return { ...rest, yaw: around, pitch: clamp(pitch, -90, 90), fov: clamp(fov, MIN_FOV, MAX_FOV) };
}

export function mappingOf(
  { projection }: Viewpoint,
  sideData: ContainerSideData | undefined,
): SphericalMapping | undefined {
  const own = sideData?.spherical;
  if (!projection || projection === own?.projection) return own?.projection === 'mesh' ? undefined : own;
  return projection === 'flat'
    ? undefined
    : { projection, yaw: own?.yaw ?? 0, pitch: own?.pitch ?? 0, roll: own?.roll ?? 0 };
}

export function geometryOf(
  viewpoint: Viewpoint,
  { width, height, video: track, framing: video = track, sideData }: PictureFormat,
): Geometry & { crop: Rectangle } {
  const both = viewpoint.eye === 'both' && !mappingOf(viewpoint, sideData);
  return frameGeometry(
    video,
    { width, height },
    {
      stereo: both ? undefined : sideData?.stereo,
      eye: viewpoint.eye === 'right' ? 'right' : 'left',
      desqueeze: viewpoint.desqueeze,
    },
  );
}

export function naturalSize(viewpoint: Viewpoint, format: PictureFormat): Size {
  return displaySize(geometryOf(viewpoint, format), format.width, format.height);
}

/** Where a flat picture lies in the box. Its edges fall on device pixels, so that 1:1 is sharp. */
export function placeOf({ zoom }: Viewpoint, natural: Size, box: Box): Rectangle {
  const { pixelRatio } = box;
  if (zoom) {
    const width = natural.width * zoom.factor;
    const height = natural.height * zoom.factor;
    return {
      x: Math.round(box.width / 2 - zoom.x * width),
      y: Math.round(box.height / 2 - zoom.y * height),
      width,
      height,
    };
  }
  const place = fitPicture(
    { width: box.width / pixelRatio, height: box.height / pixelRatio },
    natural,
    box.fit,
    box.position,
  );
  const [x, y, width, height] = [place.x, place.y, place.width, place.height].map((length) =>
    Math.round(length * pixelRatio),
  );
  return { x, y, width: Math.max(1, width), height: Math.max(1, height) };
}

/** With `place`, a flat picture goes there: a second clip lies exactly over the first. */
export function viewOf(viewpoint: Viewpoint, format: PictureFormat, box: Box, place?: Rectangle): View {
  const geometry = geometryOf(viewpoint, format);
  const mapping = mappingOf(viewpoint, format.sideData);
  const { yaw, pitch, fov, zoom } = viewpoint;
  if (mapping) return { kind: 'sphere', mapping, area: geometry.crop, yaw, pitch, fov, aspect: box.width / box.height };
  const toCoded = canvasToCoded(
    box,
    place ?? placeOf(viewpoint, naturalSize(viewpoint, format), box),
    geometry,
    geometry.crop,
  );
  return { kind: 'flat', toCoded, area: geometry.crop, hardEdges: (zoom?.factor ?? 0) >= HARD_EDGE_ZOOM };
}

export interface Shown {
  readonly viewpoint: Viewpoint;
  readonly natural: Size;
  readonly box: Box;
  readonly projection: Projection;
}

/** Where the upright picture is, in device pixels of the box. A 360 view fills it. */
export function shownPlace({ viewpoint, natural, box, projection }: Shown): Rectangle {
  const isPlaced = projection === 'flat' && natural.width * box.width * box.height > 0;
  return isPlaced ? placeOf(viewpoint, natural, box) : { x: 0, y: 0, width: box.width, height: box.height };
}

/** The result follows the rules of CSS. */
export function shownBox(shown: Shown): string {
  const { x: left, y: top, width, height } = shownPlace(shown);
  return Object.entries({ left, top, width, height })
    .map(([name, pixels]) => `${name}: ${pixels / shown.box.pixelRatio}px;`)
    .join('');
}
