// Which thread presents the frames. A large clip plays in a worker, which leaves the page's thread free; all else,
// and whatever that worker fails at, is the page's. The packets that were read go with the task.
import type { LocalPipeline } from '../video/local-pipeline.js';
import type { PipelineListener, VideoPipeline } from '../video/video-pipeline.js';
import { WorkerPipeline, type WorkerSetup } from './worker-pipeline.js';

/** A smaller frame costs the page too little to be worth a thread and a second WebGL context. */
const MIN_PIXELS: number = 1280 * 720;
const MAX_WORKERS: number = 4;
/** A worker that takes more milliseconds than this to start takes over on the way, which may drop a few frames. */
const START_PATIENCE: number = 500;

/** Those that have a worker, oldest first. */
const holders: Set<ThreadedPipeline> = new Set();

export class ThreadedPipeline {
  #worker?: WorkerPipeline;
  #hiredAt: number = 0;

  constructor(
    private readonly setup: WorkerSetup,
    private readonly local: LocalPipeline,
    private readonly listener: PipelineListener,
  ) {}

  get pipeline(): VideoPipeline {
    return this.#worker?.state === 'active' ? this.#worker : this.local;
  }

  /** The one that has the packets. */
  get reader(): Pick<VideoPipeline, 'fetchState' | 'buffered'> {
    return this.#worker?.state === 'releasing' ? this.#worker : this.pipeline;
  }

  /** Until when a start should wait for a worker that is on its way, by `performance.now()`. */
  get waitUntil(): number {
    return this.#worker?.state === 'starting' && this.#suitsWorker ? this.#hiredAt + START_PATIENCE : 0;
  }

  /** Filters may be the page's own functions, and the inspector needs each frame's samples. */
  get #suitsWorker(): boolean {
    const { media, settings, screen } = this.setup;
    const { filters, frameType, withAlpha, other } = settings.content;
    const plain = !filters && frameType === 'primary' && !withAlpha && !other && !settings.inspecting;
    return plain && !!media.source.address && !media.indexer.failure && screen.takesGuests;
  }

  /** Puts the task where it belongs now. Returns false while it is on its way back to the page. */
  settle(moving: boolean): boolean {
    const { local } = this;
    const suits = this.#suitsWorker;
    if (suits && !this.#worker) this.#hire(moving);
    const worker = this.#worker;
    if (worker?.state === 'idle' && suits && moving && local.index !== undefined) {
      const buffered = local.buffered();
      worker.takeOver(local.index, local.handOver(), buffered);
    } else if (worker?.state === 'active' && !(suits && moving)) {
      // The frame is the page's at once, and its packets follow.
      local.takeOver(worker.index!, []);
      worker.release();
    }
    worker?.tidy();
    if (worker?.state === 'failed') holders.delete(this);
    return worker?.state !== 'releasing';
  }

  close(): void {
    holders.delete(this);
    this.#worker?.close();
    this.#worker = undefined;
  }

  /** Only a page's first player starts its worker before it plays. A later one may take the place of an idle one. */
  #hire(moving: boolean): void {
    const { local, listener } = this;
    const { width = 0, height = 0 } = this.setup.screen.format ?? {};
    if (width * height < MIN_PIXELS || (!moving && (holders.size > 0 || local.index === undefined))) return;
    if (holders.size >= MAX_WORKERS) [...holders].find((other) => other.#worker!.state === 'idle')?.close();
    if (holders.size >= MAX_WORKERS) return;
    holders.add(this);
    this.#hiredAt = performance.now();
    const worker = (this.#worker = new WorkerPipeline(this.setup, {
      update: () => listener.update(),
      guarded: (work) => listener.guarded(work),
      onTick: (interruption) => listener.onTick(interruption),
      onPresented: (presented, skipped): void => {
        local.unshow();
        listener.onPresented(presented, skipped);
      },
      onReleased: (packets) => local.takeOver(worker.index!, packets),
      due: () => local.scheduler.due,
    }));
  }
}
