// The rule for reading ahead, as a pure function: which frames to ask for now, and whether playing can start.
// Times are in seconds of the wall clock.
import type { Link } from '../../source/link-estimator.js';
import { MIB } from '../../limits.js';
import { partitionPoint } from '../../partition-point.js';

/** The next request goes out this long before the link would fall idle. */
const OVERLAP: number = 0.1;
/** A request takes about so much of the link's time. That is also how long a change of plan waits. */
const BATCH_TIME: number = 0.2;
const BATCH_BYTES: number = 8 * MIB;
/** While it plays, a request holds at most so much playing time: receiving takes the processor from drawing. */
const BATCH_PLAY_TIME: number = 0.3;
/** For the same reason, a buffer that holds `SAFE_LEAD` fills at only this multiple of the playing speed. */
const FILL_SPEED: number = 1.25;
const SAFE_LEAD: number = 0.4;

/** A link with this many times the clip's rate needs no buffer to start, and refills a short one quickly. */
const AMPLE: number = 3;
const SHORT_BUFFER: number = 3;
const LONG_BUFFER: number = 10;
/** On a link that just keeps up. */
const START_BUFFER: number = 0.7;
const RESUME_BUFFER: number = 0.3;
/** A link that cannot keep up buffers enough to play so long, and twice as long after each stall. */
const FIRST_RUN: number = 5;

/** Estimates are noisy, so a link counts as too slow at once only below this share of the clip's rate. */
const TOO_SLOW: number = 0.9;
/** For decoding, and for the error in a frame's time of arrival. */
const MARGIN: number = 0.15;
/**
 * Frames are spaced by what the link carries, times a factor that falls with the time that a frame has to spare.
 * So a late link gains ground and an early one fills in, and they settle at a lead of about a second.
 */
const WIDEST: number = 1.6;
const NARROWING: number = 0.9;
/** Frames a second. No display shows more. */
const DISPLAY_RATE: number = 120;

/** Sound is asked for up to the last frame that is, but within these bounds. */
const MIN_SOUND_AHEAD: number = 1.3;
export const MAX_SOUND_AHEAD: number = 2.5;
/** The sound of a frame that is due sooner has been decoded. */
const SOUND_DECODED: number = 0.3;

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
  /** The link brings nothing at all. */
  silent: boolean;
  /** Frames may be left out. */
  mayThin: boolean;
  /** Since the last seek. */
  stalls: number;
  /** What is left to play. */
  remaining: number;
  now: number;
}

/** What one plan passes to the next. */
export interface Pace {
  /** Frames that are not asked for are skipped, where otherwise playback would wait for them. */
  thinning: boolean;
  restUntil: number;
}

export interface Plan extends Pace {
  pictures: UpcomingFrame[];
  sounds: UpcomingFrame[];
  /** About how long until the clock may start. 0 if it may. */
  wait: number;
  /** The link is why frames are skipped. */
  limited: boolean;
}

/** The lead with which a link of `ratio` times the clip's rate plays every frame for a good while. */
export function leadToStart(ratio: number, stalls: number, remaining: number): number {
  const spare = START_BUFFER * Math.min(1, Math.max(0, (AMPLE - ratio) / (AMPLE - 1)));
  const shortfall = Math.min(remaining, FIRST_RUN * 2 ** stalls) * (1 - ratio);
  return Math.max(spare, shortfall, stalls > 0 ? RESUME_BUFFER : 0);
}

/** How far to read ahead of a clip of `rate` bytes a second, unless all of it is wanted. */
export function bufferGoal({ throughput = Infinity }: Link, rate: number, stalls: number): number {
  const ratio = throughput / rate;
  return ratio >= AMPLE ? SHORT_BUFFER : Math.max(LONG_BUFFER, leadToStart(ratio, stalls, Infinity) + 1);
}

/** Bytes and frames a second, over the next few seconds. */
function ratesOf(frames: readonly UpcomingFrame[]): { rate: number; perSecond: number } {
  const near = frames.slice(
    0,
    Math.max(
      2,
      partitionPoint(frames.length, (i) => frames[i].due < SHORT_BUFFER),
    ),
  );
  const perSecond = (near.length - 1) / (near.at(-1)!.due - near[0].due) || 1;
  return { rate: (perSecond * near.reduce((sum, { size }) => sum + size, 0)) / near.length, perSecond };
}

/** The next missing frames, in a row. */
function batchOf(frames: readonly UpcomingFrame[], bytes: number): UpcomingFrame[] {
  const batch: UpcomingFrame[] = [];
  for (const frame of frames) {
    if (frame.picture !== 'missing' && batch.length > 0) break;
    if (frame.picture !== 'missing') continue;
    batch.push(frame);
    if ((bytes -= frame.size) <= 0) break;
  }
  return batch;
}

/** Missing frames that lie evenly among those that are asked for. `slackOf` counts the bytes picked so far. */
function thinOut(
  frames: readonly UpcomingFrame[],
  room: number,
  slackOf: (frame: UpcomingFrame, picked: number) => number,
  spacingOf: (slack: number) => number,
): UpcomingFrame[] {
  const picks: UpcomingFrame[] = [];
  for (let i = 0, previous = 0, next = 0, picked = 0; i < frames.length && picked <= room; i++) {
    const frame = frames[i];
    if (frame.picture === 'missing') {
      for (next = Math.max(next, i); frames[next]?.picture === 'missing';) next++;
      const slack = slackOf(frame, picked);
      const spacing = spacingOf(slack);
      const fits = slack >= 0 && i - previous >= spacing && (next === frames.length || next - i > spacing / 2);
      if (!fits && !frame.required) continue;
      picks.push(frame);
      picked += frame.size;
    }
    previous = i;
  }
  return picks;
}

