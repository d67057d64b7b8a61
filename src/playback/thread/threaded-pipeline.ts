// Decides which thread runs the pipeline. A large clip plays in a worker, which leaves the page's thread free; all else,
// and whatever that worker fails at, is the page's. The packets that were read go with the task.
import type { Packet } from '../../bitstream/packet.js';
import type { FrameSizes } from '../buffer/memory-budget.js';
import { Alarm } from '../timing/alarm.js';
import { LocalPipeline } from '../video/local-pipeline.js';
import type { Command, PipelineListener, Readiness, VideoPipeline } from '../video/video-pipeline.js';
import type { WorkerPipeline, WorkerSetup } from './worker-pipeline.js';

/** A smaller frame costs the page too little to be worth a thread and a second WebGL context. */
const MIN_PIXELS: number = 1280 * 720;
const MAX_WORKERS: number = 4;
/** A worker that takes more milliseconds than this to start takes over on the way, which may drop a few frames. */
const START_PATIENCE: number = 500;

/** The page's workers, oldest first, each with the function that takes it from its owner. */
const workers: Map<WorkerPipeline, () => void> = new Map();

/** Only a large clip loads it. */
let workerCode: typeof import('./worker-pipeline.js') | undefined;

export class ThreadedPipeline implements VideoPipeline {
  readonly #local: LocalPipeline;
  readonly #alarm: Alarm = new Alarm(() => this.listener.update());
  #worker?: WorkerPipeline;
  #startedAt: number = 0;
  #code?: 'loading' | 'asked';

  constructor(
    private readonly setup: WorkerSetup,
    private readonly listener: PipelineListener,
    packets: Packet[],
  ) {
    this.#local = new LocalPipeline(setup, listener);
    this.#local.takeOver(undefined, packets);
  }

  get #current(): LocalPipeline | WorkerPipeline {
    return this.#worker?.state === 'active' ? this.#worker : this.#local;
  }

  get index(): number | undefined {
    return this.#current.index;
  }

  get sizes(): FrameSizes {
    return this.#current.sizes;
  }

  execute(command: Command): Readiness {
    if (command.kind === 'stop' || command.kind === 'catch-up') return this.#current.execute(command);
    const suits = this.#suitsWorker;
    this.#chooseThread(suits, this.listener.share.use === 'playing' && this.setup.clock.rate !== 0);
    const state = this.#worker?.state;
    const awaited = suits && (state === 'starting' || this.#code === 'loading') && command.kind === 'preroll';
    if (state === 'releasing' || (awaited && !this.#alarm.isPast(this.#startedAt + START_PATIENCE))) return 'waiting';
    return this.#current.execute(command);
  }

  close(): void {
    this.#alarm.cancel();
    this.#stopWorker();
    this.#local.close();
    this.setup.output.show(undefined, false);
  }

  /** Filters may be the page's own functions, and the inspector needs each frame's samples. */
  get #suitsWorker(): boolean {
    const { media, settings, output } = this.setup;
    const { filters, frameType, withAlpha, other } = settings.selection;
    const plain =
      !filters &&
      frameType === 'primary' &&
      !withAlpha &&
      !other &&
      !settings.inspecting &&
      !output.isMirrored &&
      !output.wantsHdr;
    return (
      plain &&
      (!!media.source.blob || media.source.kind === 'ranges') &&
      !media.indexer.failure &&
      output.element.ownerDocument === document
    );
  }

  #chooseThread(suits: boolean, moving: boolean): void {
    if (suits && !this.#worker) this.#startWorker(moving);
    const [local, worker] = [this.#local, this.#worker];
    if (worker?.state === 'idle' && suits && moving && local.index !== undefined) {
      worker.takeOver(local.index);
    } else if (worker?.state === 'active' && !(suits && moving)) {
      // The frame is the page's at once, and its packets follow.
      local.takeOver(worker.index, []);
      worker.release();
    }
    worker?.tidy();
    if (worker?.state === 'failed') workers.delete(worker);
  }

  /** Only a page's first player starts its worker before it plays. A later one may take the place of an idle one. */
  #startWorker(moving: boolean): void {
    const [local, { format }] = [this.#local, this.setup.output];
    if (!format || format.width * format.height < MIN_PIXELS) return;
    if (!moving && (workers.size > 0 || local.index === undefined)) return;
    if (workers.size >= MAX_WORKERS) [...workers].find(([{ state }]) => state === 'idle')?.[1]();
    if (workers.size >= MAX_WORKERS) return;
    if (!workerCode) return this.#loadCode();
    this.#startedAt = performance.now();
    this.#worker = new workerCode.WorkerPipeline(this.setup, this.listener, local, format);
    workers.set(this.#worker, () => this.#stopWorker());
  }

  /** If that fails, the page plays the clip. */
  #loadCode(): void {
    if (this.#code) return;
    [this.#code, this.#startedAt] = ['loading', performance.now()];
    void import('./worker-pipeline.js')
      .then(
        (code) => (workerCode = code),
        () => {},
      )
      .then(() => {
        this.#code = 'asked';
        this.listener.update();
      });
  }

  #stopWorker(): void {
    if (this.#worker) workers.delete(this.#worker);
    this.#worker?.close();
    this.#worker = undefined;
  }
}
