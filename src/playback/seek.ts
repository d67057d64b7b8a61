// One seek: which frame and which time its target means, and the wait for the index to reach it.
import type { OpenMedia } from '../container/media.js';
import { isAbort } from '../base/error.js';

/** In seconds. A time this near the end of the index may belong to a frame that is yet to be found. */
const INDEX_MARGIN: number = 0.002;

export interface SeekTarget {
  /** In seconds, or as a frame. */
  to: { time: number } | { frame: number };
  /** A reduced picture will do at first. */
  rough: boolean;
  /** The page or the viewer has asked for it, and not the player itself. */
  byUser?: boolean;
  /** The clip's end is meant, which is still an estimate. */
  toEnd?: boolean;
}

export class Seek {
  /** The index must get from one frame to another first. */
  #indexing?: { controller: AbortController; from: number; to: number };

  constructor(
    readonly target: SeekTarget,
    private readonly media: OpenMedia,
  ) {}

  /** From 0 to 1, while it waits for the index. */
  get progress(): number | undefined {
    const { from = 0, to = 0 } = this.#indexing ?? {};
    return to > from ? Math.min(0.99, Math.max(0, (this.media.indexer.found - from) / (to - from))) : undefined;
  }

  get #isIndexed(): boolean {
    const { to, toEnd } = this.target;
    const { frameCount, duration, expectedDuration } = this.media;
    // In a live clip, the next frame is yet to be recorded.
    const margin = expectedDuration === Infinity ? 0 : INDEX_MARGIN;
    return 'frame' in to ? to.frame < frameCount : !toEnd && to.time <= duration - margin;
  }

  /** The target's frame. Undefined until the index reaches it. */
  locate(): number | undefined {
    const { media } = this;
    const { to, toEnd } = this.target;
    if (!this.#isIndexed && !media.isIndexed) return void this.#startIndexing();
    const { failure } = media.indexer;
    if (!this.#isIndexed && failure && !isAbort(failure)) throw failure;
    this.stopIndexing();
    const index = 'frame' in to ? Math.min(to.frame, media.frameCount - 1) : media.frameAt(toEnd ? Infinity : to.time);
    return Math.max(media.firstAvailable, index);
  }

  /** The clock's time, once the frame that `locate` gave is shown. */
  timeAt(index: number): number {
    const { media } = this;
    const { to, toEnd } = this.target;
    if (toEnd) return media.duration;
    return 'time' in to && media.frameAt(to.time) === index ? Math.min(to.time, media.duration) : media.timeOf(index);
  }

  stopIndexing(): void {
    this.#indexing?.controller.abort();
    this.#indexing = undefined;
  }

  #startIndexing(): void {
    if (this.#indexing) return;
    const { media } = this;
    const { to, toEnd } = this.target;
    const goal = 'frame' in to ? to.frame : Math.ceil(to.time * media.frameRate);
    const last = Math.round(media.expectedDuration * media.frameRate);
    const controller = new AbortController();
    this.#indexing = { controller, from: media.frameCount, to: Math.min(goal, last) };
    media.indexer
      .until(() => this.#isIndexed || media.isIndexed, controller.signal, toEnd ? Infinity : goal)
      .catch(() => {});
  }
}
