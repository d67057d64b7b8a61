import type { Rectangle } from './frame-header.js';
import type { StereoLayout } from './metadata/side-data.js';

/** How a coded picture is shown: cropped, stretched by the pixel aspect, mirrored left to right, then turned. */
export interface Geometry {
  crop?: Rectangle;
  /** A pixel's width over its height. */
  pixelAspect: number;
  mirrored: boolean;
  /** Degrees clockwise. */
  rotation: 0 | 90 | 180 | 270;
}

/** A geometry, and the size of the frames that its crop is meant for. */
export interface Framing {
  width: number;
  height: number;
  geometry: Geometry;
}

export const PLAIN_GEOMETRY: Readonly<Geometry> = { pixelAspect: 1, mirrored: false, rotation: 0 };

/** A crop that does not lie within the frame is ignored, as frames can change size. */
export function visibleArea({ crop }: Geometry, width: number, height: number): Rectangle {
  const fits = crop && crop.x >= 0 && crop.y >= 0 && crop.width >= 1 && crop.height >= 1;
  return fits && crop.x + crop.width <= width && crop.y + crop.height <= height ? crop : { x: 0, y: 0, width, height };
}

export function displaySize(
  geometry: Geometry,
  codedWidth: number,
  codedHeight: number,
): { width: number; height: number } {
  const area = visibleArea(geometry, codedWidth, codedHeight);
  const width = Math.max(1, Math.round(area.width * geometry.pixelAspect));
  return geometry.rotation % 180 ? { width: area.height, height: width } : { width, height: area.height };
}

/** The geometry of one frame. The container's crop holds only for frames of the size that it describes. */
export function frameGeometry(
  framing: Framing,
  { width, height }: { width: number; height: number },
  { stereo, eye = 'left', desqueeze = 1 }: { stereo?: StereoLayout; eye?: 'left' | 'right'; desqueeze?: number },
): Geometry & { crop: Rectangle } {
  const { geometry } = framing;
  const crop = width === framing.width && height === framing.height ? geometry.crop : undefined;
  const area = visibleArea({ ...geometry, crop }, width, height);
  return { ...geometry, pixelAspect: geometry.pixelAspect * desqueeze, crop: eyeArea(area, stereo, eye) };
}

export function saneAspect(pixelAspect: number): number {
  return pixelAspect >= 1 / 16 && pixelAspect <= 16 ? pixelAspect : 1;
}

export function quarterTurns(degrees: number): Geometry['rotation'] {
  return ((Math.round(degrees / 90) & 3) * 90) as Geometry['rotation'];
}

export function intersect(a: Rectangle, b: Rectangle): Rectangle {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x),
    height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y),
  };
}

export function eyeArea(area: Rectangle, layout: StereoLayout | undefined, eye: 'left' | 'right'): Rectangle {
  if (!layout || layout === 'mono') return area;
  const second = Number((eye === 'right') === (layout === 'left-right' || layout === 'top-bottom'));
  const width = Math.floor(area.width / 2);
  const height = Math.floor(area.height / 2);
  if (layout.includes('left')) return { ...area, width: width || 1, x: area.x + second * (area.width - (width || 1)) };
  return { ...area, height: height || 1, y: area.y + second * (area.height - (height || 1)) };
}
