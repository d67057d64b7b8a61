// What the viewer keeps about one clip.
import type { ColorOptions, FullMarker, NotedClip, Notes, Problem, Subclip } from 'apv-player/review';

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

export interface StoredSubclip extends Subclip {
  id: string;
}

/** Names a LUT whose file the store holds. */
export interface LutChoice {
  id: string;
  name: string;
}

export interface ClipNotes extends Notes {
  clip?: ClipSummary;
  subclips: StoredSubclip[];
  /** Where the user has not chosen, a Log clip gets the LUT that lies beside it. */
  lut?: LutChoice | 'none' | null;
  /** How the clip's colour is interpreted, in place of its own tags. */
  color?: ColorOptions | null;
  /** Only the record of a LUT has this: its file, compressed, in base64. */
  file?: string;
  markers: FullMarker[];
  verifications: Verification[];
  /** The checksums of the notes that were merged unasked. Merging them again would bring deleted notes back. */
  merged: { id: number }[];
  /** Only the record under `TIMELINES_KEY` has these. */
  timelines: ExportedTimeline[];
}

export const TIMELINES_KEY: string = 'timelines';
export const NO_NOTES: Readonly<ClipNotes> = {
  range: null,
  subclips: [],
  markers: [],
  verifications: [],
  merged: [],
  timelines: [],
};

export function isMarked({ flag, range, subclips, markers }: ClipNotes): boolean {
  return !!flag || !!range || subclips.length > 0 || markers.length > 0;
}

export function hasContent(notes: ClipNotes): boolean {
  return isMarked(notes) || !!notes.lut || !!notes.color || notes.verifications.length > 0;
}

/** A subclip from a file gets an ID from its content, so that every tab gives it the same one. */
export function withIds(subclips: readonly Subclip[]): StoredSubclip[] {
  const taken = new Set<string>();
  return subclips.map(({ name, from, to, id: given }: Subclip & { id?: string }) => {
    let id = given ?? `${from}-${to}-${name}`;
    while (taken.has(id)) id += '+';
    taken.add(id);
    return { id, name, from, to };
  });
}

export function withoutIds(subclips: readonly Subclip[]): Subclip[] {
  return subclips.map(({ name, from, to }) => ({ name, from, to }));
}

/** Keeps the latest good and the latest bad result of each file, so that a good copy does not hide a damaged one. */
export function withVerification(notes: ClipNotes, result: Omit<Verification, 'id'>): ClipNotes {
  const id = `${result.fileId ?? result.path} ${result.ok}`;
  if (notes.verifications.some((other) => other.id === id && other.date >= result.date)) return notes;
  return { ...notes, verifications: [...notes.verifications.filter((other) => other.id !== id), { ...result, id }] };
}
