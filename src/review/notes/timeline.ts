// The clips in a row, each cut to its range, at the first one's rate and from 01:00:00:00.
import { formatAtRate, formatTimecode, parseTimecode, type TimecodeFormat } from '../../container/timecode.js';
import type { FullMarker } from '../marker.js';
import { type CheckedClip, inOrder, SourceTime } from './clip.js';

export const TITLE: string = 'Selects';
const DEFAULT_RATE: number = 25;

/** Ends are exclusive. `in` and `out` count the clip's frames, and `start` and `end` the timeline's. */
export interface Cut {
  clip: CheckedClip;
  source: SourceTime;
  in: number;
  out: number;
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

  constructor(clips: readonly CheckedClip[]) {
    const first = clips[0] && new SourceTime(clips[0]);
    this.rate = first?.rate ?? DEFAULT_RATE;
    this.format = formatAtRate(this.rate, !!first?.format.dropFrame, true);
    this.origin = parseTimecode(this.format, '01:00:00:00')!;
    for (const clip of clips) {
      const [source, last, start] = [new SourceTime(clip), clip.info.frameCount - 1, this.length];
      const [from, to] = [clip.range?.from ?? 0, clip.range?.to ?? last].map((frame) => Math.min(frame, last));
      const length = Math.max(1, Math.round(((to + 1 - from) * this.rate) / source.rate));
      this.cuts.push({ clip, source, in: from, out: to + 1, start, end: start + length });
    }
  }

  get length(): number {
    return this.cuts.at(-1)?.end ?? 0;
  }

  timecodeOf(at: number): string {
    return formatTimecode(this.format, this.origin + at);
  }

  /** Those that reach into the cut. */
  markersOf(cut: Cut): PlacedMarker[] {
    const ratio = this.rate / cut.source.rate;
    return inOrder(cut.clip.markers).flatMap((marker) => {
      const [from, end] = [Math.max(marker.frame, cut.in), Math.min(marker.frame + marker.duration, cut.out)];
      const at = Math.min(cut.end - 1, cut.start + Math.round((from - cut.in) * ratio));
      return from < end ? { marker, at, duration: Math.max(1, Math.round((end - from) * ratio)) } : [];
    });
  }
}
