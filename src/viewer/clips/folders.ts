// Decides whether a folder that is being opened is one that is open already, or another of the same name.
import { contentIdOf } from 'apv-player/review';
import type { Clip, Folder } from './clip.js';
import type { Entry } from './entries.js';

/** The number of a folder's files that are read to recognize it. */
const FILES_TRIED: number = 32;

/** A picked file stops being readable when it is changed, removed or unplugged. */
function isStillThere(file: File): Promise<boolean> {
  return file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => true,
      () => false,
    );
}

/**
 * A page gets no absolute paths. But an open file that can still be read has not changed, so a folder that lacks it, or
 * holds other bytes under its name, must be another folder. Exact copies cannot be told from the folder itself.
 */
export async function isSameFolder(open: readonly Clip[], entries: readonly Entry[]): Promise<boolean> {
  const byPath = new Map(entries.map((entry) => [entry.path, entry.source]));
  const differing: File[] = [];
  const alike: [File, File][] = [];
  for (const { path, source } of open) {
    const other = byPath.get(path);
    if (typeof source === 'string' || typeof other === 'string') {
      if (source !== other) return false;
    } else if (other?.size === source.size && other.lastModified === source.lastModified) alike.push([source, other]);
    else differing.push(source);
  }
  for (const file of differing.slice(0, FILES_TRIED)) if (await isStillThere(file)) return false;
  for (const files of alike.slice(0, FILES_TRIED)) {
    const [before, now] = await Promise.all(files.map((file) => contentIdOf(file).catch(() => undefined)));
    if (before && now && before !== now) return false;
  }
  return true;
}

export function newFolder(root: string, open: readonly Clip[]): Folder {
  const labels = new Set(open.map(({ folder }) => folder.label));
  let label = root;
  for (let number = 2; root && labels.has(label); number++) label = `${root} (${number})`;
  return { root, label };
}
