// Google's Spherical Video V2, whose projection data MP4 and Matroska share.
import { uint32 } from '../bitstream/bytes.js';
import type { SphericalMapping } from '../bitstream/metadata/side-data.js';

export const NO_BOUNDS = { top: 0, bottom: 0, left: 0, right: 0 } as const;

export type Pose = Pick<SphericalMapping, 'yaw' | 'pitch' | 'roll'>;

/** `data` is the body of an `equi` or `cbmp` box, with its version and flags. */
export function readProjection(
  projection: SphericalMapping['projection'],
  pose: Pose,
  data: Uint8Array,
): SphericalMapping | undefined {
  if (projection === 'mesh') return { projection, ...pose };
  if (projection === 'cubemap')
    return uint32(data, 4) === 0 ? { projection, ...pose, padding: uint32(data, 8) } : undefined;
  const [top, bottom, left, right] = [4, 8, 12, 16].map((at) => uint32(data, at) / 2 ** 32);
  return top + bottom < 1 && left + right < 1
    ? { projection, ...pose, bounds: { top, bottom, left, right } }
    : undefined;
}
