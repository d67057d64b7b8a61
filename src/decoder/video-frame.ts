// A frame for WebCodecs, in its own format or the nearest that the browser takes.
import type { SideData } from '../bitstream/metadata/side-data.js';
import { ApvError } from '../base/error.js';

interface Samples {
  width: number;
  height: number;
  bitDepth: number;
  planeCount: number;
  chromaFormat: string;
  sideData: SideData;
  copyPlane(plane: number): Uint16Array;
}

interface Format {
  name: VideoPixelFormat;
  /** Pixels to a chroma sample, across and down. */
  spacing: number[];
  bits: number;
  alpha: boolean;
}

// WebCodecs' names for the code points of H.273.
const PRIMARIES: Readonly<Record<number, string>> = {
  1: 'bt709',
  5: 'bt470bg',
  6: 'smpte170m',
  9: 'bt2020',
  12: 'smpte432',
};
const TRANSFERS: Readonly<Record<number, string>> = {
  1: 'bt709',
  6: 'smpte170m',
  8: 'linear',
  13: 'iec61966-2-1',
  14: 'bt709',
  15: 'bt709',
  16: 'pq',
  18: 'hlg',
};
const MATRICES: Readonly<Record<number, string>> = {
  0: 'rgb',
  1: 'bt709',
  5: 'bt470bg',
  6: 'smpte170m',
  9: 'bt2020-ncl',
};

const SPACINGS: Readonly<Record<string, number[]>> = { 420: [2, 2], 422: [2, 1], 444: [1, 1] };
/** Each from the best on. */
const SUBSAMPLINGS: Readonly<Record<string, string[]>> = { '4:0:0': ['420', '444'], '4:2:2': ['422', '444', '420'] };

/** What is not stated is as the picture rule has it. */
export const WEB_CODECS_NAMES = { primaries: PRIMARIES, transfer: TRANSFERS, matrix: MATRICES } as const;

function colorSpaceOf({ color, logCurve }: SideData): VideoColorSpaceInit {
  const usual = logCurve ? 9 : 1;
  const { primaries = usual, matrix = usual, transfer = logCurve ? NaN : 1, fullRange = false } = color;
  return {
    primaries: PRIMARIES[primaries],
    transfer: TRANSFERS[transfer],
    matrix: MATRICES[matrix],
    fullRange,
  } as VideoColorSpaceInit;
}

/** Alpha counts most, then the depth, and then the chroma. */
function formatsFor({ bitDepth, planeCount, chromaFormat }: Samples): Format[] {
  return [...new Set([planeCount === 4, false])].flatMap((alpha) =>
    (bitDepth > 10 ? [12, 10, 8] : [10, 12, 8]).flatMap((bits) =>
      (SUBSAMPLINGS[chromaFormat] ?? ['444', '422', '420']).map((chroma) => ({
        name: `I${chroma}${alpha ? 'A' : ''}${bits > 8 ? `P${bits}` : ''}` as VideoPixelFormat,
        spacing: SPACINGS[chroma],
        bits,
        alpha,
      })),
    ),
  );
}

function isTaken({ name, spacing }: Format, { width, height }: Samples): boolean {
  // Some browsers want whole chroma samples, so the trial is as odd as the frame.
  const size = { codedWidth: 2 + (width % spacing[0]), codedHeight: 2 + (height % spacing[1]) };
  try {
    new VideoFrame(new Uint8Array(128), { ...size, format: name, timestamp: 0 }).close();
    return true;
  } catch {
    return false;
  }
}

function convertPlane(frame: Samples, plane: number, { spacing, bits }: Format): Uint16Array {
  const isChroma = plane === 1 || plane === 2;
  const [across, down] = isChroma ? spacing : [1, 1];
  const width = Math.ceil(frame.width / across);
  const height = Math.ceil(frame.height / down);
  if (plane >= frame.planeCount) return new Uint16Array(width * height).fill(2 ** (bits - 1));
  const source = frame.copyPlane(plane);
  if (bits === frame.bitDepth && source.length === width * height) return source;
  const stride = source.length / frame.height;
  const step = across / (isChroma && frame.chromaFormat === '4:2:2' ? 2 : 1);
  const top = 2 ** bits - 1;
  const full = plane === 3 || (frame.sideData.color.fullRange && !isChroma);
  const gain = full ? top / (2 ** frame.bitDepth - 1) : 2 ** (bits - frame.bitDepth);
  const output = new Uint16Array(width * height);
  for (let y = 0; y < height; y++) {
    const upper = y * down * stride;
    const lower = Math.min(frame.height - 1, y * down + down - 1) * stride;
    for (let x = 0; x < width; x++) {
      const column = Math.floor(x * step);
      output[y * width + x] = Math.min(top, Math.round(((source[upper + column] + source[lower + column]) / 2) * gain));
    }
  }
  return output;
}

/** `timestamp` and `duration` are in seconds. */
export function toVideoFrame(
  frame: Samples,
  { timestamp, duration }: { timestamp: number; duration?: number },
): VideoFrame {
  const format =
    typeof VideoFrame === 'undefined' ? undefined : formatsFor(frame).find((candidate) => isTaken(candidate, frame));
  if (!format)
    throw new ApvError('environment', '`toVideoFrame` needs the VideoFrame of WebCodecs, which is missing here.');
  const planes = Array.from({ length: format.alpha ? 4 : 3 }, (_, plane) => convertPlane(frame, plane, format));
  const data = new (format.bits > 8 ? Uint16Array : Uint8Array)(planes.reduce((sum, { length }) => sum + length, 0));
  planes.reduce((at, plane) => (data.set(plane, at), at + plane.length), 0);
  return new VideoFrame(data, {
    format: format.name,
    codedWidth: frame.width,
    codedHeight: frame.height,
    timestamp: Math.round(timestamp * 1e6),
    duration: duration && Math.round(duration * 1e6),
    colorSpace: colorSpaceOf(frame.sideData),
  });
}
