// The rule for reading ahead, as a pure function. It decides in turn whether frames are skipped, which frames and
// which sound to ask for now, and whether the clock may start. Times are in seconds of the wall clock.
import type { Skipping } from '../timing/skipping.js';
import { type Forecast, forecast, type Situation, type UpcomingFrame } from './situation.js';
import { waitForAll, waitForSome } from './start-rule.js';
import {
  ARRIVAL_MARGIN,
  DISPLAY_RATE,
  FAST_LINK,
  FILL_SPEED,
  LISTED_SOUND_LEAD,
  MAX_SOUND_LEAD,
  OVERLAP,
  REQUEST_BYTES,
  REQUEST_TIME,
  SAFE_LEAD,
  SOUND_BATCH,
  SOUND_LEAD,
  SPREAD_OVERLAP,
  TARGET_LEAD,
  TOO_SLOW,
} from './tuning.js';

/** What one plan passes to the next. */
export interface Pace {
  skipping: Exclude<Skipping, 'none'>;
  /** A safe buffer asks for nothing before this time. */
  restUntil: number;
}

export interface Plan extends Pace {
  pictures: UpcomingFrame[];
  sounds: UpcomingFrame[];
  /** About how long until the clock may start. 0 if it may. */
  wait: number;
  /** The link is why frames are skipped. */
  limited: boolean;
  /** What is on its way can no longer arrive in time. It is cancelled, and the plan is made again. */
  cancels: boolean;
  /** How long the frames that are here will play. */
  lead: number;
}

/** Only every nth frame can be displayed. */
const displayStride = ({ perSecond }: Forecast): number => Math.max(1, Math.floor(perSecond / DISPLAY_RATE));

/** Skipping starts when the link is too slow, and ends only when the buffer is safe again. */
function mustSkip(state: Forecast, wasSkipping: boolean): boolean {
  const { ratio, mode, link } = state;
  if (!state.maySkip || mode === 'paused' || state.silent) return false;
  const slack = state.slackOf(state.gap);
  const slow = link.measured && (ratio < TOO_SLOW || (ratio < 1 && (wasSkipping || slack < 0)));
  return slow || (wasSkipping && mode === 'playing' && slack < SAFE_LEAD) || displayStride(state) > 1;
}

/** The link has slowed down so much that the frames on their way will be late, and hold up all else meanwhile. */
function isOverdue({ frames, outstanding, throughput, link, mode }: Forecast): boolean {
  const coming = frames.filter(({ picture }) => picture === 'coming');
  const drained = outstanding / throughput;
  return mode === 'playing' && coming.length > 2 && drained > Math.max(TARGET_LEAD + link.latency, coming[0].due);
}

/** The bytes to ask for now, to keep the link busy. Negative if it must not be asked. */
function roomOf({ throughput, link, outstanding, openings, silent, mode, frames }: Forecast, overlap: number): number {
  // The frame that a pause or a seek shows has the link to itself.
  if (openings === 0 || silent || (mode === 'paused' && frames[0].picture === 'coming')) return -1;
  return throughput * (link.latency + overlap) - outstanding;
}

/** The first missing frames that are in a row, for one request. */
function runOf(frames: readonly UpcomingFrame[], { throughput, rate, mode }: Forecast): UpcomingFrame[] {
  let bytes = Math.min(REQUEST_BYTES, REQUEST_TIME * Math.min(throughput, mode === 'paused' ? Infinity : rate));
  const run: UpcomingFrame[] = [];
  for (const frame of frames) {
    if (frame.picture !== 'missing' && run.length > 0) break;
    if (frame.picture !== 'missing') continue;
    run.push(frame);
    if ((bytes -= frame.size) <= 0) break;
  }
  return run;
}

/** Every frame in order. A safe buffer is topped up without haste, and in whole requests. */
function pickAll(state: Forecast, restUntil: number): UpcomingFrame[] {
  const { frames, gap, mode, lead, extent, now } = state;
  if (!gap) return [];
  const safe = mode === 'playing' && Math.min(lead, state.slackOf(gap) + ARRIVAL_MARGIN) >= SAFE_LEAD;
  const last = frames.at(-1)!.due;
  const nearlyFull = extent === 'open' && last - gap.due < Math.min(REQUEST_TIME, last / 4);
  return safe && (now < restUntil || nearlyFull) ? [] : runOf(frames, state);
}

/** For a link that has the clip's rate again: a run of frames that can still arrive in time. */
function pickInTime(state: Forecast): UpcomingFrame[] {
  const later = state.frames.slice(state.frames.findLastIndex(({ picture }) => picture === 'coming') + 1);
  return runOf(
    later.filter((frame) => frame.required || state.slackOf(frame) >= 0),
    state,
  );
}

