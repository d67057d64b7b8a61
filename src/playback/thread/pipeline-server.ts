// The worker's end: it carries out the page's commands with a pipeline of its own, by a copy of the page's clock.
import type { Packet } from '../../bitstream/packet.js';
import { coalesce } from '../../coalesce.js';
import { MediaReplica } from '../../container/replica.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { Share } from '../buffer/memory-budget.js';
import { Clock } from '../timing/clock.js';
import { PRIMARY_FRAME } from '../video/frame-set.js';
import { LocalPipeline } from '../video/local-pipeline.js';
import type { PresentedFrame } from '../video/video-output.js';
import type { Command, Interruption, PipelineListener, Readiness, VideoSettings } from '../video/video-pipeline.js';
import {
  type FromPlayback,
  type Opening,
  packetBuffers,
  type PipelineReport,
  REPORT_INTERVAL,
  type ToPlayback,
} from './messages.js';
import { OffscreenOutput } from './offscreen-output.js';
import { PacketClient } from './packet-channel.js';

export type Post = (message: FromPlayback, transfer?: ArrayBuffer[]) => void;

export class PipelineServer implements PipelineListener {
  share: Share = { bytes: 0, use: 'playing' };
  readonly update: () => void = coalesce(() => this.guarded(() => this.#step()));
  readonly #clock: Clock = new Clock();
  /** The rest comes with the page's state, before any command. */
  readonly #settings: VideoSettings = { selection: PRIMARY_FRAME } as VideoSettings;
  readonly #buffer: { supply?: Supply } = {};
  readonly #packets: PacketClient;
  readonly #replica: MediaReplica;
  readonly #output: OffscreenOutput;
  readonly #pipeline: LocalPipeline;
  /** Absent once it has been carried out. */
  #command?: Command;
  #id: number = 0;
  #readiness: Readiness = 'waiting';
  /** What the next report must tell. */
  #news?: Pick<PipelineReport, 'shown' | 'interruption'>;
  #heartbeat?: ReturnType<typeof setTimeout>;
  /** Our time less the page's. The quickest message gives the best estimate, and it errs towards a late picture. */
  #offset: number = Infinity;
  #failed: boolean = false;

  constructor(
    { canvas, media, format }: Opening,
    decoder: TileDecoder,
    private readonly post: Post,
  ) {
    this.#packets = new PacketClient(post);
    this.#replica = new MediaReplica(media, this.#packets);
    this.#output = new OffscreenOutput(canvas);
    this.#output.setFormat(format);
    const [clock, settings, output, buffer] = [this.#clock, this.#settings, this.#output, this.#buffer];
    this.#pipeline = new LocalPipeline({ media: this.#replica.media, decoder, clock, settings, output, buffer }, this);
    void this.#replica.media.indexed.then(() => this.update());
    canvas.addEventListener('webglcontextlost', () => this.fail());
  }

  receive(message: ToPlayback): void {
    this.#offset = Math.min(this.#offset, performance.now() - message.sentAt);
    this.guarded(() => this.#apply(message));
    if (message.type !== 'packet') this.update();
  }

  #apply(message: ToPlayback): void {
    const pipeline = this.#pipeline;
    switch (message.type) {
      case 'index':
        return this.#replica.extend(message.part);
      case 'state':
        Object.assign(this.#settings, message.state);
        this.#replica.media.setFrameRate(message.state.forcedRate);
        this.share = message.state;
        return this.#output.setView(message.state);
      case 'supply':
        this.#buffer.supply = message.supply;
        return;
      case 'lut':
        this.#output.lut = message.lut;
        return;
      case 'packet':
        return this.#packets.receive(message);
      case 'clock':
        return this.#clock.follow({ ...message.clock, since: message.clock.since + this.#offset });
      case 'take':
        this.#news = {};
        return pipeline.takeOver(message.index, message.packets);
      case 'command':
        [this.#id, this.#command, this.#readiness] = [message.id, message.command, 'waiting'];
        return;
      case 'release':
        return this.#release();
      case 'clear':
        return this.#output.show(undefined, false);
    }
  }

  guarded(work: () => void): void {
    if (this.#failed) return;
    try {
      work();
      if (this.#news) this.#report();
    } catch {
      this.fail();
    }
  }

  /** The page goes on from here. If the trouble was the clip's or the network's, it meets it too, and tells of it. */
  fail(): void {
    if (this.#failed) return;
    this.#failed = true;
    this.#release();
  }

  onPresented({ error, ...presented }: PresentedFrame, skipped: number): void {
    presented.drawnAt -= this.#offset;
    this.#news = { shown: { presented, skipped, error: error && { code: error.code, message: error.message } } };
  }

  onTick(interruption: Interruption | undefined): void {
    if (!interruption) return;
    this.#news = { ...this.#news, interruption };
    if (interruption.kind === 'late') return;
    this.#pipeline.execute((this.#command = { kind: 'stop' }));
  }

  #step(): void {
    if (this.#pipeline.packets.hasFailure) return this.fail();
    if (!this.#command) return;
    const readiness = this.#pipeline.execute(this.#command);
    if (readiness === 'ready' && this.#command.kind === 'seek') this.#command = undefined;
    if (readiness !== this.#readiness) this.#news ??= {};
    this.#readiness = readiness;
  }

  #report(): void {
    this.post({ type: 'report', id: this.#id, readiness: this.#readiness, sizes: this.#pipeline.sizes, ...this.#news });
    this.#news = undefined;
    clearTimeout(this.#heartbeat);
    this.#heartbeat = setTimeout(() => this.#report(), REPORT_INTERVAL);
  }

  #release(): void {
    const packets: Packet[] = this.#pipeline.handOver();
    this.#command = this.#news = undefined;
    clearTimeout(this.#heartbeat);
    this.#output.releaseFrames();
    this.#pipeline.releaseShown();
    this.post({ type: 'released', packets, failed: this.#failed }, packetBuffers(packets));
  }
}
