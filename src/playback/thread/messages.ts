// The messages between the page and its playback worker.
import type { Packet } from '../../bitstream/packet.js';
import type { Lut } from '../../color/lut.js';
import type { ColorOverrides } from '../../color/picture-rule.js';
import type { IndexPart, MediaDescription } from '../../container/replica.js';
import type { ApvError } from '../../error.js';
import type { PictureFormat, Viewpoint } from '../../render/viewpoint.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { FrameSizes, Share } from '../buffer/memory-budget.js';
import type { ClockState } from '../timing/clock.js';
import type { PresentedFrame, Viewport } from '../video/video-output.js';
import type { Command, Interruption, Readiness, VideoSettings } from '../video/video-pipeline.js';
import type { PacketDelivery, PacketOrder } from './packet-channel.js';

/** While it has the clip, the worker reports at least this often, in milliseconds. */
export const REPORT_INTERVAL: number = 100;

/** What the worker's pipeline must know of the page's output and settings. */
export interface PageState extends Viewport, Share, Omit<VideoSettings, 'selection' | 'inspecting'> {
  viewpoint: Viewpoint;
  overrides: ColorOverrides;
  forcedRate?: number;
}

export interface Opening {
  canvas: OffscreenCanvas;
  /** To the decoding workers. */
  ports: MessagePort[];
  media: MediaDescription;
  format: PictureFormat;
}

export type ToWorkerPipeline =
  | ({ type: 'open' } & Opening)
  | { type: 'index'; part: IndexPart }
  | { type: 'state'; state: PageState }
  | { type: 'supply'; supply: Supply }
  | { type: 'lut'; lut?: Lut }
  | PacketDelivery
  | { type: 'clock'; clock: ClockState }
  /** The worker has the clip from `take` until `release`. Its picture stays until `clear`. */
  | { type: 'take'; index: number; packets: Packet[] }
  /** It stands until the next one. */
  | { type: 'command'; id: number; command: Command }
  | { type: 'release' | 'clear' };

/** `sentAt` is the page's `performance.now()`, which has another origin than the worker's. */
export type ToPlayback = ToWorkerPipeline & { sentAt: number };

export interface PipelineReport {
  type: 'report';
  /** The command that `readiness` and `interruption` answer. */
  id: number;
  readiness: Readiness;
  sizes: FrameSizes;
  interruption?: Interruption;
  /** A posted error loses its class and its code. */
  shown?: { presented: Omit<PresentedFrame, 'error'>; skipped: number; error?: Pick<ApvError, 'code' | 'message'> };
}

/** With `failed`, the worker gives the clip back unasked, and is of no more use. */
export type FromPlayback =
  { type: 'ready' } | PipelineReport | PacketOrder | { type: 'released'; packets: Packet[]; failed: boolean };

export function packetBuffers(packets: readonly Packet[]): ArrayBuffer[] {
  return packets.map(({ data }) => data.buffer as ArrayBuffer);
}
