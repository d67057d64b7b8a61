// A clip with its notes, as the writers and readers of notes take it.
import type { ClipInfo } from '../clip-info.js';
import {
  checkFrameRange,
  checkMarkers,
  checkSubclips,
  type FrameRange,
  type FullMarker,
  type Marker,
  type Subclip,
} from '../marker.js';

/** Whether a clip is picked or rejected. */
export type Flag = 'pick' | 'reject';

/** A clip and what was noted about it. Further fields of your own are kept by the `json` format. */
export interface NotedClip {
  /** The file's name. */
  name: string;
  /** The file's path. Editors find the file by an absolute one, and any path tells clips of one name apart. */
  path?: string;
  /** What `contentIdOf` gives. With it, notes find their clip under any name, and never go to another one. */
  contentId?: string;
  /** What `describe` gives, of which these fields are needed. */
  info: Pick<ClipInfo, 'frameCount' | 'frameRate' | 'timecode'> & Partial<ClipInfo>;
  /** Whether the clip is picked or rejected. */
  flag?: Flag | null;
  /** The part of the clip that a timeline uses, unless it has subclips. */
  range?: FrameRange | null;
  /** A timeline has an event for each of these. */
  subclips?: readonly Subclip[];
  /** The notes on the clip's frames. */
  markers?: readonly Marker[];
}

/** A clip as {@link readNotes} gives it. */
export interface CheckedClip extends NotedClip {
  /** The in and out points, or null for the whole clip. */
  range: FrameRange | null;
  /** The markers, each with an ID and a duration. */
  markers: FullMarker[];
}

/** What a file says of each of the clips, by their place in the list. */
export type Findings = Map<number, Partial<CheckedClip>>;
export type Report = (message: string) => void;

export function checkClips(clips: readonly NotedClip[]): CheckedClip[] {
  if (!(clips instanceof Array)) throw new TypeError('`clips` must be an array.');
  return clips.map((clip, i) => {
    const { name, path, info, range, subclips, markers } = Object(clip) as NotedClip;
    if (typeof name !== 'string') throw new TypeError(`\`clips[${i}].name\` must be text.`);
    if (typeof (path ?? '') !== 'string') throw new TypeError(`\`clips[${i}].path\` must be text.`);
    if (!(info?.frameRate > 0 && info.frameCount > 0))
      throw new TypeError(`\`clips[${i}].info\` must be what \`describe\` gives.`);
    return {
      ...clip,
      range: checkFrameRange(range),
      markers: checkMarkers(markers ?? []),
      ...(subclips && { subclips: checkSubclips(subclips) }),
    };
  });
}

export function inOrder(markers: readonly FullMarker[]): FullMarker[] {
  return [...markers].sort((a, b) => a.frame - b.frame);
}

/** The channels of all audio tracks together. */
export function channelCountOf({ info: { tracks = [] } }: NotedClip): number {
  return tracks.reduce((sum, { type, channels = 2 }) => sum + (type === 'audio' ? channels : 0), 0);
}

/** For formats that are made of lines. */
export function oneLine(text: string | undefined, lineBreak: string = ' '): string {
  return (text ?? '').replace(/\r\n|[\r\n\u0085\u2028\u2029]/g, lineBreak).replace(/\p{Cc}/gu, ' ');
}
