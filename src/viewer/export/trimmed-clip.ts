// A part of a clip as the file that it was exported to, for a timeline that points at that file.
import type { FrameRange, FullMarker, NotedClip } from 'apv-player/review';

/** `timecode` is that of the part's first frame. */
export function trimmedClip(
  name: string,
  info: NotedClip['info'],
  markers: readonly FullMarker[],
  { from, to }: FrameRange,
  timecode: string,
): NotedClip {
  const [gapFrame, gapPeriod] = info.gaps?.findLast(([frame]) => frame <= from) ?? [0, 0];
  const firstPeriod = gapPeriod + from - gapFrame;
  // The end of the clip counts as a frame among the gaps.
  const gaps = info.gaps?.filter(([frame]) => frame > from && frame <= to + 1);
  const jumps = info.timecodeJumps?.filter(([frame]) => frame > from && frame <= to);
  return {
    name,
    info: {
      ...info,
      frameCount: to - from + 1,
      timecode,
      gaps: gaps?.map(([frame, period]) => [frame - from, period - firstPeriod]),
      timecodeJumps: jumps?.map(([frame, label]) => [frame - from, label]),
    },
    markers: markers.flatMap((marker) => {
      const first = Math.max(from, marker.frame);
      const end = Math.min(to + 1, marker.frame + marker.duration);
      return first < end ? { ...marker, frame: first - from, duration: end - first } : [];
    }),
  };
}
