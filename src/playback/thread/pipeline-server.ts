// The worker's end: it carries out the page's commands with a pipeline of its own, by a copy of the page's clock.
import { coalesce } from '../../base/coalesce.js';
import { MediaReplica } from '../../container/replica.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { ApvError, toApvError } from '../../base/error.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { Share } from '../buffer/memory-budget.js';
import { Clock } from '../timing/clock.js';
import { PRIMARY_FRAME } from '../video/frame-set.js';
import { LocalPipeline } from '../video/local-pipeline.js';
import type { PresentedFrame } from '../video/video-output.js';
import type { Command, Interruption, PipelineListener, Readiness, VideoSettings } from '../video/video-pipeline.js';
import {
  expectsReports,
  type FromPlayback,
  type Opening,
  type PipelineReport,
  REPORT_INTERVAL,
  type ToPlayback,
  toPosted,
} from './messages.js';
import { OffscreenOutput } from './offscreen-output.js';
import { PacketClient } from './packet-channel.js';

type Post = (message: FromPlayback, transfer?: ArrayBuffer[]) => void;
type Borrow = (ports: readonly MessagePort[], onLost: () => void) => Promise<TileDecoder>;

/** A hidden page does not paint, so this also resolves after a time. */
function nextPaint(): Promise<void> {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, REPORT_INTERVAL);
  });
}

export async function servePipeline(opening: Opening, borrowDecoder: Borrow): Promise<void> {
  const { port, canvas, decoderPorts } = opening;
  const post: Post = (message, transfer = []) => port.postMessage(message, transfer);
  const fail = (cause: unknown): void =>
    post({ type: 'error', error: toPosted(toApvError(cause, 'environment', 'It threw')) });
  let output: OffscreenOutput;
  try {
    output = new OffscreenOutput(canvas);
  } catch {
    return post({ type: 'cannot-draw' });
  }
  const lose = (what: string) => (): void => fail(new ApvError('environment', `It lost ${what}.`));
  canvas.addEventListener('webglcontextlost', lose('its WebGL context'));
  try {
    const decoder = await borrowDecoder(decoderPorts, lose('a decoding worker'));
    const server = new PipelineServer(opening, decoder, output, post, fail);
    port.onmessage = ({ data }: MessageEvent<ToPlayback>): void => {
      if (data.type !== 'dispose') return server.receive(data);
      port.close();
      output.dispose();
    };
  } catch (error) {
    fail(error);
  }
}

class PipelineServer implements PipelineListener {
  share: Share = { bytes: 0, use: 'playing' };
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #clock: Clock = new Clock();
  /** The rest comes with the page's state, before any command. */
  readonly #settings: VideoSettings = { selection: PRIMARY_FRAME } as VideoSettings;
  readonly #buffer: { supply?: Supply } = {};
  readonly #packets: PacketClient;
  readonly #replica: MediaReplica;
  readonly #pipeline: LocalPipeline;
  /** Absent once it has been carried out. */
  #command?: Command;
  #id: number = 0;
  #readiness: Readiness = 'waiting';
  /** What the next report must tell. */
  #news?: Pick<PipelineReport, 'drawings' | 'interruption'>;
  /** Reports are held back until this paint. */
  #paint?: Promise<void>;
  #hasDrawn: boolean = false;
  #heartbeat?: ReturnType<typeof setInterval>;
  /** Our time less the page's. The quickest message gives the best estimate, and it errs towards a late picture. */
  #offset: number = Infinity;
  #closed: boolean = false;

  constructor(
    { media, format, index }: Opening,
    private readonly decoder: TileDecoder,
    private readonly output: OffscreenOutput,
    private readonly post: Post,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.#packets = new PacketClient(post);
    this.#replica = new MediaReplica(media, this.#packets, (error) =>
      post({ type: 'warning', error: toPosted(error) }),
    );
    output.setFormat(format);
    const shared = { clock: this.#clock, settings: this.#settings, buffer: this.#buffer };
    this.#pipeline = new LocalPipeline({ media: this.#replica.media, decoder, output, ...shared }, this, index);
    void this.#replica.media.indexed.then(this.update);
  }

