// What the user has noted about a clip, and how two accounts of it are joined.
import type { FrameRange, FullMarker, Verdict } from 'apv-player/review';

export type Flag = 'pick' | 'reject';

/** This is what the database holds. */
export interface Notes {
  flag?: Flag | null;
  range: FrameRange | null;
  markers: FullMarker[];
  verdict?: Verdict & { copy: string; date: string };
  /** The checksums of files beside the clip that were merged, and must not bring deleted notes back. */
  merged?: number[];
}

export type Change = (notes: Notes) => Notes;

export const NO_NOTES: Readonly<Notes> = { range: null, markers: [] };

export const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

/** Touches only the markers that differ, so that another tab's stay. */
export function markerEdit(before: readonly FullMarker[], after: readonly FullMarker[]): Change {
  const [old, kept] = [new Map(before.map((marker) => [marker.id, marker])), new Set(after.map(({ id }) => id))];
  const changed = after.filter((marker) => !isSame(marker, old.get(marker.id)));
  return (notes) => {
    const markers = new Map(
      notes.markers.filter(({ id }) => kept.has(id) || !old.has(id)).map((marker) => [marker.id, marker]),
    );
    for (const marker of changed) markers.set(marker.id, marker);
    return { ...notes, markers: [...markers.values()] };
  };
}

/** Loses nothing of either side. Where they differ, ours stands, and theirs becomes a marker. */
export function merge(ours: Notes, theirs: Notes): Notes {
  const incoming = [...theirs.markers];
  if (ours.range && theirs.range && !isSame(ours.range, theirs.range))
    incoming.push({
      id: 'range',
      frame: theirs.range.from,
      duration: theirs.range.to - theirs.range.from + 1,
      text: 'The range in the loaded notes',
    });
  if (ours.flag && theirs.flag && ours.flag !== theirs.flag)
    incoming.push({ id: 'flag', frame: 0, duration: 1, text: `A ${theirs.flag} in the loaded notes` });
  const contentOf = ({ frame, duration, text, color, author, shapes }: FullMarker): string =>
    JSON.stringify([frame, duration, text ?? '', color ?? 'red', author ?? '', shapes ?? []]);
  const [known, ids] = [new Set(ours.markers.map(contentOf)), new Set(ours.markers.map(({ id }) => id))];
  const added = incoming
    .filter((marker) => !known.has(contentOf(marker)))
    .map((marker) => {
      let { id } = marker;
      while (ids.has(id)) id = `${id}+`;
      ids.add(id);
      return { ...marker, id };
    });
  const verdict = ours.verdict ?? (Array.isArray(theirs.verdict?.problems) ? theirs.verdict : undefined);
  return {
    ...ours,
    flag: ours.flag ?? theirs.flag,
    range: ours.range ?? theirs.range,
    markers: [...ours.markers, ...added],
    verdict,
  };
}
