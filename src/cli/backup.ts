// Pairs the files of a backup with those of its card.
import { isSystemFile } from 'apv-player/review';
import { stat } from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import { filesIn, type Input } from './inputs.js';
import { UsageError } from './terminal.js';

/** The hidden files that operating systems write by themselves, on the card and on the backup alike. */
const BOOKKEEPING: RegExp =
  /^\.(_.*|DS_Store|Spotlight-V100|fseventsd|Trashes|Trash(-\d+)?|trashed-.*|TemporaryItems|DocumentRevisions-V100|metadata_never_index|thumbnails)$/s;

export interface PairedInput extends Input {
  /** The card's file. */
  original?: string;
  /** The backup has no such file. */
  isMissing?: boolean;
}

/** Other hidden files are compared too, as they may be the camera's or the user's. */
const isBookkeeping = (name: string): boolean => (name.startsWith('.') ? BOOKKEEPING.test(name) : isSystemFile(name));

export async function isSameFile(first: string, second: string): Promise<boolean> {
  const [a, b] = await Promise.all([first, second].map((path) => stat(path, { bigint: true }).catch(() => undefined)));
  return !!a && !!b && a.ino === b.ino && a.dev === b.dev;
}

async function listed(root: string): Promise<Map<string, Input>> {
  const files = new Map<string, Input>();
  for await (const input of filesIn(root, { skips: isBookkeeping })) files.set(relative(root, input.file), input);
  return files;
}

/** Gives the backup's files, and then those of the card that it lacks. */
export async function pairWithCard(backup: string, card: string): Promise<PairedInput[]> {
  const [backupStats, cardStats] = await Promise.all([backup, card].map((path) => stat(path).catch(() => undefined)));
  if (!cardStats) throw new Error(`${card}: There is no such file or folder.`);
  if (await isSameFile(backup, card)) throw new UsageError(`${backup} is the card itself, and not a backup of it.`);
  if (!cardStats.isDirectory())
    return [{ file: backupStats?.isDirectory() ? join(backup, basename(card)) : backup, original: card }];
  if (backupStats && !backupStats.isDirectory()) throw new UsageError(`${card} is a folder, and ${backup} is not.`);

  const originals = await listed(card);
  if (originals.size === 0) throw new Error(`${card} holds no files. Is the card mounted?`);
  const copies: Map<string, PairedInput> = backupStats ? await listed(backup) : new Map<string, PairedInput>();
  // File systems spell accents in different ways, and copying changes the spelling.
  const byComposedName = new Map([...copies].map(([path, copy]) => [path.normalize(), copy]));
  const missing: PairedInput[] = [];
  for (const [path, { file, error }] of originals) {
    const copy = copies.get(path) ?? byComposedName.get(path.normalize());
    if (error) missing.push({ file, error });
    else if (copy && !copy.original) copy.original = file;
    else missing.push({ file: join(backup, path), original: file, isMissing: true });
  }
  const isHidden = (path: string): boolean => path.split(/[\\/]/).some(isSystemFile);
  return [...[...copies].flatMap(([path, copy]) => (copy.original || !isHidden(path) ? copy : [])), ...missing];
}
