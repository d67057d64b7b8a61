// Native FFmpeg, as the peer.
import { Codec, CodecContext, FF_THREAD_SLICE, Frame, Packet, type FFDecoderCodec } from 'node-av';
import { spawnSync } from 'node:child_process';

export const FFMPEG: string = process.env.FFMPEG_PATH ?? 'ffmpeg';

export function hasFfmpegProgram(): boolean {
  return / apv /.test(spawnSync(FFMPEG, ['-decoders'], { encoding: 'utf8' }).stdout ?? '');
}

/** Milliseconds for the whole file by the program's own clock, which leaves out its start. */
export function timeFfmpegProgram(file: string, threads: number): number {
  const options = ['-nostdin', '-benchmark', '-threads', String(threads), '-thread_type', 'slice'];
  const { stderr } = spawnSync(FFMPEG, [...options, '-i', file, '-f', 'null', '-'], { encoding: 'utf8' });
  const seconds = /rtime=([\d.]+)s/.exec(stderr);
  if (!seconds) throw new Error(`FFmpeg cannot decode the clip: ${stderr}`);
  return 1000 * Number(seconds[1]);
}

export class FfmpegDecoder {
  readonly #context: CodecContext = new CodecContext();
  readonly #frame: Frame = new Frame();
  readonly #packets: Packet[];

  constructor(frames: Uint8Array[], threads: number) {
    const codec = Codec.findDecoderByName('apv' as FFDecoderCodec);
    this.#context.allocContext3(codec);
    // Without the type, it stays on one thread.
    Object.assign(this.#context, { threadCount: threads, threadType: FF_THREAD_SLICE });
    if (this.#context.open2Sync(codec, null) < 0) throw new Error('FFmpeg has no APV decoder.');
    this.#frame.alloc();
    this.#packets = frames.map((bytes) => {
      const packet = new Packet();
      packet.alloc();
      packet.data = Buffer.from(bytes);
      return packet;
    });
  }

  /** Milliseconds a frame. */
  time(count: number): number {
    const start = performance.now();
    for (let i = 0; i < count; i++) {
      if (
        this.#context.sendPacketSync(this.#packets[i % this.#packets.length]) < 0 ||
        this.#context.receiveFrameSync(this.#frame) < 0
      ) {
        throw new Error('FFmpeg cannot decode the clip.');
      }
    }
    return (performance.now() - start) / count;
  }

  close(): void {
    for (const packet of this.#packets) packet.free();
    this.#frame.free();
    this.#context.freeContext();
  }
}
