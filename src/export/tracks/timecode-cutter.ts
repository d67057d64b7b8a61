// The timecode of a range of frames, as a track with a new sample wherever it does not simply count on.

import type { SampleEntry } from '../../container/container.js';
import type { TimecodeFormat, TimecodeRun } from '../../container/timecode.js';
import { u32 } from '../mp4/box-writer.js';
import { timecodeEntry } from '../mp4/sample-entries.js';
import { MAX_DURATION, type Run, TrackWriter } from '../mp4/track-writer.js';
import type { Job } from '../writer.js';

/** `end` is when the last frame ends, in the clip's seconds. Of a live stream, only the frames so far are known. */
export function timecodeRuns(
  { media, to }: Job,
  first: number,
  end: number,
  track: TrackWriter,
): { runs: Run[]; entries: SampleEntry[] } {
  const { labels } = media;
  const ticks = (time: number): number => Math.round((time - media.timeOf(first)) * track.timescale);
  const starts: TimecodeRun[] = [];
  for (let index = first; index <= Math.min(to, media.frameCount - 1); index++) {
    const label = labels.labelOf(index);
    const time = media.timeOf(index);
    const run = starts.at(-1);
    if (
      run?.format.rate !== label.format.rate ||
      run.format.dropFrame !== label.format.dropFrame ||
      labels.countOf(run, time) !== label.count
    )
      starts.push({ format: label.format, count: label.count, time, speed: 1 });
  }
  const formats = [...new Set(starts.map(({ format }) => JSON.stringify(format)))];
  const runs: Run[] = [];
  starts.forEach(({ format, time, count }, i) => {
    const entry = formats.indexOf(JSON.stringify(format));
    if (runs.at(-1)?.entry !== entry) runs.push({ track, entry, parts: [], sizes: [], durations: [] });
    const { parts, sizes, durations } = runs.at(-1)!;
    parts.push(u32(count));
    sizes.push(4);
    durations.push(Math.max(1, Math.min(MAX_DURATION, ticks(starts[i + 1]?.time ?? end) - ticks(time))));
  });
  return {
    runs,
    entries: formats.map((format) => ({ bytes: timecodeEntry(JSON.parse(format) as TimecodeFormat), version: 0 })),
  };
}
