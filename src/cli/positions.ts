// A place in a clip, as a frame number, a timecode or a time.
import type { Media } from 'apv-player/core';
import { UsageError } from './terminal.js';

/** FFmpeg's two ways to write a time: [HH:]MM:SS[.m], and a number with an optional unit. */
const CLOCK_TIME: RegExp = /^(?:(\d+):)?([0-5]?\d):([0-5]?\d(?:\.\d+)?)$/;
const PLAIN_TIME: RegExp = /^(\d+(?:\.\d*)?|\.\d+)(s|ms|us)?$/;
const TIMECODE: RegExp = /^\d+([:;]\d+){2}[:;.]\d+$/;
const UNITS_PER_SECOND: Readonly<Record<string, number>> = { s: 1, ms: 1e3, us: 1e6 };
/** Containers round the times of frames, Matroska to whole milliseconds. */
const ROUNDING: number = 0.001;

function secondsOf(text: string): number | undefined {
  const clock = CLOCK_TIME.exec(text);
  if (clock) return 3600 * Number(clock[1] ?? 0) + 60 * Number(clock[2]) + Number(clock[3]);
  const plain = PLAIN_TIME.exec(text);
  return plain ? Number(plain[1]) / UNITS_PER_SECOND[plain[2] ?? 's'] : undefined;
}

function frameAtTime(media: Media, seconds: number, isEnd: boolean): number {
  // An end may be rounded up, as in "10s" for a clip of 9.99 seconds.
  if (seconds >= media.duration + (isEnd ? 1 / media.frameRate : 0))
    throw new RangeError(`the clip is ${Number(media.duration.toFixed(3))} seconds long.`);
  const frame = media.frameAt(seconds);
  return isEnd && media.timeOf(frame) > seconds - ROUNDING ? frame - 1 : frame;
}

/**
 * A bare integer is a frame number, and four fields are a timecode. Anything else is a time from the start of the clip,
 * which names the frame on screen then. As the end of a range, a time excludes a frame that starts at it.
 */
export async function frameOf(media: Media, option: string, text: string): Promise<number> {
  const isNumber = /^\d+$/.test(text);
  if (!isNumber || Number(text) >= media.frameCount) await media.indexed;
  try {
    if (isNumber && Number(text) < media.frameCount) return Number(text);
    if (isNumber) throw new RangeError(`the clip has frames 0 to ${media.frameCount - 1}.`);
    const seconds = secondsOf(text);
    if (seconds !== undefined) return frameAtTime(media, seconds, option === '--to');
    if (TIMECODE.test(text)) return media.frameOf(text);
  } catch (error) {
    if (error instanceof RangeError) throw new UsageError(`${option} ${text}: ${error.message}`);
  }
  throw new UsageError(
    `${option} ${text}: give a frame number, a time such as 2.5s or 0:02, or a timecode such as ${media.timecodeOf(0)}.`,
  );
}
