// DaVinci Resolve's markers: an EDL with an event for each, in the timeline's timecode.
import { countInDay, parseTimecode } from '../../container/timecode.js';
import { ApvError } from '../../error.js';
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
  const events = [...byFrame].map(([at, placed], i) => {
    const times = [at, at + 1, at, at + 1].map((frame) => timeline.timecodeOf(frame));
    const text = placed.flatMap(({ marker }) => marker.text || []).join('\n');
    const name = escape(text.trim().split('\n')[0]) || `Marker ${i + 1}`;
    const [color, length] = [placed[0].marker.color ?? 'red', Math.max(...placed.map(({ duration }) => duration))];
    return [eventLine(i, '001', 'V', times), `${escape(text)} |C:ResolveColor${COLORS[color]} |M:${name} |D:${length}`];
  });
  return edlFile(timeline, events, 'markers');
}

export function isEdl(text: string): boolean {
  return /^\s*(TITLE|FCM):/.test(text) || text.includes('|C:ResolveColor');
}

function markerOf(lines: string): Omit<Marker, 'frame'> {
  const field = (key: string): string => new RegExp(`\\|${key}:([^|\\n]*)`).exec(lines)?.[1] ?? '';
  const [note, name] = [unescape(lines.slice(0, lines.search(/\|[CMD]:/))), unescape(field('M'))];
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
    throw new ApvError('unrecognized', "This EDL holds no markers of Resolve's. A cut list cannot be read as notes.");
  if (marked.length < events.length || /\n\d[^\n|]*$/.test(text.trimEnd().slice(-200)))
    report('Part of the file is no whole marker. It may have been cut off.');
  const { cuts, format, origin, rate } = timeline;
  const found = cuts.map((): Marker[] => []);
  for (const { time, lines } of marked) {
    const marker = markerOf(lines.join('\n'));
    if (!lines.some((line) => /\|D:\s*\d+\s*$/.test(line)))
      report(`The marker at ${time} has no length, and gets one frame.`);
    const at = ((parseTimecode(format, time) ?? NaN) - origin + countInDay(format)) % countInDay(format);
    const place = cuts.findIndex(({ start, end }) => at >= start && at < end);
    if (place < 0) {
      report(`The marker at ${time} lies on none of the clips${marker.text ? `: ${marker.text}` : '.'}`);
      continue;
    }
    const [cut, ratio] = [cuts[place], cuts[place].source.rate / rate];
    const frame = Math.min(cut.out - 1, cut.in + Math.round((at - cut.start) * ratio));
    found[place].push({ ...marker, frame, duration: Math.max(1, Math.round(marker.duration! * ratio)) });
  }
  return new Map(found.map((markers, place) => [place, { markers: checkMarkers(markers) }]));
}