/** Single frames, spread evenly. It skips more of them when the buffer is under its target, and fewer when it is over. */
function pickSpread(state: Forecast): UpcomingFrame[] {
  const { frames, ratio, openings, extent } = state;
  const room = Math.min(roomOf(state, SPREAD_OVERLAP), REQUEST_BYTES);
  const stride = displayStride(state);
  const picks: UpcomingFrame[] = [];
  for (let i = 0, previous = 0, next = 0, queued = 0; i < frames.length && queued <= room; i++) {
    const frame = frames[i];
    if (frame.picture === 'missing') {
      for (next = Math.max(next, i); frames[next]?.picture === 'missing';) next++;
      const slack = state.slackOf(frame, queued);
      const spacing = Math.max(stride, ratio < 1 ? (1 + TARGET_LEAD - slack) / ratio : 0);
      const fits = slack >= 0 && i - previous >= spacing && (next === frames.length || next - i > spacing / 2);
      if (!fits && !frame.required) continue;
      picks.push(frame);
      queued += frame.size;
    }
    previous = i;
  }
  // A loop comes round again, so time that is left over fills in the frames that were skipped.
  if (picks.length === 0 && extent === 'cyclic' && stride === 1) return runOf(frames, state);
  return picks.slice(0, openings);
}

/** Only frames measure the link. With none on its way, an estimate that is too low would stand for ever. */
function pickToMeasure({ frames, gap, openings }: Forecast): UpcomingFrame[] {
  const hasNext = frames.some(({ picture, due }) => picture === 'coming' || (picture === 'held' && due > 0));
  return hasNext || !gap || openings === 0 ? [] : [frames.find(({ due }) => due >= SOUND_LEAD) ?? frames.at(-1)!];
}

/** The frames whose sound needs a request of its own. Runs of frames bring along the sound that lies between them. */
function pickSounds(state: Forecast, pictures: readonly UpcomingFrame[], inRuns: boolean): UpcomingFrame[] {
  const { frames, mode, silent } = state;
  if (silent) return [];
  const lacking = frames.filter(({ sound, due }) => sound === 'missing' && due <= LISTED_SOUND_LEAD);
  // A buffer that grows fast, or is that long already, brings all sound along.
  // Where frames are skipped, it is asked for before the start. Later it would queue behind them.
  if (state.takesLists && (mode === 'playing' || !inRuns) && state.ratio < FAST_LINK)
    return lacking[0]?.due < Math.min(LISTED_SOUND_LEAD, frames.at(-1)!.due) - SOUND_BATCH ||
      (!inRuns && lacking[0]?.due < SOUND_LEAD)
      ? lacking
      : [];
  const asked = Math.max(pictures.at(-1)?.due ?? 0, frames.findLast(({ picture }) => picture !== 'missing')?.due ?? 0);
  const reach = Math.min(MAX_SOUND_LEAD, inRuns ? asked - ARRIVAL_MARGIN : Math.max(SOUND_LEAD, asked));
  // While it plays, the sound that is due soonest is decoded already, or has been asked for by its reader.
  const from = mode === 'playing' ? SAFE_LEAD : -Infinity;
  return frames.filter(({ sound, due }) => sound === 'missing' && due > from && due <= reach);
}

export function readAhead(situation: Situation, pace: Pace): Plan {
  const state = forecast(situation);
  const { ratio, gap } = state;
  const skips = mustSkip(state, pace.skipping === 'unfetched');
  // Single frames would use up the connections before they used up a link that has the clip's rate.
  const inRuns = !skips || (ratio >= 1 && displayStride(state) === 1);
  let pictures: UpcomingFrame[] = [];
  if (roomOf(state, inRuns ? OVERLAP : SPREAD_OVERLAP) >= 0)
    pictures = !skips ? pickAll(state, pace.restUntil) : (inRuns ? pickInTime : pickSpread)(state);
  if (skips && pictures.length === 0) pictures = pickToMeasure(state);
  const sounds = pickSounds(state, pictures, inRuns);
  const idle = state.outstanding + pictures.length + sounds.length === 0;
  return {
    pictures,
    sounds,
    lead: state.lead,
    cancels: skips && isOverdue(state),
    skipping: skips ? 'unfetched' : 'late',
    restUntil: pictures.length > 0 ? state.now + pictures.length / state.perSecond / FILL_SPEED : pace.restUntil,
    wait: state.silent || (skips && idle) ? 0 : (skips ? waitForSome : waitForAll)(state),
    limited: skips && ratio * displayStride(state) < 1 && !!gap && gap.due < SOUND_LEAD,
  };
}
