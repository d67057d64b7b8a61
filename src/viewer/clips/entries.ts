// Files from a drop, a picker, a URL or the command, all in one shape.
import { isClipName, isSystemFile } from 'apv-player/review';

export interface Entry {
  /** With its folders. */
  path: string;
  source: File | string;
  /** Which of the folders that were opened together it is in. */
  place?: number;
  /** The command tells the file's real path, and an ID that changes with its size or date. */
  realPath?: string;
  fileId?: string;
}

export type Kind = 'video' | 'lut' | 'captions' | 'notes';

const KINDS: Readonly<Record<Kind, Pick<RegExp, 'test'>>> = {
  video: { test: isClipName },
  lut: /\.cube$/i,
  captions: /\.(vtt|srt)$/i,
  notes: /\.(json|otio|edl)$/i,
};

export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
export const folderOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));
export const stemOf = (path: string): string => path.replace(/\.[^./]*$/, '');

const isUrl = ({ source, realPath }: Entry): boolean => typeof source === 'string' && !realPath;

/** The folder that the user opened. Empty for a single file or a URL. */
export function rootOf(entry: Entry): string {
  return isUrl(entry) || !entry.path.includes('/') ? '' : entry.path.split('/')[0];
}

const OTHER_KINDS: readonly [what: string, type: RegExp, name: RegExp][] = [
  ['an audio file', /^audio\//, /\.(wav|bwf|aiff?|mp3|m4a|aac|flac|opus)$/i],
  ['a photo', /^image\//, /\.(jpe?g|png|heic|heif|avif|webp|dng|tiff?|gif)$/i],
  ['a document', /^text\/|xml|pdf/, /\.(txt|xml|pdf|csv)$/i],
];

/** Says in plain words what a file is, if it is clearly not video. */
export function otherKindOf({ path, source }: Entry): string | undefined {
  return OTHER_KINDS.find(
    ([, type, name]) => name.test(path) || (typeof source !== 'string' && type.test(source.type)),
  )?.[0];
}

/** Undefined for a file to pass over. One that was given by itself is tried as video, whatever its name. */
export function kindOf(entry: Entry): Kind | undefined {
  const { path } = entry;
  if (path.split('/').some(isSystemFile)) return undefined;
  const kind = (Object.keys(KINDS) as Kind[]).find((candidate) => KINDS[candidate].test(path));
  return kind ?? (!rootOf(entry) && !otherKindOf(entry) ? 'video' : undefined);
}

export function pickedEntries(files: Iterable<File>): Entry[] {
  return Array.from(files, (source) => ({ path: source.webkitRelativePath || source.name, source }));
}

/** Undefined for text that is not a web address. */
export function urlEntry(text: string): Entry | undefined {
  const url = URL.canParse(text, location.href) ? new URL(text, location.href) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  const name = new URLSearchParams(`name=${nameOf(url.pathname).replace(/[+&]/g, encodeURIComponent)}`).get('name');
  return { path: `${url.host}/${name || 'clip'}`, source: url.href };
}

export async function servedEntries(list: string): Promise<Entry[]> {
  const files = (await (await fetch(list)).json()) as (Partial<Entry> & { url: string })[];
  return files.flatMap(({ path, url, ...rest }) =>
    path ? { ...rest, path, source: new URL(url, location.href).href } : (urlEntry(url) ?? []),
  );
}

async function walk(entry: FileSystemEntry, onFailure: (path: string) => void): Promise<Entry[]> {
  const path = entry.fullPath.slice(1);
  if (isSystemFile(entry.name)) return [];
  try {
    if (entry.isFile)
      return [{ path, source: await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends)) }];
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const children = [] as FileSystemEntry[];
    // A folder gives its entries a hundred at a time.
    for (let some; (some = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends))).length > 0;)
      children.push(...some);
    return (await Promise.all(children.map((child) => walk(child, onFailure)))).flat();
  } catch {
    onFailure(path);
    return [];
  }
}

/** Call this within the drop event, after which the browser takes the items back. */
export async function droppedEntries(transfer: DataTransfer, onFailure: (path: string) => void): Promise<Entry[]> {
  const link =
    transfer.files.length === 0 && urlEntry(transfer.getData('text/uri-list').split(/\s/)[0] || 'about:blank');
  const found = Array.from(transfer.items, async (item, place) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (!entry?.isDirectory) return pickedEntries(file ? [file] : []);
    return (await walk(entry, onFailure)).map((found) => ({ ...found, place }));
  });
  return link ? [link] : (await Promise.all(found)).flat();
}

export async function blobOf({ source }: Entry): Promise<Blob> {
  if (typeof source !== 'string') return source;
  const response = await fetch(source);
  if (!response.ok) throw new Error(`The server answered HTTP ${response.status}.`);
  return response.blob();
}
