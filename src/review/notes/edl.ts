// A CMX 3600 cut list.
import type { TimecodeFormat } from '../../container/timecode.js';
import { hasSound, oneLine } from './clip.js';
import { type Timeline, TITLE } from './timeline.js';

const MAX_EVENTS: number = 999;

function countingMode({ dropFrame, rate }: TimecodeFormat): string {
  return `FCM: ${dropFrame && rate % 30 === 0 ? '' : 'NON-'}DROP FRAME`;
}

export function eventLine(index: number, reel: string, track: string, times: string[]): string {
  return `${String(index + 1).padStart(3, '0')}  ${reel.padEnd(9)}${track}     C        ${times.join(' ')}`;
}

export function edlFile({ format }: Timeline, events: string[][], what: string): string {
  if (events.length > MAX_EVENTS)
    throw new RangeError(
      `An EDL holds ${MAX_EVENTS} events at most, and there are ${events.length} ${what}. Use otio.`,
    );
  return [[`TITLE: ${TITLE}`, countingMode(format)], ...events].map((lines) => `${lines.join('\n')}\n`).join('\n');
}

export function writeEdl(timeline: Timeline): string {
  const events = timeline.cuts.map((cut, i, cuts) => {
    const { clip, source } = cut;
    const mode = countingMode(source.format);
    const times = [
      ...[cut.in, cut.out].map((frame) => source.timecodeOf(frame)),
      ...[cut.start, cut.end].map((at) => timeline.timecodeOf(at)),
    ];
    const locators = timeline.markersOf(cut).map(({ marker: { color, text }, at }) => {
      return `* LOC: ${timeline.timecodeOf(at)} ${(color ?? 'red').toUpperCase().padEnd(7)} ${oneLine(text)}`.trimEnd();
    });
    return [
      ...(i > 0 && mode !== countingMode(cuts[i - 1].source.format) ? [mode] : []),
      eventLine(i, 'AX', hasSound(clip) ? 'B' : 'V', times),
      `* FROM CLIP NAME: ${oneLine(clip.name)}`,
      ...locators,
    ];
  });
  return edlFile(timeline, events, 'clips');
}
