// Carries out the rule for reading ahead, on a URL that takes ranges.
import { OpenMedia } from '../../container/media.js';
import { follows, MAX_GAP } from '../../source/byte-source.js';
import { RangeCache } from '../../source/range-cache.js';
import { covers, joinSpans, lengthOf, overlaps, type Span } from '../../base/spans.js';
import { Alarm } from '../timing/alarm.js';
import type { Skipping } from '../timing/skipping.js';
import { bufferedTimes, type BufferSettings, type ClipBuffer, type Demand, type Supply } from './clip-buffer.js';
import { allowanceOf, type BudgetUser, shareOf } from './memory-budget.js';
import { type Pace, type Plan, readAhead } from './read-ahead.js';
import { type Situation, type UpcomingFrame } from './situation.js';
import { bufferGoal } from './start-rule.js';
import { type LocatedFrame, type Outlook, strideOf, upcomingFrames } from './upcoming-frames.js';
import {
  AMPLE_LEAD,
  BUSY_INTERVAL_MS,
  FAILURE_PAUSE_MS,
  FAST_LINK,
  IDLE_INTERVAL_MS,
  KEEP_BEHIND,
  NEAR_BYTES,
  SILENCE,
  SILENT_TRIPS,
  SPARE_BYTES,
  SUPPLY_AHEAD,
  TARGET_LEAD,
} from './tuning.js';

export class RangeBuffer implements ClipBuffer {
  supply: Supply = { frames: [], skipping: 'late' };
  limited: boolean = false;
  #lacksSound: boolean = false;
  readonly #life: AbortController = new AbortController();
  readonly #alarm: Alarm = new Alarm(() => this.user.update());
  #pace: Pace = { skipping: 'late', restUntil: 0 };
  /** The link has time for other frames than those that play. */
  #hasRoom: boolean = false;
  #last?: { mode: Demand['mode']; until: number };

  constructor(
    private readonly media: OpenMedia,
    private readonly cache: RangeCache,
    private readonly settings: Readonly<BufferSettings>,
    private readonly user: BudgetUser,
  ) {
    this.#watch().catch(() => {});
  }

  get fetching(): boolean {
    return this.cache.fetching;
  }

  get received(): number {
    return this.cache.received;
  }

  buffered(): Span[] {
    return bufferedTimes(this.media, this.cache.held);
  }

  canSpare(span: Span): boolean {
    return this.cache.holds(span) || this.#hasRoom;
  }

  awaits(index: number): boolean {
    if (this.supply.skipping === 'unfetched') return this.#lacksSound;
    const span = this.media.spanOf(index);
    return !this.cache.holds(span) && this.cache.missing(span).length === 0;
  }

