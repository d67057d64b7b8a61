// The page's end of a playback worker: calls become orders, and reports become events.
import type { Packet } from '../../bitstream/packet.js';
import { describeMedia } from '../../container/replica.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { startThread, type Thread } from '../../decoder/thread.js';
import { Watchdog } from '../../decoder/watchdog.js';
import { ApvError } from '../../error.js';
import type { Span } from '../timing/time-ranges.js';
import type {
  FetchState,
  PipelineListener,
  PresentedFrame,
  Readiness,
  VideoPipeline,
} from '../video/video-pipeline.js';
import {
  packetBuffers,
  REPORT_INTERVAL,
  type FromPlayback,
  type Order,
  type Report,
  type Request,
  type ToPlayback,
} from './messages.js';
import { StateSync, type PageState } from './state-sync.js';

/** A worker that has the clip counts as dead after so many milliseconds of silence. */
const PATIENCE: number = 3000;

export interface WorkerSetup extends PageState {
  decoder: TileDecoder;
  workerUrl?: string;
}

export interface WorkerListener extends PipelineListener {
  /** The worker has given the clip back. */
  onReleased(packets: Packet[]): void;
  /** The frame that is due by the clock. */
  due(): number;
}

export class WorkerPipeline implements VideoPipeline {
  state: 'starting' | 'idle' | 'active' | 'releasing' | 'failed' = 'starting';
  index?: number;
  fetchState: FetchState = { fetching: false, received: 0 };
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly #mirror: StateSync;
  #thread?: Thread<ToPlayback>;
  #order: { id: number; key: string; readiness: Readiness } = { id: 0, key: '', readiness: 'waiting' };
  #buffered: Span[] = [];
  #presented?: PresentedFrame;
  #holdsPicture: boolean = false;
  #heardAt: number = 0;
  readonly #watchdog: Watchdog = new Watchdog(
    () => PATIENCE,
    () => this.#fail(),
  );

  constructor(
    private readonly setup: WorkerSetup,
    private readonly listener: WorkerListener,
  ) {
    this.#mirror = new StateSync(setup, (request) => this.#post(request));
    this.#start().catch(() => this.#fail());
  }

  async #start(): Promise<void> {
    const { media, decoder, screen, workerUrl: url } = this.setup;
    const source = url ? '' : (await import('virtual:playback-worker')).default;
    if (this.state !== 'starting') return;
    const canvas = this.canvas.transferControlToOffscreen();
    this.#thread = startThread(
      { name: 'apv-playback', source, url },
      { onMessage: (message: FromPlayback) => this.#receive(message), onError: () => this.#fail() },
    );
    const ports = decoder.executor.lend();
    const { width, height } = screen.format!;
    this.#post({ type: 'open', canvas, ports, media: describeMedia(media), codedSize: { width, height } }, [
      canvas,
      ...ports,
    ]);
  }

  takeOver(index: number, packets: Packet[], buffered: Span[]): void {
    this.state = 'active';
    this.index = index;
    this.#buffered = buffered;
    this.#presented = undefined;
    this.#order.key = '';
    this.#holdsPicture = true;
    this.#watchdog.expect(true);
    this.#mirror.sync();
    this.#post({ type: 'take', index, packets }, packetBuffers(packets));
  }

  /** Whatever the worker shows from now on does not count. */
  release(): void {
    this.state = 'releasing';
    this.#post({ type: 'release' });
  }

  /** Once its canvas has left the screen, the worker wipes it, or its picture would flash when it comes back. */
  tidy(): void {
    if (this.canvas.parentNode) return;
    if (this.state === 'failed') this.close();
    else if (this.state === 'idle' && this.#holdsPicture) {
      this.#holdsPicture = false;
      this.#post({ type: 'clear' });
    }
  }

  close(): void {
    this.state = 'failed';
    this.#watchdog.expect(false);
    this.#thread?.terminate();
    this.#thread = undefined;
  }

  buffered(): Span[] {
    return this.#buffered;
  }

  reach(index: number, rough: boolean): boolean {
    return this.#ask({ kind: 'reach', index, rough }) === 'ready';
  }

  prime(afterStall: boolean): Readiness {
    return this.#ask({ kind: 'prime', afterStall });
  }

  run(): void {
    this.#ask({ kind: 'run' });
  }

  /** A page that was busy has reports waiting. The worker has kept time meanwhile, so the clock knows better. */
  catchUp(): void {
    const index = this.listener.due();
    const stale = performance.now() - this.#heardAt > 2 * REPORT_INTERVAL;
    if (stale && this.#presented && index !== this.index && !this.setup.settings.everyFrame)
      this.#show({ ...this.#presented, index, damagedTiles: [], error: undefined }, 0);
  }

  stop(): void {
    this.#ask({ kind: 'stop' });
  }

  reset(): void {
    this.#order.key = '';
    this.#post({ type: 'reset' });
  }

  drop(): void {
    this.#ask({ kind: 'drop' });
  }

  #post(request: Request, transfer: Transferable[] = []): void {
    this.#thread?.post({ ...request, sentAt: performance.now() }, transfer);
  }

  #ask(order: Order): Readiness {
    const key = JSON.stringify(order);
    this.#mirror.sync();
    if (key !== this.#order.key) {
      this.#order = { id: this.#order.id + 1, key, readiness: 'waiting' };
      this.#post({ type: 'order', id: this.#order.id, order });
    }
    return this.#order.readiness;
  }

  #receive(message: FromPlayback): void {
    this.#watchdog.heard();
    this.#heardAt = performance.now();
    if (message.type === 'report') {
      if (this.state === 'active') this.listener.guarded(() => this.#read(message));
    } else if (message.type === 'ready') this.#become('idle', []);
    else this.#become(message.failed ? 'failed' : 'idle', message.packets);
  }

  #read({ id, readiness, interruption, shown, fetchState, buffered, passed }: Report): void {
    for (const part of passed) this.setup.media.source.keep?.(...part);
    this.fetchState = fetchState;
    this.#buffered = buffered;
    if (shown) {
      const { presented, error, skipped } = shown;
      this.#show({ ...presented, error: error && new ApvError(error.code, error.message) }, skipped);
    }
    if (id === this.#order.id && this.setup.clock.running) this.listener.onTick(interruption);
    else if (id === this.#order.id && readiness !== this.#order.readiness) {
      this.#order.readiness = readiness;
      this.listener.update();
    }
    this.#mirror.sync();
  }

  #show(presented: PresentedFrame, skipped: number): void {
    const isNew = presented.index !== this.index;
    this.index = presented.index;
    this.setup.screen.showGuest(this.canvas, (this.#presented = presented));
    if (isNew) this.listener.onPresented(presented, skipped);
  }

  #fail(): void {
    this.#become('failed', []);
  }

  #become(state: 'idle' | 'failed', packets: Packet[]): void {
    if (this.state === 'failed') return;
    const hadClip = this.state === 'active' || this.state === 'releasing';
    this.state = state;
    this.#watchdog.expect(false);
    if (hadClip) this.listener.onReleased(packets);
    this.listener.update();
  }
}
