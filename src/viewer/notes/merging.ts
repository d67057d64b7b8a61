// Adds notes from elsewhere to those in the store.
import { mergeNotes } from 'apv-player/review';
import CRC32 from 'crc-32';
import { type ClipNotes, hasContent, withIds, withVerification } from './clip-notes.js';
import type { Change, NoteStore } from './note-store.js';
import { type NoteRecord, notesOf } from './record.js';

/** With a `checksum`, the same notes are merged only once, so that a note that the user deletes stays deleted. */
export function merging(theirs: ClipNotes, checksum?: number): Change {
  return (ours) => {
    if (ours.merged.some(({ id }) => id === checksum)) return ours;
    const ids = new Set([...ours.merged, ...theirs.merged].map(({ id }) => id));
    const merged = [...ids, ...(checksum === undefined ? [] : [checksum])].map((id) => ({ id }));
    const both = mergeNotes(ours, theirs);
    const own = { clip: ours.clip ?? theirs.clip, lut: ours.lut ?? theirs.lut, color: ours.color ?? theirs.color };
    const joined: ClipNotes = { ...both, ...own, subclips: withIds(both.subclips), merged };
    return theirs.verifications.reduce(withVerification, joined);
  };
}

/** Merges notes from an earlier storage, which keeps them too. Tells whether any of them were new. */
export async function adoptNotes(records: Iterable<[string, NoteRecord]>, store: NoteStore): Promise<boolean> {
  let hasNew = false;
  for (const [key, record] of records) {
    const notes = notesOf(record);
    if (!hasContent(notes)) continue;
    const merge = merging(notes, CRC32.str(JSON.stringify(record)));
    await store.addTo(key, (ours) => {
      const merged = merge(ours);
      hasNew ||= merged !== ours;
      return merged;
    });
  }
  return hasNew;
}
