// Cues (RFC 9559, 5.1.5).
import type { ScanPoint } from '../container.js';
import type { ByteReader } from '../../source/byte-source.js';
import { Master } from './ebml.js';
import { ID } from './ids.js';
import { positionsOf, loadElement } from './seek-head.js';

const CUES_AHEAD: number = 2 ** 17;
const MIN_CLUSTER_HEADER: number = 5;
/** A cue counts from the end of a cluster's header, which can be so many bytes longer than the shortest. */
export const CUE_SLACK: number = 7;

/** Each point lies up to `CUE_SLACK` bytes before its block. */
export async function readCues(
  source: ByteReader,
  segment: number,
  seekHead: number,
  track: number,
): Promise<Required<ScanPoint>[]> {
  const [offset] = await positionsOf(source, segment, seekHead, ID.cues);
  const cues = offset === undefined ? undefined : await loadElement(source, offset, ID.cues, CUES_AHEAD);
  return (cues?.bodies(ID.cuePoint) ?? []).flatMap((body) => {
    const point = new Master(body);
    const positions = point.bodies(ID.cueTrackPositions).map((bytes) => new Master(bytes));
    const ours = positions.find((position) => position.unsigned(ID.cueTrack) === track);
    const [time, cluster] = [point.unsigned(ID.cueTime), ours?.unsigned(ID.cueClusterPosition)];
    if (time === undefined || cluster === undefined) return [];
    const relative = ours!.unsigned(ID.cueRelativePosition);
    return { time, offset: segment + cluster + (relative === undefined ? 0 : MIN_CLUSTER_HEADER + relative) };
  });
}
