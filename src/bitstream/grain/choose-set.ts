// Which of a message's sets is for a frame.
import { type ColorDescription, type FrameHeader, planeCountOf, subsampling } from '../frame-header.js';
import { UNSPECIFIED } from '../metadata/side-data.js';
import type { GrainParameters, GrainSet } from './parameters.js';

/** The synthesis is not defined for more. */
const MAX_BIT_DEPTH: number = 12;

export type AppliedSet = Required<GrainSet>;

function fits(set: GrainParameters, header: FrameHeader, color: Partial<ColorDescription>): boolean {
  const agrees = (field: keyof ColorDescription): boolean =>
    [undefined, UNSPECIFIED, color[field] ?? set.color?.[field]].includes(set.color?.[field]);
  const [across, down] = set.subsampled ?? [];
  return (
    set.width === header.width >> set.unit &&
    set.height === header.height >> set.unit &&
    (!set.subsampled || (planeCountOf(header) > 1 && across === subsampling(header, 1) > 1 && !down)) &&
    (set.bitDepth ?? header.bitDepth) === header.bitDepth &&
    (['primaries', 'transfer', 'matrix', 'fullRange'] as const).every(agrees)
  );
}

/** The other sets are for players that scale the picture first. */
export function chooseSet(
  sets: readonly GrainSet[],
  header: FrameHeader,
  color: Partial<ColorDescription>,
): AppliedSet | undefined {
  if (header.bitDepth > MAX_BIT_DEPTH || header.companded) return undefined;
  return sets.find(
    (set): set is AppliedSet => set.seed !== undefined && !!set.parameters && fits(set.parameters, header, color),
  );
}