  receive(message: ToPlayback): void {
    this.#offset = Math.min(this.#offset, performance.now() - message.sentAt);
    this.guarded(() => this.#apply(message));
    if (message.type !== 'packet') this.update();
  }

  #apply(message: ToPlayback): void {
    switch (message.type) {
      case 'index':
        return this.#replica.extend(message.part);
      case 'state':
        Object.assign(this.#settings, message.state);
        // A new selection has every frame decoded again.
        if (message.state.filmGrain !== this.#settings.selection.filmGrain)
          this.#settings.selection = { ...PRIMARY_FRAME, filmGrain: message.state.filmGrain };
        this.share = message.state;
        this.#replica.media.setFrameRate(message.state.forcedRate);
        return this.output.setView(message.state);
      case 'supply':
        this.#buffer.supply = message.supply;
        return;
      case 'lut':
        return this.output.setLut(message.lut);
      case 'packet':
        return this.#packets.receive(message);
      case 'clock':
        return this.#clock.follow({ ...message.clock, since: message.clock.since + this.#offset });
      case 'command':
        return this.#begin(message);
      case 'close':
        return this.#close();
    }
  }

  #begin({ id, command, index }: Extract<ToPlayback, { type: 'command' }>): void {
    // What was drawn so far is reported under the old command, so that the page can tell it from what follows.
    if (this.#news) this.#report();
    this.#id = id;
    this.#command = command;
    this.#readiness = 'waiting';
    this.#pipeline.index = index ?? this.#pipeline.index;
    clearInterval(this.#heartbeat);
    if (expectsReports(command)) this.#heartbeat = setInterval(() => !this.#paint && this.#report(), REPORT_INTERVAL);
  }

  guarded(work: () => void): void {
    if (this.#closed) return;
    try {
      work();
      if (this.#news && !this.#paint) this.#report();
    } catch (error) {
      this.#report();
      this.#close();
      this.onFailure(error);
    }
  }

  onPresented({ error, drawnAt, ...presented }: PresentedFrame, skipped: number): void {
    const drawing = { ...presented, drawnAt: drawnAt - this.#offset, skipped, error: error && toPosted(error) };
    (this.#news ??= { drawings: [] }).drawings.push(drawing);
    // The page takes its own canvas away at the first report, and tells its user at once that a still is on screen.
    if (this.#hasDrawn && this.share.use === 'playing') return;
    this.#hasDrawn = true;
    this.#holdReports();
  }

  #holdReports(): void {
    const paint = (this.#paint = nextPaint());
    void paint.then(() => this.guarded(() => paint === this.#paint && (this.#paint = undefined)));
  }

  onTick(interruption: Interruption | undefined): void {
    if (!interruption) return;
    this.#news = { drawings: [], ...this.#news, interruption };
    // A late picture draws its last frame in the tick that ends the clip, and the page then takes it to be on screen.
    if (interruption.kind === 'end' && this.#news.drawings.length > 0) this.#holdReports();
    if (interruption.kind !== 'late') this.#pipeline.execute((this.#command = { kind: 'stop' }));
  }

  #step(): void {
    if (!this.#command) return;
    const readiness = this.#pipeline.execute(this.#command);
    if (readiness === 'ready' && this.#command.kind === 'seek') this.#command = undefined;
    if (readiness !== this.#readiness) this.#news ??= { drawings: [] };
    this.#readiness = readiness;
  }

  #report(): void {
    const { sizes } = this.#pipeline;
    this.post({ type: 'report', id: this.#id, readiness: this.#readiness, sizes, drawings: [], ...this.#news });
    this.#news = undefined;
  }

  #close(): void {
    this.#closed = true;
    clearInterval(this.#heartbeat);
    this.#pipeline.close();
    this.output.releaseFrames();
    this.decoder.close();
  }
}
