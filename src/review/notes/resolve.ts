// DaVinci Resolve's markers: an EDL with an event for each, in the timeline's timecode.
import { countInDay, parseTimecode } from '../../container/timecode.js';
import { ApvError } from '../../base/error.js';
import { checkMarkers, type Marker, type MarkerColor } from '../marker.js';
import { type Findings, oneLine, type Report } from './clip.js';
import { nearestColor } from './colors.js';
import { edlFile, eventLine } from './edl.js';
import type { PlacedMarker, Timeline } from './timeline.js';

const COLORS: Readonly<Record<MarkerColor, string>> = {
  red: 'Red',
  green: 'Green',
  blue: 'Blue',
  cyan: 'Cyan',
  magenta: 'Fuchsia',
  yellow: 'Yellow',
};
const EVENT: RegExp = /^\s*\d+\s+\S+\s+\S+\s+C\s+(?:[\d:;.]+\s+){2}([\d:;.]+)\s+[\d:;.]+\s*$/;

/** Resolve takes no bar and no line break, and ignores a text that starts with a digit. A star would start a comment. */
function escape(text: string): string {
  return oneLine(text, ' ↵ ')
    .replaceAll('|', '¦')
    .trim()
    .replace(/^[\d*]/, '_$&');
}

function unescape(text: string): string {
  return text
    .trim()
    .replace(/^_(?=[\d*])/, '')
    .replaceAll('¦', '|')
    .replace(/ ?↵ ?/g, '\n');
}

export function writeResolve(timeline: Timeline): string {
  // Resolve keeps one marker on a frame, so those that share one are joined.
  const byFrame = new Map<number, PlacedMarker[]>();
  for (const placed of timeline.cuts.flatMap((cut) => timeline.markersOf(cut)))
    byFrame.set(placed.at, [...(byFrame.get(placed.at) ?? []), placed]);
  const joined = [...byFrame.values()].filter((placed) => placed.length > 1).flat().length;
  if (joined > 0)
    timeline.report(`Resolve keeps one marker on a frame, so ${joined} markers that share frames are joined.`);
  const events = [...byFrame].map(([at, placed], i) => {
    const times = [at, at + 1, at, at + 1].map((frame) => timeline.timecodeOf(frame));
    const text = placed.flatMap(({ marker }) => marker.text || []).join('\n');
    const name = escape(text.trim().split('\n')[0]) || `Marker ${i + 1}`;
    const color = placed[0].marker.color ?? 'red';
    const length = placed.reduce((longest, { duration }) => Math.max(longest, duration), 1);
    return [eventLine(i, '001', 'V', times), `${escape(text)} |C:ResolveColor${COLORS[color]} |M:${name} |D:${length}`];
  });
  return edlFile(timeline, events, 'markers');
}

export function hasResolveMarkers(text: string): boolean {
  return !/^\s*\{/.test(text) && text.includes('|C:ResolveColor');
}

export function isEdl(text: string): boolean {
  return /^\s*(TITLE|FCM):/.test(text) || hasResolveMarkers(text);
}

function markerOf(lines: string): Omit<Marker, 'frame'> {
  const field = (key: string): string => new RegExp(`\\|${key}:([^|\\n]*)`).exec(lines)?.[1] ?? '';
  const note = unescape(lines.slice(0, lines.search(/\|[CMD]:/)));
  const name = unescape(field('M'));
  const text = /^Marker \d+$/.test(name) || note.startsWith(name) ? note : `${name}\n${note}`.trim();
  const color = nearestColor(field('C').replace('ResolveColor', ''));
  return { duration: Number(field('D')) || 1, ...(text && { text }), ...(color && { color }) };
}

export function readResolve(text: string, timeline: Timeline, report: Report): Findings {
  const events: { time: string; lines: string[] }[] = [];
  for (const line of text.split('\n')) {
    const time = line.length < 200 ? EVENT.exec(line)?.[1] : undefined;
    if (time) events.push({ time, lines: [] });
    else events.at(-1)?.lines.push(line);
  }
  const marked = events.filter(({ lines }) => lines.some((line) => /\|[CMD]:/.test(line)));
  if (marked.length === 0 && (events.length > 0 || /^[ \t]*\d/m.test(text)))
    throw new ApvError(
      'unrecognized',
      'This EDL holds no markers from Resolve. An EDL of clips cannot be read as notes.',
    );
  if (marked.length < events.length || /\n\d[^\n|]*$/.test(text.trimEnd().slice(-200)))
    report('Part of the file is not a complete marker. It may have been cut off.');
  const { cuts, format } = timeline;
  const times = marked.map(({ time }) => parseTimecode(format, time) ?? NaN);
  const fromOrigin = (origin: number): number[] =>
    times.map((time) => (time - origin + countInDay(format)) % countInDay(format));
  // The file does not say where its timeline starts. Ours start at one hour, and people change that to zero.
  const fitting = (origin: number): number => fromOrigin(origin).filter((at) => at < timeline.length).length;
  const positions = fromOrigin(fitting(0) > fitting(timeline.origin) ? 0 : timeline.origin);
  const found = timeline.clips.map((): Marker[] => []);
  for (const [i, { time, lines }] of marked.entries()) {
    const marker = markerOf(lines.join('\n'));
    if (!lines.some((line) => /\|D:\s*\d+\s*$/.test(line)))
      report(`The marker at ${time} has no length, and gets one frame.`);
    const at = positions[i];
    const cut = cuts.find(({ start, end }) => at >= start && at < end);
    if (!cut) {
      report(`The marker at ${time} lies on none of the clips${marker.text ? `: ${marker.text}` : '.'}`);
      continue;
    }
    const { source } = cut;
    const frame = timeline.frameAt(cut, at);
    const periods =
      marker.duration === 1 ? 1 : Math.max(1, Math.round((marker.duration! * source.rate) / timeline.rate));
    const last = source.frameAt(source.periodOf(frame) + periods - 1);
    found[cut.place].push({ ...marker, frame, duration: Math.max(1, last + 1 - frame) });
  }
  return new Map(found.map((markers, place) => [place, { markers: checkMarkers(markers) }]));
}
