// What gives playback its clock and its picture: our decoder, or a <video>. A source has no phase of its own.
import type { Warn } from '../container/container.js';
import type { ApvError } from '../base/error.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { BufferState } from './buffer/clip-buffer.js';
import type { Clip } from './clip.js';
import type { SeekTarget } from './seek.js';
import type { Settings } from './settings.js';
import type { PlayRange } from './timing/play-range.js';
import type { PresentedFrame } from './video/video-output.js';
import type { Readiness } from './video/video-pipeline.js';

/** The playback, as its sources see it. */
export interface SourceHost {
  readonly clip: Clip;
  readonly settings: Readonly<Settings>;
  readonly range: PlayRange;
  readonly playing: boolean;
  /** The time in seconds, never past what is known of the clip. */
  readonly time: number;
  /** The number of stalls since the last seek. */
  readonly stalls: number;
  readonly warn: Warn;
  /** Something that the source waits for has arrived. */
  update(): void;
  /** Runs work that the source starts by itself, and takes its failure. */
  guarded(work: () => void): void;
  onPresented(frame: PresentedFrame, skipped: number): void;
  /** The final frame has had its time. */
  onEnd(): void;
  /** The running source has no data for what is due at this time. */
  onStarved(nextDue: number): void;
  /** The system has paused the audio or the video. */
  onInterrupted(): void;
  onFailure(error: ApvError): void;
}

/** Playback calls `seek`, `start`, `run` or `stand` at every update, according to its phase. */
export interface PlaybackSource {
  /** The clock, in seconds. It can be set while it is stopped. */
  time: number;
  /** The frame in the source's picture. */
  readonly presented?: PresentedFrame;
  readonly frame: number;
  readonly buffer: BufferState;
  readonly decoder?: TileDecoder;
  /** The frames a second that are shown, while the link is what limits them. */
  readonly linkRate?: number;
  /** Whether the picture may be far from the stopped clock, so that a pause must seek to the clock's frame. */
  readonly lagsClock: boolean;
  /** Starts to read ahead, and gives the seconds that a start from here would wait. */
  prepare(): number;
  /** Works towards showing a frame, and tells whether it is there. There is no index while the frame is being looked for. */
  seek(index: number | undefined, target: SeekTarget, time: number): boolean;
  /** Works towards starting the clock. `ready` means that it now runs. */
  start(): Readiness;
  run(): void;
  /** Keeps the exact frame on screen while the clip is paused. */
  stand(): void;
  /** Brings the picture up to the clock, just before a pause. */
  catchUp(): void;
  /** Stops the clock, the picture and the audio. */
  stop(): void;
  /** Stops fetching and decoding too, as another source takes over. */
  rest(): void;
  /** The user has played, paused or sought. */
  onUse(): void;
  settingsChanged(): void;
  /** The loop or the in and out points have changed. */
  rangeChanged(): void;
  close(): void;
}
