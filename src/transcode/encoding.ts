// Which codec, at what size and rate, from what this browser can encode.
import { canEncodeVideo, Quality, type VideoCodec as MediabunnyCodec } from 'mediabunny';
import { ApvError } from '../base/error.js';
import type { Size } from '../render/placement.js';
import { type TranscodeOptions, VIDEO_CODECS, type VideoCodec } from './options.js';
import { defaultBitrate, sizeAt } from './sizes.js';

/** Any encoder takes this. */
const SMALL: Size = { width: 640, height: 360 };
/** The longer side of the usual formats, to try in turn when the clip's own is too large. */
const LONG_SIDES: readonly number[] = [7680, 4096, 3840, 2560, 1920, 1280, 640];

/** In the order in which they are tried. */
const HDR_CODECS: readonly VideoCodec[] = ['hevc', 'av1', 'vp9'];

export interface Encoding {
  codec: MediabunnyCodec;
  size: Size;
  quality: Quality;
  /** Names the profile of 10 bits. */
  fullCodecString?: string;
}

/** The levels are those for 60 frames a second at 1080p, 2160p and 4320p. */
function tenBitCodec(name: VideoCodec, { width, height }: Size): string | undefined {
  const step = width * height <= 2048 * 1088 ? 0 : width * height <= 4096 * 2176 ? 1 : 2;
  return {
    h264: undefined,
    hevc: `hvc1.2.4.L${123 + 30 * step}.B0`,
    av1: `av01.0.${['09', '13', '17'][step]}M.10`,
    vp9: `vp09.02.${41 + 10 * step}.10`,
  }[name];
}

export async function chooseEncoding(
  options: Pick<TranscodeOptions, 'codec' | 'height' | 'bitrate' | 'dynamicRange'>,
  natural: Size,
  frameRate: number,
  report: (message: string) => void,
): Promise<Encoding> {
  const isHdr = options.dynamicRange === 'high';
  const candidates = isHdr ? HDR_CODECS : VIDEO_CODECS;
  const tryOut = async (
    name: VideoCodec,
    size: Size,
    bitrate: number = defaultBitrate(name, size, frameRate),
  ): Promise<Encoding | undefined> => {
    const codec = name === 'h264' ? 'avc' : name;
    const settings = {
      quality: new Quality({ bitrate: Math.round(bitrate) }),
      fullCodecString: isHdr ? tenBitCodec(name, size) : undefined,
    };
    return (await canEncodeVideo(codec, { ...size, ...settings }).catch(() => false))
      ? { codec, size, ...settings }
      : undefined;
  };
  // WebKitGTK crashes if an encoder is the first codec that a page asks about.
  await globalThis.AudioDecoder?.isConfigSupported({ codec: 'opus', sampleRate: 48000, numberOfChannels: 2 });
  const works = await Promise.all(candidates.map((codec) => tryOut(codec, SMALL)));
  const atHand = candidates.filter((_, i) => works[i]);
  const codec = options.codec ?? atHand[0];
  if (atHand.length === 0 && isHdr)
    throw new ApvError(
      'unsupported',
      'This browser has no encoder for 10 bits, which HDR needs: it was asked for HEVC, AV1 and VP9. Export in SDR, or as ProRes.',
    );
  if (atHand.length === 0)
    throw new ApvError(
      'unsupported',
      'This browser encodes no video here. That needs WebCodecs, on HTTPS or localhost.',
    );
  if (!atHand.includes(codec))
    throw new ApvError(
      'unsupported',
      `This browser cannot encode ${codec}${isHdr ? ' in 10 bits' : ''}. It has: ${atHand.join(', ')}.`,
    );
  const wanted = sizeAt(natural, Math.min(natural.height, options.height ?? Infinity));
  const longest = Math.max(wanted.width, wanted.height);
  const smaller = (options.height ?? Infinity) < natural.height ? [] : LONG_SIDES.filter((side) => side < longest);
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
