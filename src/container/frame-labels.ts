// Each frame's timecode, which follows its time and not its number.

import { partitionPoint } from '../base/partition-point.js';
import type { Container } from './container.js';
import { countAt, countInDay, formatAtRate, parseTimecode, type TimecodeFormat, type TimecodeRun } from './timecode.js';
import type { Timeline } from './timeline.js';

/** A container may have rounded a frame's time down by this many seconds. */
const ROUNDING: number = 0.002;

interface LabelledClip {
  readonly container: Pick<Container, 'timecode'>;
  readonly timeline: Pick<Timeline, 'origin'>;
  readonly frameRate: number;
  readonly duration: number;
  timeOf(index: number): number;
  frameAt(time: number): number;
}

export interface Label {
  format: TimecodeFormat;
  count: number;
  /** When the stretch without a jump starts that the label belongs to, if the timecode runs at normal speed there. */
  since?: number;
}

export class FrameLabels {
  constructor(private readonly clip: LabelledClip) {}

  /** The times of the runs are the file's own, in which the first frame need not be at 0. */
  get #runs(): readonly TimecodeRun[] {
    const { container, frameRate, timeline } = this.clip;
    const { timecode = '' } = container;
    if (typeof timecode !== 'string') return timecode;
    const format = formatAtRate(frameRate, /[;.]\d+$/.test(timecode), !!timecode);
    return [{ format, time: timeline.origin, count: parseTimecode(format, timecode) ?? 0, speed: 1 }];
  }

  /** By how many seconds a frame may start before a label and still get it. */
  get slack(): number {
    return Math.min(ROUNDING, 0.25 / this.clip.frameRate);
  }

  /** The count that a run gives a frame at this time. */
  countOf(run: TimecodeRun, time: number): number {
    return Math.floor(countAt(run, time + this.slack));
  }

  labelOf(index: number): Label {
    const runs = this.#runs;
    const { clip } = this;
    const time = clip.timeline.origin + (index < 0 ? index / clip.frameRate : clip.timeOf(index));
    const run = runs[Math.max(0, partitionPoint(runs.length, (i) => runs[i].time <= time + this.slack) - 1)];
    return { format: run.format, count: this.countOf(run, time), since: run.speed === 1 ? run.time : undefined };
  }

  /** The first frame with this timecode, or the one that shows then. It may lie outside the clip. Undefined for no timecode. */
  find(text: string): number | undefined {
    const runs = this.#runs;
    const { clip } = this;
    const { origin } = clip.timeline;
    let outside: number | undefined;
    for (const [i, run] of runs.entries()) {
      const { format, speed } = run;
      const start = i === 0 ? origin : run.time;
      const first = this.countOf(run, start);
      let count = parseTimecode(format, text, first);
      if (count === undefined) continue;
      while (format.wraps && count < first) count += countInDay(format);
      const time = count === first ? start : run.time + (count - run.count) / (speed * format.exactRate);
      outside = -1;
      if (count < first || time >= (runs[i + 1]?.time ?? Infinity) - this.slack) continue;
      if (time - origin >= clip.duration - this.slack) return Math.ceil((time - origin - this.slack) * clip.frameRate);
      const index = clip.frameAt(time - origin + this.slack);
      return this.labelOf(index).count !== count && this.labelOf(index + 1).count === count ? index + 1 : index;
    }
    return outside;
  }
}
