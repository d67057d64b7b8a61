// HDR10+ (SMPTE ST 2094-40), as a T.35 message.
import { ApvError } from '../../base/error.js';
import { BitReader } from '../bit-reader.js';

export const HDR10_PLUS_PREFIX: readonly number[] = [0xb5, 0x00, 0x3c, 0x00, 0x01, 0x04];

/** One processing window of HDR10+. Light is in nits. */
export interface Hdr10PlusWindow {
  /** Where the window lies, in pixels. The first window is the whole picture, and has none. */
  geometry?: Record<string, number>;
  /** The greatest value of red, green and blue in the scene. */
  maxscl: number[];
  /** The mean of max(R, G, B) in the scene. */
  averageMaxRgb: number;
  /** The distribution of max(R, G, B). */
  percentiles: { percentage: number; nits: number }[];
  /** The share of the pixels that are brightest. */
  fractionBrightPixels: number;
  /** The tone curve: a knee and Bézier anchors, all from 0 to 1. */
  curve?: { kneeX: number; kneeY: number; anchors: number[] };
  /** The weight of the colour saturation mapping, if there is one. */
  saturationWeight?: number;
}

/** HDR10+ dynamic metadata. */
export interface Hdr10Plus {
  /** The version of SMPTE ST 2094-40. */
  applicationVersion: number;
  /** The peak, in nits, of the display that the curve was made for. */
  targetLuminance: number;
  /** The target display's actual peak luminance, as a table. */
  targetPeakGrid?: number[][];
  /** The mastering display's actual peak luminance, as a table. */
  masteringPeakGrid?: number[][];
  /** The processing windows. The first covers the whole picture. */
  windows: Hdr10PlusWindow[];
}

const GEOMETRY_FIELDS: Readonly<Record<string, number>> = {
  left: 16,
  top: 16,
  right: 16,
  bottom: 16,
  centerX: 16,
  centerY: 16,
  rotation: 8,
  innerSemiMajor: 16,
  outerSemiMajor: 16,
  outerSemiMinor: 16,
  overlapOption: 1,
};

function repeat<T>(length: number, read: () => T): T[] {
  return Array.from({ length }, read);
}

function readPeakGrid(reader: BitReader): number[][] | undefined {
  if (!reader.flag()) return undefined;
  const rows = reader.read(5);
  const columns = reader.read(5);
  return repeat(rows, () => repeat(columns, () => reader.read(4) / 15));
}

/** `body` follows the prefix. */
export function readHdr10Plus(body: Uint8Array): Hdr10Plus {
  const reader = new BitReader(body, 'HDR10+ message');
  const nits = (): number => reader.read(17) / 10;
  const applicationVersion = reader.read(8);
  const windowCount = reader.read(2);
  if (applicationVersion > 1)
    throw new ApvError('unsupported', `HDR10+ application version ${applicationVersion} is unknown.`);
  if (windowCount === 0) throw new ApvError('corrupt', 'The HDR10+ message has no window.');
  const geometries = repeat(windowCount - 1, () =>
    Object.fromEntries(Object.entries(GEOMETRY_FIELDS).map(([name, width]) => [name, reader.read(width)])),
  );
  const targetLuminance = reader.read(27);
  const targetPeakGrid = readPeakGrid(reader);
  const windows = [undefined, ...geometries].map((geometry): Hdr10PlusWindow => ({
    geometry,
    maxscl: repeat(3, nits),
    averageMaxRgb: nits(),
    percentiles: repeat(reader.read(4), () => ({ percentage: reader.read(7), nits: nits() })),
    fractionBrightPixels: reader.read(10) / 1000,
  }));
  const masteringPeakGrid = readPeakGrid(reader);
  for (const window of windows) {
    if (reader.flag()) {
      const [kneeX, kneeY] = repeat(2, () => reader.read(12) / 4095);
      window.curve = { kneeX, kneeY, anchors: repeat(reader.read(4), () => reader.read(10) / 1023) };
    }
    if (reader.flag()) window.saturationWeight = reader.read(6) / 8;
  }
  return { applicationVersion, targetLuminance, targetPeakGrid, masteringPeakGrid, windows };
}
