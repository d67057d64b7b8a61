// All that is decoded for one moment of the clip.
import { parseAccessUnit, FRAME_UNIT_TYPES, type FrameType } from '../../bitstream/access-unit.js';
import { findFrame } from '../../bitstream/coded-frame.js';
import type { FilterChain } from '../../bitstream/filters/registry.js';
import type { FrameHeader, Rectangle } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import type { Scale, TileDecoder } from '../../decoder/decoder.js';
import type { Priority } from '../../decoder/executor.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { ApvError, isAbort, messageOf, toApvError } from '../../error.js';

/** Which pictures make a shot. */
export interface Content {
  filters?: FilterChain;
  /** The primary frame stands in where an access unit has none of this type. */
  frameType: FrameType;
  withAlpha: boolean;
  /** A second clip, locked frame to frame. */
  other?: OpenMedia;
}

export interface Quality {
  scale: Scale;
  /** A larger frame than this would not fit a texture. */
  minScale: Scale;
  region?: Rectangle[];
}

export interface Shot {
  index: number;
  /** After any filters. */
  packet?: Packet;
  frame?: DecodedFrame;
  frameType?: FrameType;
  alpha?: DecodedFrame;
  other?: DecodedFrame;
  /** Why there is no frame of the second clip. */
  otherError?: string;
  /** Why there is no frame. */
  error?: ApvError;
  /** From asking for the frame until it was decoded. */
  milliseconds: number;
}

export function cloneShot(shot: Shot): Shot {
  return { ...shot, frame: shot.frame?.clone(), alpha: shot.alpha?.clone(), other: shot.other?.clone() };
}

export function closeShot(shot: Shot | undefined): void {
  for (const frame of [shot?.frame, shot?.alpha, shot?.other]) frame?.close();
}

export function satisfies({ frame }: Shot, { scale, minScale, region }: Quality): boolean {
  return !frame || (frame.picture.scale <= scale && frame.picture.scale >= minScale && frame.covers(region));
}

export function filterPacket(packet: Packet, { filters }: Content): Packet {
  const filtered = filters ? filters.apply(packet) : packet;
  if (!filtered) throw new ApvError('unsupported', 'The filters leave nothing of the frame.');
  return filtered;
}

export function primaryHeader(packet: Packet): FrameHeader {
  return findFrame(parseAccessUnit(packet.data), 'primary').header;
}

function holds(packet: Packet, type: FrameType): boolean {
  return parseAccessUnit(packet.data).units.some((unit) => unit.type === FRAME_UNIT_TYPES[type] && unit.reserved === 0);
}

export interface ShotRequest {
  content: Content;
  /** For a frame of this size. It is asked once the header is known, as size can change from frame to frame. */
  quality(header: FrameHeader, packet: Packet): Quality;
  priority: Priority;
  signal: AbortSignal;
}

/** Rejects only when it is aborted. A frame that cannot be decoded gives a shot with an error. */
export async function decodeShot(
  decoder: TileDecoder,
  source: Packet,
  { content, quality, priority, signal }: ShotRequest,
): Promise<Shot> {
  const start = performance.now();
  const shot: Shot = { index: source.index, milliseconds: 0 };
  try {
    const packet = (shot.packet = filterPacket(source, content));
    const frameType = (shot.frameType =
      content.frameType !== 'primary' && holds(packet, content.frameType) ? content.frameType : 'primary');
    const decodeOther = async (media: OpenMedia): Promise<DecodedFrame | undefined> =>
      (await media.has(shot.index, signal))
        ? decoder.decode(await media.getPacket(shot.index, { signal }), { priority, signal })
        : undefined;
    const [frame, alpha, other] = await Promise.allSettled([
      decoder.decode(packet, { frameType, priority, signal, choose: (header) => quality(header, packet) }),
      content.withAlpha && frameType !== 'alpha' && holds(packet, 'alpha')
        ? decoder.decode(packet, { frameType: 'alpha', priority, signal })
        : undefined,
      content.other && decodeOther(content.other),
    ]);
    [shot.frame, shot.alpha, shot.other] = [frame, alpha, other].map((result) =>
      result.status === 'fulfilled' ? result.value : undefined,
    );
    if (other.status === 'rejected') shot.otherError = messageOf(other.reason);
    if (frame.status === 'rejected') throw frame.reason;
    signal.throwIfAborted();
  } catch (error) {
    if (isAbort(error) || signal.aborted) {
      closeShot(shot);
      throw error;
    }
    shot.error = toApvError(error, 'corrupt', 'The frame cannot be decoded');
  }
  shot.milliseconds = performance.now() - start;
  return shot;
}
