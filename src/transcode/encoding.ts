// Which codec, at what size and rate, from what this browser can encode.
import { canEncodeVideo, Quality, type VideoCodec as MediabunnyCodec } from 'mediabunny';
import { ApvError } from '../base/error.js';
import type { Size } from '../render/placement.js';
import { type TranscodeOptions, VIDEO_CODECS, type VideoCodec } from './options.js';
import { goodBitrate, sizeAt } from './sizes.js';

/** Any encoder takes this. */
const SMALL: Size = { width: 640, height: 360 };
/** The longer side of the usual formats, to try in turn when the clip's own is too large. */
const LONG_SIDES: readonly number[] = [7680, 4096, 3840, 2560, 1920, 1280, 640];

export interface Encoding {
  codec: MediabunnyCodec;
  size: Size;
  quality: Quality;
}

export async function chooseEncoding(
  options: Pick<TranscodeOptions, 'codec' | 'height' | 'bitrate'>,
  natural: Size,
  frameRate: number,
  report: (message: string) => void,
): Promise<Encoding> {
  const tryOut = async (
    name: VideoCodec,
    size: Size,
    bitrate: number = goodBitrate(name, size, frameRate),
  ): Promise<Encoding | undefined> => {
    const [codec, quality] = [name === 'h264' ? 'avc' : name, new Quality({ bitrate: Math.round(bitrate) })] as const;
    return (await canEncodeVideo(codec, { ...size, quality }).catch(() => false))
      ? { codec, size, quality }
      : undefined;
  };
  // WebKitGTK crashes if an encoder is the first codec that a page asks about.
  await globalThis.AudioDecoder?.isConfigSupported({ codec: 'opus', sampleRate: 48000, numberOfChannels: 2 });
  const works = await Promise.all(VIDEO_CODECS.map((codec) => tryOut(codec, SMALL)));
  const atHand = VIDEO_CODECS.filter((_, i) => works[i]);
  const codec = options.codec ?? atHand[0];
  if (atHand.length === 0)
    throw new ApvError(
      'unsupported',
      'This browser encodes no video here. That needs WebCodecs, on HTTPS or localhost.',
    );
  if (!atHand.includes(codec))
    throw new ApvError('unsupported', `This browser cannot encode ${codec}. It has: ${atHand.join(', ')}.`);
  const wanted = sizeAt(natural, options.height ?? natural.height);
  const longest = Math.max(wanted.width, wanted.height);
  const smaller = options.height ? [] : LONG_SIDES.filter((side) => side < longest);
  for (const size of [wanted, ...smaller.map((side) => sizeAt(natural, (wanted.height * side) / longest))]) {
    const encoding = await tryOut(codec, size, options.bitrate);
    if (encoding && size !== wanted)
      report(`The picture is reduced to ${size.width}x${size.height}, as the encoder takes no more.`);
    if (encoding) return encoding;
  }
  throw new ApvError(
    'unsupported',
    `This browser cannot encode ${codec} at ${wanted.width}x${wanted.height}${options.bitrate ? ` and ${options.bitrate} bits a second` : ''}.`,
  );
}
