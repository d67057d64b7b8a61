// Decides which clips a file of notes means. A note goes to a clip only if the file identifies it.
import type { NotedClip, Report } from './clip.js';
import { partsFromEnd, pathOf } from './paths.js';

/** How a file names a clip. */
export interface ClipReference {
  path: string;
  /** A name to try if no clip has the path's, as when an editor has replaced the file. */
  name?: string;
  contentId?: string;
  info?: Partial<NotedClip['info']>;
}

const stemOf = (fileName: string = ''): string => fileName.replace(/\.[a-z\d]{2,4}$/, '');

function addTo<Key>(map: Map<Key, number[]>, key: Key, place: number): void {
  if (!map.get(key)?.push(place)) map.set(key, [place]);
}

/** The longer the common end of two paths, the higher the score. An equal extension and equal facts break a tie. */
function scoreOf(parts: string[], { info }: ClipReference, clip: NotedClip): number {
  const own = partsFromEnd(pathOf(clip));
  let folders = 0;
  while (folders + 1 < parts.length && parts[folders + 1] === own[folders + 1]) folders++;
  const isAlike = info?.frameCount === clip.info.frameCount && info.timecode === clip.info.timecode;
  return 4 * folders + 2 * Number(parts[0] === own[0]) + Number(isAlike);
}

/**
 * Gives the places of the clips that each reference means: none if it is unknown or ambiguous, and several if they are
 * copies of one file. The references must be distinct.
 */
export function matchClips(
  references: readonly ClipReference[],
  clips: readonly NotedClip[],
  report: Report,
  onUnknown: (index: number) => void,
): number[][] {
  const byContent = new Map<string | undefined, number[]>();
  const byStem = new Map<string, number[]>();
  for (const [place, clip] of clips.entries()) {
    if (clip.contentId) addTo(byContent, clip.contentId, place);
    for (const stem of new Set([pathOf(clip), clip.name].map((path) => stemOf(partsFromEnd(path)[0]))))
      addTo(byStem, stem, place);
  }
  const identified = new Set(references.flatMap(({ contentId }) => byContent.get(contentId) ?? []));

  const bestOf = (reference: ClipReference): { places: number[]; score: number } => {
    if (byContent.has(reference.contentId)) return { places: byContent.get(reference.contentId)!, score: Infinity };
    // Where both sides know the content and it differs, an equal name means nothing.
    const isPossible = (place: number): boolean =>
      !identified.has(place) && !(reference.contentId && clips[place].contentId);
    for (const parts of [reference.path, reference.name ?? ''].map(partsFromEnd)) {
      const candidates = byStem.get(stemOf(parts[0]))?.filter(isPossible) ?? [];
      const scores = candidates.map((place) => scoreOf(parts, reference, clips[place]));
      const score = scores.reduce((a, b) => Math.max(a, b), -1);
      if (score >= 0) return { places: candidates.filter((_, i) => scores[i] === score), score };
    }
    return { places: [], score: -1 };
  };

  const choices = references.map(bestOf);
  const claims = new Map<number, number[]>();
  for (const { places, score } of choices) for (const place of places) addTo(claims, place, score);
  return choices.map(({ places, score }, index) => {
    if (score === Infinity) return places;
    const won = places.filter((place) => claims.get(place)!.every((rival) => rival <= score));
    if (won.length === 0) return (onUnknown(index), []);
    const isShared = won.some((place) => claims.get(place)!.filter((rival) => rival === score).length > 1);
    const areCopies = won.every(
      (place) => clips[place].contentId && clips[place].contentId === clips[won[0]].contentId,
    );
    if (!isShared && (won.length === 1 || areCopies)) return won;
    report(
      `It is ambiguous which clip ${references[index].path} means, as several have that name. Its notes are not used.`,
    );
    return [];
  });
}

/** Whether a file that we wrote lists exactly these clips in this order, which then tells clips of one name apart. */
export function isSameList(references: readonly ClipReference[], clips: readonly NotedClip[]): boolean {
  const isSame = ({ path, contentId, info }: ClipReference, place: number): boolean => {
    const clip = clips[place];
    const isAlike = info?.frameCount === clip.info.frameCount && info.timecode === clip.info.timecode;
    return path === pathOf(clip) && contentId === clip.contentId && isAlike;
  };
  return references.length === clips.length && references.every(isSame);
}
