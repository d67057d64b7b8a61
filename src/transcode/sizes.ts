// The size and the rate of an export. The Save panel makes its estimate from the same.
import type { Size } from '../render/placement.js';
import type { VideoCodec } from './options.js';

export const SOUND_BITRATE: number = 160000;
/** For 1080p30, in bits a second: generous, as browsers' encoders are made for speed. */
const RATES: Readonly<Record<VideoCodec, number>> = { h264: 12e6, hevc: 8e6, vp9: 8e6, av1: 7e6 };
/** More pixels and more frames are more alike, so the rate grows more slowly than they do. */
const GROWTH: number = 0.8;
const MIN_BITRATE: number = 500000;

/** 4:2:0 needs even sides. */
export function sizeAt(natural: Size, height: number): Size {
  const even = (side: number): number => Math.max(2, 2 * Math.round(side / 2));
  return { width: even((natural.width * height) / natural.height), height: even(height) };
}

/** The bit rate that {@link transcode} gives a picture of this size and rate, in bits a second. It serves to estimate a file's size. */
export function defaultBitrate(
  codec: VideoCodec,
  { width, height }: { width: number; height: number },
  frameRate: number,
): number {
  return Math.round(
    Math.max(MIN_BITRATE, RATES[codec] * ((width * height * frameRate) / (1920 * 1080 * 30)) ** GROWTH),
  );
}
