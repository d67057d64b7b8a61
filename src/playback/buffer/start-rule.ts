// How much must be buffered before the clock starts, and how much is worth buffering at all. Times are in seconds.
import type { Link } from '../../source/http/link-estimator.js';
import { type Forecast } from './situation.js';
import { FAST_LINK, FIRST_RUN, LONG_BUFFER, SAFE_LEAD, SHORT_BUFFER, TARGET_LEAD } from './tuning.js';

/** The lead with which a link of `ratio` times the clip's rate plays every frame for a good while. */
export function leadToStart(ratio: number, stalls: number, remaining: number): number {
  const spare = TARGET_LEAD * Math.min(1, Math.max(0, (FAST_LINK - ratio) / (FAST_LINK - 1)));
  const shortfall = Math.min(remaining, FIRST_RUN * 2 ** stalls) * (1 - ratio);
  return Math.max(spare, shortfall, stalls > 0 ? SAFE_LEAD : 0);
}

/** How far to read ahead of a clip of `rate` bytes a second, unless all of it is wanted. */
export function bufferGoal({ throughput = Infinity }: Link, rate: number, stalls: number): number {
  const ratio = throughput / rate;
  return ratio >= FAST_LINK ? SHORT_BUFFER : Math.max(LONG_BUFFER, leadToStart(ratio, stalls, Infinity) + 1);
}

/** About how long until every frame can play. */
export function waitForAll({ link, ratio, lead, stalls, remaining }: Forecast): number {
  const goal = leadToStart(link.measured ? ratio : Math.max(1, ratio), stalls, remaining) + link.latency;
  return lead >= goal ? 0 : link.latency + (goal - Math.max(0, lead)) / ratio;
}

/** Gives the wait where frames are skipped. The frames that were picked for the start must be here, and all of its audio. */
export function waitForSome({ frames, link }: Forecast): number {
  const hasLater = frames.some(({ picture, due }) => picture === 'held' && due >= TARGET_LEAD / 2);
  const underWay = frames.some(
    ({ picture, sound, due }) => due <= TARGET_LEAD && (picture === 'coming' || sound !== 'held'),
  );
  return hasLater && !underWay ? 0 : link.latency + TARGET_LEAD;
}
