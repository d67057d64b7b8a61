// Keeps the playback worker's copy of the page's state up to date.
import type { OpenMedia } from '../../container/media.js';
import { indexAfter } from '../../container/replica.js';
import { budgetShare } from '../buffer/memory-budget.js';
import type { Clock, ClockState } from '../timing/clock.js';
import type { PageScreen, Settings } from '../video/settings.js';
import type { Request, ViewState, WorkerSettings } from './messages.js';

/** The sound corrects the clock at every frame. Less than this many seconds is not worth a message. */
const CLOCK_TOLERANCE: number = 0.002;
/** In milliseconds. The clock goes again anyway, as a worker that was busy when it came has set its own copy late. */
const CLOCK_REFRESH: number = 500;

export interface PageState {
  media: OpenMedia;
  clock: Clock;
  settings: Settings;
  screen: PageScreen;
}

function differs<T extends object>(now: T, sent: T | undefined): boolean {
  return !sent || (Object.keys(now) as (keyof T)[]).some((name) => now[name] !== sent[name]);
}

export class StateSync {
  #index: { count: number; done: boolean } = { count: 0, done: false };
  #view?: ViewState;
  #terms?: WorkerSettings;
  #clock?: ClockState;
  #clockSentAt: number = 0;

  constructor(
    private readonly page: PageState,
    private readonly post: (request: Request) => void,
  ) {}

  /** Posts what has changed. */
  sync(): void {
    const { media, settings, screen } = this.page;
    const index = { count: media.frameCount, done: media.indexer.done };
    if (differs(index, this.#index)) this.post({ type: 'index', part: indexAfter(media, this.#index.count) });
    this.#index = index;

    const { box, inView, wideGamut, hidden } = screen.viewport;
    const view = { box, inView, wideGamut, hidden, viewpoint: screen.viewpoint, overrides: screen.overrides };
    if (differs(view, this.#view)) this.post({ type: 'view', view: (this.#view = view) });

    const { rate, loop, range, everyFrame, fullQuality } = settings;
    const { forcedRate } = media.timeline;
    const terms = { rate, loop, range, everyFrame, fullQuality, forcedRate, budget: budgetShare() };
    if (differs(terms, this.#terms)) this.post({ type: 'terms', terms: (this.#terms = terms) });

    const clock = this.page.clock.state;
    const time =
      this.#clock && Math.abs(clock.time - this.#clock.time) < CLOCK_TOLERANCE ? this.#clock.time : clock.time;
    if (!differs({ ...clock, time }, this.#clock) && performance.now() - this.#clockSentAt < CLOCK_REFRESH) return;
    this.#clockSentAt = performance.now();
    this.post({ type: 'clock', clock: (this.#clock = clock) });
  }
}
