// What each kind of file does when it is opened.
import { openLuts } from '../looks/open-luts.js';
import type { Workspace } from '../workspace.js';
import type { Clip } from './clip.js';
import { blobOf, type Entry, type Kind, kindOf, nameOf, otherKindOf, rootOf, stemOf } from './entries.js';
import { isSameFolder, newFolder } from './folders.js';
import type { OpenClips } from './open-clips.js';

/** Files of one folder, or single files and URLs. */
interface Group {
  root: string;
  entries: Entry[];
  /** The clips that its sidecars may belong to. */
  clips: Clip[];
}

/** File systems and editors spell accents in different ways. */
const keyOf = (path: string): string => stemOf(path).normalize();

/** The clips that a file may be a proxy of: `Proxy/NAME.*`, `NAME_proxy.*` and Resolve's `NAME_S000.*` belong to NAME. */
function originalsOf({ path }: Entry): string[] {
  const beside = keyOf(path).replace(/(^|\/)prox(y|ies)\/(?=[^/]*$)/i, '$1');
  return [beside, beside.replace(/_(proxy|S\d{3})$/i, '')].filter((stem) => stem !== keyOf(path));
}

function groupsOf(entries: readonly Entry[]): Group[] {
  const groups = new Map<string, Group>();
  for (const entry of entries) {
    const root = rootOf(entry);
    const key = root && `${entry.place} ${root}`;
    if (!groups.get(key)?.entries.push(entry)) groups.set(key, { root, entries: [entry], clips: [] });
  }
  return [...groups.values()];
}

/** The rows that these files take the place of, as they are being opened again. */
async function reopenedBy(open: OpenClips, root: string, videos: readonly Entry[]): Promise<Clip[]> {
  const namesakes = open.all.filter(({ folder }) => folder.root === root);
  if (root) {
    for (const folder of new Set(namesakes.map((clip) => clip.folder))) {
      const rows = namesakes.filter((clip) => clip.folder === folder);
      if (await isSameFolder(rows, videos)) return rows;
    }
    return [];
  }
  const rows: Clip[] = [];
  for (const entry of videos)
    for (const clip of namesakes)
      if (clip.path === entry.path && (await isSameFolder([clip], [entry]))) rows.push(clip);
  return rows;
}

/** A proxy without its original is listed as a clip. Gives the new clips. */
async function addClips(open: OpenClips, group: Group): Promise<Clip[]> {
  const { root, entries } = group;
  const videos = entries.filter((entry) => kindOf(entry) === 'video');
  const replaced = videos.length > 0 ? await reopenedBy(open, root, videos) : [];
  if (replaced.length > 0) open.remove(replaced);
  // Single files may be opened one after the other.
  const earlier = root ? [] : open.all.filter(({ folder }) => !folder.root);
  const stems = new Set([...videos, ...earlier].map(({ path }) => keyOf(path)));
  const stemFor = (entry: Entry): string | undefined => originalsOf(entry).find((stem) => stems.has(stem));
  const isProxy = (entry: Entry): boolean => stemFor(entry) !== undefined;
  const proxies = new Map(videos.filter(isProxy).map((entry) => [stemFor(entry), entry]));
  const added = open.add(
    videos.filter((entry) => !isProxy(entry)),
    replaced[0]?.folder ?? newFolder(root, open.all),
  );
  const addedStems = new Set(added.map(({ path }) => keyOf(path)));
  group.clips = [...added, ...earlier.filter(({ path }) => !addedStems.has(keyOf(path)))];
  for (const clip of group.clips) clip.proxy = proxies.get(keyOf(clip.path)) ?? clip.proxy;
  return added;
}

/** "a.en.vtt" and "a.mp4.srt" both belong to "a.mp4". A single file may be meant for a clip in any folder. */
function clipsBeside({ path }: Entry, { root, clips }: Group, open: OpenClips): Clip[] {
  const stems = [keyOf(path), keyOf(stemOf(path))];
  const found = clips.filter((clip) => stems.includes(keyOf(clip.path)));
  return found.length > 0 || root ? found : open.all.filter(({ name }) => stems.includes(keyOf(name)));
}

/** Lists the clips, and gives a function that reads the files beside them, which takes longer. */
export async function openClips(workspace: Workspace, entries: readonly Entry[]): Promise<() => Promise<void>> {
  const { clips, messages, loader } = workspace;
  const groups = groupsOf(entries);
  const added: Clip[] = [];
  for (const group of groups) added.push(...(await addClips(clips, group)));
  const of = (kind: Kind): [Entry, Group][] =>
    groups.flatMap((group) =>
      group.entries.filter((entry) => kindOf(entry) === kind).map((entry): [Entry, Group] => [entry, group]),
    );
  for (const [entry, group] of of('captions')) {
    const owners = clipsBeside(entry, group, clips);
    for (const clip of owners.length !== 1 && added.length === 0 && clips.current ? [clips.current] : owners)
      clip.captions = [...clip.captions.filter(({ path }) => path !== entry.path), entry];
  }
  if (added.length > 0) {
    const isNew = new Set(added);
    clips.set({ filter: 'all', search: '' });
    clips.select(clips.all.find((clip) => isNew.has(clip))!);
    void loader.survey();
  }
  const [other, ...more] = entries.filter((entry) => !rootOf(entry) && !kindOf(entry) && otherKindOf(entry));
  if (other) {
    const rest =
      more.length > 0 ? ` ${more.length} more ${more.length > 1 ? 'files were' : 'file was'} left out too.` : '';
    messages.tell(`${nameOf(other.path)} is ${otherKindOf(other)}, and the viewer opens only video.${rest}`);
  } else if (!entries.some(kindOf))
    messages.tell('There are no clips in that. Open a folder or files with .mp4, .mov, .mkv or .apv clips.', 'bad');
  workspace.updates.now();

  const { waitingLut } = workspace;
  if (added.length > 0) workspace.waitingLut = undefined;

  return async () => {
    const failed = ({ path }: Entry, { message }: Error): void => messages.tell(`${nameOf(path)}: ${message}`, 'bad');
    const loadNotes = async (...file: [Blob, string, Clip[]?]): Promise<void> =>
      (await import('../notes/load-notes.js')).loadNotes(workspace, ...file);
    for (const group of groups) {
      const folder = group.clips.find((clip) => added.includes(clip))?.folder;
      if (folder) folder.lut ??= waitingLut;
      await openLuts(
        workspace,
        group.entries.filter((entry) => kindOf(entry) === 'lut'),
        folder,
      );
    }
    for (const [name, blob] of added.length > 0 ? [...workspace.waitingNotes] : []) {
      workspace.waitingNotes.delete(name);
      await loadNotes(blob, name).catch(({ message }: Error) => messages.tell(`${name}: ${message}`, 'bad'));
    }
    for (const [entry, group] of of('notes'))
      await blobOf(entry)
        .then((blob) =>
          loadNotes(blob, nameOf(entry.path), added.length > 0 ? clipsBeside(entry, group, clips) : undefined),
        )
        .catch((error: Error) => failed(entry, error));
  };
}

export async function openEntries(workspace: Workspace, entries: readonly Entry[]): Promise<void> {
  const readSidecars = await openClips(workspace, entries);
  await readSidecars();
}
