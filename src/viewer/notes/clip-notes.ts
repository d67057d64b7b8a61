// What the viewer keeps about one clip.
import type { FullMarker, NotedClip, Notes, Problem } from 'apv-player/review';

/** The result of verifying one file. Copies of a clip share their notes, and each has results of its own. */
export interface Verification {
  id: string;
  date: string;
  path: string;
  /** The command's name for one file as it was then. Only with it can a stored result be a file's present state. */
  fileId?: string;
  ok: boolean;
  frames: number;
  problems: Problem[];
}

/** Enough to list a clip in a file of notes, or to place markers on it, while it is not open. */
export type ClipSummary = Pick<NotedClip, 'name' | 'path'> & Partial<Pick<NotedClip, 'info'>>;

/** A timeline that was exported. Resolve's markers come back as times on it. */
export interface ExportedTimeline {
  /** The timeline's title. */
  id: string;
  date: string;
  clips: NotedClip[];
}

export interface ClipNotes extends Notes {
  clip?: ClipSummary;
  markers: FullMarker[];
  verifications: Verification[];
  /** The checksums of the notes that were merged unasked. Merging them again would bring deleted notes back. */
  merged: { id: number }[];
  /** Only the record under `TIMELINES_KEY` has these. */
  timelines: ExportedTimeline[];
}

export const TIMELINES_KEY: string = 'timelines';
export const NO_NOTES: Readonly<ClipNotes> = { range: null, markers: [], verifications: [], merged: [], timelines: [] };

export function hasContent({ flag, range, markers, verifications }: ClipNotes): boolean {
  return !!flag || !!range || markers.length > 0 || verifications.length > 0;
}

/** Keeps the latest good and the latest bad result of each file, so that a good copy does not hide a damaged one. */
export function withVerification(notes: ClipNotes, result: Omit<Verification, 'id'>): ClipNotes {
  const id = `${result.fileId ?? result.path} ${result.ok}`;
  if (notes.verifications.some((other) => other.id === id && other.date >= result.date)) return notes;
  return { ...notes, verifications: [...notes.verifications.filter((other) => other.id !== id), { ...result, id }] };
}
