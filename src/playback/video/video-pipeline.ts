// What puts frames on screen for a playhead, on its own thread or in a worker. It reads the clock, and never sets it.
import type { ApvError } from '../../error.js';
import type { Size } from '../../render/placement.js';
import type { Span } from '../timing/time-ranges.js';

/** What the page is told of a frame on screen, whichever thread drew it. */
export interface PresentedFrame {
  index: number;
  /** As it was decoded. Absent where there is no frame. */
  size?: Size;
  /** Of a primary frame, which gives the player its natural size. */
  codedSize?: Size;
  damagedTiles: readonly number[];
  /** The colour fields that another value had to stand in for. */
  unsupportedColor: readonly string[];
  /** Why there is no frame. */
  error?: ApvError;
  /** From asking for the frame until it was decoded. */
  milliseconds: number;
  /** By the page's `performance.now()`. */
  drawnAt: number;
}

/** `starved`: it waits for the network or the index. */
export type Readiness = 'ready' | 'waiting' | 'starved';

/** Why the clock cannot run on. `time` is when the next frame was due. */
export type Interruption =
  /** The final frame has had its time. */
  | { kind: 'end' }
  | { kind: 'starved'; time: number }
  /** Every frame must be shown, and so many are overdue. */
  | { kind: 'late'; time: number; frames: number };

export interface FetchState {
  fetching: boolean;
  /** Any count that grows as packets arrive. */
  received: number;
}

export interface PipelineListener {
  /** Something arrived, so a call that had to wait may now get further. */
  update(): void;
  /** Runs work that the presenter starts by itself, and takes its failure. */
  guarded(work: () => void): void;
  onPresented(presented: PresentedFrame, skipped: number): void;
  /** Called often while it runs. */
  onTick(interruption: Interruption | undefined): void;
}

/** `reach`, `prime` and `run` are called again at each `update`, until they have had their effect. */
export interface VideoPipeline {
  /** The frame on screen. */
  readonly index?: number;
  readonly fetchState: FetchState;
  /** What plays without waiting for the network, in seconds. */
  buffered(): Span[];
  /** Shows this frame, and returns whether it has. With `rough`, a reduced picture will do. */
  reach(index: number, rough: boolean): boolean;
  /** Prepares the frames after the one on screen, for the clock to start. */
  prime(afterStall: boolean): Readiness;
  /** Shows each frame as it falls due, until `stop`. */
  run(): void;
  /** Brings `index` up to the clock, just before a pause. */
  catchUp(): void;
  stop(): void;
  /** Forgets which frames were to come, after a seek or a change of direction. */
  reset(): void;
  /** Lets go of all packets and frames but the one on screen. */
  drop(): void;
}
