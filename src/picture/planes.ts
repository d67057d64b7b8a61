// What a picture is made from.
import { type Rectangle, subsampling } from '../bitstream/frame-header.js';
import type { Geometry } from '../bitstream/geometry.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import { type Scale, SCALES } from '../decoder/decoder.js';
import type { DecodedFrame } from '../decoder/frame.js';
import type { Band } from '../decoder/job.js';

export interface Planes {
  /** The coded size, in pixels. */
  width: number;
  height: number;
  /** Pixels to a sample of the first plane, each way. */
  scale: number;
  /** Pixels to a chroma sample at full size. Chroma lies on the even columns, and between the rows that share it. */
  chromaAcross: number;
  chromaDown: number;
  bitDepth: number;
  planeCount: number;
  sideData: SideData;
  bands: Band[];
}

/** Takes the samples out of a frame, and closes it. */
export function planesOf(frame: DecodedFrame): Planes {
  const { header, scale } = frame.picture;
  const { bitDepth, planeCount, sideData } = frame;
  const { width, height } = header;
  const chroma = { chromaAcross: subsampling(header, 1), chromaDown: 1 };
  return { width, height, scale, ...chroma, bitDepth, planeCount, sideData, bands: frame.takeBands() };
}

/** The scale at which to decode. The smaller transform is a plain mean, so the filter is left some of the reduction. */
export function decodingScale(
  { crop, rotation }: Geometry & { crop: Rectangle },
  { width, height }: { width: number; height: number },
): Scale {
  const reduction =
    rotation % 180
      ? Math.min(crop.width / height, crop.height / width)
      : Math.min(crop.width / width, crop.height / height);
  return SCALES.findLast((scale) => 2 * scale <= reduction) ?? 1;
}
