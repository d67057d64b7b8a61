// The ways to filter and sort the list.
import { isMarked } from '../notes/clip-notes.js';
import type { Clip } from './clip.js';

export const FILTERS = {
  all: { label: 'All clips', passes: () => true },
  pick: { label: 'Picks', passes: ({ notes }) => notes.flag === 'pick' },
  unmarked: { label: 'Unmarked', passes: ({ notes }) => !isMarked(notes) },
  reject: { label: 'Rejects', passes: ({ notes }) => notes.flag === 'reject' },
  damaged: { label: 'Damaged', passes: ({ isDamaged }) => isDamaged },
  log: { label: 'Log', passes: ({ isLog }) => isLog },
  hdr: { label: 'HDR', passes: ({ curve, isLog }) => !!curve && !isLog },
} satisfies Record<string, { label: string; passes(clip: Clip): boolean }>;

export type Filter = keyof typeof FILTERS | `codec:${string}`;

/** A clip that has not been read yet, or cannot be, goes last. */
export const ORDERS = {
  name: { label: 'By name', keyOf: () => 0 },
  date: { label: 'By date', keyOf: ({ date }) => date || Infinity },
  length: { label: 'By length', keyOf: ({ info }) => info?.duration ?? Infinity },
  timecode: {
    label: 'By timecode',
    keyOf: ({ info }) =>
      info
        ? Number(info.timecode.replace(/\D(\d+)$/, (_, frames: string) => frames.padStart(3, '0')).replace(/\D/g, ''))
        : Infinity,
  },
} satisfies Record<string, { label: string; keyOf(clip: Clip): number }>;

export type Order = keyof typeof ORDERS;

function searchText({ path, notes }: Clip): string {
  const noted = notes.markers.flatMap(({ text, shapes }) => [text, ...(shapes ?? []).map((shape) => shape.text)]);
  return [path, ...notes.subclips.map(({ name }) => name), ...noted].join('\n').normalize().toLowerCase();
}

export function filtered(clips: readonly Clip[], filter: Filter, search: string): Clip[] {
  const words = search.normalize().toLowerCase().split(/\s+/).filter(Boolean);
  const passes: (clip: Clip) => boolean =
    filter in FILTERS
      ? FILTERS[filter as keyof typeof FILTERS].passes
      : ({ info }): boolean => `codec:${info?.codec}` === filter;
  return clips.filter((clip) => passes(clip) && words.every((word) => searchText(clip).includes(word)));
}

/** Clips with the same key keep their order. */
export function sorted(clips: readonly Clip[], order: Order): readonly Clip[] {
  if (order === 'name') return clips;
  const keys = new Map(clips.map((clip) => [clip, ORDERS[order].keyOf(clip)]));
  return [...clips].sort((a, b) => keys.get(a)! - keys.get(b)! || 0);
}
