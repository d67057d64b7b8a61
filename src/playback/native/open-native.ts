// Opens a clip that is not APV in a <video>. This is the entry of the chunk that such a clip loads.
import { untilAborted } from '../../base/abort.js';
import { ApvError } from '../../base/error.js';
import { PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import { describeCodec } from '../../container/codecs.js';
import type { OpenMedia } from '../../container/media.js';
import { frameInfoOf } from '../../review/clip-info.js';
import type { MediaInput, RequestOptions } from '../../source/open-source.js';
import type { Clip } from '../clip.js';
import type { PageOutput } from '../output/page-output.js';
import type { SourceHost } from '../playback-source.js';
import { NativeSource } from './native-source.js';
import { NativeVideo } from './native-video.js';
import { timedMedia } from './timed-media.js';

export interface OpenedVideo {
  clip: Clip;
  createSource(host: SourceHost, output: PageOutput): NativeSource;
  close(): void;
}

export interface NativeOptions extends RequestOptions {
  crossOrigin?: string | null;
  signal: AbortSignal;
}

/** `index` is the clip as we read it, or the reason why we cannot. That reason is thrown if the browser fails too. */
export async function openNative(
  input: MediaInput,
  index: OpenMedia | ApvError,
  { headers, crossOrigin = null, signal }: NativeOptions,
): Promise<OpenedVideo> {
  const refuse = (reason: string): never => {
    if (index instanceof ApvError) throw index;
    throw new ApvError('unsupported', `The clip is ${describeCodec(index.container.video.codec)}, ${reason}`);
  };
  const source =
    typeof input === 'string' || 'slice' in input
      ? (input as string | Blob)
      : refuse('which cannot be played from a stream.');
  if (typeof source === 'string' && /^http/.test(source) && [...new Headers(headers)].length > 0)
    refuse('which the browser fetches by itself, so `headers` cannot apply to it. Use a signed URL or a cookie.');
  const read = index instanceof ApvError ? undefined : index;
  const origin = read && Math.max(0, read.timeline.origin);
  const options = { source, crossOrigin, origin, preroll: read?.container.video.preroll };
  const video = new NativeVideo(options);
  try {
    const [packet] = await untilAborted(Promise.all([read?.getPacket(0, { signal }), video.settled()]), signal);
    if (video.state === 'failed') refuse('which this browser cannot play.');
    // Browsers differ in what they make of an edit list with several parts, so the index would not name their frames.
    const media = read && !read.container.video.isSpliced ? read : timedMedia(video);
    if (media !== read) read?.close();
    // The browser has applied the crop, the rotation and the pixel aspect.
    const size = { width: video.element.videoWidth, height: video.element.videoHeight };
    const clip: Clip = {
      input,
      media,
      kind: media === read ? 'native' : 'timed',
      format: { ...size, video: { ...size, geometry: PLAIN_GEOMETRY, sideData: {} } },
      firstFrame: frameInfoOf(media, packet),
      playableSound: [],
      defaultSound: [],
      hasSound: !read || read.container.sound.length > 0,
    };
    return {
      clip,
      createSource: (host, output) => new NativeSource(host, output, video, options),
      close: () => video.close(),
    };
  } catch (error) {
    video.close();
    throw error;
  }
}
