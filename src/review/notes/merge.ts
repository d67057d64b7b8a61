// Joins two accounts of a clip's notes, as when a file is loaded over notes that are there already.
import type { FrameRange, FullMarker, Subclip } from '../marker.js';
import type { Flag } from './clip.js';

/** What is noted about one clip. */
export interface Notes {
  /** Whether the clip is picked or rejected. */
  flag?: Flag | null;
  /** The in and out points. */
  range: FrameRange | null;
  /** Named parts of the clip. */
  subclips?: readonly Subclip[];
  /** The notes on the clip's frames. */
  markers: readonly FullMarker[];
}

const linesOf = ({ text }: FullMarker): string[] =>
  (text ?? '')
    .replaceAll('\t', ' ')
    .trim()
    .split(/\s*\n\s*/);
const drawingOf = ({ shapes }: FullMarker): string[] =>
  (shapes ?? []).map(({ kind, points, color, text }) => JSON.stringify([kind, points, color, text]));

/** Editors' files hold less than ours, and Resolve joins the markers of one frame. Such a marker is nothing new. */
function addsNothing(theirs: FullMarker, onFrame: readonly FullMarker[]): boolean {
  const lines = new Set(onFrame.flatMap(linesOf));
  const shapes = new Set(onFrame.flatMap(drawingOf));
  const covers = (ours: FullMarker): boolean =>
    (ours.color ?? 'red') === (theirs.color ?? 'red') && (!theirs.author || theirs.author === ours.author);
  return (
    onFrame.some(covers) &&
    onFrame.some(({ duration }) => duration >= theirs.duration) &&
    linesOf(theirs).every((line) => !line || lines.has(line)) &&
    drawingOf(theirs).every((shape) => shapes.has(shape))
  );
}

function differencesAsMarkers(ours: Notes, { flag, range }: Notes): FullMarker[] {
  const markers: FullMarker[] = [];
  if (ours.range && range && (ours.range.from !== range.from || ours.range.to !== range.to))
    markers.push({
      id: 'range',
      frame: range.from,
      duration: range.to - range.from + 1,
      text: 'The range in the loaded notes',
    });
  if (ours.flag && flag && ours.flag !== flag)
    markers.push({ id: 'flag', frame: 0, duration: 1, text: `A ${flag} in the loaded notes` });
  return markers;
}

/**
 * Adds their notes to ours, and loses nothing of either. Where the range or the flag differs, ours stays, and theirs
 * becomes a marker. Merging the same notes again changes nothing.
 */
export function mergeNotes<Ours extends Notes>(ours: Ours, theirs: Notes): Ours {
  const markers = new Map(ours.markers.map((marker) => [marker.id, marker]));
  const byFrame = new Map<number, FullMarker[]>();
  for (const marker of ours.markers) if (!byFrame.get(marker.frame)?.push(marker)) byFrame.set(marker.frame, [marker]);
  for (const marker of [...theirs.markers, ...differencesAsMarkers(ours, theirs)]) {
    if (addsNothing(marker, byFrame.get(marker.frame) ?? [])) continue;
    let { id } = marker;
    // A later state of one of our markers, such as with a drawing added, takes its place.
    const earlier = markers.get(id);
    if (!(earlier?.frame === marker.frame && addsNothing(earlier, [marker]))) while (markers.has(id)) id = `${id}+`;
    markers.set(id, { ...marker, id });
  }
  const flag = ours.flag ?? theirs.flag;
  const isNew = ({ name, from, to }: Subclip): boolean =>
    !ours.subclips?.some((own) => own.name === name && own.from === from && own.to === to);
  const subclips = theirs.subclips?.length
    ? { subclips: [...(ours.subclips ?? []), ...theirs.subclips.filter(isNew)] }
    : {};
  return {
    ...ours,
    ...(flag && { flag }),
    ...subclips,
    range: ours.range ?? theirs.range,
    markers: [...markers.values()],
  };
}
