// The files that a call names.
import { type Media, openMedia } from 'apv-player/core';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { UsageError, warn } from './terminal.js';

export interface Input {
  file: string;
  /** Why a folder could not be listed. */
  error?: Error;
}

export const isUrl = (file: string): boolean => /^(https?|file):\/\//i.test(file);

/** The library's words for a missing file suit a page, where a file was there before. */
export async function open(file: string, isQuiet: boolean = false): Promise<Media> {
  const found = isUrl(file)
    ? undefined
    : await stat(file).catch(({ code, message }: NodeJS.ErrnoException) => {
        throw new Error(code === 'ENOENT' ? 'There is no such file.' : message);
      });
  if (found && !found.isFile()) throw new Error(found.isDirectory() ? 'This is a folder.' : 'This is no regular file.');
  return openMedia(found ? pathToFileURL(file) : file, {
    onWarning: ({ message }) => isQuiet || warn(`${file}: ${message}`),
  });
}

/** Runs `work` on an open clip. A failure to open it names the file. */
export async function withClip<T>(file: string, work: (media: Media) => Promise<T>): Promise<T> {
  const media = await open(file).catch((cause: Error) => {
    throw new Error(`${file}: ${cause.message}`, { cause });
  });
  return work(media).finally(() => media.close());
}

/** A frame's number or its timecode. */
export async function frameOf(media: Media, option: string, text: string): Promise<number> {
  const isNumber = /^\d+$/.test(text);
  if (!isNumber || Number(text) >= media.frameCount) await media.indexed;
  if (isNumber && Number(text) < media.frameCount) return Number(text);
  if (isNumber) throw new UsageError(`${option} ${text}: the clip has frames 0 to ${media.frameCount - 1}.`);
  try {
    return media.frameOf(text);
  } catch (error) {
    const problem =
      error instanceof RangeError
        ? error.message
        : `Give a frame's number, or a timecode such as ${media.timecodeOf(0)}.`;
    throw new UsageError(`${option} ${text}: ${problem}`);
  }
}

/** Folders give their files in natural order, without the hidden ones. `follows` may rule out an entry by its real path. */
export async function* filesIn(
  path: string,
  follows: (real: string) => boolean = () => true,
  seen: Set<string> = new Set(),
): AsyncGenerator<Input, void, void> {
  const found = isUrl(path) ? undefined : await stat(path).catch(() => undefined);
  const real = found && (await realpath(path));
  if (real && (seen.has(real) || !follows(real))) return;
  if (!real || !found.isDirectory()) return yield { file: path };
  seen.add(real);
  let names: string[];
  try {
    names = (await readdir(path)).filter((name) => !name.startsWith('.'));
  } catch (error) {
    return yield { file: path, error: error as Error };
  }
  for (const name of names.sort(new Intl.Collator('en', { numeric: true }).compare))
    yield* filesIn(join(path, name), follows, seen);
}
