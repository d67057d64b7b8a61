// The bytes of a clip that are held ahead of the position. There is one kind for each kind of source.
import type { Track } from '../../container/container.js';
import { OpenMedia } from '../../container/media.js';
import { partitionPoint } from '../../base/partition-point.js';
import { covers, joinSpans, type Span } from '../../base/spans.js';
import type { RangeSettings } from '../timing/play-range.js';
import type { Skipping } from '../timing/skipping.js';

/** What playback is about to need. */
export interface Demand {
  /** With `idle` nothing is read ahead, and with `seeking` nothing until the frame is here. */
  mode: 'idle' | 'seeking' | 'paused' | 'starting' | 'playing';
  index: number;
  /** In seconds of the clip. */
  time: number;
  /** The tracks that are heard. */
  sound: readonly Track[];
  /** Since the last seek. */
  stalls: number;
}

/** The frames that the pipeline can have without a request of its own. */
export interface Supply {
  frames: Span[];
  skipping: Skipping;
}

export interface BufferSettings extends RangeSettings {
  skipping: Skipping;
  /** Reads ahead before the clip is first played, and as far as the memory budget allows. */
  eager: boolean;
}

export interface BufferState {
  readonly fetching: boolean;
  /** Any count that grows as bytes arrive. */
  readonly received: number;
  /** What plays without waiting for the network, in seconds. */
  buffered(): Span[];
  /** Whether these bytes can be read, or can go on being read, at no cost to playback. */
  canSpare(span: Span): boolean;
}

export interface ClipBuffer extends BufferState {
  /** Absent where any frame can be read as well as another. */
  readonly supply?: Supply;
  /** The link is too slow for every frame, and some are skipped. */
  readonly limited?: boolean;
  /** Whether the clock must wait at this frame: for its bytes, or for its sound where frames are skipped. */
  awaits?(index: number): boolean;
  /** Reads ahead. Returns about how many seconds the clock should still wait before it starts. */
  plan(demand: Demand): number;
  close(): void;
}

/** The seconds of the frames whose bytes are among `held`. */
export function bufferedTimes(media: OpenMedia, held: readonly Span[]): Span[] {
  const { samples, frameCount, timeline } = media;
  const framesIn = ([start, end]: Span): Span => [
    partitionPoint(frameCount, (index) => samples.offset(index) < start),
    partitionPoint(frameCount, (index) => samples.endOffset(index) <= end),
  ];
  const alone = (_: unknown, index: number): Span => [index, index + Number(covers(held, media.spanOf(index)))];
  const runs = samples.inOrder ? held.map(framesIn) : Array.from({ length: frameCount }, alone);
  return joinSpans(runs.filter(([first, end]) => end > first)).map(([first, end]) => [
    timeline.timeOf(first),
    timeline.timeOf(end),
  ]);
}
