// Final Cut Pro 7's XML, which Premiere imports.
import type { TimecodeFormat } from '../../container/timecode.js';
import { hasSound, inOrder, type NotedClip, oneLine } from './clip.js';
import { type Cut, type Timeline, TITLE } from './timeline.js';

type Node = [tag: string, content: string | number | Node[]];

/** XML has no way to hold these, not even as references. */
const FORBIDDEN: RegExp = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Readonly<Record<string, string>> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  '\r': '&#13;',
};

function serialize([tag, content]: Node, indent: string = ''): string {
  const inner = Array.isArray(content)
    ? `\n${content.map((child) => serialize(child, `${indent}  `)).join('')}${indent}`
    : String(content)
        .replace(FORBIDDEN, ' ')
        .replace(/[<>&"\r]/g, (character) => ENTITIES[character]);
  return `${indent}<${tag}>${inner}</${tag.split(' ')[0]}>\n`;
}

const fields = (values: Record<string, Node[1]>): Node[] => Object.entries(values);

function rateOf(rate: number): Node[] {
  const timebase = Math.round(rate) || 1;
  return fields({ timebase, ntsc: Math.abs((1000 * timebase) / 1001 - rate) < 1e-6 ? 'TRUE' : 'FALSE' });
}

function timecodeOf(rate: number, { dropFrame }: TimecodeFormat, string: string, frame: number): Node[] {
  return fields({ rate: rateOf(rate), string, frame, displayformat: dropFrame ? 'DF' : 'NDF' });
}

function sizeOf(clip: NotedClip | undefined, rate: number): Node[] {
  const { displayWidth: width = 1920, displayHeight: height = 1080 } = clip?.info ?? {};
  return fields({ samplecharacteristics: fields({ rate: rateOf(rate), width, height }) });
}

function fileOf({ clip, source }: Cut): Node[] {
  const sound = clip.info.tracks?.find(({ type }) => type === 'audio');
  return fields({
    name: clip.name,
    pathurl: `file://localhost/${urlOf(clip.name)}`,
    rate: rateOf(source.rate),
    duration: clip.info.frameCount,
    timecode: timecodeOf(source.rate, source.format, source.timecodeOf(0), source.start),
    media: fields({
      video: sizeOf(clip, source.rate),
      ...(sound && { audio: fields({ channelcount: sound.channels ?? 2 }) }),
    }),
  });
}

export function urlOf(name: string): string {
  return name.replace(FORBIDDEN, ' ').split('/').map(encodeURIComponent).join('/');
}

function itemOf(cut: Cut, id: string, more: Node[]): Node {
  const { clip, source, start, end } = cut;
  const own = { name: clip.name, duration: clip.info.frameCount, rate: rateOf(source.rate) };
  return [`clipitem id="${id}"`, [...fields({ ...own, start, end, in: cut.in, out: cut.out }), ...more]];
}

export function writeFcp7(timeline: Timeline): string {
  const { cuts, rate } = timeline;
  const markersOf = ({ clip }: Cut): Node[] =>
    inOrder(clip.markers).map(({ frame, duration, text = '' }) => [
      'marker',
      fields({ name: oneLine(text), comment: text ?? '', in: frame, out: duration > 1 ? frame + duration : -1 }),
    ]);
  const video = cuts.map((cut, i) =>
    itemOf(cut, `video-${i}`, [[`file id="file-${i}"`, fileOf(cut)], ...markersOf(cut)]),
  );
  const sourcetrack = fields({ mediatype: 'audio', trackindex: 1 });
  const audio = cuts.flatMap((cut, i) =>
    hasSound(cut.clip) ? [itemOf(cut, `audio-${i}`, [[`file id="file-${i}"`, ''], ...fields({ sourcetrack })])] : [],
  );
  const sequence = fields({
    name: TITLE,
    duration: timeline.length,
    rate: rateOf(rate),
    timecode: timecodeOf(rate, timeline.format, timeline.timecodeOf(0), timeline.origin),
    media: fields({
      video: fields({ format: sizeOf(cuts[0]?.clip, rate), track: video }),
      ...(audio.length > 0 && { audio: fields({ track: audio }) }),
    }),
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE xmeml>\n${serialize(['xmeml version="4"', fields({ sequence })])}`;
}
