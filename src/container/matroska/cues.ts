// Cues (RFC 9559, 5.1.5). Three hours have 300,000 of them, so they are read in place, and in slices.
import { giveWay } from '../../base/abort.js';
import type { ByteReader } from '../../source/byte-source.js';
import type { Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { Master, readElementHeader } from './ebml.js';
import { ID } from './ids.js';
import { loadBody, positionsOf } from './seek-head.js';

const CUES_AHEAD: number = 2 ** 17;
const MIN_CLUSTER_HEADER: number = 5;
const CUES_IN_SLICE: number = 2 ** 13;
/** A cue counts from the end of a cluster's header, which can be this many bytes longer than the shortest. */
export const CUE_SLACK: number = 7;

/** Each point lies up to `CUE_SLACK` bytes before its block. */
export async function readCues(
  source: ByteReader,
  segment: number,
  seekHead: number | undefined,
  track: Track,
): Promise<SampleTable> {
  const [offset] = await positionsOf(source, segment, seekHead, ID.cues);
  const cues =
    (offset === undefined ? undefined : await loadBody(source, offset, ID.cues, CUES_AHEAD)) ?? new Uint8Array(0);
  const points = new SampleTable(track.samples.timescale);
  for (let at = 0, seen = 1, header; (header = readElementHeader(cues, at)); at += header.size) {
    at += header.headerSize;
    if (seen++ % CUES_IN_SLICE === 0) await giveWay();
    if (header.id !== ID.cuePoint) continue;
    const point = new Master(cues.subarray(at, at + header.size));
    const positions = point.bodies(ID.cueTrackPositions).map((bytes) => new Master(bytes));
    const ours = positions.find((position) => position.unsigned(ID.cueTrack) === track.id);
    const time = point.unsigned(ID.cueTime);
    const cluster = ours?.unsigned(ID.cueClusterPosition);
    if (time === undefined || cluster === undefined) continue;
    const relative = ours!.unsigned(ID.cueRelativePosition);
    points.add(segment + cluster + (relative === undefined ? 0 : MIN_CLUSTER_HEADER + relative), 0, time, 0);
  }
  return points;
}
