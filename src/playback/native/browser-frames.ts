// Frames of a clip in another codec by their numbers, decoded with WebCodecs. Mediabunny feeds the decoder.
import { CustomSource, Input, MATROSKA, MP4, QTFF, type VideoSample, VideoSampleSink, WEBM } from 'mediabunny';
import { ApvError } from '../../base/error.js';
import { describeCodec } from '../../container/codecs.js';
import type { OpenMedia } from '../../container/media.js';

export class BrowserFrames {
  private constructor(
    private readonly media: OpenMedia,
    private readonly input: Input,
    private readonly sink: VideoSampleSink,
  ) {}

  static async open(media: OpenMedia): Promise<BrowserFrames> {
    const { source, container } = media;
    const refuse = (reason: string): never => {
      throw new ApvError('unsupported', `The clip is ${describeCodec(container.video.codec)}, ${reason}.`);
    };
    if (source.kind === 'sequential' || source.size === undefined) refuse('which cannot be decoded from a stream');
    if (container.video.isSpliced) refuse('with an edit list of several parts, whose frames cannot be told apart');
    const input = new Input({
      formats: [MP4, QTFF, MATROSKA, WEBM],
      source: new CustomSource({ getSize: () => source.size!, read: (start, end) => source.read(start, end - start) }),
    });
    try {
      const tracks = await input.getVideoTracks();
      const track = tracks.find(({ id }) => id === container.video.id) ?? tracks.at(0);
      if (!(await track?.canDecode())) refuse('which this browser cannot decode');
      return new BrowserFrames(media, input, new VideoSampleSink(track!));
    } catch (error) {
      input.dispose();
      throw error;
    }
  }

  #middleOf(index: number): number {
    const { media } = this;
    return media.timeline.origin + (media.timeOf(index) + media.timeOf(index + 1)) / 2;
  }

  /** The caller closes the sample. Null stands for a frame that cannot be decoded. */
  frame(index: number): Promise<VideoSample | null> {
    return this.sink.getSample(this.#middleOf(index));
  }

  /** Gives the frames `from` to `to` as `frame` does, and decodes each only once. */
  range(from: number, to: number): AsyncGenerator<VideoSample | null> {
    return this.sink.samplesAtTimestamps(Array.from({ length: to - from + 1 }, (_, i) => this.#middleOf(from + i)));
  }

  close(): void {
    this.input.dispose();
  }
}
