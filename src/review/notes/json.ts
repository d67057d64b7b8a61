// Our own format, which loses nothing.
import { ApvError } from '../../error.js';
import { checkFrameRange, checkMarkers } from '../marker.js';
import type { CheckedClip, Findings, NotedClip, Report } from './clip.js';
import { ClipMatcher } from './match.js';
import type { Timeline } from './timeline.js';

const FORMAT: string = 'apv-player-notes';
const VERSION: number = 1;

export interface NotesFile {
  format: string;
  version: number;
  clips: NotedClip[];
}

export function writeJson({ cuts }: Timeline): string {
  const file: NotesFile = { format: FORMAT, version: VERSION, clips: cuts.map(({ clip }) => clip) };
  return `${JSON.stringify(file, undefined, 2)}\n`;
}

export function isNotesFile(value: object): value is NotesFile {
  return (value as NotesFile).format === FORMAT;
}

export function readJson(
  { version, clips: stored }: NotesFile,
  clips: readonly CheckedClip[],
  report: Report,
): Findings {
  if (version > VERSION)
    throw new ApvError('unsupported', `These notes are of version ${version}. Update apv-player to read them.`);
  if (version !== VERSION || !Array.isArray(stored)) throw new TypeError('They have no version, or no list of clips.');
  const [matcher, findings] = [new ClipMatcher(clips), new Map() as Findings];
  for (const { name, range, markers, ...rest } of stored) {
    if (typeof name !== 'string') throw new TypeError('A clip has no name.');
    const notes: Partial<CheckedClip> = {
      ...rest,
      range: checkFrameRange(range),
      markers: checkMarkers(markers ?? []),
    };
    delete notes.info;
    const place = matcher.find(name);
    if (place === undefined || findings.has(place)) report(`There is no clip for the notes on ${name}.`);
    else findings.set(place, notes);
  }
  return findings;
}
