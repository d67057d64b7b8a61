// The files that a call names.
import { type Media, openMedia, type OpenOptions } from 'apv-player/core';
import { isSystemFile } from 'apv-player/review';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isWebUrl, localPath } from './paths.js';
import { UsageError, warn } from './terminal.js';

export interface Input {
  file: string;
  /** Why a folder could not be listed. */
  error?: Error;
}

export interface ClipOptions {
  frameRate?: number;
}

/** Gives what `openMedia` takes. The library's message for a missing file suits a page, where the file was there before. */
export async function sourceOf(file: string): Promise<string | URL> {
  if (isWebUrl(file)) return file;
  const path = localPath(file);
  const found = await stat(path).catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new Error(code === 'ENOENT' ? 'There is no such file.' : message);
  });
  if (!found.isFile()) throw new Error(found.isDirectory() ? 'This is a folder.' : 'This is not a regular file.');
  return pathToFileURL(path);
}

/** Runs `work` on an open clip. A failure to open it names the file. */
export async function withClip<T>(
  file: string,
  { frameRate, anyCodec, onWarning = ({ message }): void => warn(`${file}: ${message}`) }: OpenOptions,
  work: (media: Media) => Promise<T>,
): Promise<T> {
  const media = await sourceOf(file)
    .then((source) => openMedia(source, { frameRate, anyCodec, onWarning }))
    .catch((cause: Error) => {
      throw new Error(`${file}: ${cause.message}`, { cause });
    });
  try {
    if (frameRate && Math.abs(media.frameRate - frameRate) > 1e-6 * frameRate)
      throw new UsageError(`--frame-rate is for a raw stream, and ${file} has frame times of its own.`);
    return await work(media);
  } finally {
    media.close();
  }
}

export function warnOfAssumedRate(file: string, media: Media): void {
  if (media.isFrameRateAssumed)
    warn(`${file}: The file has no frame times, so 30 fps is assumed. Give the real rate with --frame-rate.`);
}

export interface Walk {
  /** Rules out an entry by its real path. */
  follows?(real: string): boolean;
  /** Rules out an entry by its name. By default that is hidden files and the operating system's own folders. */
  skips?(name: string): boolean;
}

/** Yields a file, or the files of a folder in natural order. */
export async function* filesIn(
  path: string,
  walk: Walk = {},
  above: readonly string[] = [],
): AsyncGenerator<Input, void, void> {
  const { follows = (): boolean => true, skips = isSystemFile } = walk;
  const found = isWebUrl(path) ? undefined : await stat(path).catch(() => undefined);
  const real = found && (await realpath(path));
  if (real && (above.includes(real) || !follows(real))) return;
  if (!real || !found.isDirectory()) return yield { file: path };
  let names: string[];
  try {
    names = (await readdir(path)).filter((name) => !skips(name));
  } catch (error) {
    return yield { file: path, error: error as Error };
  }
  for (const name of names.sort(new Intl.Collator('en', { numeric: true }).compare))
    yield* filesIn(join(path, name), walk, [...above, real]);
}
