// What the rules for reading ahead know. All times are in seconds of the wall clock.
import { partitionPoint } from '../../base/partition-point.js';
import type { Link } from '../../source/http/link-estimator.js';
import { ARRIVAL_MARGIN, RATE_WINDOW } from './tuning.js';

export type Presence = 'held' | 'coming' | 'missing';

export interface UpcomingFrame {
  index: number;
  due: number;
  size: number;
  picture: Presence;
  /** `held` also if there is none to hear. */
  sound: Presence;
  /** Playing starts or ends on it. */
  required: boolean;
}

export interface Situation {
  /** From the position on, in playing order, as far as `bufferGoal` and the memory budget allow. */
  frames: readonly UpcomingFrame[];
  /** More follow these; or none do; or these come round again. */
  extent: 'open' | 'complete' | 'cyclic';
  mode: 'paused' | 'starting' | 'playing';
  link: Link;
  /** Bytes that are asked for and yet to come. */
  outstanding: number;
  /** How many more requests there are connections for. */
  openings: number;
  /** The server takes many ranges in one request, or may do so. */
  takesLists?: boolean;
  /** The link brings nothing at all. */
  silent: boolean;
  /** The settings and the index allow frames to be left unfetched. */
  maySkip: boolean;
  /** Since the last seek. */
  stalls: number;
  /** What is left to play. */
  remaining: number;
  now: number;
}

/** The situation, with the figures that follow from it. */
export interface Forecast extends Situation {
  /** The clip's bytes and frames a second. */
  rate: number;
  perSecond: number;
  /** The link's bytes a second, and that as a multiple of the clip's. */
  throughput: number;
  ratio: number;
  /** How long the frames that are here will play. */
  lead: number;
  /** The first frame that has not been asked for. */
  gap?: UpcomingFrame;
  /** How long before it is needed a frame would arrive, if it were asked for now behind `queued` other bytes. */
  slackOf(frame: UpcomingFrame | undefined, queued?: number): number;
}

export function forecast(situation: Situation): Forecast {
  const { frames, link, mode, openings, outstanding } = situation;
  const count = partitionPoint(frames.length, (i) => frames[i].due < RATE_WINDOW);
  const near = frames.slice(0, Math.max(2, count));
  const perSecond = (near.length - 1) / (near.at(-1)!.due - near[0].due) || 1;
  const rate = (perSecond * near.reduce((sum, { size }) => sum + size, 0)) / near.length;
  const { throughput = rate } = link;
  // With the last connection, a request may first wait for another to end.
  const delay = (openings > 1 ? 1 : 2) * link.latency + ARRIVAL_MARGIN;
  return {
    ...situation,
    rate,
    perSecond,
    throughput,
    ratio: throughput / rate,
    lead: frames.find(({ picture }) => picture !== 'held')?.due ?? Infinity,
    gap: frames.find(({ picture }) => picture === 'missing'),
    slackOf: (frame, queued = 0) =>
      !frame
        ? Infinity
        : frame.due - (mode === 'playing' ? delay + (outstanding + queued + frame.size) / throughput : 0),
  };
}
