// The jobs for a frame with film grain. This is the entry of the chunk that holds the film grain kernel.
import kernelBase64 from 'virtual:grain-kernel';
import type { CodedFrame } from '../../bitstream/coded-frame.js';
import { isFilmGrain } from '../../bitstream/metadata/film-grain.js';
import { chooseSet } from '../../bitstream/grain/choose-set.js';
import type { GrainSet, GrainSlots } from '../../bitstream/grain/parameters.js';
import { readGrainMessage } from '../../bitstream/grain/read-message.js';
import type { Payload } from '../../bitstream/metadata/metadata.js';
import { messageOf } from '../../base/error.js';
import { kernelCode } from '../frame-kernel.js';
import type { KernelCode } from '../job.js';
import type { Picture } from '../frame.js';
import { planJobs, type PlannedJob } from '../plan.js';
import { packGrain } from './pack.js';

const IDENTITY_MATRIX: number = 0;

const kernel: () => KernelCode = kernelCode('grain', kernelBase64);

/** A malformed message is marked in the frame's metadata, which by itself reads only the sets' headers. */
function setsOf({ sideData }: Picture, payloads: readonly Payload[], slots: GrainSlots | undefined): GrainSet[] {
  const at = payloads.findIndex(isFilmGrain);
  try {
    return readGrainMessage(payloads[at], slots).sets;
  } catch (error) {
    sideData.metadata[at].malformed ??= messageOf(error);
    return [];
  }
}

/** Undefined if the frame gets no grain. Chroma's grain depends on luma, so a job has all planes of one band. */
export function planGrain(
  frame: CodedFrame,
  picture: Picture,
  payloads: readonly Payload[],
  slots: GrainSlots | undefined,
): PlannedJob[] | undefined {
  const { header, decodedTiles, sideData } = picture;
  const set = chooseSet(setsOf(picture, payloads, slots), header, sideData.color);
  if (!set?.parameters.planes.some(Boolean)) return undefined;
  const parameters = packGrain(set, header, sideData.color.matrix === IDENTITY_MATRIX);
  const [whole] = planJobs(frame, decodedTiles, 1, 1);
  return (whole?.plan.bands ?? []).flatMap(({ plane, streams }, i) => {
    if (plane > 0) return [];
    const tiles = new Uint8Array(decodedTiles.length);
    for (const { tile } of streams) tiles[tile] = 1;
    const [job] = planJobs(frame, tiles, 1, 1);
    const { x, y, width, height } = whole.places[i];
    job.plan.grain = { kernel: kernel().bytes, parameters, area: [x, y, width, height] };
    return [job];
  });
}
