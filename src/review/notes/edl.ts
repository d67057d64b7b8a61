// A CMX 3600 edit decision list.
import type { TimecodeFormat } from '../../container/timecode.js';
import { channelCountOf, oneLine } from './clip.js';
import type { Cut, PlacedMarker, Timeline } from './timeline.js';

const MAX_EVENTS: number = 999;
/** The rates that programs offer when they import an EDL. */
const EDL_RATES: readonly number[] = [24, 25, 30, 48, 50, 60];

const rateText = (rate: number): string => `${Number(rate.toFixed(3))} fps`;

function countingMode({ dropFrame, rate }: TimecodeFormat): string {
  return `FCM: ${dropFrame && rate % 30 === 0 ? '' : 'NON-'}DROP FRAME`;
}

export function eventLine(index: number, reel: string, track: string, times: string[]): string {
  return `${String(index + 1).padStart(3, '0')}  ${reel.padEnd(9)}${track}     C        ${times.join(' ')}`;
}

export function edlFile({ format, title, rate, report }: Timeline, events: string[][], what: string): string {
  if (events.length > MAX_EVENTS)
    throw new RangeError(
      `An EDL holds ${MAX_EVENTS} events at most, and there are ${events.length} ${what}. Use OpenTimelineIO.`,
    );
  if (!EDL_RATES.some((known) => Math.abs(rate / known - 1) < 0.002))
    report(`An EDL cannot state a rate of ${rateText(rate)}, so editors may misread it. Use OpenTimelineIO.`);
  const head = [`TITLE: ${oneLine(title)}`, countingMode(format)];
  return [head, ...events].map((lines) => `${lines.join('\n')}\n`).join('\n');
}

function eventOf(timeline: Timeline, cut: Cut, index: number, markers: PlacedMarker[]): string[] {
  const { clip, source, firstFrame } = cut;
  const sourceTimes = [cut.in, cut.out].map((period) => source.timecodeOf(firstFrame, period));
  const recordTimes = [cut.start, cut.end].map((at) => timeline.timecodeOf(at));
  const labelRate = source.formatAt(firstFrame).rate;
  if (source.rate !== timeline.rate || labelRate !== timeline.format.rate) {
    const own = source.rate !== timeline.rate ? rateText(source.rate) : `a timecode of ${rateText(labelRate)}`;
    timeline.report(
      `An EDL has one rate, here ${rateText(timeline.rate)}, and ${clip.name} has ${own}. Use OpenTimelineIO.`,
    );
  }
  if (sourceTimes[1] < sourceTimes[0])
    timeline.report(`The timecode of ${clip.name} passes midnight, which some editors misread in an EDL.`);
  const locators = markers
    .filter(({ at }) => at >= cut.start && at < cut.end)
    .map(({ marker: { color, text }, at }) =>
      `* LOC: ${timeline.timecodeOf(at)} ${(color ?? 'red').toUpperCase().padEnd(7)} ${oneLine(text)}`.trimEnd(),
    );
  return [
    eventLine(index, 'AX', channelCountOf(clip) > 0 ? 'B' : 'V', [...sourceTimes, ...recordTimes]),
    `* FROM CLIP NAME: ${oneLine(clip.name)}`,
    ...(clip.path && clip.path !== clip.name ? [`* SOURCE FILE: ${oneLine(clip.path)}`] : []),
    ...(cut.subclip ? [`* COMMENT: ${oneLine(cut.subclip.name)}`] : []),
    ...locators,
  ];
}

export function writeEdl(timeline: Timeline): string {
  const events: string[][] = [];
  let mode = countingMode(timeline.format);
  for (const whole of timeline.cuts) {
    const markers = timeline.markersOf(whole);
    for (const cut of timeline.splitAtJumps(whole)) {
      const previous = mode;
      mode = countingMode(cut.source.formatAt(cut.firstFrame));
      events.push([...(mode === previous ? [] : [mode]), ...eventOf(timeline, cut, events.length, markers)]);
    }
  }
  return edlFile(timeline, events, 'clips');
}
