// The encoder and the file of an export. Mediabunny drives both, and writes through a target that only appends.
import {
  Mp4OutputFormat,
  Output,
  StreamTarget,
  type StreamTargetChunk,
  VideoSample,
  VideoSampleSource,
} from 'mediabunny';
import { untilAborted } from '../base/abort.js';
import { countOf } from '../base/count.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import { SRGB } from '../color/display.js';
import type { Job } from '../export/writer.js';
import type { PictureSettings } from '../picture/painter.js';
import { AppendOnlyFile } from './append-only.js';
import { withAvcLevel } from './avc-level.js';
import { colorSpaceOf } from './color-space.js';
import type { Encoding } from './encoding.js';
import { withLightLevels } from './hdr-boxes.js';
import type { SoundWriter } from './sound-writer.js';
import { withTimecode } from './timecode-track.js';

/** In seconds, at most. An editor, or a player that uses the export as a proxy, then seeks quickly. */
const KEY_FRAME_INTERVAL: number = 1;
/** In seconds. Matroska rounds times to the millisecond. */
const ROUNDING: number = 0.0011;
/** This many seconds of audio are written at a time. */
const SOUND_STEP: number = 0.25;

function hasConstantRate({ media, from, to }: Job): boolean {
  const isOnTime = (index: number): boolean =>
    Math.abs(media.timeOf(index) - media.timeOf(from) - (index - from) / media.frameRate) <= ROUNDING;
  if (to >= media.frameCount) return false;
  for (let index = from; index <= to; index++) if (!isOnTime(index)) return false;
  return isOnTime(to + 1);
}

export class Mp4File {
  frames: number = 0;
  readonly #output: Output;
  readonly #video: VideoSampleSource;
  readonly #colorSpace: VideoColorSpaceInit;
  #encoded: number = 0;
  /** In seconds from the first frame. */
  #end: number = 0;
  #soundEnd: number = 0;
  #keyFrameAt: number = -Infinity;

  /** `lightLevels` has the mastering data that the file gets. */
  constructor(
    private readonly job: Job,
    private readonly picture: PictureSettings,
    { size, ...encoding }: Encoding,
    private readonly sound: SoundWriter | undefined,
    lightLevels: SideData | undefined,
  ) {
    const { media, output } = job;
    const file = new AppendOnlyFile(output);
    file.finish = (moov) => withTimecode(job, lightLevels ? withLightLevels(moov, lightLevels) : moov);
    this.#colorSpace = colorSpaceOf(picture.color ?? SRGB);
    this.#output = new Output({
      format: new Mp4OutputFormat({ fastStart: false, onMoov: (_, position) => (file.moovAt = position) }),
      target: new StreamTarget(
        new WritableStream<StreamTargetChunk>({
          write: ({ data, position }) => file.write(data, position).catch((error: unknown) => output.abort(error)),
        }),
      ),
    });
    this.#video = new VideoSampleSource({
      ...encoding,
      onEncodedPacket: (_, meta) => {
        this.#encoded++;
        if (meta?.decoderConfig) meta.decoderConfig.colorSpace = this.#colorSpace;
      },
      // Safari's encoder assumes 30 frames a second.
      onEncoderConfig: (config) => {
        config.framerate = media.frameRate;
        config.codec = withAvcLevel(config.codec, size, media.frameRate);
      },
    });
    this.#output.addVideoTrack(this.#video, hasConstantRate(job) ? { frameRate: media.frameRate } : {});
    if (sound) this.#output.addAudioTrack(sound.source);
  }

  #untilAborted(work: Promise<void> | undefined): Promise<void> | undefined {
    return work && untilAborted(work, this.job.output.signal);
  }

  /** `time` counts from the first frame. It resolves when the encoder can take more. */
  async add(planes: ArrayBuffer, time: number, duration: number, isLast: boolean): Promise<void> {
    if (this.frames++ === 0) await this.#untilAborted(this.#output.start());
    const { format, width, height } = this.picture;
    const init = {
      format: format as VideoPixelFormat,
      codedWidth: width,
      codedHeight: height,
      colorSpace: this.#colorSpace,
      timestamp: Math.round(time * 1e6),
      duration: Math.round(duration * 1e6),
      transfer: [planes],
    };
    const sample = new VideoSample(new VideoFrame(planes, init));
    const keyFrame = time + duration - this.#keyFrameAt > KEY_FRAME_INTERVAL + 1e-6;
    if (keyFrame) this.#keyFrameAt = time;
    await this.#untilAborted(this.#video.add(sample, { keyFrame }).finally(() => sample.close()));
    this.#end = time + duration;
    if (isLast || this.#end < this.#soundEnd + SOUND_STEP) return;
    this.#soundEnd = this.#end;
    await this.#untilAborted(this.sound?.writeUntil(this.#end, Infinity));
  }

  async finish(): Promise<void> {
    await this.#untilAborted(this.sound?.writeUntil(this.#end, this.#end));
    await this.#untilAborted(this.#output.finalize());
    const dropped = this.frames - this.#encoded;
    if (dropped > 0)
      this.job.report(`The encoder has dropped ${countOf(dropped, 'frame')}. A higher bit rate may keep them.`);
  }

  cancel(): void {
    this.#output.cancel().catch(() => {});
  }
}
