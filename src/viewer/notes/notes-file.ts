// Writes the notes of open and stored clips as a file.
import { type NotedClip, writeNotes } from 'apv-player/review';
import { type Clip, timingOf } from '../clips/clip.js';
import { type ClipNotes, hasContent, TIMELINES_KEY, withoutIds } from './clip-notes.js';
import type { NoteStore } from './note-store.js';

/** Stands in for the description of a clip that has no frames to count, so that its notes are kept all the same. */
export const NO_INFO: NotedClip['info'] = { frameCount: 1, frameRate: 1, timecode: '' };
/** Earlier exports are forgotten. */
const MAX_TIMELINES: number = 20;

/** The other keys are temporary, or hold an address that may be signed. */
const isContentId = (key: string): boolean => !key.includes(':');

function entryOf(
  key: string,
  { clip, flag, range, subclips, markers, lut, color, verifications }: ClipNotes,
): NotedClip {
  const history = verifications.map(({ date, path, ok, frames, problems }) => ({ date, path, ok, frames, problems }));
  return {
    name: clip?.name ?? '',
    path: clip?.path,
    contentId: isContentId(key) ? key : undefined,
    flag,
    range,
    markers,
    ...(subclips.length > 0 && { subclips: withoutIds(subclips) }),
    ...(lut && { lut }),
    ...(color && { color }),
    ...(history.length > 0 && { verifications: history }),
    info: clip?.info ?? NO_INFO,
  };
}

export function notedClipOf(clip: Clip): NotedClip {
  return { ...entryOf(clip.key, clip.notes), ...clip.summary, info: clip.info ?? NO_INFO };
}

/** Everything that is stored, of open clips and of others. */
export async function allNotes(
  store: NoteStore,
  open: readonly Clip[],
): Promise<{ text: string; count: number; isComplete: boolean }> {
  const { notes, isComplete } = await store.loadAll();
  const summaries = new Map(open.map((clip) => [clip.key, clip.summary]));
  const entries = [...notes]
    .filter(([, stored]) => hasContent(stored))
    .map(([key, stored]) => entryOf(key, { ...stored, clip: { ...stored.clip!, ...summaries.get(key) } }));
  return { text: writeNotes(entries, 'json'), count: entries.length, isComplete };
}

/** Gives a timeline of these clips its title. Exports of the same cut share one, and no two others do. */
export function titleFor(store: NoteStore, name: string, clips: readonly Clip[]): string {
  const { timelines } = store.get(TIMELINES_KEY);
  const cut = JSON.stringify(clips.map(({ contentId, notes }) => [contentId, notes.range, withoutIds(notes.subclips)]));
  const same = timelines.find(
    (old) =>
      JSON.stringify(
        old.clips.map(({ contentId, range, subclips = [] }) => [contentId, range, withoutIds(subclips)]),
      ) === cut,
  );
  const numbers = timelines.map(({ id }) => Number(/ (\d+)$/.exec(id)?.[1] ?? 1));
  return same?.id ?? (timelines.length === 0 ? name : `${name} ${Math.max(...numbers) + 1}`);
}

export function rememberTimeline(store: NoteStore, title: string, clips: readonly NotedClip[]): void {
  const used = clips.map(({ name, path, contentId, info, range, subclips }) => ({
    name,
    path,
    contentId,
    info: timingOf(info),
    range,
    subclips,
  }));
  const timeline = { id: title, date: new Date().toISOString(), clips: used };
  store.update(TIMELINES_KEY, (notes) => ({
    ...notes,
    timelines: [...notes.timelines.filter(({ id }) => id !== title), timeline].slice(-MAX_TIMELINES),
  }));
}
