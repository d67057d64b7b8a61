// Avid's marker text, in the timeline's timecode.
import { oneLine } from './clip.js';
import type { Timeline } from './timeline.js';

export function writeAvid(timeline: Timeline): string {
  return timeline.cuts
    .flatMap((cut) => timeline.markersOf(cut))
    .map(({ marker: { author, color, text }, at, duration }) => {
      const user = oneLine(author).trim() || 'apv-player';
      return `${[user, timeline.timecodeOf(at), 'V1', color ?? 'red', oneLine(text), duration].join('\t')}\n`;
    })
    .join('');
}
