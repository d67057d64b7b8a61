// The messages between the page and its playback worker.
import type { Packet } from '../../bitstream/packet.js';
import type { Lut } from '../../color/lut.js';
import type { ColorOverrides } from '../../color/picture-rule.js';
import type { IndexPart, MediaDescription } from '../../container/replica.js';
import { ApvError } from '../../base/error.js';
import type { PictureFormat, Viewpoint } from '../../render/viewpoint.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { FrameSizes, Share } from '../buffer/memory-budget.js';
import type { ClockState } from '../timing/clock.js';
import type { PresentedFrame, Viewport } from '../video/video-output.js';
import type { Command, Interruption, Readiness, VideoSettings } from '../video/video-pipeline.js';

/** While the page waits for it, the worker reports at least this often, in milliseconds. */
export const REPORT_INTERVAL: number = 100;

export function expectsReports({ kind }: Command): boolean {
  return kind === 'seek' || kind === 'preroll' || kind === 'play';
}

/** A posted error would lose its class and its code. */
export type PostedError = Pick<ApvError, 'code' | 'message' | 'status'>;
export const toPosted = ({ code, message, status }: ApvError): PostedError => ({ code, message, status });
export const fromPosted = ({ code, message, status }: PostedError): ApvError => new ApvError(code, message, { status });

/** What the worker's pipeline must know of the page's output and settings. */
export interface PageState extends Viewport, Share, Omit<VideoSettings, 'selection' | 'inspecting'> {
  viewpoint: Viewpoint;
  overrides: ColorOverrides;
  forcedRate?: number;
  filmGrain: boolean;
}

/** This message starts a pipeline. All other messages go through `port`. */
export interface Opening {
  type: 'open';
  port: MessagePort;
  canvas: OffscreenCanvas;
  decoderPorts: MessagePort[];
  media: MediaDescription;
  format: PictureFormat;
  /** The frame on screen. */
  index?: number;
}

export interface PacketOrder {
  type: 'order';
  wanted: number[];
  cancelled: number[];
  /** Of packets that have played. */
  spares: ArrayBuffer[];
}

export interface PacketDelivery {
  type: 'packet';
  index: number;
  packet?: Packet;
  error?: PostedError;
}

export type ToWorkerPipeline =
  | { type: 'index'; part: IndexPart }
  | { type: 'state'; state: PageState }
  | { type: 'supply'; supply: Supply }
  | { type: 'lut'; lut?: Lut }
  | PacketDelivery
  | { type: 'clock'; clock: ClockState }
  /** A command holds until the next one. A pause is at `index`, whatever the worker has shown since. */
  | { type: 'command'; id: number; command: Command; index?: number }
  /** After `close` the picture stays, until `dispose`. */
  | { type: 'close' | 'dispose' };

/** `sentAt` is the page's `performance.now()`, which has another origin than the worker's. */
export type ToPlayback = ToWorkerPipeline & { sentAt: number };

export interface Drawing extends Omit<PresentedFrame, 'error'> {
  skipped: number;
  error?: PostedError;
}

export interface PipelineReport {
  type: 'report';
  /** The command that `readiness` and `interruption` answer. */
  id: number;
  readiness: Readiness;
  interruption?: Interruption;
  drawings: Drawing[];
  sizes: FrameSizes;
}

export type FromPlayback =
  | PipelineReport
  | PacketOrder
  | { type: 'warning' | 'error'; error: PostedError }
  /** The browser gives workers no WebGL2. */
  | { type: 'cannot-draw' };
