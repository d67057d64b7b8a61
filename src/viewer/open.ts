// What each kind of file does to the card.
import type { Card } from './card.js';
import { blobOf, type Entry, type Kind, kindOf, nameOf, stemOf } from './entries.js';
import { loadNotes } from './hand-on/notes-file.js';

/** "a.en.vtt" and "a.mp4.srt" both belong to "a.mp4". */
function stemsOf(path: string): string[] {
  return [stemOf(path), stemOf(stemOf(path))];
}

/** `Proxy/NAME.*` and `NAME_proxy.*` belong to NAME. Undefined for any other file. */
function originalOf({ path }: Entry): string | undefined {
  const original = stemOf(path)
    .replace(/(^|\/)prox(y|ies)\/(?=[^/]*$)/i, '$1')
    .replace(/_proxy$/i, '');
  return original === stemOf(path) ? undefined : original;
}

/** A proxy without its original is listed as a clip. */
function addClips(card: Card, videos: readonly Entry[]): Card['clips'] {
  const stems = new Set([...videos, ...card.clips].map(({ path }) => stemOf(path)));
  const isProxy = (entry: Entry): boolean => stems.has(originalOf(entry)!);
  const proxies = new Map(videos.filter(isProxy).map((entry) => [originalOf(entry), entry]));
  const clips = card.add(videos.filter((entry) => !isProxy(entry)));
  for (const clip of card.clips) clip.proxy = proxies.get(stemOf(clip.path)) ?? clip.proxy;
  return clips;
}

export async function openEntries(card: Card, entries: readonly Entry[]): Promise<void> {
  const of = (kind: Kind): Entry[] => entries.filter((entry) => kindOf(entry) === kind);
  const clips = addClips(card, of('video'));
  const beside = ({ path }: Entry): Card['clips'] => {
    const stems = stemsOf(path);
    const found = card.clips.filter((clip) => stems.includes(stemOf(clip.path)));
    return found.length > 0 || path.includes('/')
      ? found
      : card.clips.filter(({ name }) => stems.includes(stemOf(name)));
  };
  for (const entry of of('captions')) {
    const owners = beside(entry);
    for (const clip of owners.length === 0 && clips.length === 0 && card.current ? [card.current] : owners)
      clip.captions = [...clip.captions.filter(({ path }) => path !== entry.path), entry];
  }
  if (clips.length > 0) {
    card.set({ filter: 'all', search: '' });
    card.select(clips[0]);
  } else if (!entries.some(kindOf))
    card.tell('There are no clips in that. Open a folder or files with .mp4, .mov, .mkv or .apv clips.', 'bad');
  card.set();

  const failed =
    ({ path }: Entry) =>
    ({ message }: Error): void =>
      card.tell(`${nameOf(path)}: ${message}`, 'bad');
  const [lut, ...otherLuts] = of('lut').sort((a, b) => a.path.localeCompare(b.path));
  if (lut) await blobOf(lut).then((blob) => card.set({ lut: new File([blob], nameOf(lut.path)) }), failed(lut));
  if (otherLuts.length > 0)
    card.tell(`There are ${otherLuts.length + 1} LUTs, and ${nameOf(lut.path)} is in use. Drop another to change it.`);
  for (const entry of of('notes'))
    await blobOf(entry)
      .then((blob) => loadNotes(card, blob, nameOf(entry.path), clips.length > 0 ? beside(entry) : undefined))
      .catch(failed(entry));
}