export function readAhead(situation: Situation, pace: Pace): Plan {
  const { frames, extent, mode, link, outstanding, openings, silent, now } = situation;
  const { rate, perSecond } = ratesOf(frames);
  const { throughput = rate, latency, measured } = link;
  const ratio = throughput / rate;
  const playing = mode === 'playing';
  // With the last connection, a request may first wait for another to end.
  const trips = openings > 1 ? 1 : 2;
  const slackOf = ({ due, size }: UpcomingFrame, picked: number): number =>
    playing ? due - trips * latency - (outstanding + picked + size) / throughput - MARGIN : due;
  const gap = frames.find(({ picture }) => picture === 'missing');
  const slack = gap ? slackOf(gap, 0) : Infinity;
  const lead = frames.find(({ picture }) => picture !== 'held')?.due ?? Infinity;

  const slow = measured && (ratio < TOO_SLOW || (ratio < 1 && (pace.thinning || slack < 0)));
  const recovering = pace.thinning && playing && slack < SAFE_LEAD;
  const stride = Math.floor(perSecond / DISPLAY_RATE);
  const thinning = situation.mayThin && mode !== 'paused' && !silent && (slow || recovering || stride > 1);

  const room = throughput * (latency + OVERLAP) - outstanding;
  // The frame that a pause or a seek shows has the link to itself.
  const busy = room < 0 || openings === 0 || silent || (mode === 'paused' && frames[0].picture === 'coming');
  const batchBytes = Math.min(
    BATCH_BYTES,
    throughput * BATCH_TIME,
    mode === 'paused' ? Infinity : rate * BATCH_PLAY_TIME,
  );
  let pictures: UpcomingFrame[] = [];
  // A link that has the rate again catches up in runs. Single frames would use up the connections first.
  const catchingUp = thinning && ratio >= 1 && stride < 2;
  if (!busy && catchingUp) {
    const afterComing = frames.findLastIndex(({ picture }) => picture === 'coming') + 1;
    const inTime = frames.slice(afterComing).filter((frame) => frame.required || slackOf(frame, 0) >= 0);
    pictures = batchOf(inTime, batchBytes);
  } else if (!busy && thinning) {
    const spacingOf = (spare: number): number => Math.max(stride, ratio < 1 ? (WIDEST - NARROWING * spare) / ratio : 0);
    pictures = thinOut(frames, Math.min(room, BATCH_BYTES), slackOf, spacingOf).slice(0, openings);
    if (pictures.length === 0 && extent === 'cyclic' && stride < 2) pictures = batchOf(frames, room);
  } else if (!busy && gap) {
    const safe = playing && Math.min(lead, slack + MARGIN) >= SAFE_LEAD;
    const last = frames.at(-1)!.due;
    const nearlyFull = extent === 'open' && last - gap.due < Math.min(BATCH_PLAY_TIME, last / 4);
    if (!(safe && (now < pace.restUntil || nearlyFull))) pictures = batchOf(frames, batchBytes);
  }
  // Only frames measure the link. With none on its way, an estimate that is too low would stand for ever.
  const unmeasured =
    thinning &&
    pictures.length === 0 &&
    !frames.some(({ picture, due }) => picture === 'coming' || (picture === 'held' && due > 0));
  if (unmeasured && gap && openings > 0)
    pictures = [frames.find(({ due }) => due >= MIN_SOUND_AHEAD) ?? frames.at(-1)!];
  const restUntil = pictures.length > 0 ? now + pictures.length / perSecond / FILL_SPEED : pace.restUntil;

  const reach = Math.max(pictures.at(-1)?.due ?? 0, frames.findLast(({ picture }) => picture !== 'missing')?.due ?? 0);
  // In runs, most sound comes with the frames around it.
  const inRuns = !thinning || catchingUp;
  const soundReach = Math.min(MAX_SOUND_AHEAD, inRuns ? reach - MARGIN : Math.max(MIN_SOUND_AHEAD, reach));
  const sounds = frames.filter(
    ({ sound, due }) => sound === 'missing' && due <= soundReach && !silent && (!playing || due > SOUND_DECODED),
  );

  const goal = leadToStart(measured ? ratio : Math.max(1, ratio), situation.stalls, situation.remaining) + latency;
  const isUnderWay = ({ picture, sound, due }: UpcomingFrame): boolean =>
    due <= START_BUFFER && (picture === 'coming' || sound !== 'held');
  const thinned = frames.some(({ picture, due }) => picture === 'held' && due >= START_BUFFER / 2);
  const idle = outstanding === 0 && pictures.length === 0 && sounds.length === 0;
  const ready = silent || (thinning ? idle || (thinned && !frames.some(isUnderWay)) : lead >= goal);
  const wait = ready ? 0 : latency + (thinning ? START_BUFFER : (goal - Math.max(0, lead)) / ratio);
  const limited = thinning && ratio * Math.max(1, stride) < 1 && !!gap && gap.due < MIN_SOUND_AHEAD;
  return { pictures, sounds, thinning, restUntil, wait, limited };
}
