// Where a URL's fragment starts and ends playback: `#t=start,end` (Media Fragments URI 1.0, 4.2.1), and `#frame=41`.
import type { OpenMedia } from '../container/media.js';
import { parseTimecode } from '../container/timecode.js';
import type { MediaInput } from '../source/open-source.js';

function secondsOf(text: string): number {
  return /^(\d+:){0,2}\d+(\.\d*)?$/.test(text)
    ? text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0)
    : NaN;
}

/** The clip's own timecode, or else one that counts from its start. */
function smpteTime(text: string, media: OpenMedia): number {
  const timecode = /^\d+:\d+:\d+$/.test(text) ? `${text}:00` : text.replace(/^(\d+:\d+:\d+[:;]\d+)\.\d+$/, '$1');
  const own = media.labels.find(timecode) ?? NaN;
  const isInside = own >= 0 && media.timeOf(own) < media.expectedDuration;
  const frame = isInside ? own : parseTimecode(media.labels.labelOf(0).format, timecode);
  return frame === undefined || media.timeOf(frame) > media.expectedDuration ? NaN : media.timeOf(frame);
}

export function fragmentOf(input: MediaInput, media: OpenMedia): { start?: number; end?: number; frame?: number } {
  const fields = new URLSearchParams(typeof input === 'string' ? input.split('#').slice(1).join('#') : '');
  const [frame, times] = ['frame', 't'].map((name) => fields.getAll(name).at(-1) ?? '');
  if (/^\d+$/.test(frame)) return { frame: Number(frame) };
  const [start, end] = times
    .replace(/^(npt|smpte[\w-]*):/, '')
    .split(',')
    .map((text) => (!text ? undefined : times.startsWith('smpte') ? smpteTime(text, media) : secondsOf(text)));
  return (start ?? 0) < (end ?? Infinity) ? { start, end } : {};
}
