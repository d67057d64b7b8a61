// Which of the clips a name in a file means.
import type { NotedClip } from './clip.js';

const baseName = (name: string): string =>
  name
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/^.*[\\/]/s, '');
/** From the closest to the loosest. */
const KEYS: readonly ((name: string) => string)[] = [
  (name) => name,
  baseName,
  (name) => baseName(name).replace(/\.[a-z\d]{2,4}$/, ''),
];

export class ClipMatcher {
  readonly #places: Map<string, number[]>[];
  readonly #taken: Set<number> = new Set();

  constructor(clips: readonly NotedClip[]) {
    this.#places = KEYS.map((keyOf) => {
      const places = new Map<string, number[]>();
      clips.forEach(({ name }, place) => places.set(keyOf(name), [...(places.get(keyOf(name)) ?? []), place]));
      return places;
    });
  }

  /** Clips that share a name are given out in turn. */
  find(...names: string[]): number | undefined {
    const [places] = KEYS.flatMap((keyOf, i) => names.map((name) => this.#places[i].get(keyOf(name)))).filter(Boolean);
    const place = places?.find((candidate) => !this.#taken.has(candidate)) ?? places?.at(-1);
    if (place !== undefined) this.#taken.add(place);
    return place;
  }
}
