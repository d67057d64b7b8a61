// A clip with its notes, and its own timecode.
import {
  countInDay,
  formatAtRate,
  formatTimecode,
  parseTimecode,
  type TimecodeFormat,
} from '../../container/timecode.js';
import type { ClipInfo } from '../clip-info.js';
import { checkFrameRange, checkMarkers, type FrameRange, type FullMarker, type Marker } from '../marker.js';

/** A clip and what was noted about it. Further fields of your own are kept by the `json` format. */
export interface NotedClip {
  /** The file's name, by which editors find it. */
  name: string;
  /** What `describe` gives, of which these fields are needed. */
  info: Pick<ClipInfo, 'frameCount' | 'frameRate' | 'timecode'> & Partial<ClipInfo>;
  range?: FrameRange | null;
  markers?: readonly Marker[];
}

export interface CheckedClip extends NotedClip {
  range: FrameRange | null;
  markers: FullMarker[];
}

/** What a file says of each of the clips, by their place. */
export type Findings = Map<number, Partial<CheckedClip>>;
export type Report = (message: string) => void;

export function checkClips(clips: readonly NotedClip[]): CheckedClip[] {
  if (!(clips instanceof Array)) throw new TypeError('`clips` must be an array.');
  return clips.map((clip, i) => {
    const { name, info, range, markers } = Object(clip) as NotedClip;
    if (typeof name !== 'string') throw new TypeError(`\`clips[${i}].name\` must be text.`);
    if (!(info?.frameRate > 0 && info.frameCount > 0))
      throw new TypeError(`\`clips[${i}].info\` must be what \`describe\` gives.`);
    return { ...clip, range: checkFrameRange(range), markers: checkMarkers(markers ?? []) };
  });
}

export function inOrder(markers: readonly FullMarker[]): FullMarker[] {
  return [...markers].sort((a, b) => a.frame - b.frame);
}

export function hasSound({ info }: NotedClip): boolean {
  return !!info.tracks?.some(({ type }) => type === 'audio');
}

/** Containers round a rate such as 24000/1001, and editors know the exact ones. */
export function exactRate(rate: number): number {
  const whole = Math.round(rate);
  return [whole, (1000 * whole) / 1001].find((known) => Math.abs(known - rate) < 2e-4 * rate) ?? rate;
}

export class SourceTime {
  readonly rate: number;
  readonly format: TimecodeFormat;
  readonly #firstLabel: number;
  readonly #labelsPerFrame: number;

  constructor({ info: { frameRate, timecode = '', timecodeRate = frameRate } }: NotedClip) {
    this.rate = exactRate(frameRate);
    this.format = formatAtRate(timecodeRate, /[;.]\d+$/.test(timecode), true);
    this.#firstLabel = parseTimecode(this.format, timecode) ?? 0;
    this.#labelsPerFrame = this.format.rate / (Math.round(frameRate) || this.format.rate);
  }

  /** The first frame's timecode, in frames since midnight. */
  get start(): number {
    return Math.round(this.#firstLabel / this.#labelsPerFrame);
  }

  get framesInDay(): number {
    return Math.round(countInDay(this.format) / this.#labelsPerFrame);
  }

  timecodeOf(frame: number): string {
    return formatTimecode(this.format, this.#firstLabel + Math.floor(frame * this.#labelsPerFrame + 1e-6));
  }
}

/** For formats that are made of lines. */
export function oneLine(text: string | undefined, lineBreak: string = ' '): string {
  return (text ?? '').replace(/\r\n|[\r\n\u0085\u2028\u2029]/g, lineBreak).replace(/\p{Cc}/gu, ' ');
}
