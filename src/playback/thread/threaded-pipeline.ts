// Runs the pipeline on the thread that `chooseThread` gives. To change threads, it closes the pipeline and makes another
// at the same frame. The bytes are still in the source's cache, and the old picture stays until there is a new one.
import type { Packet } from '../../bitstream/packet.js';
import { ApvError, messageOf } from '../../base/error.js';
import type { FrameSizes } from '../buffer/memory-budget.js';
import { Alarm } from '../timing/alarm.js';
import { LocalPipeline } from '../video/local-pipeline.js';
import type { Command, PipelineListener, Readiness, VideoPipeline } from '../video/video-pipeline.js';
import { chooseThread, MAX_WORKERS, type ThreadChoice } from './choose-thread.js';
import type { WorkerSetup } from './worker-pipeline.js';

/** A start waits at most this many milliseconds for the worker's code. After that, the page plays until the next start. */
const CODE_TIMEOUT: number = 500;

const inWorkers: Set<ThreadedPipeline> = new Set();
let workersCanDraw: boolean = true;

export class ThreadedPipeline implements VideoPipeline {
  readonly #alarm: Alarm = new Alarm(() => this.listener.update());
  #pipeline: VideoPipeline;
  #code?: { askedAt: number; createPipeline?: () => VideoPipeline };
  #failed: boolean = false;

  constructor(
    private readonly setup: WorkerSetup,
    private readonly listener: PipelineListener,
    firstPacket?: Packet,
  ) {
    const local = (this.#pipeline = new LocalPipeline(setup, listener));
    if (firstPacket) local.packets.add(firstPacket);
  }

  get index(): number | undefined {
    return this.#pipeline.index;
  }

  get sizes(): FrameSizes {
    return this.#pipeline.sizes;
  }

  get #isPlaying(): boolean {
    return this.listener.share.use === 'playing';
  }

  execute(command: Command): Readiness {
    if (command.kind === 'stop' || command.kind === 'catch-up') return this.#pipeline.execute(command);
    const { thread, reason } = this.#choose(command.kind === 'preroll');
    if (thread === 'page') this.#moveToPage();
    // The code loads as soon as a picture is there, so that the first start need not wait for it.
    if (thread === 'worker' || (thread === 'page-for-now' && this.index !== undefined)) this.#loadCode();
    if (thread === 'worker' && !inWorkers.has(this)) {
      const { askedAt, createPipeline } = this.#code!;
      if (createPipeline) this.#moveToWorker(createPipeline);
      else if (!this.#alarm.isPast(askedAt + CODE_TIMEOUT)) return 'waiting';
    }
    const note = inWorkers.has(this) ? 'worker' : `page: ${reason}`;
    const { dataset } = this.setup.output.element;
    if (dataset.thread !== note) dataset.thread = note;
    return this.#pipeline.execute(command);
  }

  close(): void {
    this.#alarm.cancel();
    inWorkers.delete(this);
    this.#pipeline.close();
    this.setup.output.show(undefined, false);
  }

  #choose(starting: boolean): ThreadChoice {
    const { media, settings, output } = this.setup;
    const { width = 0, height = 0 } = output.format ?? {};
    return chooseThread({
      inspecting: settings.inspecting,
      selection: settings.selection,
      inWorker: inWorkers.has(this),
      starting,
      pixels: width * height,
      seekable: !!media.source.blob || media.source.kind === 'ranges',
      hdr: output.wantsHdr,
      captured: output.isMirrored,
      inOwnDocument: output.element.ownerDocument === document,
      workersPlaying: [...inWorkers].filter((other) => other.#isPlaying).length,
      failed: this.#failed || !workersCanDraw,
    });
  }

  #replace(pipeline: VideoPipeline): void {
    this.#pipeline.close();
    this.#pipeline = pipeline;
  }

  #moveToPage(): void {
    if (inWorkers.delete(this)) this.#replace(new LocalPipeline(this.setup, this.listener, this.index));
  }

  #moveToWorker(createPipeline: () => VideoPipeline): void {
    const paused = inWorkers.size >= MAX_WORKERS && [...inWorkers].find((other) => !other.#isPlaying);
    if (paused) {
      paused.#moveToPage();
      paused.listener.update();
    }
    this.#replace(createPipeline());
    inWorkers.add(this);
  }

  #loadCode(): void {
    if (this.#code) return;
    const { setup, listener } = this;
    this.#code = { askedAt: performance.now() };
    Promise.all([import('./worker-pipeline.js'), setup.workerUrl ? undefined : import('virtual:playback-worker')]).then(
      ([{ WorkerPipeline }, script]) => {
        const onFailure = (cause?: ApvError): void => this.#fail(cause);
        this.#code!.createPipeline = () => new WorkerPipeline(setup, listener, this, script?.default ?? '', onFailure);
        listener.update();
      },
      (cause: unknown) => this.#fail(cause),
    );
  }

  /** Without a cause, the browser lacks what the worker needs, which is no fault to warn of. */
  #fail(cause: unknown): void {
    this.#failed = true;
    workersCanDraw &&= !!cause;
    const message = `The playback worker failed, so the page plays the clip. ${messageOf(cause)}`;
    if (cause) this.listener.guarded(() => this.setup.warn(new ApvError('environment', message, { cause })));
    this.listener.update();
  }
}
