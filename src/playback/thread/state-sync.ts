// Keeps the playback worker's copy of the page's state up to date.
import { indexAfter } from '../../container/replica.js';
import { budgetShare } from '../buffer/memory-budget.js';
import type { ClockState } from '../timing/clock.js';
import type { PipelineSetup } from '../video/video-pipeline.js';
import type { PageState, ToWorkerPipeline } from './messages.js';

/** The sound corrects the clock at every frame. Less than this many seconds is not worth a message. */
const CLOCK_TOLERANCE: number = 0.002;
/** In milliseconds. The clock goes again anyway, as a worker that was busy when it came has set its own copy late. */
const CLOCK_REFRESH: number = 500;

function differs<T extends object>(now: T, sent: T | undefined): boolean {
  return !sent || (Object.keys(now) as (keyof T)[]).some((name) => now[name] !== sent[name]);
}

export class StateSync {
  #index: { count: number; done: boolean } = { count: 0, done: false };
  #state?: PageState;
  #clock?: ClockState;
  #clockSentAt: number = 0;

  constructor(
    private readonly page: PipelineSetup,
    private readonly post: (message: ToWorkerPipeline) => void,
  ) {}

  /** Posts what has changed. */
  send(): void {
    const { media, output } = this.page;
    const index = { count: media.frameCount, done: media.isIndexed };
    if (differs(index, this.#index)) this.post({ type: 'index', part: indexAfter(media, this.#index.count) });
    this.#index = index;

    const { box, inView, wideGamut, hidden } = output.viewport;
    const view = { box, inView, wideGamut, hidden, viewpoint: output.viewpoint, overrides: output.overrides };
    const { rate, loop, range, everyFrame, fullQuality } = this.page.settings;
    const { forcedRate } = media.timeline;
    const state = { ...view, rate, loop, range, everyFrame, fullQuality, forcedRate, budget: budgetShare() };
    if (differs(state, this.#state)) this.post({ type: 'state', state: (this.#state = state) });

    const clock = this.page.clock.state;
    const time =
      this.#clock && Math.abs(clock.time - this.#clock.time) < CLOCK_TOLERANCE ? this.#clock.time : clock.time;
    if (!differs({ ...clock, time }, this.#clock) && performance.now() - this.#clockSentAt < CLOCK_REFRESH) return;
    this.#clockSentAt = performance.now();
    this.post({ type: 'clock', clock: (this.#clock = clock) });
  }
}
