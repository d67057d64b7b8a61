// Notes as version 1 of the database and of the viewer's files had them.
import { type FrameRange, type FullMarker, mergeNotes, type Problem } from 'apv-player/review';
import { type ClipNotes, NO_NOTES, withVerification } from './clip-notes.js';
import { type NoteRecord, recordOf } from './record.js';

/** The clip's name, and then what is now its content ID. */
const NAMED_KEY: RegExp = /^([^/]*)\/(\d+(?:\/[\da-f]{1,8}){1,3})$/;
/** Starts the key of notes that version 1 kept by address, as it could not read the clip's bytes. */
export const BY_ADDRESS: string = 'address:';

export interface NotesOfVersion1 {
  flag?: ClipNotes['flag'];
  range: FrameRange | null;
  markers: FullMarker[];
  verdict?: { ok: boolean; frames: number; problems: Problem[]; copy: string; date: string };
  merged?: number[];
}

export function addressOf(path: string, source: File | string): string {
  return typeof source === 'string' ? source : `${path} ${source.lastModified}`;
}

function pathOf(address: string): string {
  const url = /^https?:/.test(address) && URL.canParse(address) && new URL(address);
  return url ? url.host + url.pathname : address.replace(/ \d+$/, '');
}

export function withVerdict(notes: ClipNotes, verdict: NotesOfVersion1['verdict']): ClipNotes {
  // Version 1 stored a file that was out of reach as damaged.
  if (!Array.isArray(verdict?.problems) || verdict.problems.some((problem) => problem?.code === 'network'))
    return notes;
  const { ok, frames, problems, copy, date } = verdict;
  return withVerification(notes, { ok, frames, problems, date, path: pathOf(String(copy)) });
}

/** Clips with the same content and different names had notes of their own, which are now merged. */
export function migrate(records: Iterable<[string, NotesOfVersion1]>): Map<string, NoteRecord> {
  const migrated = new Map<string, ClipNotes>();
  for (const [oldKey, old] of records) {
    const [, name, contentId] = NAMED_KEY.exec(oldKey) ?? [];
    const key = contentId ?? BY_ADDRESS + oldKey;
    const path = name ?? pathOf(oldKey);
    const ours = migrated.get(key);
    const { flag, range, markers } = old;
    const notes = ours
      ? mergeNotes(ours, old)
      : { ...NO_NOTES, flag, range, markers, clip: { name: path.split('/').at(-1)!, path } };
    const merged = [...notes.merged, ...(old.merged ?? []).map((id) => ({ id }))];
    migrated.set(key, withVerdict({ ...notes, merged }, old.verdict));
  }
  return new Map([...migrated].map(([key, notes]) => [key, recordOf(notes)]));
}
