// The user's changes to a clip's subclips.
import type { FrameRange, Subclip } from 'apv-player/review';
import type { Clip } from './clip.js';
import { stemOf } from './entries.js';

/** The new subclip is named after its clip, with the next free number. It takes the place of the clip's range. */
export function addSubclip(clip: Clip, { from, to }: FrameRange): void {
  clip.edit((notes) => {
    const nameOf = (number: number): string => `${stemOf(clip.name)} ${number}`;
    let number = notes.subclips.length + 1;
    while (notes.subclips.some(({ name }) => name === nameOf(number))) number++;
    const subclip = { id: Math.random().toString(36).slice(2), name: nameOf(number), from, to };
    return { ...notes, range: null, subclips: [...notes.subclips, subclip] };
  });
}

export function changeSubclip(clip: Clip, id: string, changes: Partial<Subclip>): void {
  clip.edit((notes) => ({
    ...notes,
    subclips: notes.subclips.map((subclip) => (subclip.id === id ? { ...subclip, ...changes } : subclip)),
  }));
}

/** Gives a function that puts the subclip back. */
export function deleteSubclip(clip: Clip, id: string): () => void {
  const deleted = clip.notes.subclips.filter((subclip) => subclip.id === id);
  const others = (): Clip['notes']['subclips'] => clip.notes.subclips.filter((subclip) => subclip.id !== id);
  clip.edit((notes) => ({ ...notes, subclips: others() }));
  return () => clip.edit((notes) => ({ ...notes, subclips: [...others(), ...deleted] }));
}
