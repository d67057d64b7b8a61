// The page's end of a playback worker: commands go out as messages, and reports come back as events.
import type { Warn } from '../../container/container.js';
import { describeMedia } from '../../container/replica.js';
import { ApvError, messageOf } from '../../base/error.js';
import { Watchdog } from '../../base/watchdog.js';
import type { ClipBuffer } from '../buffer/clip-buffer.js';
import type { FrameSizes } from '../buffer/memory-budget.js';
import type { PageOutput } from '../output/page-output.js';
import { PlayRange } from '../timing/play-range.js';
import { playingPosition } from '../timing/skipping.js';
import type { Command, PipelineListener, PipelineSetup, Readiness, VideoPipeline } from '../video/video-pipeline.js';
import {
  expectsReports,
  type FromPlayback,
  fromPosted,
  type PipelineReport,
  REPORT_INTERVAL,
  type ToPlayback,
  type ToWorkerPipeline,
} from './messages.js';
import { PacketServer } from './packet-channel.js';
import { PlaybackThread } from './playback-thread.js';
import { syncState } from './state-sync.js';

// After this many milliseconds of silence, the worker counts as dead.
const PLAYING_TIMEOUT: number = 3000;
/** Making a context and compiling a shader can block it for seconds on a busy machine. */
const STARTING_TIMEOUT: number = 10000;

export interface WorkerSetup extends PipelineSetup<PageOutput> {
  buffer: ClipBuffer;
  warn: Warn;
  workerUrl?: string;
}

export class WorkerPipeline implements VideoPipeline {
  index?: number;
  sizes: FrameSizes;
  readonly #canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly #port: MessagePort;
  readonly #sync: () => void;
  readonly #packets: PacketServer;
  readonly #watchdog: Watchdog = new Watchdog(
    () => (this.setup.clock.running ? PLAYING_TIMEOUT : STARTING_TIMEOUT),
    () => this.#crash('It does not answer'),
  );
  #thread?: PlaybackThread;
  #command: { id: number; key: string; readiness: Readiness } = { id: 0, key: '', readiness: 'waiting' };
  /** The last command that was a pause. */
  #pauseId: number = 0;
  #heardAt: number = 0;
  #state: 'open' | 'failed' | 'closed' = 'open';
  #healthy: boolean = true;

  /** `onFailure` gets no error where the browser lacks what the worker needs. */
  constructor(
    private readonly setup: WorkerSetup,
    private readonly listener: PipelineListener,
    { index, sizes }: Pick<VideoPipeline, 'index' | 'sizes'>,
    source: string,
    private readonly onFailure: (error?: ApvError) => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.index = index;
    this.sizes = sizes;
    this.#port = port1;
    this.#sync = syncState(setup, listener, (message) => this.#post(message));
    this.#packets = new PacketServer(setup.media, (delivery, transfer) => this.#post(delivery, transfer));
    port1.onmessage = ({ data }: MessageEvent<FromPlayback>): void => this.#receive(data);
    try {
      if ('transferControlToOffscreen' in this.#canvas) this.#open(port2, source);
      else this.#fail();
    } catch (error) {
      this.#crash(messageOf(error));
    }
  }

  #open(port: MessagePort, source: string): void {
    const { media, decoder, output, workerUrl: url } = this.setup;
    const { width, height, video } = output.format!;
    const format = { width, height, video, sideData: video.sideData };
    const parts = { port, canvas: this.#canvas.transferControlToOffscreen(), decoderPorts: decoder.lend() };
    this.#thread = PlaybackThread.open(
      { source, url },
      { type: 'open', ...parts, media: describeMedia(media), format, index: this.index },
      (reason) => this.#crash(reason),
    );
    output.slot.prepare(this.#canvas);
  }

  execute(command: Command): Readiness {
    if (command.kind === 'catch-up') return this.#catchUp();
    const key = JSON.stringify(command);
    this.#sync();
    if (key !== this.#command.key) {
      const id = this.#command.id + 1;
      this.#command = { id, key, readiness: 'waiting' };
      if (command.kind === 'pause') this.#pauseId = id;
      this.#watchdog.expect(expectsReports(command));
      this.#post({ type: 'command', id, command, index: command.kind === 'pause' ? this.index : undefined });
    }
    return this.#command.readiness;
  }

  /**
   * A page that was busy has reports waiting, so it pauses at the clock's frame, if the worker can have that one.
   * The frame counts as presented only when the worker reports that it has drawn it.
   */
  #catchUp(): Readiness {
    const { media, settings, clock, buffer } = this.setup;
    const index = playingPosition(settings.skipping, this.index!, new PlayRange(media, settings).frameAt(clock.now()));
    const time = media.timeOf(index);
    const isBuffered = index < media.frameCount && buffer.buffered().some(([from, to]) => from <= time && time < to);
    if (performance.now() - this.#heardAt > 2 * REPORT_INTERVAL && isBuffered) this.index = index;
    return 'ready';
  }

  close(): void {
    this.#state = 'closed';
    this.#watchdog.stop();
    this.#packets.close();
    this.#post({ type: 'close' });
    if (this.setup.output.slot.canvas !== this.#canvas) this.#dispose();
  }

  /** Only once its canvas is off the screen, as the picture goes with the context. */
  readonly #dispose = (): void => {
    this.#canvas.remove();
    this.#post({ type: 'dispose' });
    this.#port.onmessage = null;
    if (this.#healthy) this.#thread?.release();
    else this.#thread?.terminate();
  };

  #post(message: ToWorkerPipeline, transfer: Transferable[] = []): void {
    this.#port.postMessage({ ...message, sentAt: performance.now() } satisfies ToPlayback, transfer);
  }

  #receive(message: FromPlayback): void {
    if (this.#state !== 'open') return;
    this.#watchdog.heard();
    if (message.type === 'order') this.#packets.receive(message);
    else if (message.type === 'cannot-draw') this.#fail();
    else
      this.listener.guarded(() => {
        if (message.type === 'report') return this.#read(message);
        const error = fromPosted(message.error);
        // The page may have met the same fault in the frames that it read.
        const { media } = this.setup;
        if (message.type === 'warning') {
          if (!media.warnings.some((known) => known.message === error.message)) media.warn(error);
        }
        // The page may do better than the worker's surroundings, but not with the clip or the network.
        else if (error.code === 'environment') this.#fail(error);
        else throw error;
      });
  }

  #read({ id, readiness, interruption, drawings, sizes }: PipelineReport): void {
    this.#heardAt = performance.now();
    this.sizes = sizes;
    for (const { skipped, error, ...drawing } of drawings) {
      // The worker takes back what it drew between a pause and hearing of it.
      if (this.#state !== 'open' || (id < this.#pauseId && drawing.index !== this.index)) continue;
      const presented = { ...drawing, error: error && fromPosted(error) };
      this.index = presented.index;
      this.setup.output.showDrawn(presented, this.#canvas, this.#dispose);
      this.listener.onPresented(presented, skipped);
    }
    if (this.#state !== 'open' || id !== this.#command.id) return;
    if (this.setup.clock.running) this.listener.onTick(interruption);
    else if (readiness !== this.#command.readiness) {
      this.#command.readiness = readiness;
      this.listener.update();
    }
    this.#sync();
  }

  #crash(reason: string): void {
    this.#fail(new ApvError('environment', `${reason}.`));
  }

  #fail(error?: ApvError): void {
    this.#healthy = false;
    if (this.#state !== 'open') return;
    this.#state = 'failed';
    this.onFailure(error);
  }
}
