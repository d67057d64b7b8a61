// The clips in a row, each as its subclips or cut to its range, at the first one's rate and from 01:00:00:00.
import { formatAtRate, formatTimecode, parseTimecode, type TimecodeFormat } from '../../container/timecode.js';
import { countOf } from '../../base/count.js';
import { SourceTime } from '../clip-timing.js';
import type { FrameRange, FullMarker } from '../marker.js';
import { type CheckedClip, inOrder, type Report } from './clip.js';

const DEFAULT_RATE: number = 25;

/** One use of a clip on the timeline. All ends are exclusive. */
export interface Cut {
  clip: CheckedClip;
  /** The clip's place in the list. */
  place: number;
  /** The subclip that the cut stands for, and its place among the clip's. */
  subclip?: { name: string; index: number };
  source: SourceTime;
  /** In the clip's frames. */
  firstFrame: number;
  endFrame: number;
  /** In the clip's periods. */
  in: number;
  out: number;
  /** In the timeline's frames. */
  start: number;
  end: number;
}

export interface PlacedMarker {
  marker: FullMarker;
  /** In the timeline's frames. */
  at: number;
  duration: number;
}

export class Timeline {
  readonly rate: number;
  readonly format: TimecodeFormat;
  /** 01:00:00:00, in frames. */
  readonly origin: number;
  readonly cuts: Cut[] = [];

  /** `report` hears of what a format cannot hold. */
  constructor(
    readonly clips: readonly CheckedClip[],
    readonly title: string,
    readonly report: Report,
  ) {
    const first = clips[0] && new SourceTime(clips[0].info);
    this.rate = first?.rate ?? DEFAULT_RATE;
    this.format = formatAtRate(this.rate, !!first?.formatAt(0).dropFrame, true);
    this.origin = parseTimecode(this.format, '01:00:00:00')!;
    for (const [place, clip] of clips.entries()) {
      const source = new SourceTime(clip.info);
      if (!clip.subclips?.length) this.#add({ clip, place, source }, clip.range);
      clip.subclips?.forEach(({ name, from, to }, index) =>
        this.#add({ clip, place, source, subclip: { name, index } }, { from, to }),
      );
    }
  }

  #add(use: Pick<Cut, 'clip' | 'place' | 'source' | 'subclip'>, range: FrameRange | null): void {
    const { clip, source } = use;
    const last = clip.info.frameCount - 1;
    const firstFrame = Math.min(range?.from ?? 0, last);
    const endFrame = Math.min(range?.to ?? last, last) + 1;
    const from = source.periodOf(firstFrame);
    const to = Math.max(source.periodOf(endFrame), source.periodOf(endFrame - 1) + 1);
    const start = this.length;
    const end = start + Math.max(1, this.toFrames(to - from, source));
    this.cuts.push({ ...use, firstFrame, endFrame, in: from, out: to, start, end });
  }

  get length(): number {
    return this.cuts.at(-1)?.end ?? 0;
  }

  timecodeOf(at: number): string {
    return formatTimecode(this.format, this.origin + at);
  }

  /** Converts a number of a clip's periods to the timeline's frames. */
  toFrames(periods: number, source: SourceTime): number {
    return Math.round((periods * this.rate) / source.rate);
  }

  /** The clip's frame at a frame of the timeline, within the cut. */
  frameAt(cut: Cut, at: number): number {
    const period = cut.in + Math.round(((at - cut.start) * cut.source.rate) / this.rate);
    return Math.max(cut.firstFrame, Math.min(cut.endFrame - 1, cut.source.frameAt(period)));
  }

  /** Splits a cut where its timecode jumps, for the formats that name frames by timecode. */
  splitAtJumps(cut: Cut): Cut[] {
    const { source, clip } = cut;
    if (source.jumps.some((frame) => frame < cut.endFrame))
      this.report(`The timecode of ${clip.name} jumps. An editor that ignores the jump will show other frames.`);
    const parts = [{ ...cut }];
    for (const frame of source.jumps) {
      const part = parts.at(-1)!;
      const period = source.periodOf(frame);
      const start = cut.start + this.toFrames(period - cut.in, source);
      if (frame >= cut.endFrame || start <= part.start || start >= cut.end) continue;
      parts.push({ ...cut, firstFrame: frame, in: period, start });
      Object.assign(part, { endFrame: frame, out: period, end: start });
    }
    return parts;
  }

  reportMoved({ name }: CheckedClip, count: number): void {
    if (count > 0)
      this.report(
        `The timeline has no frame of its own for ${countOf(count, 'marker')} of ${name}, so the nearest one is used.`,
      );
  }

  /** The markers that reach into the cut. The others are reported, and so are those that move. */
  markersOf(cut: Cut): PlacedMarker[] {
    const { clip, source } = cut;
    const placed = inOrder(clip.markers).flatMap((marker) => {
      const first = Math.max(marker.frame, cut.firstFrame);
      const end = Math.min(marker.frame + marker.duration, cut.endFrame);
      const from = source.periodOf(first);
      const at = Math.min(cut.end - 1, cut.start + this.toFrames(from - cut.in, source));
      return first < end
        ? { marker, at, duration: Math.max(1, this.toFrames(source.periodOf(end) - from, source)) }
        : [];
    });
    const isInSubclip = ({ frame, duration }: FullMarker): boolean =>
      clip.subclips!.some(({ from, to }) => frame <= to && frame + duration > from);
    const outside = clip.markers.length - (cut.subclip ? clip.markers.filter(isInSubclip) : placed).length;
    if (outside > 0)
      this.report(
        `This format leaves out ${countOf(outside, 'marker')} outside the ${cut.subclip ? 'subclips' : 'range'} of ${clip.name}. OpenTimelineIO keeps all markers.`,
      );
    this.reportMoved(clip, placed.filter(({ marker, at }) => this.frameAt(cut, at) !== marker.frame).length);
    return placed;
  }
}
