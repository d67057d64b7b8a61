// What puts frames on screen, on whichever thread. It reads the clock, and never sets it.
import type { OpenMedia } from '../../container/media.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { FrameSizes, Share } from '../buffer/memory-budget.js';
import type { Clock } from '../timing/clock.js';
import type { RangeSettings } from '../timing/play-range.js';
import type { Skipping } from '../timing/skipping.js';
import type { FrameSelection } from './frame-set.js';
import type { PresentedFrame, VideoOutput } from './video-output.js';

export interface VideoSettings extends RangeSettings {
  skipping: Skipping;
  /** Never reduces the scale. */
  fullQuality: boolean;
  /** The page reads the samples of each frame that is shown. */
  inspecting: boolean;
  selection: FrameSelection;
}

export interface PipelineSetup<Output extends VideoOutput = VideoOutput> {
  media: OpenMedia;
  decoder: TileDecoder;
  clock: Clock;
  settings: Readonly<VideoSettings>;
  output: Output;
  buffer: { readonly supply?: Supply };
}

export type Command =
  /** Shows this frame. With `rough`, a reduced picture will do. */
  | { kind: 'seek'; index: number; rough: boolean }
  /** Prepares the frames after the one on screen, for the clock to start. */
  | { kind: 'preroll' }
  /** Shows each frame as it falls due. */
  | { kind: 'play' }
  /** Shows the exact frame, and prepares its neighbours. */
  | { kind: 'pause'; readsAhead: boolean }
  /** Brings `index` up to the clock, just before a pause. */
  | { kind: 'catch-up' }
  /** Does nothing more; and with `drop`, lets go of all packets and frames but the one on screen. */
  | { kind: 'stop' | 'drop' };

/** Whether a seek or a preroll is done. `starved`: it waits for the network or the index. */
export type Readiness = 'ready' | 'waiting' | 'starved';

/** Why the clock cannot run on. `time` is when the next frame was due. */
export type Interruption =
  /** The final frame has had its time. */
  | { kind: 'end' }
  | { kind: 'starved'; time: number }
  /** Every frame must be shown, and this many are overdue. */
  | { kind: 'late'; time: number; frames: number };

export interface PipelineListener {
  /** The player's part of the memory budget. */
  readonly share: Share;
  /** Something that the pipeline waits for has arrived. */
  update(): void;
  /** Runs work that the pipeline starts by itself, and takes its failure. */
  guarded(work: () => void): void;
  /** Also when the same frame is drawn again at another quality. */
  onPresented(frame: PresentedFrame, skipped: number): void;
  /** Called often while it plays. */
  onTick(interruption: Interruption | undefined): void;
}

export interface VideoPipeline {
  /** The frame on screen. */
  readonly index?: number;
  readonly sizes: FrameSizes;
  /** Goes as far as it can without waiting. The listener gives the command again at each `update`. */
  execute(command: Command): Readiness;
  close(): void;
}
