// Reads ahead in a source that arrives in order. No frame can be left out, so after a stall it buffers.
import { OpenMedia } from '../../container/media.js';
import { WINDOW_BYTES } from '../../source/byte-source.js';
import type { SequentialSource } from '../../source/sequential-source.js';
import type { Span } from '../../base/spans.js';
import { Alarm } from '../timing/alarm.js';
import { bufferedTimes, type BufferSettings, type ClipBuffer, type Demand } from './clip-buffer.js';
import type { BudgetUser } from './memory-budget.js';
import { leadToStart } from './start-rule.js';
import { LIVE_LEAD, RECHECK_INTERVAL_MS, STREAM_LEAD } from './tuning.js';

const AHEAD_BYTES: number = WINDOW_BYTES / 2;
const STEP_BYTES: number = 2 ** 16;

export class StreamBuffer implements ClipBuffer {
  readonly #life: AbortController = new AbortController();
  readonly #alarm: Alarm = new Alarm(() => this.user.update());
  #goal: number = 0;
  #pulling: boolean = false;
  #failed: boolean = false;
  /** When the wait began, and with what lead. The lead's growth since tells the link's rate. */
  #waiting?: { since: number; lead: number };

  constructor(
    private readonly media: OpenMedia,
    private readonly source: SequentialSource,
    private readonly settings: Readonly<BufferSettings>,
    private readonly user: BudgetUser,
  ) {}

  get fetching(): boolean {
    return this.source.fetching;
  }

  get received(): number {
    return this.source.heldTo;
  }

  buffered(): Span[] {
    return bufferedTimes(this.media, [[this.source.heldFrom, this.source.heldTo]]);
  }

  canSpare([start, end]: Span): boolean {
    return start >= this.source.heldFrom && end <= this.source.heldTo;
  }

  awaits(index: number): boolean {
    return this.#pulling && this.media.spanOf(index)[1] > this.source.heldTo;
  }

  plan({ mode, index, time, stalls }: Demand): number {
    const { media, source } = this;
    const { rate } = this.settings;
    const [start, end] = media.spanOf(index);
    const reads = mode !== 'idle' && mode !== 'seeking' && rate > 0 && start >= source.heldFrom && end <= source.heldTo;
    const waits = reads && mode === 'starting' && stalls > 0;
    const lead = waits ? ((this.buffered().at(-1)?.[1] ?? time) - time) / rate : 0;
    this.#waiting = waits ? (this.#waiting ?? { since: performance.now(), lead }) : undefined;
    const wanted = this.#leadToResume(lead, stalls, (media.expectedDuration - time) / rate);
    const until = stalls > 0 && !this.#waiting ? Infinity : time + rate * Math.max(STREAM_LEAD, wanted);
    const limit = Math.min(start + AHEAD_BYTES, source.size ?? Infinity);
    this.#goal = reads ? Math.min(limit, media.spanOf(media.frameAt(until))[1]) : 0;
    void this.#pull();
    const full = this.#failed || source.heldTo >= (media.isIndexed ? this.#goal : limit);
    if (lead >= wanted || full) return 0;
    this.#alarm.set(performance.now() + RECHECK_INTERVAL_MS);
    return wanted - lead;
  }

  close(): void {
    this.#life.abort();
    this.#alarm.cancel();
  }

  #leadToResume(lead: number, stalls: number, remaining: number): number {
    if (!this.#waiting) return 0;
    if (this.source.size === undefined) return LIVE_LEAD;
    const ratio = (1000 * (lead - this.#waiting.lead)) / Math.max(1, performance.now() - this.#waiting.since);
    return leadToStart(ratio, stalls, remaining);
  }

  async #pull(): Promise<void> {
    const { source } = this;
    if (this.#pulling || this.#failed) return;
    this.#pulling = true;
    try {
      const { signal } = this.#life;
      while (source.heldTo < Math.min(this.#goal, source.size ?? Infinity))
        await source.read(Math.min(this.#goal, source.heldTo + STEP_BYTES) - 1, 1, { signal });
    } catch {
      // The read of the frame meets the same failure, and reports it.
      this.#failed = true;
    }
    this.#pulling = false;
  }
}
