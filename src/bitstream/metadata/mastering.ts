// Mastering display colour volume and content light level (RFC 9924, 8.2), in APV's units and in MP4's.
import { BitReader } from '../bit-reader.js';
import { BitWriter, fields } from '../bit-writer.js';
import { uint16, uint32 } from '../bytes.js';

/** A CIE 1931 colour. */
export interface Chromaticity {
  /** The x coordinate in CIE 1931. */
  x: number;
  /** The y coordinate in CIE 1931. */
  y: number;
}

/** The display on which the picture was graded (MDCV). Luminances are in nits. */
export interface MasteringDisplay {
  /** The red primary. */
  red: Chromaticity;
  /** The green primary. */
  green: Chromaticity;
  /** The blue primary. */
  blue: Chromaticity;
  /** The white point. */
  white: Chromaticity;
  /** The peak luminance in nits. */
  maxLuminance: number;
  /** The black level in nits. */
  minLuminance: number;
}

/** The clip's brightest pixel and brightest frame average, in nits. 0 is unknown. */
export interface ContentLight {
  /** The light of the brightest pixel in the clip, in nits. 0 means unknown. */
  maxCLL: number;
  /** The mean light of the brightest frame in the clip, in nits. 0 means unknown. */
  maxFALL: number;
}

interface Encoding {
  order: readonly ('red' | 'green' | 'blue' | 'white')[];
  chromaticity: number;
  max: number;
  min: number;
}

const PAYLOAD: Encoding = { order: ['red', 'green', 'blue', 'white'], chromaticity: 65536, max: 256, min: 16384 };
const BOX: Encoding = { order: ['green', 'blue', 'red', 'white'], chromaticity: 50000, max: 10000, min: 10000 };
const ENCODINGS: Record<'payload' | 'box', Encoding> = { payload: PAYLOAD, box: BOX };

/** FFmpeg's liboapv wrapper writes the payload in the box's units, which shows in the white point or the peak. */
export function hasBoxUnits(payload: Uint8Array): boolean {
  const nearD65 = Math.abs(uint16(payload, 12) - 15635) < 800 && Math.abs(uint16(payload, 14) - 16450) < 1200;
  return nearD65 || uint32(payload, 16) / PAYLOAD.max > 10000;
}

export function readMasteringDisplay(bytes: Uint8Array, form: 'payload' | 'box'): MasteringDisplay {
  const units = form === 'payload' && hasBoxUnits(bytes) ? BOX : ENCODINGS[form];
  const reader = new BitReader(bytes, 'mastering display data');
  const display = {} as MasteringDisplay;
  for (const name of ENCODINGS[form].order) {
    display[name] = { x: reader.read(16) / units.chromaticity, y: reader.read(16) / units.chromaticity };
  }
  return { ...display, maxLuminance: reader.read(32) / units.max, minLuminance: reader.read(32) / units.min };
}

export function writeMasteringDisplay(display: MasteringDisplay, form: 'payload' | 'box'): Uint8Array {
  const units = ENCODINGS[form];
  const writer = new BitWriter();
  const put = (width: number, value: number): BitWriter =>
    writer.write(width, Math.min(Math.round(value), 2 ** width - 1));
  for (const name of units.order) {
    put(16, display[name].x * units.chromaticity);
    put(16, display[name].y * units.chromaticity);
  }
  put(32, display.maxLuminance * units.max);
  return put(32, display.minLuminance * units.min).finish();
}

export function readContentLight(bytes: Uint8Array): ContentLight {
  const reader = new BitReader(bytes, 'content light level');
  return { maxCLL: reader.read(16), maxFALL: reader.read(16) };
}

export function writeContentLight({ maxCLL, maxFALL }: ContentLight): Uint8Array {
  return fields(16, maxCLL, maxFALL);
}
