// The files that a call names.
import { type Media, type MediaInput, openMedia, type OpenOptions } from 'apv-player/core';
import { isClipName, isSystemFile } from 'apv-player/review';
import { fstatSync, read } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { isWebUrl, localPath, STANDARD_STREAM } from './paths.js';
import { UsageError, warn } from './terminal.js';

export interface Input {
  file: string;
  /** Why a folder could not be listed. */
  error?: Error;
}

export interface ClipOptions {
  frameRate?: number;
}

/** A file that the shell has redirected can be read anywhere, which an MP4 with its index at the end needs. */
function standardInput(): MediaInput {
  if (process.stdin.isTTY)
    throw new UsageError('Standard input is a terminal. Pipe a clip into the command, or name a file.');
  const stats = fstatSync(0);
  if (!stats.isFile()) return Readable.toWeb(process.stdin) as ReadableStream<Uint8Array>;
  return {
    size: stats.size,
    async read(offset: number, length: number): Promise<Uint8Array> {
      const { buffer, bytesRead } = await promisify(read)(0, new Uint8Array(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    },
  };
}

/** Gives what `openMedia` takes. The library's message for a missing file suits a page, where the file was there before. */
export async function sourceOf(file: string): Promise<MediaInput> {
  if (file === STANDARD_STREAM) return standardInput();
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
      if (cause instanceof UsageError) throw cause;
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
  const found = isWebUrl(path) || path === STANDARD_STREAM ? undefined : await stat(path).catch(() => undefined);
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

/** A clip that the command line names, by itself or by its folder. */
export interface NamedClip extends Input {
  /** The folder that was named, and the clip's path from there. */
  folder?: string;
  within?: string;
}

/** Lists the files that are named, and the clips in the folders that are. A folder without clips gives an error. */
export async function clipsIn(paths: readonly string[]): Promise<NamedClip[]> {
  const clips: NamedClip[] = [];
  for (const path of paths.map(localPath)) {
    const before = clips.length;
    for await (const { file, error } of filesIn(path)) {
      if (file === path) clips.push({ file, error });
      else if (error || isClipName(file)) clips.push({ file, error, folder: path, within: relative(path, file) });
    }
    if (clips.length === before)
      clips.push({ file: path, error: new Error('This folder holds no clips.'), folder: path });
  }
  return clips;
}
