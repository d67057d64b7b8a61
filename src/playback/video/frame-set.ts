// All that is decoded for one moment of the clip.
import { FRAME_UNIT_TYPES, parseAccessUnit, type FrameType } from '../../bitstream/access-unit.js';
import { findFrame } from '../../bitstream/coded-frame.js';
import type { FilterChain } from '../../bitstream/filters/registry.js';
import type { FrameHeader, Rectangle } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import type { Scale, TileDecoder } from '../../decoder/decoder.js';
import type { Priority } from '../../decoder/executor.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { frameBytes } from '../../decoder/plan.js';
import { FilterError, isAbort, messageOf, toApvError, type ApvError } from '../../base/error.js';

/** Which of an access unit's frames are decoded. */
export interface FrameSelection {
  filters?: FilterChain;
  /** The primary frame stands in where an access unit has none of this type. */
  frameType: FrameType;
  withAlpha: boolean;
  filmGrain: boolean;
  /** A second clip, locked frame to frame. */
  other?: Pick<OpenMedia, 'has' | 'getPacket'>;
}

export const PRIMARY_FRAME: FrameSelection = { frameType: 'primary', withAlpha: false, filmGrain: true };

export interface Quality {
  scale: Scale;
  /** A larger frame than this would not fit a texture. */
  minScale: Scale;
  region?: Rectangle[];
}

/** Called once the header is known, because the size can change from frame to frame. */
export type QualityOf = (header: FrameHeader, packet: Packet) => Quality;

export interface FrameSet {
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

export function cloneFrameSet(frameSet: FrameSet): FrameSet {
  return {
    ...frameSet,
    frame: frameSet.frame?.clone(),
    alpha: frameSet.alpha?.clone(),
    other: frameSet.other?.clone(),
  };
}

export function closeFrameSet(frameSet: FrameSet | undefined): void {
  for (const frame of [frameSet?.frame, frameSet?.alpha, frameSet?.other]) frame?.close();
}

export function bytesOf({ frame, alpha, other }: FrameSet): number {
  const pictures = [frame, alpha, other].flatMap((part) => part?.picture ?? []);
  return pictures.reduce((sum, { header, scale }) => sum + frameBytes(header, scale), 0);
}

export function satisfies({ frame, packet }: FrameSet, quality: QualityOf): boolean {
  if (!frame) return true;
  const { header, scale: decoded } = frame.picture;
  const { scale, minScale, region } = quality(header, packet!);
  return decoded <= scale && decoded >= minScale && frame.covers(region);
}

export function filterPacket(packet: Packet, { filters }: FrameSelection): Packet {
  const filtered = filters ? filters.apply(packet) : packet;
  if (!filtered) throw new FilterError('The filters leave nothing of the frame.');
  return filtered;
}

export function primaryHeader(packet: Packet): FrameHeader {
  return findFrame(parseAccessUnit(packet.data), 'primary').header;
}

function holds(packet: Packet, type: FrameType): boolean {
  return parseAccessUnit(packet.data).units.some((unit) => unit.type === FRAME_UNIT_TYPES[type] && unit.reserved === 0);
}

export interface DecodeRequest {
  selection: FrameSelection;
  quality: QualityOf;
  priority: Priority;
  signal?: AbortSignal;
}

/** Rejects only when it is aborted. A frame that cannot be decoded gives a set with an error. */
export async function decodeFrameSet(
  decoder: Pick<TileDecoder, 'decode'>,
  source: Packet,
  { selection, quality, priority, signal }: DecodeRequest,
): Promise<FrameSet> {
  const start = performance.now();
  const frameSet: FrameSet = { index: source.index, milliseconds: 0 };
  try {
    const packet = (frameSet.packet = filterPacket(source, selection));
    const frameType = (frameSet.frameType =
      selection.frameType !== 'primary' && holds(packet, selection.frameType) ? selection.frameType : 'primary');
    const options = { priority, signal, filmGrain: selection.filmGrain };
    const decodeOther = async (media: NonNullable<FrameSelection['other']>): Promise<DecodedFrame | undefined> =>
      (await media.has(frameSet.index, signal))
        ? decoder.decode(await media.getPacket(frameSet.index, { signal }), options)
        : undefined;
    const [frame, alpha, other] = await Promise.allSettled([
      decoder.decode(packet, { ...options, frameType, choose: (header) => quality(header, packet) }),
      selection.withAlpha && frameType !== 'alpha' && holds(packet, 'alpha')
        ? decoder.decode(packet, { ...options, frameType: 'alpha' })
        : undefined,
      selection.other && decodeOther(selection.other),
    ]);
    [frameSet.frame, frameSet.alpha, frameSet.other] = [frame, alpha, other].map((result) =>
      result.status === 'fulfilled' ? result.value : undefined,
    );
    if (other.status === 'rejected') frameSet.otherError = messageOf(other.reason);
    if (frame.status === 'rejected') throw frame.reason;
    signal?.throwIfAborted();
  } catch (error) {
    if (isAbort(error) || signal?.aborted) {
      closeFrameSet(frameSet);
      throw error;
    }
    frameSet.error = toApvError(error, 'corrupt', 'The frame cannot be decoded');
  }
  frameSet.milliseconds = performance.now() - start;
  return frameSet;
}
