// The film grain parameters of the frame on screen, those from earlier frames included.
import { nothing, type TemplateResult } from 'lit';
import { grainPayloadOf } from '../../bitstream/metadata/film-grain.js';
import { type AppliedSet, chooseSet } from '../../bitstream/grain/choose-set.js';
import type { GrainPlane } from '../../bitstream/grain/parameters.js';
import { type GrainMessage, readGrainMessage } from '../../bitstream/grain/read-message.js';
import type { Packet } from '../../bitstream/packet.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { messageOf } from '../../base/error.js';
import { planeNames } from '../format.js';
import { type InfoRow, infoList, note, section } from '../widgets.js';

function planeRows(name: string, plane: GrainPlane | undefined): InfoRow[] {
  if (!plane) return [[name, 'No grain']];
  const { points, weights, mix } = plane;
  return [
    [`${name} curve`, points.map((point) => point.join('→')).join(', ') || 'That of luma'],
    [`${name} mix`, mix && `own ${mix.ownGain}/64, luma ${mix.lumaGain}/64, offset ${mix.offset}`],
    [`${name} weights`, weights.join(', ') || undefined],
  ];
}

function setRows({ slot, seed, update, parameters }: AppliedSet, frame: DecodedFrame): InfoRow[] {
  const { lag, strengthShift, weightShift, noiseShift, overlap, restricted, planes } = parameters;
  const names = planeNames(frame.planeCount, frame.sideData.color.matrix ?? 1).slice(0, 3);
  return [
    ['Slot', `${slot}, ${update ? 'filled by this frame' : 'from an earlier frame'}`],
    ['Seed', String(seed)],
    ['Lag', String(lag)],
    ['Shifts', `strength ${strengthShift}, weights ${weightShift}, noise ${noiseShift}`],
    ['Blocks', overlap ? 'Overlap' : 'No overlap'],
    ['Clipped to', restricted ? 'The video range' : 'The full range'],
    ...names.flatMap((name, plane) => planeRows(name, planes[plane])),
  ];
}

function whyNone({ sets, missing }: GrainMessage): string {
  if (missing.length > 0) return 'Its parameters lie in an earlier frame, and were not found.';
  return sets.some(({ seed }) => seed !== undefined) ? 'No set fits this picture.' : 'The message turns it off.';
}

/** `wanted` is the player's switch. */
export function grainSection(packet: Packet, frame: DecodedFrame, wanted: boolean): TemplateResult | typeof nothing {
  const payload = grainPayloadOf(packet.data);
  if (!payload) return nothing;
  let message: GrainMessage;
  try {
    message = readGrainMessage(payload, packet.grainSlots);
  } catch (error) {
    return section('Film grain', note(`None is added. ${messageOf(error)}`, 'bad'));
  }
  const set = chooseSet(message.sets, frame.picture.header, frame.sideData.color);
  if (!set) return section('Film grain', note(`None is added. ${whyNone(message)}`));
  const state = !wanted ? 'No, it is turned off' : frame.picture.scale > 1 ? 'Not at a reduced size' : 'No';
  return section('Film grain', infoList(['Added', frame.filmGrain ? 'Yes' : state], ...setRows(set, frame)));
}
