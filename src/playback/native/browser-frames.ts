// Frames of a clip in another codec by their numbers, decoded with WebCodecs. Mediabunny feeds the decoder.
import { CustomSource, Input, MATROSKA, MP4, QTFF, type VideoSample, VideoSampleSink, WEBM } from 'mediabunny';
import { ApvError } from '../../base/error.js';
import { ascii, copyOf, startsWith } from '../../bitstream/bytes.js';
import { describeCodec } from '../../container/codecs.js';
import type { OpenMedia } from '../../container/media.js';
import { type Box, findBox } from '../../container/mp4/boxes.js';
import type { MovieTrack } from '../../container/mp4/movie.js';

/** Turns each copy of this box into padding, and tells whether there was one. */
function hideBox(bytes: Uint8Array, box: Box): boolean {
  let found = false;
  for (let at = 0; at + box.bytes.length <= bytes.length; at++) {
    if (!startsWith(bytes.subarray(at), box.bytes)) continue;
    bytes.set(ascii('free'), at + 4);
    found = true;
  }
  return found;
}

export class BrowserFrames {
  private constructor(
    private readonly media: OpenMedia,
    private readonly input: Input,
    private readonly sink: VideoSampleSink,
    /** The first frame's time as Mediabunny sees it. */
    private readonly origin: number,
  ) {}

  static async open(media: OpenMedia): Promise<BrowserFrames> {
    const { source, container } = media;
    const refuse = (reason: string): never => {
      throw new ApvError('unsupported', `The clip is ${describeCodec(container.video.codec)}, ${reason}.`);
    };
    if (source.kind === 'sequential' || source.size === undefined) refuse('which cannot be decoded from a stream');
    if (container.video.isSpliced) refuse('with an edit list of several parts, whose frames cannot be told apart');
    // The frames that an edit list cuts off would have negative times, and WebKitGTK's decoder then mixes up the frames
    // that follow them. So Mediabunny does not get to see that list.
    const { trak, edits, samples, isTrimmed } = container.video as MovieTrack;
    let editList = isTrimmed ? findBox(trak.children, 'edts') : undefined;
    let { origin } = media.timeline;
    const read = async (start: number, end: number): Promise<Uint8Array> => {
      const bytes = await source.read(start, end - start);
      if (!editList) return bytes;
      const copy = copyOf(bytes);
      if (hideBox(copy, editList))
        origin = media.timeline.origin + (edits[0].mediaTime - edits[0].start) / samples.timescale;
      return copy;
    };
    const input = new Input({
      formats: [MP4, QTFF, MATROSKA, WEBM],
      source: new CustomSource({ getSize: () => source.size!, read }),
    });
    try {
      const tracks = await input.getVideoTracks();
      editList = undefined;
      const track = tracks.find(({ id }) => id === container.video.id) ?? tracks.at(0);
      if (!(await track?.canDecode())) refuse('which this browser cannot decode');
      return new BrowserFrames(media, input, new VideoSampleSink(track!), origin);
    } catch (error) {
      input.dispose();
      throw error;
    }
  }

  #middleOf(index: number): number {
    const { media } = this;
    return this.origin + (media.timeOf(index) + media.timeOf(index + 1)) / 2;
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
