// Our own format, which loses no note.
import { ApvError } from '../../base/error.js';
import { checkFrameRange, checkMarkers, checkSubclips } from '../marker.js';
import type { CheckedClip, Findings, NotedClip, Report } from './clip.js';
import { type ClipReference, isSameList, matchClips } from './match.js';
import { mergeNotes } from './merge.js';
import { pathOf } from './paths.js';
import type { Timeline } from './timeline.js';

export const NOTES_FILE_FORMAT: string = 'apv-player-notes';
const VERSION: number = 1;
/** The first viewer's key for a clip: its name, and then what is now its content ID. */
const NAMED_KEY: RegExp = /^[^/]*\/(\d+(?:\/[\da-f]{1,8}){1,3})$/;

export interface NotesFile {
  format: string;
  version: number;
  clips: (NotedClip & { key?: unknown })[];
}

/** The points of a drawing stay on one line. A line for each number would make the file ten times as large. */
export function toJson(value: object): string {
  const lists: string[] = [];
  const token = `points-${Math.random()}-`;
  const text = JSON.stringify(
    value,
    (key, item: unknown) =>
      ['points', 'gaps'].includes(key) && Array.isArray(item) ? token + (lists.push(JSON.stringify(item)) - 1) : item,
    2,
  );
  return `${text.replace(new RegExp(`"${token}(\\d+)"`, 'g'), (_, index: string) => lists[Number(index)])}\n`;
}

export function writeJson({ clips }: Timeline): string {
  // A clip's tags and a frame's metadata may tell where it was shot.
  const saved = clips.map((clip) => ({ ...clip, info: { ...clip.info, tags: undefined, sideData: undefined } }));
  return toJson({ format: NOTES_FILE_FORMAT, version: VERSION, clips: saved } satisfies NotesFile);
}

export function isNotesFile(value: object): value is NotesFile {
  return (value as NotesFile).format === NOTES_FILE_FORMAT;
}

function checkEntry(entry: NotesFile['clips'][number]): CheckedClip {
  const { name, path, flag, key, range, subclips, markers } = entry;
  if (typeof name !== 'string' || typeof (path ?? '') !== 'string') throw new TypeError('A clip has no name.');
  if (flag && flag !== 'pick' && flag !== 'reject') throw new TypeError(`The flag of ${name} is not pick or reject.`);
  const contentId = entry.contentId ?? NAMED_KEY.exec(String(key))?.[1];
  return {
    ...entry,
    ...(contentId && { contentId }),
    range: checkFrameRange(range),
    markers: checkMarkers(markers ?? []),
    ...(subclips && { subclips: checkSubclips(subclips) }),
  };
}

export function readJson(
  { version, clips: stored }: NotesFile,
  clips: readonly CheckedClip[],
  report: Report,
  onOtherClip: (clip: CheckedClip) => void,
): Findings {
  if (version > VERSION)
    throw new ApvError('unsupported', `These notes are of version ${version}. Update apv-player to read them.`);
  if (version !== VERSION || !Array.isArray(stored)) throw new TypeError('They have no version, or no list of clips.');
  const entries = stored.map(checkEntry);
  const references = entries.map((entry): ClipReference => ({ ...entry, path: pathOf(entry) }));
  const matches = isSameList(references, clips)
    ? entries.map((_, place) => [place])
    : matchClips(references, clips, report, (index) => onOtherClip(entries[index]));
  const findings: Findings = new Map();
  for (const [index, places] of matches.entries()) {
    const notes: Partial<CheckedClip> = { ...entries[index] };
    for (const field of ['name', 'path', 'contentId', 'info'] as const) delete notes[field];
    // Copies of one file may each have an entry.
    for (const place of places)
      findings.set(place, findings.has(place) ? mergeNotes(findings.get(place) as CheckedClip, entries[index]) : notes);
  }
  return findings;
}
