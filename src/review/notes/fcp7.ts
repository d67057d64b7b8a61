// Final Cut Pro 7's XML, which Premiere imports.
import type { TimecodeFormat } from '../../container/timecode.js';
import { channelCountOf, inOrder, type NotedClip, oneLine } from './clip.js';
import { urlOf } from './paths.js';
import type { Cut, Timeline } from './timeline.js';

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

function pictureOf(rate: number, width: number = 1920, height: number = 1080): Node[] {
  return fields({ samplecharacteristics: fields({ rate: rateOf(rate), width, height }) });
}

/** The file is described as it is stored. Premiere takes the rotation from the clip's effect. */
function fileOf({ clip, source }: Cut): Node[] {
  const { frameCount, displayWidth, displayHeight, rotation = 0, tracks = [] } = clip.info;
  const size = rotation % 180 ? [displayHeight, displayWidth] : [displayWidth, displayHeight];
  const samplerate = tracks.find(({ type }) => type === 'audio')?.sampleRate ?? 48000;
  const channelcount = channelCountOf(clip);
  return fields({
    name: clip.name,
    pathurl: urlOf(clip, 'localhost'),
    rate: rateOf(source.rate),
    duration: source.periodOf(frameCount),
    timecode: timecodeOf(source.rate, source.formatAt(0), source.timecodeOf(0), source.originAt(0)),
    media: fields({
      video: pictureOf(source.rate, ...size),
      ...(channelcount > 0 && { audio: fields({ samplecharacteristics: fields({ samplerate }), channelcount }) }),
    }),
  });
}

function rotationOf({ info: { rotation } }: NotedClip): Node[] {
  if (!rotation) return [];
  const parameter = fields({
    parameterid: 'rotation',
    name: 'Rotation',
    valuemin: -8640,
    valuemax: 8640,
    value: rotation,
  });
  const kind = { effectid: 'basic', effectcategory: 'motion', effecttype: 'motion', mediatype: 'video' };
  return fields({ filter: fields({ effect: fields({ name: 'Basic Motion', ...kind, parameter }) }) });
}

function markersOf(timeline: Timeline, { clip, source }: Cut): Node[] {
  let moved = 0;
  const markers = inOrder(clip.markers).map(({ frame, duration, text }): Node => {
    const [from, to] = [frame, frame + duration].map((index) => timeline.toFrames(source.periodOf(index), source));
    moved += Number(source.frameAt(Math.round((from * source.rate) / timeline.rate)) !== frame);
    const out = duration > 1 ? Math.max(from + 1, to) : -1;
    return ['marker', fields({ name: oneLine(text), comment: text ?? '', in: from, out })];
  });
  timeline.reportMoved(clip, moved);
  return markers;
}

/** The video item of a cut, and an audio item for each channel. `clipIndices` counts the items of each track so far. */
function itemsOf(timeline: Timeline, cut: Cut, index: number, clipIndices: number[]): Node[] {
  const { clip, source, start, end } = cut;
  const channels = Array.from({ length: channelCountOf(clip) }, (_, i) => i + 1);
  const idOf = (track: number): string => (track === 0 ? `video-${index}` : `audio-${index}-${track}`);
  const links = [0, ...channels].map((track): Node => {
    const clipindex = (clipIndices[track] = (clipIndices[track] ?? 0) + 1);
    const place = { mediatype: track === 0 ? 'video' : 'audio', trackindex: track || 1, clipindex };
    return ['link', fields({ linkclipref: idOf(track), ...place, ...(track > 0 && { groupindex: 1 }) })];
  });
  // Premiere and Resolve read these at the sequence's rate, whatever rate the item states.
  const first = timeline.toFrames(cut.in, source);
  const duration = timeline.toFrames(source.periodOf(clip.info.frameCount), source);
  const times = { duration, rate: rateOf(timeline.rate), start, end, in: first, out: first + end - start };
  const itemOf = (track: number, more: Node[]): Node => [
    `clipitem id="${idOf(track)}"`,
    [...fields({ name: cut.subclip?.name || clip.name, ...times }), ...more, ...(channels.length > 0 ? links : [])],
  ];
  const file = `file id="file-${cut.place}"`;
  return [
    itemOf(0, [[file, cut.subclip?.index ? '' : fileOf(cut)], ...rotationOf(clip), ...markersOf(timeline, cut)]),
    ...channels.map((trackindex) =>
      itemOf(trackindex, [[file, ''], ...fields({ sourcetrack: fields({ mediatype: 'audio', trackindex }) })]),
    ),
  ];
}

export function writeFcp7(timeline: Timeline): string {
  const { cuts, rate } = timeline;
  const tracks: Node[][] = [[]];
  const clipIndices: number[] = [];
  for (const [index, cut] of cuts.entries())
    for (const [track, item] of itemsOf(timeline, cut, index, clipIndices).entries()) (tracks[track] ??= []).push(item);
  const [video, ...audio] = tracks;
  const { displayWidth, displayHeight } = cuts[0]?.clip.info ?? {};
  const sequence = fields({
    name: timeline.title,
    duration: timeline.length,
    rate: rateOf(rate),
    timecode: timecodeOf(rate, timeline.format, timeline.timecodeOf(0), timeline.origin),
    media: fields({
      video: fields({ format: pictureOf(rate, displayWidth, displayHeight), track: video }),
      ...(audio.length > 0 && { audio: audio.map((items): Node => ['track', items]) }),
    }),
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE xmeml>\n${serialize(['xmeml version="4"', fields({ sequence })])}`;
}