  plan(demand: Demand): number {
    const { cache, media } = this;
    const { mode } = demand;
    const now = performance.now();
    const sameMode = mode === this.#last?.mode;
    if (sameMode && mode === 'playing' && now < this.#last!.until) return 0;
    const { frames, extent } = this.#keep(demand);
    const plan = mode === 'idle' || mode === 'seeking' ? undefined : this.#decide({ frames, extent, mode }, demand);
    if (plan?.cancels) cache.cancelFrames();
    else if (plan) this.#request(plan, frames);
    const skipping = plan?.skipping ?? 'late';
    this.#offer(frames, new Set(plan?.pictures), skipping, sameMode);
    this.limited = mode === 'playing' && !!plan?.limited;
    this.#lacksSound = frames[0].sound === 'coming';
    const { throughput = Infinity, measured } = cache.link;
    const ratio = measured ? throughput / (strideOf(media, demand.index) * media.frameRate) : 1;
    // On a slow link the index scan goes on during playback, since frames can be skipped only once it is done.
    const slow = ratio < 1;
    media.indexer.setPlaying(mode === 'playing' && !slow);
    const moving = mode === 'playing' || mode === 'starting';
    const enough = ratio >= FAST_LINK ? TARGET_LEAD : AMPLE_LEAD;
    const ample = mode === 'playing' && !slow && skipping === 'late' && plan!.lead >= enough;
    this.#hasRoom = moving ? ample : mode !== 'seeking';
    // A buffer that the budget keeps short would run dry between two plans.
    const short = extent === 'open' && frames.at(-1)!.due < TARGET_LEAD;
    this.#last = { mode, until: now + (cache.fetching || short ? BUSY_INTERVAL_MS : IDLE_INTERVAL_MS) };
    if (moving || (plan && cache.fetching)) this.#alarm.set(this.#last.until);
    return plan?.wait ?? 0;
  }

  close(): void {
    this.#life.abort();
    this.#alarm.cancel();
    this.cache.keep([]);
  }

  /** While the clip plays, a timer renews the plan. Otherwise it is renewed whenever fetching starts or stops. */
  async #watch(): Promise<void> {
    for (let fetching = false; ; fetching = this.cache.fetching) {
      await this.cache.changes.next(this.#life.signal);
      if (fetching !== this.cache.fetching && this.#last?.mode !== 'playing') this.user.update();
    }
  }

  /** Tells the cache what to hold on to, and returns the frames among that. */
  #keep(demand: Demand): Outlook {
    const { media, cache, settings } = this;
    const stride = strideOf(media, demand.index);
    const rate = stride * media.frameRate * (Math.abs(settings.rate) || 1);
    const room = allowanceOf(shareOf(this.user), { ...this.user.sizes, coded: stride }).cacheBytes;
    const keepsAll = settings.eager || settings.loop || !!settings.range;
    // A frame that was skipped must not wait behind the later ones that playback had asked for.
    const wantsOne = demand.mode === 'idle' || (demand.mode === 'seeking' && this.#pace.skipping === 'unfetched');
    const seconds = wantsOne ? 0 : keepsAll ? Infinity : bufferGoal(cache.link, rate, demand.stalls);
    const outlook = upcomingFrames(media, cache, settings, demand, { seconds, bytes: room - SPARE_BYTES });
    const spans = outlook.frames.flatMap(({ span, soundSpans }) => [span, ...soundSpans]);
    const kept = joinSpans(spans, MAX_GAP);
    cache.keep(kept, keepsAll ? room : Math.min(room, lengthOf(kept) + SPARE_BYTES + KEEP_BEHIND * rate));
    return outlook;
  }

  #decide(outlook: Pick<Situation, 'frames' | 'extent' | 'mode'>, { time, stalls }: Demand): Plan {
    const { cache, media, settings } = this;
    const { link } = cache;
    const failed = performance.now() - cache.failedAt < FAILURE_PAUSE_MS;
    const left = settings.loop ? Infinity : settings.rate < 0 ? time : media.expectedDuration - time;
    const situation: Situation = {
      ...outlook,
      link,
      outstanding: lengthOf(cache.coming()),
      openings: cache.openings,
      takesLists: cache.takesLists !== false,
      silent: failed || cache.silence > Math.max(SILENCE, SILENT_TRIPS * link.latency),
      maySkip: settings.skipping !== 'none' && media.indexer.leadsPlayback && !media.indexer.cues?.refuted,
      stalls,
      remaining: left / (Math.abs(settings.rate) || 1),
      now: performance.now() / 1000,
    };
    return (this.#pace = readAhead(situation, this.#pace));
  }

  #request({ pictures, sounds, skipping }: Plan, upcoming: LocatedFrame[]): void {
    const { media } = this;
    const skips = skipping === 'unfetched';
    // Frames in a row take along what lies between them, up to the next one's start.
    const onward = ({ index, span: [start, end] }: LocatedFrame): Span => {
      const inRow = !skips || pictures.some((other) => other.index === index + 1);
      const next = inRow && index + 1 < media.frameCount ? media.spanOf(index + 1)[0] : end;
      return [start, follows(end, next) ? next : end];
    };
    const frames = joinSpans((pictures as LocatedFrame[]).map(onward), skips ? NEAR_BYTES : MAX_GAP);
    const soundOf = (some: LocatedFrame[]): Span[] =>
      joinSpans(
        some.flatMap(({ soundSpans }) => soundSpans),
        NEAR_BYTES,
      );
    const wanted = soundOf(sounds as LocatedFrame[]);
    // Later sound that lies beside it comes along, which saves a request for each frame.
    const sound = wanted.length > 0 ? soundOf(upcoming).filter((span) => overlaps(wanted, span)) : [];
    const spans = joinSpans([...frames, ...sound], NEAR_BYTES);
    if (this.settings.rate < 0) spans.reverse();
    this.cache.prefetch(
      spans.map((span) => ({ span, bulk: overlaps(frames, span) })),
      skips,
    );
  }

  /** The supply stays the same object until it has something new, as it is sent to the worker on each change. */
  #offer(frames: LocatedFrame[], asked: Set<UpcomingFrame>, skipping: Skipping, sameMode: boolean): void {
    const supplied = frames.filter(
      (frame) => frame.due < SUPPLY_AHEAD && (frame.picture !== 'missing' || asked.has(frame)),
    );
    const spans = joinSpans(supplied.map(({ index }) => [index, index + 1]));
    const known =
      sameMode && skipping === this.supply.skipping && spans.every((span) => covers(this.supply.frames, span));
    if (!known) this.supply = { frames: spans, skipping };
  }
}
