// The page's end of a playback worker: commands go out as messages, and reports come back as events.
import type { Packet } from '../../bitstream/packet.js';
import { describeMedia } from '../../container/replica.js';
import { startThread, type Thread } from '../../thread.js';
import { Watchdog } from '../../watchdog.js';
import { ApvError } from '../../error.js';
import type { PictureFormat } from '../../render/viewpoint.js';
import type { FrameSizes } from '../buffer/memory-budget.js';
import { PlayRange } from '../timing/play-range.js';
import { playingPosition } from '../timing/skipping.js';
import type { LocalPipeline } from '../video/local-pipeline.js';
import type { PresentedFrame } from '../video/video-output.js';
import type { Command, PipelineListener, PipelineSetup, Readiness, VideoPipeline } from '../video/video-pipeline.js';
import {
  type FromPlayback,
  packetBuffers,
  type PipelineReport,
  REPORT_INTERVAL,
  type ToPlayback,
  type ToWorkerPipeline,
} from './messages.js';
import { PacketServer } from './packet-channel.js';
import type { PageOutput } from '../output/page-output.js';
import { syncState } from './state-sync.js';

/** A worker that has the clip counts as dead after so many milliseconds of silence. */
const PATIENCE: number = 3000;

export interface WorkerSetup extends PipelineSetup<PageOutput> {
  workerUrl?: string;
}

export class WorkerPipeline implements VideoPipeline {
  state: 'starting' | 'idle' | 'active' | 'releasing' | 'failed' = 'starting';
  index?: number;
  sizes: FrameSizes;
  readonly #canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly #sync: () => void;
  readonly #packets: PacketServer;
  #thread?: Thread<ToPlayback>;
  #command: { id: number; key: string; readiness: Readiness } = { id: 0, key: '', readiness: 'waiting' };
  #presented?: PresentedFrame;
  #holdsPicture: boolean = false;
  #heardAt: number = 0;
  readonly #watchdog: Watchdog = new Watchdog(
    () => PATIENCE,
    () => this.#fail(),
  );

  constructor(
    private readonly setup: WorkerSetup,
    private readonly listener: PipelineListener,
    private readonly local: LocalPipeline,
    { width, height, video }: PictureFormat,
  ) {
    this.sizes = local.sizes;
    this.#sync = syncState(setup, listener, (request) => this.#post(request));
    this.#packets = new PacketServer(setup.media, (delivery, transfer) => this.#post(delivery, transfer));
    this.#start({ width, height, video, sideData: video.sideData }).catch(() => this.#fail());
  }

  async #start(format: PictureFormat): Promise<void> {
    const { media, decoder, workerUrl: url } = this.setup;
    const source = url ? '' : (await import('virtual:playback-worker')).default;
    if (this.state !== 'starting') return;
    const canvas = this.#canvas.transferControlToOffscreen();
    this.#thread = startThread(
      { name: 'apv-playback', source, url },
      { onMessage: (message: FromPlayback) => this.#receive(message), onError: () => this.#fail() },
    );
    const ports = decoder.lend();
    this.#post({ type: 'open', canvas, ports, media: describeMedia(media), format }, [canvas, ...ports]);
  }

  takeOver(index: number): void {
    const packets = this.local.handOver();
    this.state = 'active';
    this.index = index;
    this.#presented = undefined;
    this.#command.key = '';
    this.#holdsPicture = true;
    this.#watchdog.expect(true);
    this.#sync();
    this.#post({ type: 'take', index, packets }, packetBuffers(packets));
  }

  /** Whatever the worker shows from now on does not count. */
  release(): void {
    this.state = 'releasing';
    this.#post({ type: 'release' });
  }

  /** Once its canvas has left the screen, the worker wipes it, or its picture would flash when it comes back. */
  tidy(): void {
    if (this.#canvas.parentNode) return;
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
    this.#packets.close();
    this.#thread = undefined;
  }

  execute(command: Command): Readiness {
    if (command.kind === 'catch-up') return this.#catchUp();
    const key = JSON.stringify(command);
    this.#sync();
    if (key !== this.#command.key) {
      this.#command = { id: this.#command.id + 1, key, readiness: 'waiting' };
      this.#post({ type: 'command', id: this.#command.id, command });
    }
    return this.#command.readiness;
  }

  /** A page that was busy has reports waiting. The worker has kept time meanwhile, so the clock knows better. */
  #catchUp(): Readiness {
    const { media, settings, clock } = this.setup;
    const index = playingPosition(settings.skipping, this.index!, new PlayRange(media, settings).frameAt(clock.now()));
    const stale = performance.now() - this.#heardAt > 2 * REPORT_INTERVAL;
    if (stale && this.#presented && index !== this.index)
      this.#show({ ...this.#presented, index, damagedTiles: [], error: undefined }, 0);
    return 'ready';
  }

  #post(request: ToWorkerPipeline, transfer: Transferable[] = []): void {
    this.#thread?.post({ ...request, sentAt: performance.now() }, transfer);
  }

  #receive(message: FromPlayback): void {
    this.#watchdog.heard();
    if (message.type === 'report') {
      this.#heardAt = performance.now();
      if (this.state === 'active') this.listener.guarded(() => this.#read(message));
    } else if (message.type === 'order') this.#packets.receive(message);
    else if (message.type === 'ready') this.#become('idle', []);
    else this.#become(message.failed ? 'failed' : 'idle', message.packets);
  }

  #read({ id, readiness, interruption, shown, sizes }: PipelineReport): void {
    this.sizes = sizes;
    const { clock } = this.setup;
    if (shown) {
      const { presented, error, skipped } = shown;
      this.#show({ ...presented, error: error && new ApvError(error.code, error.message) }, skipped);
    }
    if (id === this.#command.id && clock.running) this.listener.onTick(interruption);
    else if (id === this.#command.id && readiness !== this.#command.readiness) {
      this.#command.readiness = readiness;
      this.listener.update();
    }
    this.#sync();
  }

  #show(presented: PresentedFrame, skipped: number): void {
    const isNew = presented.index !== this.index;
    this.index = presented.index;
    this.setup.output.showDrawn((this.#presented = presented), this.#canvas, () => {});
    if (!isNew) return;
    this.local.releaseShown();
    this.listener.onPresented(presented, skipped);
  }

  #fail(): void {
    this.#become('failed', []);
  }

  #become(state: 'idle' | 'failed', packets: Packet[]): void {
    if (this.state === 'failed') return;
    const hadClip = this.state === 'active' || this.state === 'releasing';
    this.state = state;
    this.#watchdog.expect(false);
    if (hadClip) this.local.takeOver(this.index, packets);
    this.listener.update();
  }
}
